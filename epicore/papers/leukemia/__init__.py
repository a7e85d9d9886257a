"""Existence and stability of equilibria in a model of chronic lymphocytic leukemia."""

from epicore.papers.leukemia import equilibria, existence, jacobians, stability
from epicore.papers.leukemia.source import chapter

__all__ = ["chapter", "equilibria", "existence", "jacobians", "stability"]
