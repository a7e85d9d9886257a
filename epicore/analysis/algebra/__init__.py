"""Polynomials, their roots, and matrices, in exact arithmetic."""
