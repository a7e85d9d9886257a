"""Periodic solutions of an agroecosystem that is sprayed at regular times."""

from epicore.papers.spiders import existence, linearisation, stability
from epicore.papers.spiders.source import chapter

__all__ = ["chapter", "existence", "linearisation", "stability"]
