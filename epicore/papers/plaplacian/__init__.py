"""Lyapunov functionals for an SIR model with p-Laplacian diffusion."""

from epicore.papers.plaplacian import lifting, numerics, setting, stability
from epicore.papers.plaplacian.source import chapter

__all__ = ["chapter", "lifting", "numerics", "setting", "stability"]
