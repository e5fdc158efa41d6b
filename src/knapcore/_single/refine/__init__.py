"""The two-sided refinement."""
