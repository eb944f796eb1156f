"""Emulated devices for tests."""

import shutil
import sys
import threading
from contextlib import contextmanager

import pytest
from harness import PATIENCE_S

from gaitstream.service.probe import Probe
from gaitstream.sim import simulate
from gaitstream.sim.emulators.kinds import emulator_class
from gaitstream.sim.emulators.walks import rows_of
from gaitstream.sources.kinds import parse_source


@contextmanager
def playing(emulator, rows=None):
    """Plays in a thread; by default, a walk that is already under way."""
    if rows is None:
        walk = simulate(seconds=90, rate_hz=max(emulator.rates.values()), treadmill=True, mounting="random")
        rows = rows_of(walk, list(emulator.rates))
    stopping = threading.Event()
    thread = threading.Thread(target=emulator.play, args=(rows, stopping))
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()


def emulated(kind, *sensors):
    """An emulator at its usual rate. Skips the test where the system cannot have one."""
    if kind == "dot" and not (sys.platform == "linux" and shutil.which("dbus-daemon")):
        pytest.skip("the fake BlueZ needs Linux and dbus-daemon")
    if kind == "awinda" and sys.platform == "win32":
        pytest.skip("Windows has no ptys")
    device = emulator_class(kind)
    return device(dict.fromkeys(sensors, device.usual_rate_hz))


@contextmanager
def probing(*sources):
    """The drivers in this process. They have let go of their devices when it ends."""
    before = set(threading.enumerate())
    try:
        with Probe([parse_source(source) for source in sources]) as probe:
            yield probe
    finally:
        for thread in set(threading.enumerate()) - before:
            if thread.name.endswith("Source"):
                thread.join()


def watch(probe, condition):
    """Runs the drivers until their readings meet the condition, and returns those."""
    assert probe.watch(PATIENCE_S, condition), (probe.errors(), probe.readings())
    return probe.readings()


def all_heard(readings):
    return all(each.heard for each in readings.values())


def warnings_of(reading):
    return " ".join(warning["text"] for warning in reading.status["warnings"])
