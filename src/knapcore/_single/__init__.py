"""The exact solver: one module a stage, under the driver."""
