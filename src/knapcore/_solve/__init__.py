"""One call: choose a solver, round where needed, and word the result."""
