"""Periodic solutions and their Floquet multipliers."""
