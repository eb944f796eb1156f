"""Where a recorder sees all that passes through the service."""

from gaitstream.messages import Message
from gaitstream.sources.base import Sample


class Tap:
    """Override what you need, and add it to `Service.taps`.

    Calls come on the live loop, in the order in which things happen: queue the work and return. The
    `sample` and `engine_call` calls, repeated on a new engine, give the same messages again.
    """

    def sample(self, t: float, sample: Sample) -> None:
        """A sample with its host time, that the engine has just taken. References come here too."""

    def engine_call(self, name: str, t: float) -> None:
        """The engine is about to `advance` to `t`, `flush` or `reset`, or has just taken a `calibrate`."""

    def message(self, topic: str, message: Message, payload: bytes) -> None:
        """A message was published. `topic` is without the prefix; `payload` is its msgpack."""

    def describe(self) -> Message:
        """Fields to add to `status`."""
        return {}

    def close(self) -> None:
        """The last message has been published."""
