"""The optimum at every capacity at once, in exact integers."""
