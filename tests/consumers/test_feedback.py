import os
import subprocess
import sys

import numpy as np
import pytest
from harness import ROOT, wait_until
from motors import start_walk

from gaitstream.consumers.feedback import Feedback
from gaitstream.errors import GaitstreamError


def stride(t, angle, side="left", flags=(), length_m=1.0):
    fields = {"strike_angle_deg": angle, "length_m": length_m}
    return {"kind": "stride", "t": t, "side": side, "flags": list(flags), "duration_s": 1.0, **fields}


@pytest.fixture
def feedback():
    """With a left baseline of 10° and 1 m."""
    feedback = Feedback()
    for t, angle in enumerate(np.linspace(8, 12, 10)):
        assert feedback.view(t)["left"]["strides_to_go"] == 10 - t
        feedback.take(stride(t, 90.0, flags=["gap"]))
        feedback.take(stride(t, None, length_m=None))
        feedback.take(stride(t, angle))
    return feedback


@pytest.mark.parametrize(
    ("angle", "verdict"), [(15, "on target"), (11, "off target"), (25, "off target"), (7, "worse")]
)
def test_a_stride_is_judged_against_the_first_ten_sound_ones_of_its_leg(feedback, angle, verdict):
    for t in range(10, 30):
        feedback.take(stride(t, angle))
    view = feedback.view(30)
    assert (view["left"]["change"], view["left"]["verdict"]) == (pytest.approx(angle - 10), verdict)
    assert view["right"]["strides_to_go"] == 10


def test_another_metric_and_a_band_below_keep_the_baseline_strides(feedback):
    feedback.take(stride(10, 10.0, length_m=0.85))
    feedback.choose("length_m")
    assert feedback.view(10)["left"]["verdict"] == "worse"
    feedback.choose("length_m", (-0.2, -0.1))
    assert feedback.view(10)["left"]["verdict"] == "on target"


def test_an_old_or_flagged_stride_shows_no_bar(feedback):
    assert "change" in feedback.view(10)["left"]
    assert "change" not in feedback.view(12)["left"]
    assert "change" not in feedback.view(None)["left"]
    feedback.take(stride(10, 15.0, flags=["clipped"]))
    assert "change" not in feedback.view(10)["left"]


def test_a_wrong_metric_or_band_is_explained():
    with pytest.raises(GaitstreamError, match="did you mean 'length_m'"):
        Feedback("length")
    with pytest.raises(GaitstreamError, match="the lower first"):
        Feedback(band=(5, 2))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pty")
def test_the_command_draws_bars_on_a_terminal_and_lines_in_a_pipe(start_service, gaitstream, cleanup):
    service, _ = start_walk(start_service, gaitstream, "left_foot")
    arguments = ["feedback", "--side", "left", "--endpoint", service.endpoint]
    piped = gaitstream(*arguments)
    screen, terminal = os.openpty()
    cleanup.callback(os.close, screen)
    drawing = subprocess.Popen(
        [sys.executable, "-m", "gaitstream", *arguments, "--seconds", "60"],
        cwd=ROOT,
        env=os.environ | {"TERM": "xterm"},
        stdout=terminal,
    )
    cleanup.enter_context(drawing)
    cleanup.callback(drawing.kill)
    os.close(terminal)
    drawn = b""
    while not all(word in drawn for word in (b"strides to go", b"target", b"^ baseline")):
        drawn += (more := os.read(screen, 65536))
        assert more
    wait_until(lambda: "from the baseline" in piped.stdout)
    assert "\x1b" not in piped.stdout
