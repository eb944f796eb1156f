"""What the control socket can be asked. A command is a class in COMMANDS; its fields are its arguments."""

from abc import abstractmethod
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field

from gaitstream.cue_limits import Intensity, Node, PulseLength, Shift, Tempo
from gaitstream.errors import GaitstreamError
from gaitstream.messages import Message
from gaitstream.service.live import LiveFeed
from gaitstream.settings import Settings

if TYPE_CHECKING:
    from gaitstream.service.service import Service

_LONGEST_TEXT = 200


def _one_short_line(text: str) -> str:
    if not text.strip() or len(text) > _LONGEST_TEXT or not text.isprintable():
        raise ValueError(f"give one line of 1 to {_LONGEST_TEXT} printable characters.")
    return text


Text = Annotated[str, AfterValidator(_one_short_line)]


class Command(Settings):
    """The first line of a command's docstring is its help. A bare word at the shell is its first field."""

    @abstractmethod
    def run(self, service: "Service") -> Message | None:
        """On the live loop, so it must not block. Returns the reply's fields, or raises GaitstreamError."""


class Status(Command):
    """The service's state and each sensor's health."""

    def run(self, service: "Service") -> Message:
        return service.status()


class Ping(Command):
    """Read the service's clock."""

    def run(self, service: "Service") -> Message:
        return {"t": perf_counter()}


class Timings(Command):
    """Where each sample's time went since this was last asked, for `gaitstream bench --live`."""

    def run(self, service: "Service") -> Message:
        return service.stopwatch.read()


class Calibrate(Command):
    """Take the present standing pose as the zero of the joint angles."""

    def run(self, service: "Service") -> Message:
        try:
            return {"sensors": service.calibrate()}
        except ValueError as error:
            raise GaitstreamError(str(error)) from None


class Reset(Command):
    """Forget the walk so far, as for a new walker. Assistance and cueing stop."""

    def run(self, service: "Service") -> None:
        service.reset()


class Mark(Command):
    """Publish a line of text, to name this moment in the recording."""

    text: Text

    def run(self, service: "Service") -> Message:
        t = service.feed.now()
        service.publish({"kind": "mark", "t": t, "text": self.text})
        return {"t": t}


class StartRecording(Command):
    """Record to a new file of this name in the recording folder."""

    name: str = "walk-{time}"

    def run(self, service: "Service") -> Message:
        return {"path": str(service.recorder.start_named(self.name, service.publisher.run_id))}


class StopRecording(Command):
    """Finish the recording. The service goes on."""

    def run(self, service: "Service") -> Message:
        return {"path": str(service.recorder.stop())}


class Arm(Command):
    """Arm the orthosis of this name, or let the cue command of this name go on."""

    name: Text = "orthosis"

    def run(self, service: "Service") -> None:
        service.order("arm", self.name)


class Stop(Command):
    """Stop all assistance and cueing, or only that of one name. The service goes on."""

    name: Text | None = None

    def run(self, service: "Service") -> None:
        service.order("stop", self.name)


class Tune(Command):
    """Change the running cues."""

    tempo_spm: Tempo | None = None
    intensity: Intensity | None = None
    pulse_s: PulseLength | None = None
    phase_shift: Shift | None = None
    name: Text | None = None

    def run(self, service: "Service") -> None:
        changes = self.model_dump(exclude={"name"}, exclude_none=True)
        if not changes:
            raise GaitstreamError("Say what to change: tempo_spm, intensity, pulse_s or phase_shift.")
        service.order("tune", self.name, changes)


class Cue(Command):
    """Publish a cue that was given, so that it is shown and recorded."""

    side: Literal["left", "right"]
    t: float | None = None
    mode: Text | None = None
    intensity: Intensity | None = None
    pulse_s: PulseLength | None = None
    tempo_spm: Annotated[float, Field(gt=0)] | None = None

    def run(self, service: "Service") -> None:
        t = service.feed.now() if self.t is None else self.t
        service.publish({"kind": "cue", **self.model_dump(), "t": t})


class Pulse(Command):
    """Vibrate a node of the bridge. The node ends the pulse by itself."""

    node: Node
    intensity: Intensity = 1.0
    pulse_s: PulseLength = 0.1

    def run(self, service: "Service") -> None:
        if not isinstance(service.feed, LiveFeed):
            raise GaitstreamError("A replay has no bridge to send a pulse through; use a live service.")
        if not service.feed.pulse(self.node, self.intensity, self.pulse_s):
            raise GaitstreamError(
                f"No bridge hears node {self.node}; switch it on, and give the service a bridge source."
            )


COMMANDS: dict[str, type[Command]] = {
    "status": Status,
    "ping": Ping,
    "timings": Timings,
    "calibrate": Calibrate,
    "reset": Reset,
    "mark": Mark,
    "start_recording": StartRecording,
    "stop_recording": StopRecording,
    "arm": Arm,
    "stop": Stop,
    "tune": Tune,
    "cue": Cue,
    "pulse": Pulse,
}
