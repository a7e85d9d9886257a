"""Section 4.2 of Belgaid (2022): the SEIAR model with a Caputo derivative."""

# isort: off
from epicore.papers.seiar_caputo.source import chapter
from epicore.papers.seiar_caputo import foundations, local_stability, global_stability  # noqa: F401
from epicore.papers.seiar_caputo import captions, orders  # noqa: F401

__all__ = ["chapter"]
