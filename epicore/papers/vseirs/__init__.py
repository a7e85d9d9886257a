"""The VSEIRS model with age and delay of Abdourahamane, Oumarou and Bisso (2023)."""

# ruff: noqa: I001, F401 (claims are listed in the order in which their modules are imported)
from epicore.papers.vseirs import formulation, threshold, endemic, characteristic
from epicore.papers.vseirs import vaccination, simulations
from epicore.papers.vseirs.source import chapter

__all__ = ["chapter"]
