"""Xsens/Movella DOT sensors, over Bluetooth LE."""
