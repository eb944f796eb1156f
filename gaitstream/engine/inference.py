"""The engine's hold on a tracker's inference of the other leg."""

import math
import struct
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gaitstream.engine.history import History
from gaitstream.kernels import cycle


class Inference:
    def __init__(self, state: Any, full_step: int) -> None:
        self._state = state
        self._state["full_step"] = full_step
        self.active = False
        # (phase, stride_hz, next_ic, next_tc, state). It is read with each sample, and `item` is slow.
        shown = state["shown"]
        layout = struct.Struct("".join(shown.dtype[name].char for name in shown.dtype.names))
        self.shown: Callable[[], tuple[Any, ...]] = partial(layout.unpack, shown.view(np.uint8).data)

    def switch(self, active: bool, told: History) -> None:
        if active and not self.active:
            self._state["t"], self._state["t_due"] = -math.inf, math.nan
            self._state["shown"] = (*[math.nan] * 4, cycle.UNKNOWN)
        self._state["active"] = self.active = active
        self.agree_with(told)

    def agree_with(self, told: History) -> None:
        self._state["in_swing"] = told.contact == "tc"
        self._state["t_ic"] = told.t_ic
        self._state["t_tc"] = told.t_contact if told.contact == "tc" else -math.inf

    def contacts(self, news: int) -> list[tuple[str, float]]:
        """The inferred events in `news`, oldest first."""
        kinds = (("tc", cycle.OTHER_LIFTED), ("ic", cycle.OTHER_LANDED))
        return [(name, self._state[f"t_{name}"].item()) for name, bit in kinds if news & bit]

    def outcome(self) -> cycle.Outcome:
        phase, stride_hz, next_ic, next_tc, state = self.shown()
        return 0, state, phase, stride_hz, next_ic, next_tc
