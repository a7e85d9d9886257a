"""Stability and long-time behaviour of Caputo systems."""
