"""What the walker does: the segments that a plan is a list of."""

from collections.abc import Sequence
from dataclasses import dataclass

from gaitstream.sim.gait import require_between, require_side

MAX_SECONDS = 3600.0


@dataclass(frozen=True)
class Walk:
    """Walk straight on, reaching the new pace over `ramp_s`. Without a cadence, it follows the speed."""

    seconds: float
    speed: float | None = None
    cadence: float | None = None
    ramp_s: float = 0.0

    def __post_init__(self) -> None:
        require_between("seconds", self.seconds, 0, MAX_SECONDS)
        require_between("ramp_s", self.ramp_s, 0, self.seconds)
        if self.speed is not None:
            require_between("speed", self.speed, 0.05, 2.5)
        if self.cadence is not None:
            require_between("cadence", self.cadence, 25, 190)


@dataclass(frozen=True)
class Turn:
    """Turn, left positive, in short steps of at most 45 degrees."""

    degrees: float = 180.0

    def __post_init__(self) -> None:
        require_between("degrees", self.degrees, -720, 720)


@dataclass(frozen=True)
class Stumble:
    """The next swing is caught, lifted over the obstacle and landed flat; a quick step follows."""


@dataclass(frozen=True)
class Contacts:
    """Land at exactly these times, on alternate feet, beginning with `first` or the foot whose turn it is."""

    times: Sequence[float]
    first: str | None = None

    def __post_init__(self) -> None:
        if len(self.times) == 0:
            raise ValueError("Contacts needs at least one time")
        for t in self.times:
            require_between("a contact's time", t, 0, MAX_SECONDS)
        if self.first is not None:
            require_side("first", self.first)


@dataclass(frozen=True)
class Activity:
    """Something done on the spot. A walker first stops, and `seconds` counts from then."""

    seconds: float

    def __post_init__(self) -> None:
        require_between("seconds", self.seconds, self.shortest_s, MAX_SECONDS)

    @property
    def shortest_s(self) -> float:
        return 0.0


class Stand(Activity):
    """Stand, swaying a little."""


class Stop(Activity):
    """Stop dead with one hurried step, then stand."""


class ShiftWeight(Activity):
    """Rock from one leg to the other."""

    shortest_s = 2.0


class Sit(Activity):
    """Sit down, stay seated, and stand up again."""

    shortest_s = 4.0


@dataclass(frozen=True)
class Tap(Activity):
    """Tap the toes (the heel stays down) or the heel (the toes stay down)."""

    side: str = "right"
    part: str = "toe"
    rate_hz: float = 2.0

    def __post_init__(self) -> None:
        require_side("side", self.side)
        require_between("rate_hz", self.rate_hz, 0.3, 5)
        if self.part not in ("toe", "heel"):
            raise ValueError(f"part must be 'toe' or 'heel', not {self.part!r}")
        super().__post_init__()

    @property
    def shortest_s(self) -> float:
        return 1 / self.rate_hz


@dataclass(frozen=True)
class Pedal(Activity):
    """Lift the feet onto an exercise bicycle's pedals, ride, and put them down again."""

    rpm: float = 60.0

    def __post_init__(self) -> None:
        require_between("rpm", self.rpm, 10, 120)
        super().__post_init__()

    @property
    def shortest_s(self) -> float:
        return 6.0


Segment = Walk | Turn | Stumble | Contacts | Activity
