"""The service: takes samples from a feed, through the engine, to the publisher."""

import gc
import logging
from contextlib import ExitStack
from typing import TYPE_CHECKING, Protocol

import zmq

from gaitstream.errors import GaitstreamError
from gaitstream.messages import IMU_SITES, Message
from gaitstream.publisher import Publisher
from gaitstream.service.config import ServiceConfig
from gaitstream.service.control import ControlSocket
from gaitstream.service.loop import Loop
from gaitstream.service.recorder import Recorder
from gaitstream.service.status import StatusBoard
from gaitstream.service.tap import Tap
from gaitstream.sources.base import REFERENCES, Sample

if TYPE_CHECKING:
    from gaitstream.engine import Engine

HEARTBEAT_S = 0.1
_IMU_SITES = frozenset(IMU_SITES)
_log = logging.getLogger(__name__)


class Feed(Protocol):
    """Where the samples come from: devices, or a recording."""

    rates: dict[str, float]  # nominal, of each sensor that the engine takes

    def open(self) -> None:
        """Claim ports and files, so that a mistake shows before the kernels compile."""

    def start(self, service: "Service") -> None:
        """From now on call `service.push` and `service.advance`, on the service's loop."""

    def now(self) -> float:
        """The present, on the clock of the samples."""

    def describe(self) -> Message:
        """Fields for `status`, with at least `sensors`."""

    def close(self) -> None: ...


class Service:
    """Entering it binds the ports and loads the kernels; `run` then serves until `loop.stop`."""

    def __init__(self, config: ServiceConfig, feed: Feed) -> None:
        self.config = config
        self.feed = feed
        self.loop = Loop()
        self.recorder = Recorder(config, feed.describe()["sensors"])
        self.taps: list[Tap] = [self.recorder]
        self._state = "running"
        self._board = StatusBoard(list(feed.rates))

    def __enter__(self) -> "Service":
        with ExitStack() as stack:
            self.context = zmq.Context()
            stack.callback(self.context.term)
            self.publisher = Publisher(self.context, self.config.publish.endpoint, self.config.publish.prefix)
            stack.callback(self.publisher.close)
            self.control = ControlSocket(self, self.config.control.endpoint)
            stack.callback(self.control.close)
            stack.callback(self._close_taps)
            stack.callback(self.feed.close)
            self.feed.open()
            self.recorder.check()
            self.engine = self._load_engine()
            self.recorder.start_configured(self.publisher.run_id)
            self._resources = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._resources.close()

    def run(self) -> None:
        gc.freeze()  # or a full collection would walk all of numba's objects in mid-stride
        self.loop.watch(self.publisher.socket, self._greet_subscriber)
        self.loop.watch(self.control.socket, self.control.answer)
        self.loop.every(HEARTBEAT_S, self.publish_status)
        self.feed.start(self)
        _log.info("Ready: publishing %s on %s.", ", ".join(self.feed.rates), self.publisher.endpoint)
        self.publish_status()
        try:
            self.loop.run()
            self._note_call("flush", self.feed.now())
            self._publish_from_engine(self.engine.flush())
        finally:
            self._state = "stopped"
            self.publish_status()

    def push(self, t: float, sample: Sample) -> None:
        """Take a sample whose host time is `t`, and publish what comes of it."""
        for tap in self.taps:
            tap.sample(t, sample)
        sensor, values = sample.sensor, sample.values
        if sensor in _IMU_SITES:
            self._publish_from_engine(self.engine.push(sensor, t, values[:3], values[3:]))
        elif sensor == "range":
            self._publish_from_engine(self.engine.push_range(t, *values))
        elif sensor not in REFERENCES:
            side = sensor.removesuffix("_angles")
            self._publish_from_engine(self.engine.push_angles(side, t, *values))

    def advance(self, t: float) -> None:
        """Say that every sample that had arrived by `t` has been pushed."""
        self._note_call("advance", t)
        self._publish_from_engine(self.engine.advance(t))

    def reset(self) -> None:
        """Forget the walk so far, as for a new walker."""
        self._note_call("reset", self.feed.now())
        self.engine = self._new_engine()
        self._board = StatusBoard(list(self.feed.rates))
        self.publish_status()

    def calibrate(self) -> list[str]:
        """The walker stands upright now. Raises ValueError if they don't."""
        sensors = self.engine.calibrate()
        self._note_call("calibrate", self.feed.now())
        return sensors

    def publish(self, message: Message) -> None:
        topic, payload = self.publisher.send(message)
        for tap in self.taps:
            tap.message(topic, message, payload)

    def status(self) -> Message:
        status = self._board.compose(self.feed.now(), self._state, self.feed.describe())
        status["control"] = self.control.endpoint
        for tap in self.taps:
            status.update(tap.describe())
        return status

    def publish_status(self) -> None:
        self.publish(self.status())

    def _publish_from_engine(self, messages: list[Message]) -> None:
        for message in messages:
            if message["kind"] == "status":
                self._board.take(message)
                self.publish_status()
            else:
                self.publish(message)

    def _greet_subscriber(self) -> None:
        if self.publisher.newly_subscribed_to("status"):
            self.publish_status()

    def _note_call(self, name: str, t: float) -> None:
        for tap in self.taps:
            tap.engine_call(name, t)

    def _close_taps(self) -> None:
        for tap in self.taps:
            tap.close()

    def _load_engine(self) -> "Engine":
        from gaitstream.engine import kernels_cached, warm_up  # late: numba takes a second to import

        if not kernels_cached():
            _log.info("Compiling the kernels. This takes up to a minute, on the first run only.")
        engine = self._new_engine()
        warm_up()
        return engine

    def _new_engine(self) -> "Engine":
        from gaitstream.engine import Engine

        try:
            return Engine(list(self.feed.rates), self.feed.rates, **self.config.engine.model_dump())
        except ValueError as error:
            raise GaitstreamError(str(error)) from None
