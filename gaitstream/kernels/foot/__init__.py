"""The tracker for an IMU on the foot."""
