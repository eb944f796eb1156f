"""The two controllers. Each says what level is wanted at a time a little after the newest phase."""

import math
from collections import deque
from statistics import median
from typing import Protocol

from gaitstream.consumers.orthosis.config import DropFootConfig, ProfileConfig
from gaitstream.messages import Message

# Shares of a stride in usual walking, for sensors and gaits that show no `ho` or no `ff`.
_USUAL_PUSH_OFF = 0.2
_USUAL_LOADING = 0.12
_REMEMBERED_STRIDES = 5


class Law(Protocol):
    def take(self, event: Message) -> None: ...

    def wanted(self, phase: Message, t: float) -> float: ...


class Profile:
    """Two half cosines: level and slope are zero at the onset and the end."""

    def __init__(self, config: ProfileConfig) -> None:
        self._config = config

    def take(self, event: Message) -> None:
        pass

    def wanted(self, phase: Message, t: float) -> float:
        config = self._config
        since_onset = (phase["phase"] + (t - phase["t"]) * phase["stride_hz"] - config.onset) % 1.0
        way_up = min(since_onset / config.rise, 1 - (since_onset - config.rise) / config.fall)
        return config.size * (1 - math.cos(math.pi * max(way_up, 0.0))) / 2


class DropFoot:
    """On from heel off to foot flat, each foreseen from the last strides unless it comes sooner.

    The window never closes on a prediction alone: the foot must have been seen to land.
    """

    def __init__(self, config: DropFootConfig) -> None:
        self._size = config.size
        self._push_offs = deque[float](maxlen=_REMEMBERED_STRIDES)  # `ho` to `tc`
        self._loadings = deque[float](maxlen=_REMEMBERED_STRIDES)  # `ic` to `ff`
        self._t_ic = -math.inf
        self._t_ho: float | None = None
        self._lowering = self._lifting = False

    def take(self, event: Message) -> None:
        name, t = event["name"], event["t"]
        if name == "ic":
            self._t_ic, self._t_ho, self._lowering, self._lifting = t, None, True, False
        elif name == "ff":
            if self._lowering:
                self._loadings.append(t - self._t_ic)
            self._lowering = False
        elif name == "ho":
            self._t_ho, self._lifting = t, True
        elif name == "tc":
            if self._t_ho is not None:
                self._push_offs.append(t - self._t_ho)
            self._t_ho, self._lowering, self._lifting = None, False, True

    def wanted(self, phase: Message, t: float) -> float:
        stride_s = 1 / phase["stride_hz"]
        push_off_s = median(self._push_offs or [_USUAL_PUSH_OFF * stride_s])
        loading_s = median(self._loadings or [_USUAL_LOADING * stride_s])
        if phase["next_tc"] is not None and phase["t"] >= self._t_ic and t >= phase["next_tc"] - push_off_s:
            self._lifting = True
        lowering = self._lowering and t < self._t_ic + loading_s
        return self._size if self._lifting or lowering or phase["state"] == "swing" else 0.0
