"""Models spread over age."""
