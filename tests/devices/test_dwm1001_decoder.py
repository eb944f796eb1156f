import itertools
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitstream.sources.dwm1001 import Dwm1001Config, Dwm1001Decoder, parse_line

anchors = st.dictionaries(
    st.integers(0, 0xFFFF).map("{:04X}".format),
    st.integers(0, 9999).map(lambda centimetres: centimetres / 100),
    min_size=1,
    max_size=4,
)


def lec(ranges, position=""):
    fields = (
        f",AN{n},{name},0.00,-1.50,2.25,{metres:.2f}" for n, (name, metres) in enumerate(ranges.items())
    )
    return f"DIST,{len(ranges)}{''.join(fields)}{position and ',POS,1.00,2.00,0.50,87'}"


def les(ranges, position=""):
    fields = (f"{name}[0.00,-1.50,2.25]={metres:.2f} " for name, metres in ranges.items())
    return "".join(fields) + (position and "le_us=2576 est[1.00,2.00,0.50,87]")


def distances(decoder, data):
    return [sample.values[0] for sample in decoder.decode(data, 0.0)]


@given(anchors, st.sampled_from([lec, les]), st.sampled_from(["", "with a position"]))
def test_both_kinds_of_line_give_every_anchor(ranges, line, position):
    assert parse_line(line(ranges, position).strip()) == ranges


@given(st.lists(anchors, max_size=5), st.sampled_from([lec, les]), st.lists(st.integers(0, 600)))
def test_the_chosen_anchor_comes_out_however_the_bytes_are_cut(others, line, cuts):
    sent = [{**ranges, "0CA7": n / 4} for n, ranges in enumerate(others)]
    data = b"lec\r\ndwm> " + "".join(line(ranges) + "\r\n" for ranges in sent).encode()
    counts = Counter()
    decoder = Dwm1001Decoder("0CA7", counts)
    pieces = [data[start:end] for start, end in itertools.pairwise([0, *sorted(cuts), None])]
    assert [each for piece in pieces for each in distances(decoder, piece)] == [
        n / 4 for n in range(len(sent))
    ]
    assert not counts


@given(st.integers(0, 999), st.sampled_from([lec, les]), st.data())
def test_a_lost_character_never_gives_a_wrong_distance(centimetres, line, data):
    text = line({"0CA7": centimetres / 100})
    lost = data.draw(st.integers(0, len(text) - 1))
    garbled = f"{text[:lost]}{text[lost + 1 :]}\r\n".encode()
    assert distances(Dwm1001Decoder(None, Counter()), garbled) in ([], [centimetres / 100])


@given(st.binary(max_size=300), st.integers(1, 20))
def test_noise_is_bounded_and_costs_one_line_at_most(noise, repeats):
    decoder = Dwm1001Decoder(None, Counter())
    decoder.decode(noise * repeats, 0.0)
    assert len(decoder.unfinished) <= 513
    assert distances(decoder, f"{lec({'0CA7': 0.61})}\r\n".encode() * 2) in ([0.61], [0.61, 0.61])


def test_a_wrong_count_is_malformed_and_several_anchors_need_a_choice():
    counts = Counter()
    decoder = Dwm1001Decoder(None, counts)
    lines = ["DIST,2,AN0,0CA7,0.00,0.00,0.00,0.61", "POS,1.00,2.00,0.50,87", lec({"0CA7": 1, "1151": 2})]
    assert not distances(decoder, "\r\n".join([*lines, ""]).encode())
    assert counts == {"malformed": 1}
    assert decoder.anchors_heard == {"0CA7", "1151"}


def test_an_anchor_is_four_hex_digits_in_either_case():
    assert Dwm1001Config(kind="dwm1001", port="COM3", anchor="0ca7").anchor == "0CA7"
    with pytest.raises(ValueError, match="four hex digits"):
        Dwm1001Config(kind="dwm1001", port="COM3", anchor="0x0CA7")
