"""Causal per-sample numba code over preallocated state."""
