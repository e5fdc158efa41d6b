"""Reductions, which leave a smaller problem with the same optimum."""
