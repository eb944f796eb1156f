"""Writes result files: whole or not at all, with people's text kept as text."""

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from gaitstream.errors import GaitstreamError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_PARTIAL = ".partial"


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """An earlier file of this name stays until the new one is complete."""
    partial = path.with_name(path.name + _PARTIAL)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("w", encoding="utf-8", errors="replace", newline="") as file:
                yield file
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise GaitstreamError(
            f"{path.parent} cannot be a folder, as a file is in the way; choose another --out."
        ) from None
    except OSError as error:
        raise GaitstreamError(
            f"Cannot write {path} ({error.strerror}); close it if it is open, or choose another --out."
        ) from None


def discard_unfinished(paths: Iterable[Path]) -> None:
    """Remove what a process left behind that was ended while `replacing` these."""
    for path in paths:
        with suppress(OSError):
            path.with_name(path.name + _PARTIAL).unlink()


@contextmanager
def csv_file(path: Path, columns: Sequence[str]) -> Iterator[Callable[[Mapping[str, Any]], None]]:
    """Gives a function that writes a row. What a row lacks, or has as None, is an empty cell."""
    with replacing(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        yield lambda row: writer.writerow([_cell(row.get(name)) for name in columns])


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    with csv_file(path, list(dict.fromkeys(name for row in rows for name in row))) as write:
        for row in rows:
            write(row)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return round(float(value), 5) + 0.0 if value == value else None
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return " ".join(value)
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return "'" + value  # or a spreadsheet would run it
    return value
