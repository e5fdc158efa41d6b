"""Searches among the items around the break item."""
