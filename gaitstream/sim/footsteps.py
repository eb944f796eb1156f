"""From a plan to footsteps: when and where each foot lands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitstream.messages import OTHER_SIDE
from gaitstream.sim.gait import OUTWARD, Gait, require_between
from gaitstream.sim.plan import MAX_SECONDS, Activity, Contacts, Segment, Stop, Stumble, Turn, Walk

USUAL_STRIDE_M = 1.4
LONGEST_STEP_M = 1.0
SETTLING_S = 0.6  # from the last contact to quiet standing
_LEAD_IN_STEPS = 6  # taken before time zero by a walk that is already under way


@dataclass(frozen=True)
class Step:
    """One swing, and the footprint (under the ankle, on the ground or the belt) that it ends on."""

    side: str
    ic: float
    duration: float  # since the other foot's contact
    x: float
    y: float
    heading: float
    length: float
    size: float  # the stride's length as a share of the usual, which scales the whole movement
    pace: float  # the speed intended, and that of a treadmill's belt
    opens: bool  # the first after standing
    closes: bool  # brings the feet together
    trips: bool
    quirks: tuple[float, ...]  # small relative deviations that make this step unlike the others

    @property
    def support(self) -> float:
        """The double support before the swing: a fifth of a brisk step, nearly half of a slow one."""
        return self.duration * min(max(0.5 - 0.22 * self.pace, 0.17), 0.45)

    @property
    def release(self) -> float:
        """When the toe begins to move."""
        return self.ic - self.duration + self.support


@dataclass(frozen=True)
class Span:
    """When a segment of the plan took place."""

    segment: Segment
    start: float
    end: float


def _share(ratio: float, side: str) -> float:
    """This side's part, 1 when even, of something split left to right in `ratio`."""
    return 2 * (ratio if side == "left" else 1.0) / (1 + ratio)


class Footsteps:
    """Follows a plan. A last `Walk` goes on until past `seconds`; after anything else the walker stands."""

    def __init__(self, gait: Gait, plan: Sequence[Segment], seconds: float, rng: np.random.Generator) -> None:
        self.steps: list[Step] = []
        self.spans: list[Span] = []
        self._gait, self._rng = gait, rng
        self._speed, self._cadence = gait.speed, gait.cadence
        self._x = self._y = self._heading = self._clock = self._last_contact = 0.0
        self._side = "right"
        self._walking = False
        if isinstance(plan[0], Walk):
            self._speed, self._cadence = self._pace_of(plan[0])
            self._last_contact = -(_LEAD_IN_STEPS + 0.6) * 60 / self._cadence
        for segment in plan:
            self._follow(segment)
        if isinstance(plan[-1], Walk):
            beyond = max(seconds, self._clock) + 240 / self._cadence
            while self._last_contact < beyond:
                self._step(self._step_time())
        self._halt(sudden=False)

    def _follow(self, segment: Segment) -> None:
        start = self._clock
        match segment:
            case Walk():
                self._walk(segment)
            case Turn():
                count = max(2, math.ceil(abs(segment.degrees) / 45))
                for _ in range(count):
                    self._step(self._step_time(), reach=0.6, turn=math.radians(segment.degrees) / count)
            case Stumble():
                self._step(1.15 * self._step_time(), reach=1.1, trips=True)
                self._step(0.75 * self._step_time(), reach=0.8)
            case Contacts():
                self._land_at(segment)
            case Activity():
                self._halt(sudden=isinstance(segment, Stop))
                start = self._clock
                self._clock = self._last_contact = start + segment.seconds
            case _:
                raise ValueError(
                    f"a plan is a list of segments such as Walk(10) or Stand(2), not {segment!r}"
                )
        require_between("the plan's length in seconds", self._clock, 0, MAX_SECONDS)
        self.spans.append(Span(segment, start, self._clock))

    def _pace_of(self, walk: Walk) -> tuple[float, float]:
        speed = walk.speed or self._gait.speed
        # People keep step length over cadence constant, so each goes with the root of the speed.
        natural = self._gait.cadence * math.sqrt(speed / self._gait.speed)
        return speed, walk.cadence or min(max(natural, 25.0), 190.0)

    def _walk(self, walk: Walk) -> None:
        start, end = self._clock, self._clock + walk.seconds
        old_speed, old_cadence = self._speed, self._cadence
        speed, cadence = self._pace_of(walk)
        while True:
            done = min(max((self._last_contact - start) / walk.ramp_s, 0.0), 1.0) if walk.ramp_s else 1.0
            self._speed = old_speed + done * (speed - old_speed)
            self._cadence = old_cadence + done * (cadence - old_cadence)
            duration = self._step_time()
            if self._last_contact + self._preparation(duration) + duration > end:
                break
            self._step(duration)
        self._speed, self._cadence, self._clock = speed, cadence, end
        if not self._walking:
            self._last_contact = end

    def _land_at(self, contacts: Contacts) -> None:
        if self._walking and contacts.first not in (None, self._side):
            raise ValueError(f"Contacts cannot begin with the {contacts.first} foot, which has just landed")
        self._side = contacts.first or self._side
        for t in contacts.times:
            gap = t - self._last_contact
            if self._walking:
                require_between(f"the step time before the contact at {t:g} s", gap, 0.25, 3)
            else:
                require_between(f"the time from standing to the contact at {t:g} s", gap, 0.5, MAX_SECONDS)
                gap = min(60 / self._cadence, gap / 1.5)
                self._last_contact = t - gap - self._preparation(gap)
            self._step(gap)

    def _halt(self, sudden: bool) -> None:
        if not self._walking:
            return
        if not sudden:
            self._step(self._step_time(), reach=0.75)
        self._step((0.75 if sudden else 1.0) * self._step_time(), reach=0.0)
        self._walking = False
        self._clock = max(self._clock, self._last_contact + max(SETTLING_S, self.steps[-1].duration))

    def _scatter(self) -> float:
        return 1 + self._gait.variability * min(max(self._rng.standard_normal(), -3.0), 3.0)

    def _step_time(self) -> float:
        return 60 / self._cadence * _share(self._gait.step_time_ratio, self._side) * self._scatter()

    def _preparation(self, duration: float) -> float:
        """The time taken to shift the weight before a first step."""
        return 0.0 if self._walking else duration / 2

    def _step(self, duration: float, reach: float = 1.0, turn: float = 0.0, trips: bool = False) -> None:
        gait, side, opens = self._gait, self._side, not self._walking
        if opens:
            reach *= 0.75
        usual = self._speed * 60 / self._cadence * _share(gait.step_length_ratio, side)
        if usual > LONGEST_STEP_M:
            raise ValueError(
                f"{self._speed:g} m/s at {self._cadence:g} steps a minute needs steps of {usual:.2f} m, "
                f"and the longest is {LONGEST_STEP_M:g} m: raise the cadence"
            )
        length = usual * reach * self._scatter()
        self._x += length * math.cos(self._heading + turn / 2)
        self._y += length * math.sin(self._heading + turn / 2)
        self._heading += turn
        quirks = np.clip(self._rng.standard_normal(5), -2.5, 2.5) * gait.variability
        across = OUTWARD[side] * gait.step_width_m / 2 + 0.3 * quirks[4]
        self._last_contact += self._preparation(duration) + duration
        self._clock = max(self._clock, self._last_contact)
        self.steps.append(
            Step(
                side=side,
                ic=self._last_contact,
                duration=duration,
                x=self._x - across * math.sin(self._heading),
                y=self._y + across * math.cos(self._heading),
                heading=self._heading,
                length=length,
                size=min((length + (0.0 if opens else self.steps[-1].length)) / USUAL_STRIDE_M, 1.15),
                pace=self._speed * (0.75 if opens else 1.0),
                opens=opens,
                closes=reach == 0,
                trips=trips,
                quirks=tuple(quirks[:4].tolist()),
            )
        )
        self._side, self._walking = OTHER_SIDE[side], True
