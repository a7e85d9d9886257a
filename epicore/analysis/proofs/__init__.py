"""Certificates that hold for all parameters, and the search for counterexamples."""
