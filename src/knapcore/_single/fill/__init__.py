"""Searches for problems on which no bound prunes, and the capacity has to be met exactly."""
