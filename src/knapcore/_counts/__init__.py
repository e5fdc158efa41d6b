"""The exact solver for one weight row with limits on counts, or with two sides."""
