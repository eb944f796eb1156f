"""What an emulator plays."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from gaitstream.files.recording import Row
from gaitstream.sim.plan import Stand, Walk
from gaitstream.sim.simulation import Simulation, simulate

_BOUT = (Stand(1.0), Walk(60.0), Stand(2.0))  # at rest at both ends, so that it joins up with itself


def rows_of(walk: Simulation, sensors: Sequence[str]) -> Iterator[Row]:
    for sensor, t, *values in walk.samples(sensors):
        yield t, sensor, tuple(np.hstack(values).tolist())


def endless_walk(gait: str, sensors: Sequence[str], rate_hz: float) -> Iterator[Row]:
    """Bouts of a minute on a treadmill, with a short stand between them."""
    walk = simulate(gait, rate_hz=rate_hz, treadmill=True, plan=_BOUT, mounting="random")
    length_s = len(walk.range.t) / rate_hz
    return (
        (bout * length_s + t, sensor, values)
        for bout in itertools.count()
        for t, sensor, values in rows_of(walk, sensors)
    )
