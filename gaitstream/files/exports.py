"""Reads text exports of any maker: one file a sensor, or one for all, side by side or row by row."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from gaitstream.errors import GaitstreamError
from gaitstream.files import columns, makers, timing, units
from gaitstream.files.columns import SIGNALS, Column
from gaitstream.files.recording import Block, Floats, Recording, Stream
from gaitstream.files.sites import Candidate, place, site_named
from gaitstream.files.table import Table, find_table
from gaitstream.files.text import DAY_S
from gaitstream.files.timing import Clock
from gaitstream.files.units import Hints

SUFFIXES = (".txt", ".csv", ".tsv", ".mot", ".sto", ".dat")
_ANY_SIGNAL = {holds for wanted in SIGNALS.values() for holds in wanted}
_MOST_LABELS = 64
_SAME_RATE_WITHIN = 0.05
_OWN_CLOCK_BELOW_S = 1e5  # a later start is a date or a device's uptime, and not time into a trial
_SYNCED_WITHIN_S = 5.0  # sensors that are started together, on a shared clock


@dataclass(frozen=True, eq=False)
class _Sensor:
    """One sensor's part of a table."""

    table: Table
    maker: makers.Maker
    kind: str
    label: str
    signals: dict[int, Column]
    clocks: dict[str, tuple[int, Column]]
    where: tuple[int, str] | None = None

    @property
    def title(self) -> str:
        path = self.table.path
        name = f"{self.maker.device}/{path.name}" if path.name.lower() in makers.DEVICE_FILES else path.name
        label = f"{self.label} {self.kind}" if self.kind in ("angles", "reference") else self.label
        return f"{label} in {name}" if self.label else name

    def unit(self, column: Column) -> str:
        return column.unit or self.maker.units.get(column.holds.partition("_")[0], "")

    def blocks(self, clock_column: int | None, notes: list[str]) -> Iterator[Floats]:
        """The clock's column, or row numbers, and then the signals."""
        if clock_column is not None:
            yield from self.table.numbers([clock_column, *self.signals], notes, self.where)
            return
        rows = 0
        for block in self.table.numbers(list(self.signals), notes, self.where):
            yield np.column_stack([np.arange(rows, rows + len(block)), block])
            rows += len(block)

    def usable(self, clock_column: int | None = None) -> Iterator[Floats]:
        return (rows for block in self.blocks(clock_column, []) if len(rows := block[timing.complete(block)]))


def files_in(folder: Path) -> list[Path]:
    inside = sorted(each for each in folder.iterdir() if not each.name.startswith((".", "~$")))
    below = [file for each in inside if each.is_dir() for file in sorted(each.glob("*"))]
    return [each for each in inside if each.suffix.lower() in SUFFIXES and each.is_file()] + [
        each for each in below if each.name.lower() in makers.DEVICE_FILES
    ]


def read(path: Path, files: list[Path], sites: Mapping[str, str], hints: Hints) -> Recording | None:
    """None if no file holds a table of samples."""
    notes: list[str] = []
    sensors: dict[Candidate, _Sensor] = {}
    faults: dict[Candidate, GaitstreamError] = {}
    for file in files:
        for candidate, found in _survey(file):
            if isinstance(found, _Sensor):
                sensors[candidate] = found
            else:
                faults[candidate] = found
    if not sensors:
        if faults:
            raise next(iter(faults.values()))
        return None
    placed = place([*sensors, *faults], sites, path, notes)
    for candidate in placed.values():
        if candidate in faults:
            raise faults[candidate]
    chosen = {site: sensors[candidate] for site, candidate in placed.items()}
    clocks = {site: _clock(sensor, hints, notes) for site, sensor in chosen.items()}
    origin = _line_up(chosen, clocks, notes)
    streams = {site: _stream(site, sensor, clocks[site], hints, notes) for site, sensor in chosen.items()}
    notes[:] = dict.fromkeys(notes)
    return Recording(path, streams, notes, origin=origin)


def _survey(file: Path) -> Iterator[tuple[Candidate, _Sensor | GaitstreamError]]:
    """The sensors in a file. What is wrong with one matters only if it is wanted."""
    try:
        if table := find_table(file, columns.count_known):
            for sensor in _sensors_in(table):
                names = (sensor.label, sensor.maker.device)
                yield Candidate(sensor.title, sensor.kind, file, *names), sensor
    except GaitstreamError as error:
        yield Candidate(file.name, "imu", file), error


def _sensors_in(table: Table) -> Iterator[_Sensor]:
    maker = makers.maker_of(table)
    known = [(index, column) for index, name in enumerate(table.names) if (column := columns.recognise(name))]
    filled = [each for each in known if any(any(row[each[0] : each[0] + 1]) for row in table.first_rows)]
    groups = _groups(table, known, maker)
    for (kind, label), signals in groups.items():
        plain = _beside(filled, label, min(signals))
        if "label" in plain and (len(groups) == 1 or (kind, label) == ("imu", "")):
            at = plain["label"][0]
            for each in _labels(table, at):
                yield _Sensor(table, maker, kind, each, signals, plain, (at, each))
        else:
            yield _Sensor(table, maker, kind, label, signals, plain)


def _beside(known: list[tuple[int, Column]], label: str, first: int) -> dict[str, tuple[int, Column]]:
    """The column of each kind that goes with a sensor. Tables side by side each bring their own time."""

    def worse(each: tuple[int, Column]) -> tuple[bool, int, bool, int]:
        index, column = each
        starts_its_table = index < first and any(i < index and c.holds in _ANY_SIGNAL for i, c in known)
        return column.label != label, column.rank, not starts_its_table, -index if starts_its_table else index

    own = [each for each in known if each[1].label in ("", label)]
    return {each[1].holds: each for each in sorted(own, key=worse, reverse=True)}


def _groups(
    table: Table, known: list[tuple[int, Column]], maker: makers.Maker
) -> dict[tuple[str, str], dict[int, Column]]:
    """Each whole set of signals, by its kind and label."""
    groups, lacking = {}, list(SIGNALS["imu"])
    for kind, wanted in SIGNALS.items():
        for label in dict.fromkeys(column.label for _, column in known if column.holds in wanted):
            own = [
                each for holds in wanted for each in known if (each[1].holds, each[1].label) == (holds, label)
            ]
            held = [column.holds for _, column in own]
            missing = [holds for holds in wanted if holds not in held]
            if not missing and len(held) > len(wanted):
                twice = next(index for index, column in own if held.count(column.holds) > 1)
                raise GaitstreamError(
                    f"{table.path.name} has several columns like {table.names[twice]}; "
                    "put each sensor's site before its columns' names, as in left_foot_acc_x."
                )
            if not missing:
                groups[kind, label] = dict(own)
            elif site_named(label, kind):
                raise GaitstreamError(
                    f"{table.path.name} has no {_listed(missing)} for {label!r}; {maker.remedy}."
                )
            elif not label:
                lacking = missing
    if not groups:
        raise GaitstreamError(f"{table.path.name} has no {_listed(lacking)}; {maker.remedy}.")
    return groups


def _listed(signals: list[str]) -> str:
    return ", ".join(each.title() for each in signals)


def _labels(table: Table, column: int) -> list[str]:
    labels: dict[str, None] = {}
    for _, cells in table.rows():
        if len(cells) >= len(table.names) and cells[column] not in ("", table.names[column]):
            labels[cells[column]] = None
            if len(labels) > _MOST_LABELS:
                raise GaitstreamError(
                    f"{table.names[column]} in {table.path.name} names over {_MOST_LABELS} sensors; "
                    "rename that column if it holds something else."
                )
    return list(labels)


def _clock(sensor: _Sensor, hints: Hints, notes: list[str]) -> Clock:
    maker, where = sensor.maker, sensor.title
    holds = next((each for each in maker.clocks if each in sensor.clocks), None)
    index, column = sensor.clocks[holds] if holds else (None, None)
    rows = next(sensor.usable(index), None)
    if rows is None:
        raise GaitstreamError(f"{where} holds no complete row of samples; export it again.")
    first, step = float(rows[0, 0]), timing.usual_step(rows)
    rate_hz = hints.rate_hz or maker.rate_hz
    if step < 0:
        raise GaitstreamError(f"The time of {where} runs backwards; sort its rows with the earliest first.")
    if index is None or column is None or not step:
        if not rate_hz:
            lack = "no time column" if index is None else "times that repeat or come in bursts"
            raise GaitstreamError(
                f"{where} has {lack}; give --rate, and its rows are taken as evenly spaced."
            )
        notes.append(f"The rows of {where} are taken as evenly spaced at {rate_hz:g} Hz, from time 0.")
        return Clock(None, 1 / rate_hz, rate_hz)

    dated = sensor.table.holds_dates(index)
    unit = hints.stated("time", [sensor.unit(column)], where) if holds == "time" and not dated else None
    if holds == "counter" or (step == 1 and rate_hz and not unit and not dated):
        if hints.rate_hz:
            own_hz = maker.rate_hz or makers.rate_from_other_columns(sensor.table, index, [])
            if own_hz and abs(hints.rate_hz / own_hz - 1) > _SAME_RATE_WITHIN:
                notes.append(
                    f"--rate {hints.rate_hz:g} overrides the export's own {own_hz:g} Hz, which scales every "
                    "time and length; omit it unless that is wrong."
                )
        rate_hz = rate_hz or _unstated_rate(sensor, index, notes)
        return Clock(index, 1 / rate_hz, rate_hz, first, maker.counter_wrap, first / rate_hz, arbitrary=True)
    if holds == "fine_time":
        tick_s, wrap = maker.fine_tick_s, float(1 << 32)
    elif dated:
        tick_s, wrap = 1.0, DAY_S
    else:
        tick_s, wrap = (
            units.FACTORS["time"][unit] if unit else timing.guess_tick(step, first, where, notes),
            None,
        )
    measured = float(f"{1 / (step * tick_s):.4g}")
    if hints.rate_hz and abs(hints.rate_hz / measured - 1) > _SAME_RATE_WITHIN:
        raise GaitstreamError(
            f"The times of {where} show {measured:g} Hz, not the {hints.rate_hz:g} Hz of --rate; "
            "leave --rate out, or give the right --time-unit."
        )
    arbitrary = wrap is not None or abs(first * tick_s) > _OWN_CLOCK_BELOW_S
    return Clock(index, tick_s, measured, first, wrap, first * tick_s, arbitrary)


def _unstated_rate(sensor: _Sensor, counter: int, notes: list[str]) -> float:
    if rate_hz := makers.rate_from_other_columns(sensor.table, counter, notes):
        return rate_hz
    if not (rate_hz := sensor.maker.usual_rate_hz):
        raise GaitstreamError(f"{sensor.title} counts its samples but states no rate; give --rate.")
    notes.append(f"The export states no rate; {rate_hz:g} Hz is assumed. If it was another, give --rate.")
    return rate_hz


def _line_up(sensors: dict[str, _Sensor], clocks: dict[str, Clock], notes: list[str]) -> float:
    """Put the sensors on one clock. Returns the time on it from which the user would count."""
    # A force file that lies beside them has no say in where the worn sensors' times begin.
    sensors = {site: each for site, each in sensors.items() if each.kind != "reference"} or sensors
    moved = [clock for site, clock in clocks.items() if site in sensors or clock.arbitrary]
    clocks = {site: clocks[site] for site in sensors}
    lead, *others = clocks.values()
    for clock in others:
        if clock.wrap and clock.wrap == lead.wrap:  # it may have wrapped between their first rows
            ahead = float(clock.shortest(np.array(clock.first - lead.first)))
            clock.start_s = (lead.first + ahead) * clock.tick_s
    starts = [clock.start_s for clock in clocks.values()]
    spread = max(starts) - min(starts)
    synced = {sensor.maker.synced for sensor in sensors.values()}
    shortest_s = min(sensors[site].table.rows_roughly / clock.rate_hz for site, clock in clocks.items())
    if others and (False in synced or (None in synced and spread > _SYNCED_WITHIN_S)):
        notes.append(
            "The sensors were not synchronised, and are taken to start together. Figures that relate one "
            "sensor to another, such as step time and double support, are off by any difference."
        )
        for clock in moved:
            clock.start_s = 0.0
        return 0.0
    if spread > shortest_s:
        notes.append(
            f"The sensors start up to {spread:.0f} s apart, and may never have run together; "
            "check that the files are of one trial and share a clock."
        )
    if not all(clock.arbitrary for clock in clocks.values()):
        return 0.0
    for clock in moved:
        clock.start_s -= min(starts)
    # Dates are kept for a reference that has them too. A device's count says nothing.
    return 0.0 if lead.wrap not in (None, DAY_S) else min(starts)


def _stream(site: str, sensor: _Sensor, clock: Clock, hints: Hints, notes: list[str]) -> Stream:
    def values() -> Iterator[Floats]:
        return (block[:, 1:] for block in sensor.usable())

    written, where = [sensor.unit(column) for column in sensor.signals.values()], sensor.title
    if sensor.kind == "imu":
        scale = units.imu_scale(values, written, site, where, hints, notes)
    elif sensor.kind == "angles":
        scale = units.angles_scale(values, written, where, hints, notes)
    elif sensor.kind == "range":
        scale = units.range_scale(values, written, where, hints, notes)
    else:
        scale = np.array([1000.0 if written == ["kn"] else 1.0])
    share = 1.0
    if sensor.where:
        column, label = sensor.where
        first = list(
            itertools.chain.from_iterable(row[column : column + 1] for row in sensor.table.first_rows)
        )
        share = first.count(label) / len(first)
    seconds = sensor.table.rows_roughly * share / clock.rate_hz
    return Stream(clock.rate_hz, partial(_scaled, sensor, clock, scale, notes), seconds)


def _scaled(sensor: _Sensor, clock: Clock, scale: Floats, notes: list[str]) -> Iterator[Block]:
    for t, values in timing.timed(sensor.blocks(clock.column, notes), clock, sensor.title, notes):
        yield t, values * scale
