"""The items of an MTData2 payload. Anything malformed raises ValueError."""

import math
import struct

from gaitstream.sources.xsens.increments import mean_rates

PACKET_COUNTER = 0x1020
SAMPLE_TIME = 0x1060
DELTA_V = 0x4010
ACCELERATION = 0x4020
RATE_OF_TURN = 0x8020
DELTA_Q = 0x8030
SNAPSHOT = 0xC810  # with bit 0 set, a retransmission
RSSI = 0xE040
DEVICE_ID = 0xE080

TICKS_PER_S = 10_000
COUNTER_WRAP = 1 << 16

Items = dict[int, tuple[int, bytes]]  # by type: the id's format bits, and the data


def split(payload: bytes) -> Items:
    items, at = {}, 0
    while at < len(payload):
        start = at + 3
        if start > len(payload) or (end := start + payload[at + 2]) > len(payload):
            raise ValueError("an MTData2 item is cut short")
        id_ = payload[at] << 8 | payload[at + 1]
        items[id_ & 0xFFF0] = (id_ & 3, payload[start:end])
        at = end
    return items


def item(id_: int, data: bytes) -> bytes:
    return struct.pack(">HB", id_, len(data)) + data


def whole_number(items: Items, type_: int) -> int | None:
    return int.from_bytes(items[type_][1][:4]) if type_ in items else None


def unwrapped(count: int, before: int, wrap: int) -> int:
    return before + (count - before + wrap // 2) % wrap - wrap // 2


def has_imu_data(items: Items) -> bool:
    return items.keys() >= {ACCELERATION, RATE_OF_TURN} or items.keys() >= {DELTA_V, DELTA_Q}


def reals(items: Items, type_: int, count: int) -> tuple[float, ...]:
    form, data = items.get(type_, (0, b""))
    if len(data) != count * (4, 4, 6, 8)[form]:
        raise ValueError("an MTData2 item has the wrong size")
    if form == 1:
        return tuple(value / 2**20 for value in struct.unpack(f">{count}i", data))
    if form == 2:
        return tuple(whole + fraction / 2**32 for fraction, whole in struct.iter_unpack(">Ih", data))
    values = struct.unpack(f">{count}{'d' if form else 'f'}", data)
    if not all(abs(value) < 1e9 for value in values):
        raise ValueError("an MTData2 item is not a usable number")
    return values


def imu_values(items: Items, rate_hz: float) -> tuple[float, ...] | None:
    """Acc and gyr as they were sent, or else from their increments. None if the packet has neither."""
    if ACCELERATION in items and RATE_OF_TURN in items:
        return reals(items, ACCELERATION, 3) + reals(items, RATE_OF_TURN, 3)
    if DELTA_V in items and DELTA_Q in items:
        values = mean_rates(reals(items, DELTA_Q, 4), reals(items, DELTA_V, 3), 1 / rate_hz)
        return values if math.isfinite(sum(values)) else None
    return None


def output_rate(payload: bytes) -> float | None:
    """The IMU's rate in an output configuration, which is pairs of an id and a rate."""
    for id_, rate_hz in struct.iter_unpack(">HH", payload[: len(payload) & ~3]):
        if id_ & 0xFFF0 in (SNAPSHOT, ACCELERATION, DELTA_V) and 0 < rate_hz < 0xFFFF:
            return float(rate_hz)
    return None
