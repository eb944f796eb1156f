"""Tells people what a reader assumed or left out."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def printed_notes(notes: list[str]) -> Iterator[None]:
    """Prints those there are, and at the end those that reading the samples has added."""
    known = len(notes)
    _print(notes)
    try:
        yield
    finally:
        _print(notes[known:])


def _print(notes: list[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)
