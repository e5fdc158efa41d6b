"""Many problems at once, on threads or on any executor."""
