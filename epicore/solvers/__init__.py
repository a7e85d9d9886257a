"""Solvers: from a model to its solution."""
