"""What lies behind `knapcore.lowlevel`: raw arrays to the single solver, with no Python."""
