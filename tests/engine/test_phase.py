"""A phase that a motor can be driven from."""

import itertools

import numpy as np
import pytest
from walking import cached_walk, pick, run

from gaitstream.sim import Stand, Stop, Walk, simulate


def phase_errors(said, walk, start, end):
    contacts = walk.times("ic", "right")
    phases = [m for m in pick(said, "phase", side="right") if start < m["t"] < min(end, contacts[-1])]
    true = np.interp([m["t"] for m in phases], contacts, np.arange(len(contacts)))
    return (np.array([m["phase"] for m in phases], float) - true + 0.5) % 1 - 0.5


@pytest.mark.parametrize("gait", ["healthy", "slow", "hemiparetic"])
def test_phase_is_close_smooth_and_never_runs_backwards(gait):
    walk = cached_walk(gait, 30)
    said = run(walk)
    assert np.sqrt(np.mean(phase_errors(said, walk, 8, 29) ** 2)) < 0.025
    own = [m for m in said if m.get("side") == "right" and m["at"] > 8]
    strides = itertools.groupby(own, lambda m: m.get("name") == "ic")
    for messages in (pick(list(group), "phase") for is_contact, group in strides if not is_contact):
        rises = np.diff([m["phase"] for m in messages])
        assert (rises >= 0).all() and (
            rises <= 2.5 * 0.01 * np.array([m["stride_hz"] for m in messages[1:]])
        ).all()
        assert all(0 <= m["phase"] < 1 and m["t"] < min(m["next_ic"], m["next_tc"]) for m in messages)


def test_phase_is_known_from_the_second_stride_and_unknown_soon_after_a_stop():
    walk = simulate(plan=[Stand(2), Walk(8), Stop(4)])
    phases = pick(run(walk), "phase", side="right")
    contacts = walk.times("ic", "right")
    assert all(m["phase"] is None for m in phases if m["t"] < contacts[0])
    assert all(m["phase"] is not None for m in phases if contacts[1] + 0.05 < m["t"] < contacts[-1])
    stopped = [m for m in phases if m["t"] > contacts[-1] + 1.1]
    assert {(m["phase"], m["next_ic"], m["next_tc"], m["stride_hz"]) for m in stopped} == {(None,) * 4}
    assert stopped[-1]["state"] == "still"


@pytest.mark.parametrize(("first", "then"), [(0.7, 1.4), (1.4, 0.7)])
def test_a_change_of_speed_is_followed_within_a_stride(first, then):
    walk = simulate(plan=[Walk(10, speed=first), Walk(10, speed=then, ramp_s=0.5)])
    contacts = walk.times("ic", "right")
    settled = contacts[contacts > 10.5][1]
    assert np.abs(phase_errors(run(walk), walk, settled, 19)).max() < 0.06


@pytest.mark.parametrize("name", ["ic", "tc"])
def test_predictions_sharpen_as_the_event_nears(name):
    walk = cached_walk("hemiparetic", 30)
    said = run(walk)
    phases = pick(said, "phase", side="right")
    events = [m["t"] for m in pick(said, "event", side="right", name=name) if m["t"] > 8]
    at = [m["t"] for m in phases]
    far, near = (
        np.mean([abs(phases[np.searchsorted(at, t - ahead)][f"next_{name}"] - t) for t in events])
        for ahead in (0.8, 0.1)
    )
    assert near < min(0.7 * far, 0.02)
