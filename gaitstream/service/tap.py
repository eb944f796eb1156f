"""Where a recorder sees all that passes through the service."""

from gaitstream.messages import Message
from gaitstream.sources.base import Sample


class Tap:
    """Override what you need, and add it to `Service.taps`.

    Calls come on the live loop, in the order in which things happen: queue the work and return. The
    `sample` and `engine_call` calls, repeated on a new engine, give the same messages again.
    """

    def sample(self, t: float, sample: Sample, payloads: list[bytes]) -> None:
        """A sample with its host time, and the messages that came of it. References come here too."""

    def engine_call(self, name: str, t: float) -> None:
        """The engine is about to `advance` to `t`, `flush` or `reset`, or has just taken a `calibrate`."""

    def messages(self, payloads: list[bytes]) -> None:
        """The msgpack of messages that were published, and came of no sample."""

    def describe(self) -> Message:
        """Fields to add to `status`."""
        return {}

    def close(self) -> None:
        """The last message has been published."""
