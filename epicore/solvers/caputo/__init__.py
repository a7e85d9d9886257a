"""Caputo fractional equations."""
