"""Arming, ramp, limits and the safe output, around either controller. It has no I/O and no clock."""

from gaitstream.consumers.link import Link
from gaitstream.consumers.orthosis.config import OrthosisConfig
from gaitstream.consumers.orthosis.laws import DropFoot, Law, Profile
from gaitstream.messages import Message


class Controller:
    def __init__(self, config: OrthosisConfig) -> None:
        self.armed = False
        self.state = "Disarmed."  # for the operator
        self._config = config
        self._link = Link(config, config.name)
        self._law = self._new_law()
        self._steady_strides = 0
        self._gain = 0.0
        self._level = config.safe_level

    def take(self, message: Message, now: float) -> None:
        action = self._link.take(message, now)
        if action in ("arm", "stop", "reset"):
            self.set_armed(action == "arm")
            if action == "reset":
                self._law = self._new_law()
        elif message.get("side") == self._config.side:
            if message["kind"] == "event" and self._link.accepts(message):
                self._law.take(message)
            self._steady_strides += self._is_steady_stride(message)
        elif self._config.accept_inferred and self._link.is_inferred(self._config.side):
            self._steady_strides += self._is_steady_stride(message)  # an inferred leg has no strides

    def set_armed(self, armed: bool) -> None:
        if armed != self.armed:
            self.armed = armed
            self._restart_ramp()

    def tick(self, now: float) -> float:
        """The level to send now. The way to the safe level is not slewed."""
        config = self._config
        doubt = self._link.doubt(config.side, now)
        if doubt or not self.armed:
            self.state = f"Armed, at the safe output: {doubt}." if self.armed else "Disarmed."
            self._restart_ramp()
            return self._level

        phase = self._link.phase(config.side)
        earned = min(self._steady_strides / config.ramp_strides, 1.0)
        self._gain = min(self._gain + phase["stride_hz"] / config.ramp_strides / config.rate_hz, earned)
        self.state = "Assisting." if self._gain == 1 else "Armed, ramping in over steady strides."
        wanted = self._law.wanted(phase, now + config.output.delay_s)
        wanted = min(config.safe_level + self._gain * (wanted - config.safe_level), config.max_level)
        step = config.slew_per_s / config.rate_hz  # by tick, so that a late one makes no larger jump
        self._level = min(max(wanted, self._level - step), self._level + step)
        return self._level

    def _restart_ramp(self) -> None:
        self._steady_strides, self._gain, self._level = 0, 0.0, self._config.safe_level

    def _is_steady_stride(self, message: Message) -> bool:
        return message["kind"] == "stride" and message["steady"]

    def _new_law(self) -> Law:
        if self._config.profile:
            return Profile(self._config.profile)
        assert self._config.drop_foot
        return DropFoot(self._config.drop_foot)
