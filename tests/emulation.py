"""Emulated devices for tests."""

import threading
from contextlib import contextmanager

from gaitstream.sim import simulate
from gaitstream.sim.emulators.walks import rows_of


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
