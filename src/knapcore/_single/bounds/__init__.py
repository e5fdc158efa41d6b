"""Bounds that are tighter than the fractional optimum."""
