"""The classical tests of stability that the other chapters use."""

from epicore.papers.toolbox import dynamics, matrices, reproduction, routh, rule_of_signs
from epicore.papers.toolbox.source import chapter

__all__ = ["chapter", "dynamics", "matrices", "reproduction", "routh", "rule_of_signs"]
