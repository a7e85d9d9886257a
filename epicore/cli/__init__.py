"""The ``epicore`` command."""
