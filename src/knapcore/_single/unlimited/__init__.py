"""Stages for nodes in which no limit on the copies binds."""
