"""Presets, plans and options give the walk that they name, with the truth to match."""

from dataclasses import replace

import numpy as np
import pytest

from gaitstream.sim import (
    Contacts,
    Gait,
    Leg,
    Pedal,
    ShiftWeight,
    Sit,
    Stand,
    Stop,
    Stumble,
    Tap,
    Turn,
    Walk,
    preset,
    simulate,
)


def mean(walk, metric, side="right"):
    return np.mean([getattr(stride, metric) for stride in walk.strides if stride.side == side])


def test_healthy_walking_has_textbook_figures():
    walk = simulate()
    for metric, low, high in [
        ("speed_mps", 1.22, 1.28),
        ("cadence_spm", 108, 112),
        ("stance_pct", 59, 63),
        ("double_support_pct", 19, 25),
        ("strike_angle_deg", 17, 26),
        ("toe_off_angle_deg", -70, -45),
        ("peak_shank_rate_deg_s", 300, 450),
        ("step_length_m", 0.65, 0.72),
    ]:
        assert low < mean(walk, metric) < high, metric
    angles = walk.angles["right"]
    assert 52 < angles.knee.max() < 68 and 0 < angles.knee.min() < 6
    assert 22 < angles.hip.max() < 38 and -22 < angles.hip.min() < -8
    assert 0.005 < np.std([stride.duration_s for stride in walk.strides]) < 0.03


def test_events_come_in_order_and_show_in_the_signals():
    walk = simulate(seconds=10, rate_hz=500, noise=0)
    names = [event.name for event in walk.events if event.side == "left"]
    assert names[names.index("ic") :][:12] == ["ic", "ff", "mst", "ho", "tc", "msw"] * 2
    np.testing.assert_array_equal(walk.times("mst", "left"), walk.times("tc", "right"))
    t = walk.range.t
    for name, signal in (("tc", walk.imu["left_foot"].gyr[:, 1]), ("msw", -walk.imu["left_shank"].gyr[:, 1])):
        for moment in walk.times(name, "left")[1:-1]:
            near = np.abs(t - moment) < 0.3
            assert t[near][signal[near].argmax()] == pytest.approx(moment, abs=0.008)


def test_stride_truth_agrees_with_the_foot_path():
    walk = simulate("hemiparetic", plan=[Walk(5), Turn(90), Walk(5)], noise=0)
    for stride in walk.strides:
        path = walk.trajectory(stride, 1000)
        assert path.pitch_deg[-1] == pytest.approx(stride.strike_angle_deg)
        assert path.lift_m.max() == pytest.approx(stride.max_lift_m, abs=0.001)
        rests = walk.times("ff", stride.side)
        rests = rests[rests > stride.t_start][:2] + 0.02
        if len(rests) == 2 and rests[1] < walk.range.t[-1]:
            before, after = walk.imu[f"{stride.side}_foot"].position[np.searchsorted(walk.range.t, rests)]
            assert np.linalg.norm(after - before) == pytest.approx(stride.length_m, abs=0.001)
    assert sum(s.heading_change_deg for s in walk.strides if s.side == "left") == pytest.approx(90, abs=8)


@pytest.mark.parametrize(("affected", "sound"), [("left", "right"), ("right", "left")])
def test_hemiparesis_is_on_the_chosen_side(affected, sound):
    walk = simulate("hemiparetic", affected_side=affected)
    for metric in ("step_time_s", "step_length_m", "lateral_excursion_m", "swing_pct"):
        assert mean(walk, metric, affected) > 1.15 * mean(walk, metric, sound), metric
    assert mean(walk, "strike_angle_deg", affected) < 3
    path = walk.feet[affected]
    assert path.lateral_m.max() > 0.05 and path.roll_deg.max() > 5 and np.median(path.yaw_deg) > 10


def test_each_preset_shows_its_trait():
    assert mean(simulate("fast", 8), "duration_s") == pytest.approx(0.7, abs=0.02)
    assert mean(simulate("slow"), "speed_mps") == pytest.approx(0.25, abs=0.02)
    assert mean(simulate(replace(preset("slow"), cadence=30), 40), "duration_s") == pytest.approx(4, abs=0.2)
    assert mean(simulate("forefoot", 8), "strike_angle_deg") < -8
    assert simulate("stiff_knee", 8).angles["right"].knee.max() < 30
    assert simulate("hyperextension", 8).angles["right"].knee.min() < -10
    assert np.linalg.norm(simulate("restless", 8).imu["right_foot"].gyr, axis=1).min() > 0.1
    drag = simulate("toe_drag", 8)
    assert mean(drag, "stance_pct") > mean(drag, "stance_pct", "left") + 5
    slap = simulate("foot_slap", 8)
    lowering = {
        side: slap.times("ff", side)[2]
        - slap.times("ic", side)[slap.times("ic", side) < slap.times("ff", side)[2]][-1]
        for side in ("left", "right")
    }
    assert lowering["right"] < 0.5 * lowering["left"]


@pytest.mark.parametrize(
    "activity", [Stand(5), ShiftWeight(5), Tap(5), Tap(5, part="heel"), Sit(5), Pedal(8)]
)
def test_activities_move_the_legs_but_have_no_events(activity):
    walk = simulate(plan=[activity], noise=0)
    assert not walk.events and not walk.strides
    moved = max(np.abs(walk.imu[site].gyr).max() for site in ("right_foot", "right_thigh"))
    assert 0 < moved < 0.05 if isinstance(activity, Stand) else moved > 0.1


def test_a_plan_starts_changes_speed_stumbles_and_stops():
    walk = simulate(plan=[Stand(2), Walk(6, 0.6), Walk(6, 1.4, ramp_s=2), Stumble(), Walk(3), Stop(3)])
    _, slow, quick, stumble, _, stop = walk.spans
    assert 2 < walk.events[0].t < 3 and walk.events[-1].t < stop.start
    for span, speed in ((slow, 0.6), (quick, 1.4)):
        assert [s for s in walk.strides if s.t < span.end][-1].speed_mps == pytest.approx(speed, rel=0.08)
    assert next(s for s in walk.strides if s.t > stumble.start).strike_angle_deg < 0
    assert walk.range.metres[-1] < 0.2


def test_contacts_fall_when_told_and_later_ones_leave_the_past_alone():
    times = (1 + np.cumsum([0.5, 0.8] * 6)).tolist()
    short, long = (simulate("hemiparetic", 10, plan=[Contacts(times[:n], "left")]) for n in (8, 12))
    np.testing.assert_allclose(long.times("ic", "left")[:6], times[::2])
    np.testing.assert_allclose(long.times("ic", "right")[:6], times[1::2])
    past = short.range.t < times[6]
    np.testing.assert_allclose(short.imu["left_foot"].acc[past], long.imu["left_foot"].acc[past], atol=1e-6)


def test_sensor_errors():
    ideal, worn = simulate(noise=0), simulate(gyro_bias_dps=8, mounting="random", uwb_errors=True)
    assert ideal.events == worn.events != simulate(seed=1).events
    foot = worn.imu["left_foot"]
    error = foot.gyr - ideal.imu["left_foot"].gyr @ foot.mounting
    assert np.degrees(np.linalg.norm(error.mean(0))) == pytest.approx(8, abs=0.05)
    np.testing.assert_allclose(error.std(0), 0.003, rtol=0.1)
    error = worn.range.metres - np.interp(worn.range.t, ideal.range.t, ideal.range.metres)
    assert error[np.abs(error) < 1].std() == pytest.approx(0.03, rel=0.1)
    assert error.min() < -3 and error.max() > 100 and len(error) < 0.99 * len(ideal.range.t)


def test_samples_come_in_time_order():
    samples = list(simulate(seconds=1).samples(["left_foot", "right_angles", "range"]))
    assert [len(sample) for sample in samples] == [4, 4, 3] * 100
    assert [sample[1] for sample in samples] == sorted(sample[1] for sample in samples)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: simulate("limp"), "no gait named"),
        (lambda: simulate(seconds=1e9), "seconds"),
        (lambda: simulate(seconds=float("nan")), "seconds"),
        (lambda: simulate(seconds=600, rate_hz=1000), "number of samples"),
        (lambda: simulate(plan=[Turn()], treadmill=True), "treadmill"),
        (lambda: simulate(plan=["walk"]), "list of segments"),
        (lambda: simulate(plan=[Contacts([2, 1.5])]), "step time"),
        (lambda: simulate(Gait(speed=2, cadence=60)), "raise the cadence"),
        (lambda: simulate(mounting={"left_foot": -np.eye(3)}), "rotation matrix"),
        (lambda: simulate(seconds=1).samples(["nose"]), "no sensor named"),
        (lambda: Leg(strike_deg=90), "strike_deg"),
        (lambda: Sit(1), "seconds"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_quiet_standing_is_the_zero_of_the_joints():
    angles = simulate(plan=[Stand(2), Walk(3), Stand(2)]).angles["left"]
    standing = (angles.t < 2) | (angles.t > angles.t[-1] - 2)
    assert np.abs([angles.hip[standing], angles.knee[standing], angles.ankle[standing]]).max() < 3
