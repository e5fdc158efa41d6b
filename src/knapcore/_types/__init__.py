"""What users hand in and get back, and the checks on it."""
