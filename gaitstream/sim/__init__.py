"""A simulated walker whose events, strides and poses are known exactly."""

from gaitstream.sim.gait import PRESETS, Gait, Leg, preset
from gaitstream.sim.plan import Contacts, Pedal, ShiftWeight, Sit, Stand, Stop, Stumble, Tap, Turn, Walk
from gaitstream.sim.simulation import Simulation, simulate

__all__ = [
    "PRESETS",
    "Contacts",
    "Gait",
    "Leg",
    "Pedal",
    "ShiftWeight",
    "Simulation",
    "Sit",
    "Stand",
    "Stop",
    "Stumble",
    "Tap",
    "Turn",
    "Walk",
    "preset",
    "simulate",
]
