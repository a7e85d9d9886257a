"""SBML import and export, through python-libsbml."""

from epicore.model.sbml.reader import from_sbml
from epicore.model.sbml.writer import to_sbml

__all__ = ["from_sbml", "to_sbml"]
