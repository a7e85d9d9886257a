"""Equilibria followed as a parameter varies."""
