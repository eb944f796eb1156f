import json

import numpy as np
import pytest

from gaitstream import GaitstreamError, files

COLUMNS = "PacketCounter\tSampleTimeFine\tAcc_X\tAcc_Y\tAcc_Z\tGyr_X\tGyr_Y\tGyr_Z"
LEFT = {"left_foot": "00B40001"}


def export(folder, device, counts, comment="", fine_step=None, columns=COLUMNS):
    rows = [
        f"{count % 65536:05d}\t{count * fine_step if fine_step else ''}\t{n / 10}\t0.5\t9.8\t0.1\t0.2\t0.3"
        for n, count in enumerate(counts)
    ]
    path = folder / f"MT_012_000-000_{device}.txt"
    path.write_text("\n".join([f"//  DeviceId: {device}", f"// {comment}", columns, *rows, ""]))
    return path


def test_the_real_export_is_read_as_it_stands(real_export):
    recording = files.read(real_export)
    assert recording.rates == dict.fromkeys(
        ["left_foot", "right_foot", "left_shank", "right_shank", "pelvis"], 100
    )
    t, values = recording.streams["left_foot"].whole()
    assert np.allclose(t, np.arange(4000) / 100)
    assert values[0, :3].tolist() == [0.760290, -1.866249, 10.368044]


def test_sensors_stay_aligned_across_a_wrap_a_gap_and_a_later_start(tmp_path):
    export(tmp_path, "00B40001", [65534, 65535, 65536, 65539])
    export(tmp_path, "00B40002", [65537, 65538])
    (tmp_path / "sensorspec.json").write_text(json.dumps({"LeftFoot": "40001.txt", "rightfoot": "40002.txt"}))
    recording = files.read(tmp_path)
    order = [(round(t * 100), site[0]) for t, site, _ in recording.samples()]
    assert order == [(0, "l"), (1, "l"), (2, "l"), (3, "r"), (4, "r"), (5, "l")]
    assert any("100 Hz is assumed" in note for note in recording.notes)


@pytest.mark.parametrize(
    ("written", "given", "rate_hz"),
    [({"comment": "Update Rate: 60.0Hz"}, None, 60), ({"fine_step": 125}, None, 80), ({}, 120, 120)],
)
def test_the_rate_comes_from_the_header_the_clock_or_the_user(tmp_path, written, given, rate_hz):
    export(tmp_path, "00B40001", range(10), **written)
    assert files.read(tmp_path, LEFT, given).rates == {"left_foot": rate_hz}


def test_a_cut_last_line_is_left_out_and_said(tmp_path):
    path = export(tmp_path, "00B40001", range(10))
    path.write_bytes(path.read_bytes()[:-10])
    recording = files.read(path, {"left_foot": path.name})
    assert len(list(recording.samples())) == 9
    assert any(path.name in note for note in recording.notes)


@pytest.mark.parametrize(
    ("sites", "expected"),
    [
        ({}, "--site left_foot=ID.*00B40001"),
        ({"left_foot": "999"}, "No file matches '999'"),
        ({"left_foot": ".txt"}, "matches both"),
        ({"leftfoot": "00B40001"}, "did you mean 'left_foot'"),
        ({**LEFT, "right_foot": "00b40001"}, "two sites"),
        ({"left_foot": "00B40002"}, "Gyr_X"),
    ],
)
def test_what_cannot_be_read_says_why(tmp_path, sites, expected):
    export(tmp_path, "00B40001", range(10))
    export(tmp_path, "00B40002", range(10), columns=COLUMNS.replace("Gyr", "Mag"))
    with pytest.raises(GaitstreamError, match=expected):
        files.read(tmp_path, sites)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"rate_hz": 100}, ["--rate 100 overrides the export's own 60 Hz"]),
        ({"gyr_unit": "deg/s"}, ["--gyr-unit deg/s overrides the export's own rad/s"]),
        ({"acc_unit": "g"}, ["--acc-unit g overrides the export's own m/s2"]),
        ({"rate_hz": 60, "gyr_unit": "rad/s", "acc_unit": "m/s^2"}, []),
    ],
)
def test_a_flag_that_contradicts_the_export_is_said(tmp_path, flags, expected):
    export(tmp_path, "00B40001", range(10), comment="Update Rate: 60.0Hz")
    notes = files.read(tmp_path, LEFT, **flags).notes
    assert [note.replace(",", ";").partition(";")[0] for note in notes] == expected
