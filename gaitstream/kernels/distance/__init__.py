"""Contacts from the distance between the feet."""
