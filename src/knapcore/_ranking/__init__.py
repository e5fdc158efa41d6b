"""The next best solutions, in order."""
