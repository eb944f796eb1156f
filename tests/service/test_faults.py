"""What a day in the lab does to a service. A driver that raises is in test_live_service.py."""

import os
import signal
import socket
import struct
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
import zmq
from emulation import playing
from harness import FIRST_START_S, free_endpoint, toml_text, wait_until, xosc_source

from gaitstream.service.lateness import FRESH_FOR_S
from gaitstream.sim.emulators import xosc
from gaitstream.sim.emulators.xosc import XoscEmulator
from gaitstream.sources.kernel_stamps import KernelStamps

FEET = {"left_foot": 100.0, "right_foot": 100.0}
JUMPING_WALL_CLOCK = """
import socket, struct, time
wall, receive = time.time, getattr(socket.socket, "recvmsg", None)
def set_by(t):
    return t + (3600, -86400, 0.3)[int(t * 2) % 3]
def shifted(stamp):
    seconds, micros = struct.unpack("ll", stamp)
    return struct.pack("ll", *divmod(round(set_by(seconds + micros / 1e6) * 1e6), 10**6))
def recvmsg(*arguments):
    data, notes, *rest = receive(*arguments)
    return data, [(level, kind, shifted(note) if kind == 29 else note) for level, kind, note in notes], *rest
time.time, socket.socket.recvmsg = lambda: set_by(wall()), recvmsg
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs what Linux tells of a datagram")


@pytest.fixture
def walking(start_service, cleanup):
    """A service with a walker on two x-OSC boards, once the phase is known. Also returns the boards."""

    def start(**options):
        boards = cleanup.enter_context(XoscEmulator(FEET))
        service = start_service(*boards.sources(), **options)
        cleanup.enter_context(playing(boards))
        wait_for_a_fresh_phase(service, "left")
        return service, boards

    return start


def wait_for_a_fresh_phase(service, side):
    def is_fresh(phase):
        return (
            phase["side"] == side and phase["phase"] is not None and time.perf_counter() - phase["t"] < 0.05
        )

    return service.subscriber.wait_for("phase", lambda each: each["source"] == "foot" and is_fresh(each))


def assert_nothing_old_passed_for_fresh(messages):
    for message in messages:
        if message["kind"] == "phase" and message["phase"] is not None:
            assert "late" not in message
            assert message["t_sent"] - message["t"] < FRESH_FOR_S + 0.25  # it may wait for a core once more


def noisy_packets(count):
    noise = np.random.default_rng(0).normal((0, 0, 9.8, 0, 0, 0), 0.01, (count, 6))
    return [xosc.imu_packet(values) for values in noise]


def test_a_frozen_subscriber_neither_delays_the_others_nor_grows_the_service(
    start_service, subscribe, keep_sending, cleanup
):
    source = xosc_source("left_foot")
    service = start_service(source)
    frozen = cleanup.enter_context(zmq.Context.instance().socket(zmq.SUB))
    frozen.rcvhwm, frozen.rcvbuf, frozen.linger = 1, 4096, 0
    frozen.subscribe("")
    frozen.connect(service.endpoint)
    assert frozen.poll(60_000)
    link = cleanup.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    packets, process = noisy_packets(100), psutil.Process(service.command.process.pid)

    keep_sending(source["port"])
    reader = subscribe(service.endpoint, "phase/left")
    seq = reader.wait_for("phase")["seq"]

    def memory_after(count):
        """Each batch waits for the subscriber that reads, so a blocked service would end the test."""
        nonlocal seq
        while seq < count:
            for packet in packets:
                link.sendto(packet, ("127.0.0.1", source["port"]))
            due = seq + len(packets)
            while seq < due:
                seq = reader.wait_for("phase")["seq"]
        return process.memory_info().rss

    full = memory_after(40_000)  # its queue and the system's buffers hold fewer
    assert memory_after(80_000) - full < 3e6  # the messages themselves are 9 MB
    assert set(np.diff([each["seq"] for each in reader.messages()])) == {1}


@linux_only
def test_after_a_stop_of_two_seconds_old_data_is_marked_and_it_catches_up(walking):
    service, _ = walking()
    service.command.process.send_signal(signal.SIGSTOP)
    time.sleep(2)
    resumed = time.perf_counter()
    service.command.process.send_signal(signal.SIGCONT)
    wait_for_a_fresh_phase(service, "left")
    status = service.subscriber.wait_for("status")

    messages = service.subscriber.messages()
    assert_nothing_old_passed_for_fresh(messages)
    backlog = [m for m in messages if m["t_sent"] > resumed and m["t"] < resumed - 1 and m["kind"] == "phase"]
    assert len(backlog) > 100
    assert all(each["state"] == "unknown" for each in backlog)
    assert any(each.get("late") and each["t"] < resumed for each in messages if each["kind"] == "event")
    assert status["late_samples"] > 300


@linux_only
@pytest.mark.parametrize("packets", [[b"junk"], noisy_packets(100)], ids=["junk", "samples"])
def test_a_flood_is_dropped_and_counted_and_both_feet_go_on(walking, packets):
    service, boards = walking()
    service.command.process.send_signal(signal.SIGSTOP)  # so that it overflows, however fast this machine is
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        for sent in range(100_000):
            link.sendto(packets[sent % len(packets)], ("127.0.0.1", boards.ports["left_foot"]))
            if sent == 5000:
                service.command.process.send_signal(signal.SIGCONT)
    for side in ("right", "left"):
        wait_for_a_fresh_phase(service, side)
    status = service.subscriber.wait_for("status")
    assert status["sources"][0]["skipped"]["overflow"] > 1000
    assert not status["sources"][1]["skipped"]
    stride = service.subscriber.wait_for("stride", lambda each: each["side"] == "left" and each["steady"])
    assert stride["duration_s"] == pytest.approx(120 / 110, rel=0.1)
    assert_nothing_old_passed_for_fresh(service.subscriber.messages())


def test_a_change_of_the_wall_clock_changes_nothing(walking, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(JUMPING_WALL_CLOCK)
    service, _ = walking(env={"PYTHONPATH": str(tmp_path)})
    stride = service.subscriber.wait_for("stride", lambda each: each["steady"])
    assert stride["duration_s"] == pytest.approx(120 / 110, rel=0.1)
    status = service.subscriber.wait_for("status")
    assert [each["out_of_order"] for each in status["sensors"].values()] == [0, 0]
    assert all(-1 < each["t_sent"] - each["t"] < 5 for each in service.subscriber.messages())


@pytest.mark.parametrize("step_s", [3600.0, -3600.0, 0.05, -0.05])
def test_datagrams_that_wait_while_the_wall_clock_is_set_keep_their_arrival(step_s):
    wall = 1.7e9
    stamps = KernelStamps(wall, 0.0)

    def arrival(stamp, wall, now):
        return stamps.arrival([(1, 29, struct.pack("ll", *divmod(round(stamp * 1e6), 10**6)))], wall, now)

    assert arrival(wall + 1.0, wall + 1.001, 1.001) == pytest.approx(1.0)
    for t in (1.01, 1.02, 1.03):
        assert arrival(wall + t, wall + step_s + 1.04, 1.04) == pytest.approx(t)
    assert arrival(wall + step_s + 1.05, wall + step_s + 1.06, 1.06) == pytest.approx(1.05)


@linux_only
def test_a_log_that_nobody_reads_does_not_hold_the_stream(subscribe, keep_sending, cleanup, tmp_path):
    source, endpoint = xosc_source("left_foot"), free_endpoint()
    (tmp_path / "c.toml").write_text(toml_text({"publish": {"endpoint": endpoint}, "sources": [source]}))
    unread, log = os.pipe()
    cleanup.callback(os.close, unread)
    cleanup.callback(os.close, log)
    os.set_blocking(log, False)
    os.write(log, bytes(1 << 20))
    os.set_blocking(log, True)
    service = subprocess.Popen([sys.executable, "-m", "gaitstream", "run", tmp_path / "c.toml"], stderr=log)
    cleanup.callback(service.kill)
    keep_sending(source["port"])
    subscribe(endpoint).wait_for("phase", timeout_s=FIRST_START_S)
    service.terminate()
    wait_until(lambda: service.poll() == 0)
