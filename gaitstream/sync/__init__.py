"""Puts every sample on the host's clock. No I/O, and no clock is read here."""
