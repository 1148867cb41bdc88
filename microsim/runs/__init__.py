"""A run, and the file that stores it."""
