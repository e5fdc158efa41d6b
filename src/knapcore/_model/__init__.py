"""Turns users' numbers into the positive int64 form that kernels take, and maps counts back."""
