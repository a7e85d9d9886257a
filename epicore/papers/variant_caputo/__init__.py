"""The variant model with Caputo derivatives."""

from epicore.papers.variant_caputo import lemmas, local_theory, lyapunov, simulations
from epicore.papers.variant_caputo.source import chapter

__all__ = ["chapter", "lemmas", "local_theory", "lyapunov", "simulations"]
