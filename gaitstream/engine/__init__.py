"""Samples in, messages out. No I/O and no clock."""

from gaitstream.engine.engine import Engine
from gaitstream.engine.trackers import kernels_cached, warm_up

__all__ = ["Engine", "kernels_cached", "warm_up"]
