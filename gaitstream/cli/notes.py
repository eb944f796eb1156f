"""Tells people what a reader assumed or left out."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


@contextmanager
def printed_notes(notes: list[str]) -> Iterator[None]:
    """Prints those there are, and at the end those that reading the samples has added."""
    known = len(notes)
    print_notes(notes)
    try:
        yield
    finally:
        print_notes(notes[known:])


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(as_text(note), file=sys.stderr)


def as_text(words: str) -> str:
    """They may quote a file, whose control codes a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda code: ascii(code[0])[1:-1], words)
