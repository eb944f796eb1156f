"""Open Sound Control 1.0 packets, both ways. Anything malformed raises ValueError."""

import struct
from typing import Any, NamedTuple

IMMEDIATELY = 1  # the time tag that names no time
_BUNDLE = b"#bundle\0"
_DEEPEST_BUNDLE = 8
_NUMBERS = {"f": ">f", "i": ">i", "d": ">d", "h": ">q", "t": ">Q", "c": ">I", "r": ">I", "m": ">I"}
_CONSTANTS = {"T": True, "F": False, "N": None, "I": float("inf")}


class OscMessage(NamedTuple):
    address: str
    arguments: tuple[Any, ...]
    time_tag: int | None = None  # of the innermost bundle, in units of 2^-32 s


def decode(packet: bytes) -> list[OscMessage]:
    """The messages of one packet, in order, with bundles opened."""
    try:
        return _decode(packet, None, 0)
    except struct.error:
        raise ValueError("the OSC packet is cut short") from None


def encode(address: str, *arguments: bool | int | float | str | bytes) -> bytes:
    tags, body = ",", b""
    for argument in arguments:
        if isinstance(argument, bool):
            tags += "T" if argument else "F"
        elif isinstance(argument, str):
            tags, body = tags + "s", body + _padded(argument.encode() + b"\0")
        elif isinstance(argument, bytes):
            tags, body = tags + "b", body + _padded(_sized(argument))
        else:
            tag = "i" if isinstance(argument, int) else "f"
            tags, body = tags + tag, body + struct.pack(_NUMBERS[tag], argument)
    return _padded(address.encode("ascii") + b"\0") + _padded(tags.encode() + b"\0") + body


def encode_bundle(*packets: bytes, time_tag: int = IMMEDIATELY) -> bytes:
    return _BUNDLE + struct.pack(">Q", time_tag) + b"".join(map(_sized, packets))


def _decode(packet: bytes, time_tag: int | None, depth: int) -> list[OscMessage]:
    if packet[:1] == b"/":
        return [_decode_message(packet, time_tag)]
    if not packet.startswith(_BUNDLE) or depth == _DEEPEST_BUNDLE:
        raise ValueError("not an OSC packet")
    (own_tag,) = struct.unpack_from(">Q", packet, 8)
    messages, at = [], 16
    while at < len(packet):
        element, at = _read_sized(packet, at)
        messages += _decode(element, time_tag if own_tag == IMMEDIATELY else own_tag, depth + 1)
    return messages


def _decode_message(packet: bytes, time_tag: int | None) -> OscMessage:
    address, at = _read_string(packet, 0)
    if at >= len(packet):  # old senders leave out an empty type string
        return OscMessage(address, (), time_tag)
    tags, at = _read_string(packet, at)
    if tags[:1] != ",":
        raise ValueError("the OSC message has no type string")
    if tags.count("f") == len(tags) - 1:  # every sample takes this way
        return OscMessage(address, struct.unpack_from(f">{len(tags) - 1}f", packet, at), time_tag)
    arguments: list[Any] = []
    for tag in tags[1:]:
        value: Any
        if tag in _NUMBERS:
            (value,) = struct.unpack_from(_NUMBERS[tag], packet, at)
            at += struct.calcsize(_NUMBERS[tag])
        elif tag in "sS":
            value, at = _read_string(packet, at)
        elif tag == "b":
            value, at = _read_sized(packet, at)
        elif tag in _CONSTANTS:
            value = _CONSTANTS[tag]
        else:
            raise ValueError(f"unknown OSC type {tag!r}")
        arguments.append(value)
    return OscMessage(address, tuple(arguments), time_tag)


def _read_string(packet: bytes, at: int) -> tuple[str, int]:
    end = packet.index(0, at)
    return packet[at:end].decode(errors="replace"), (end + 4) & ~3


def _read_sized(packet: bytes, at: int) -> tuple[bytes, int]:
    end = at + 4 + struct.unpack_from(">I", packet, at)[0]
    if end > len(packet):
        raise ValueError("the OSC packet is cut short")
    return packet[at + 4 : end], (end + 3) & ~3


def _sized(data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + data


def _padded(data: bytes) -> bytes:
    return data + b"\0" * (-len(data) % 4)
