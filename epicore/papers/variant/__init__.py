"""A COVID-19 variant spreading among people with and without an earlier infection."""

from epicore.papers.variant import local_theory, lyapunov
from epicore.papers.variant.source import chapter

__all__ = ["chapter", "local_theory", "lyapunov"]
