"""Stability of delay equations."""
