"""A body segment with an IMU on it: its pitch, and the standing pose that counts as zero."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from gaitstream.engine.samples import Floats
from gaitstream.engine.traces import Trace
from gaitstream.kernels import cycle
from gaitstream.kernels.joints import segment as kernel

UPRIGHT_COS = math.cos(math.radians(30.0))  # standing is this close to the walk's mean pose; sitting is not
AWAIT_ZERO_S = 1.5
STANDING_RATE = 0.35  # rad/s: more than an unsteady stander sways
# In normal gait, against standing. It stands in for a zero until there is one.
USUAL_MEAN_PITCH_DEG = {"pelvis": 0.0, "thigh": 7.0, "shank": -15.0, "foot": 0.0}


class Pose(NamedTuple):
    """A spell of stillness."""

    t_start: float
    t_end: float
    up: Floats


class Segment:
    def __init__(self, sensor: str, rate_hz: float) -> None:
        self.sensor = sensor
        self.part = sensor.rpartition("_")[2]
        self.trace = Trace(rate_hz)
        self.t = -math.inf  # of the last sample that was of use
        self.zero: Pose | None = None
        self.calibrated = False
        self._unzeroed_deg = USUAL_MEAN_PITCH_DEG[self.part]
        self._t_known = math.inf
        self._poses: deque[Pose] = deque(maxlen=16)
        self._states = np.zeros(1, kernel.SEGMENT)
        self._state = self._states[0]
        kernel.start.load()(self._states, rate_hz, kernel.PART_NAMES.index(self.part))
        self._step = kernel.step.load()

    @property
    def problems(self) -> int:
        return int(self._state["problems"])

    @property
    def is_moving(self) -> bool:
        return math.dist(self._state["stillness"]["gyr"], self._state["tilt"]["bias"]) > STANDING_RATE

    def take(self, t: float, acc: list[float], gyr: list[float]) -> int:
        """Take one sample, and return its news."""
        news: int
        news, pitch, rate = self._step(self._states, t, *acc, *gyr)
        if not news & cycle.SKIPPED:
            self.t = t
            self.trace.add(t, pitch if self.zero else self._guess(t, pitch), rate)
        if news & kernel.POSED:
            still = self._state["stillness"]
            if self._poses and self._poses[-1].t_start == still["t_start"]:
                self._poses.pop()
            self._poses.append(Pose(float(still["t_start"]), t, still["mean_acc"].copy()))
        return news

    def _guess(self, t: float, pitch: float) -> float:
        if pitch == pitch:
            self._t_known = min(self._t_known, t)
        # A pose is about to be accepted, as a rule: better no angle than one that jumps.
        awaiting = self._poses and 0.0 <= t - self._t_known < AWAIT_ZERO_S
        return math.nan if awaiting else pitch + self._unzeroed_deg

    def find_zero(self, witness: "Segment") -> bool:
        """Take the latest upright pose as the zero, if `witness` was upright as well. Returns whether it did.

        A shank or a pelvis is just as upright in a chair; only the thigh can tell.
        """
        stood = witness._upright_poses()
        for pose in reversed(self._upright_poses()):
            if any(other.t_start < pose.t_end and pose.t_start < other.t_end for other in stood):
                self._set_zero(pose)
                return True
        return False

    def _upright_poses(self) -> list[Pose]:
        return [pose for pose in self._poses if self._is_upright(pose)]

    def _is_upright(self, pose: Pose) -> bool:
        axis = self._state["axis"]
        usual = axis["mean_up"]
        return bool(
            axis["known"] and pose.up @ usual > UPRIGHT_COS * math.hypot(*pose.up) * math.hypot(*usual)
        )

    def doubt_zero(self) -> bool:
        """Drop a zero that was found, if the walk since has shown that it was no standing pose."""
        if self.zero is None or self.calibrated or self._is_upright(self.zero):
            return False
        self._set_zero(None)
        return True

    def calibrate(self) -> None:
        self.calibrated = True
        self._set_zero(Pose(self.t, self.t, self._state["stillness"]["mean_acc"].copy()))

    def _set_zero(self, pose: Pose | None) -> None:
        self.zero = pose
        self._state["zero"] = 0.0 if pose is None else pose.up
