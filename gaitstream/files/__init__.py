"""Reads recordings and exports. Every reader returns a Recording."""

from gaitstream.files.reading import read
from gaitstream.files.recording import Recording, Stream

__all__ = ["Recording", "Stream", "read"]
