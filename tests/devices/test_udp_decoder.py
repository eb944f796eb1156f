import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitstream.sources.udp import FIELDS, MOST_LINES, UdpDecoder

NUMBERS = st.floats(-1e9, 1e9)
ROWS = st.sampled_from(list(FIELDS)).flatmap(
    lambda name: st.tuples(st.just(name), st.tuples(*[NUMBERS] * len(FIELDS[name])), st.none() | NUMBERS)
)


def decode(decoder, packet):
    return [(each.sensor, each.values, each.t_device) for each in decoder.decode(packet, "127.0.0.1", 1.0)]


@given(st.lists(ROWS, max_size=8), st.integers(0, 8), st.sampled_from([" ", ",", ", ", "\t"]))
def test_any_grouping_of_lines_gives_the_same_samples(rows, cut, gap):
    lines = [gap.join(map(str, [name, "-" if t is None else t, *values])) for name, values, t in rows]
    decoder = UdpDecoder(FIELDS)
    first, second = "\r\n".join(lines[:cut]) + "\n", "\n".join(lines[cut:]) + "\0"
    assert decode(decoder, first.encode()) + decode(decoder, second.encode()) == rows
    assert not decoder.counts


@given(
    st.binary(max_size=6) | st.sampled_from([b" nan ", b"e999", b"\n"]), st.integers(0, 50), st.integers(0, 9)
)
def test_damage_gives_whole_finite_samples_or_a_value_error(noise, at, cut):
    packet, decoder = b"left_foot 1.5 0 0 9.8 0.1 0.2 0.3\nrange - 0.4\n", UdpDecoder(FIELDS)
    try:
        rows = decode(decoder, packet[:at] + noise + packet[at + cut :])
    except ValueError:
        return
    assert all(len(values) == len(FIELDS[name]) and math.isfinite(sum(values)) for name, values, _ in rows)


def test_a_bad_line_is_explained_and_spares_the_others():
    decoder = UdpDecoder(["left_angles", "range"])
    assert decode(decoder, b"left_angles 10 20\nleft_fot 1 2\nrange 1 0.5") == [("range", (0.5,), 1.0)]
    assert decoder.counts == {"malformed": 1, "unknown_sensor": 1}
    assert "left_angles time hip knee" in decoder.details["left_angles"]["warnings"][0]["text"]
    decode(decoder, b"left_angles 1 10 20")
    assert decoder.details["left_angles"]["warnings"] == []


def test_too_many_lines_are_refused():
    with pytest.raises(ValueError):
        decode(UdpDecoder(["range"]), b"range - 1\n" * (MOST_LINES + 1))


def test_a_byte_order_mark_or_a_strange_sign_costs_no_other_line():
    decoder = UdpDecoder(FIELDS)
    assert decode(decoder, "\ufeffrange 1 0.4\nrange 2 \u221e\n".encode()) == [("range", (0.4,), 1.0)]
    assert decoder.counts["malformed"] == 1
