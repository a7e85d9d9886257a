"""The reproduction number, and what happens where it equals 1."""
