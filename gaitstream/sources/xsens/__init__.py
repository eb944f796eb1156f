"""Xsens' Xbus devices: the MTw Awinda station, and wired trackers."""
