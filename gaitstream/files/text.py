"""Opens text as people save it."""

import codecs
from pathlib import Path
from typing import TextIO


def open_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        mark = file.read(2)
    wide = mark in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return path.open(encoding="utf-16" if wide else "utf-8-sig", errors="replace")


def add_note(notes: list[str], note: str) -> None:
    """Once only, however often the file is read."""
    if note not in notes:
        notes.append(note)
