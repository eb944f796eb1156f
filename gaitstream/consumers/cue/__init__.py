"""Rhythmic haptic cueing."""
