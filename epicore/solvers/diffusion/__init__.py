"""Models spread over space."""
