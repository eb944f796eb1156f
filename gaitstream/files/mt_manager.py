"""Xsens MT Manager text exports: one file a sensor, `//` comments above a table."""

import itertools
import math
import re
from array import array
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaitstream.errors import GaitstreamError
from gaitstream.files.recording import Floats, Recording, Stream
from gaitstream.files.sites import assign, read_sensor_map
from gaitstream.files.text import open_text

_SIGNALS = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
_COUNTERS = ("packetcounter", "counter")
_COUNTER_WRAP = 1 << 16
_FINE_TICKS_PER_S = 10_000
_USUAL_RATE_HZ = 100.0
_LONGEST_HEADER_LINES = 100
_LONGEST_LINE = 10_000
_ROWS_FOR_RATE = 2000


@dataclass(frozen=True)
class Export:
    """What a file's header says."""

    path: Path
    device_id: str
    rate_hz: float | None
    columns: list[str]
    delimiter: str
    header_lines: int


def find_exports(path: Path) -> list[Export]:
    """The exports in a folder, or the file itself if it is one."""
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    texts = (file for file in files if file.suffix.lower() in (".txt", ".csv", ".tsv") and file.is_file())
    return [export for file in texts if (export := _read_header(file))]


def read(path: Path, exports: list[Export], sites: Mapping[str, str], rate_hz: float | None) -> Recording:
    notes: list[str] = []
    by_path = {export.path: export for export in exports}
    device_ids = {export.path: export.device_id for export in exports}
    if not sites and path.is_dir():
        sites = read_sensor_map(path, notes)
    files = assign(sites, device_ids)

    streams, first_count = {}, None
    for site, file in files.items():
        counts, values = _read_table(by_path[file], notes)
        # The sensors of one station share its counter, which may wrap between their first rows.
        first_count = counts[0] if first_count is None else first_count
        counts += _signed(counts[0] - first_count) - counts[0]
        rate = rate_hz or _find_rate(by_path[file], notes)
        streams[site] = Stream.of(counts / rate, values, rate)
    return Recording(path, streams, list(dict.fromkeys(notes)))


def _read_header(path: Path) -> Export | None:
    comments = ""
    with open_text(path) as file:
        for number in range(1, _LONGEST_HEADER_LINES):
            line = file.readline(_LONGEST_LINE)
            if line.startswith("//") or not line.strip():
                comments += line
                continue
            delimiter = max("\t;,", key=line.count)
            columns = [name.strip().lower() for name in line.split(delimiter)]
            if not set(columns) & set(_COUNTERS):
                return None
            device = re.search(r"DeviceId:\s*(\w+)", comments) or re.search(r"([0-9A-F]{8})$", path.stem)
            rate = re.search(r"(?:Update|Sample) rate:\s*([1-9]\d*(?:\.\d+)?)", comments, re.IGNORECASE)
            rate_hz = float(rate[1]) if rate else None
            return Export(path, device[1] if device else "", rate_hz, columns, delimiter, number)
    return None


def _read_columns(export: Export, names: list[str], most_rows: int | None = None) -> Floats:
    """NaN for a cell that is empty or no number, and for all of a row that is cut short."""
    wanted = [export.columns.index(name) for name in names]
    width = len([name for name in export.columns if name])
    numbers = array("d")
    with open_text(export.path) as file:
        rows = (line for line in itertools.islice(file, export.header_lines, None) if line.strip())
        for line in itertools.islice(rows, most_rows):
            cells = line.split(export.delimiter)
            whole = len(cells) >= width
            numbers.extend(_number(cells[index]) if whole else math.nan for index in wanted)
    return np.frombuffer(numbers).reshape(-1, len(names))


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def _counter_column(export: Export) -> str:
    return next(name for name in _COUNTERS if name in export.columns)


def _read_table(export: Export, notes: list[str]) -> tuple[Floats, Floats]:
    """The unwrapped packet counter, rising, and the six signals."""
    name = export.path.name
    if missing := [column.title() for column in _SIGNALS if column not in export.columns]:
        raise GaitstreamError(
            f"{name} has no {', '.join(missing)}; export it again with Acceleration and Rate of Turn ticked."
        )
    table = _read_columns(export, [_counter_column(export), *_SIGNALS])
    rows = table[np.isfinite(table).all(axis=1)]
    if not len(rows):
        raise GaitstreamError(f"{name} holds no complete row of samples; export it again.")
    counts = rows[0, 0] + np.concatenate([[0], np.cumsum(_signed(np.diff(rows[:, 0])))])
    rising = np.concatenate([[True], counts[1:] > np.maximum.accumulate(counts)[:-1]])
    if left_out := len(table) - int(rising.sum()):
        notes.append(f"{name}: left out {left_out} of {len(table)} rows as incomplete or out of order.")
    return counts[rising], rows[rising, 1:]


def _signed(steps: Floats) -> Floats:
    """Counter differences, taken the short way round."""
    return (steps + _COUNTER_WRAP // 2) % _COUNTER_WRAP - _COUNTER_WRAP // 2


def _find_rate(export: Export, notes: list[str]) -> float:
    if export.rate_hz:
        return export.rate_hz
    if "sampletimefine" in export.columns:
        steps = np.diff(
            _read_columns(export, [_counter_column(export), "sampletimefine"], _ROWS_FOR_RATE), axis=0
        )
        ticks = steps[(steps[:, 0] == 1) & (steps[:, 1] > 0), 1]
        if len(ticks):
            return round(_FINE_TICKS_PER_S / float(ticks.mean()), 1)
    if {"velinc_x", "velinc_y", "velinc_z"} <= set(export.columns):
        # A velocity increment is the acceleration times the sample period.
        table = _read_columns(export, [*_SIGNALS[:3], "velinc_x", "velinc_y", "velinc_z"], _ROWS_FOR_RATE)
        acc, increment = np.linalg.norm(table[:, :3], axis=1), np.linalg.norm(table[:, 3:], axis=1)
        usable = (acc > 0) & (increment > 0)
        if usable.any() and (rate := round(float(np.median(acc[usable] / increment[usable])))):
            notes.append(f"The export states no rate; its velocity increments show {rate} Hz.")
            return float(rate)
    notes.append(
        f"The export states no rate; {_USUAL_RATE_HZ:g} Hz is assumed. If it was another, give --rate."
    )
    return _USUAL_RATE_HZ
