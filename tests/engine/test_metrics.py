"""Each stride metric, the trajectories and the summary, against the simulator's truth."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from walking import cached_walk, paired_strides, pick, run

from gaitstream.sim import Stand, Turn, Walk, simulate

GAITS = ["healthy", "hemiparetic", "slow", "forefoot"]
# The largest mean error. The simulator lifts the toes at the peak of the push-off; a real foot's toes bend
# and leave some 40 ms later, which is where the engine looks. So what rests on `tc` is given that much.
TOLERANCES = {
    "duration_s": 0.01,
    "cadence_spm": 1.0,
    "step_time_s": 0.025,
    "stance_pct": 5.0,
    "swing_pct": 5.0,
    "single_support_pct": 5.0,
    "double_support_pct": 10.0,
    "length_m": 0.01,
    "speed_mps": 0.015,
    "strike_angle_deg": 1.5,
    "mid_stance_angle_deg": 1.0,
    "heading_change_deg": 1.0,
    "peak_swing_rate_deg_s": 8.0,
    "max_lift_m": 0.01,
    "lateral_excursion_m": 0.01,
}


@functools.cache
def walked(gait):
    walk = cached_walk(gait, 30, mounting="random", gyro_bias_dps=2)
    return walk, [m for m in run(walk, affected_side="right") if m["t"] > 8]


@pytest.mark.parametrize("gait", GAITS)
def test_stride_metrics(gait):
    walk, said = walked(gait)
    pairs = paired_strides(said, walk)
    found = {name: np.mean([abs(m[name] - getattr(true, name)) for m, true in pairs]) for name in TOLERANCES}
    assert not {name: error for name, error in found.items() if error > TOLERANCES[name]}


@pytest.mark.parametrize("gait", GAITS)
def test_push_off_and_the_angle_at_toe_off(gait):
    walk, said = walked(gait)
    for stride, true in paired_strides(said, walk):
        lift = stride["t_start"] + stride["duration_s"] * stride["stance_pct"] / 100
        foot = walk.feet[stride["side"]]
        assert stride["toe_off_angle_deg"] == pytest.approx(np.interp(lift, foot.t, foot.pitch_deg), abs=1.5)
        assert stride["push_off_pct"] == pytest.approx(true.push_off_pct, abs=8)


@pytest.mark.parametrize("gait", GAITS)
def test_trajectories_are_within_a_degree_and_a_centimetre(gait):
    walk, said = walked(gait)
    for name in ("pitch_deg", "roll_deg", "yaw_deg", "lift_m", "lateral_m"):
        gaps = []
        for curves in pick(said, "trajectory"):
            true = next(s for s in walk.strides if s.side == curves["side"] and abs(s.t - curves["t"]) < 0.2)
            same_moments = replace(true, t_start=curves["t_start"], t=curves["t"])
            gaps.append(np.subtract(curves[name], getattr(walk.trajectory(same_moments), name)))
        assert np.shape(gaps)[1] == 100
        assert np.sqrt(np.mean(np.square(gaps))) < (1.0 if name.endswith("_deg") else 0.01), name


def test_a_stride_is_out_before_that_foot_lifts_again():
    _, said = walked("hemiparetic")
    own = [m.get("name", m["kind"]) for m in said if m.get("side") == "right"]
    order = " ".join(word for word in own if word in ("ic", "stride", "tc"))
    assert order.count("ic stride tc") >= order.count("ic") - 1 > 10


def test_the_summary_is_signed_by_the_affected_side():
    walk, said = walked("hemiparetic")
    summary = pick(said, "summary")[-1]
    steady = [m["length_m"] for m in pick(run(walk), "stride", side="left", steady=True)][-20:]
    assert summary["left"]["length_m"] == pytest.approx(
        {
            "mean": np.mean(steady),
            "sd": np.std(steady, ddof=1),
            "cv_pct": 100 * np.std(steady, ddof=1) / np.mean(steady),
            "n": len(steady),
        }
    )
    left, right = (
        np.mean([s.step_time_s for s in walk.strides if s.side == side]) for side in ("left", "right")
    )
    assert summary["symmetry_side"] == "right"
    assert summary["symmetry_pct"]["step_time_s"] == pytest.approx(
        200 * (right - left) / (right + left), abs=4
    )
    mirrored = pick(run(walk, affected_side="left"), "summary")[-1]["symmetry_pct"]
    assert mirrored == {name: -value for name, value in summary["symmetry_pct"].items()}


def test_a_timed_walk_with_a_turn_can_be_read_from_the_summary():
    walk = simulate(plan=[Stand(2), Walk(10), Turn(180), Walk(10), Stand(4)])
    said = run(walk)
    summary, strides = pick(said, "summary")[-1], pick(said, "stride", side="left")
    rests = walk.feet["left"].position[
        np.searchsorted(walk.feet["left"].t, [0, *walk.times("ho", "left"), 25.9])
    ]
    assert summary["distance_m"] == pytest.approx(
        np.linalg.norm(np.diff(rests, axis=0), axis=1).sum(), rel=0.03
    )
    assert summary["walking_s"] == pytest.approx(max(walk.times("ic")) - min(walk.times("tc")), abs=0.2)
    assert sum(m["heading_change_deg"] for m in strides) == pytest.approx(180, abs=6)
    assert not strides[0]["steady"] and any(m["steady"] for m in strides)
    assert not any(m["steady"] for m in strides if abs(m["heading_change_deg"]) > 25)
