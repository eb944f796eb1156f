"""Assistance for one leg, as a level between 0 and 1."""
