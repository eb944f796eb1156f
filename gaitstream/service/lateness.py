"""What becomes of a sample that is too old to act on: after a pause of the service, or a stall of a link."""

from gaitstream.messages import Message

FRESH_FOR_S = 0.25  # beyond any working link's delay

_UNKNOWN: dict[str, Message] = {
    "phase": {"phase": None, "stride_hz": None, "state": "unknown", "next_ic": None, "next_tc": None},
    "angles": {"hip_deg": None, "knee_deg": None, "ankle_deg": None},
}


def mark_late(messages: list[Message]) -> None:
    """Events and strides are history, and keep their true times. What speaks of the present is blanked."""
    for message in messages:
        if message["kind"] != "status":
            message.update(_UNKNOWN.get(message["kind"], {}), late=True)
