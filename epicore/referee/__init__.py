"""A referee's report on a model that the book has never seen."""
