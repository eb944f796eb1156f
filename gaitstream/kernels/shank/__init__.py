"""Follows a leg from an IMU on its shank."""
