"""Branch and bound on tallies: whole numbers that the weights hide."""
