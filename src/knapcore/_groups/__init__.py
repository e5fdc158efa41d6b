"""The solver for groups under one row."""
