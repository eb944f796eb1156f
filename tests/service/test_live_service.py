import re
import signal
import socket
import sys
import time
from collections import defaultdict

import numpy as np
import pytest
from harness import ROOT, free_endpoint, free_port, toml_text, wait_until, xosc_source

from gaitstream import Engine, files
from gaitstream.service.service import HEARTBEAT_S
from gaitstream.sim.emulators import xosc
from gaitstream.sources import osc

FEET = ("left_foot", "right_foot")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def health_is(word, sensor="left_foot"):
    return lambda status: status["sensors"][sensor]["health"] == word


def test_the_real_export_sent_as_xosc_gives_what_the_library_gives(start_service, real_export):
    rows = [row for row in files.read(real_export).samples() if row[1] in FEET and row[0] < 20]
    engine = Engine(FEET, 100.0)
    expected = [m for t, site, v in rows for m in engine.push(site, t, v[:3], v[3:])]
    with xosc.XoscEmulator(dict.fromkeys(FEET, 100.0)) as boards:
        service = start_service(*boards.sources())
        began = time.perf_counter()
        boards.play(rows)
    service.subscriber.wait_for(
        "status", lambda s: sum(e["samples"] for e in s["sensors"].values()) == len(rows)
    )
    received = service.subscriber.messages()

    for side in ("left", "right"):
        wanted, got = (
            [m for m in messages if m["kind"] == "event" and m["side"] == side and m["name"] in ("ic", "tc")]
            for messages in (expected, received)
        )
        assert len(wanted) > 25
        assert [m["name"] for m in got] == [m["name"] for m in wanted]
        shifts = np.array([a["t"] - b["t"] for a, b in zip(got, wanted, strict=True)])
        assert np.mean(abs(shifts - np.median(shifts))) < 0.005
        assert 0 <= np.median(shifts) - began + 0.02 < 1
    wanted, got = (
        [m for m in messages if m["kind"] == "stride" and m["length_m"]] for messages in (expected, received)
    )
    errors = [
        abs(a["length_m"] - b["length_m"])
        for a in got
        for b in wanted
        if a["side"] == b["side"] and abs(a["t"] - np.median(shifts) - b["t"]) < 0.1
    ]
    assert len(errors) > 0.8 * len(wanted) > 20  # a sender that is kept waiting costs a stride
    assert np.mean(errors) < 0.02


def test_the_wire_keeps_its_contract(start_service, keep_sending):
    source = xosc_source("left_foot")
    service = start_service(source, publish={"prefix": "bay2/"})
    sending = keep_sending(source["port"])
    status = service.subscriber.wait_for("status", lambda s: s["sensors"]["left_foot"]["rate_hz"])
    assert status["sensors"]["left_foot"]["rate_hz"] == pytest.approx(100, rel=0.1)
    assert (status["state"], status["replay"]) == ("running", False)
    sending.set()
    service.subscriber.wait_for("status", health_is("silent"))
    assert service.command.stop() == 0
    service.subscriber.wait_for("status", lambda s: s["state"] == "stopped")

    by_topic = defaultdict(list)
    for topic, message in service.subscriber.received:
        by_topic[topic].append(message)
        assert message["t"] <= message["t_sent"] <= time.perf_counter()
        assert message["run_id"] == status["run_id"]
    assert {"bay2/status", "bay2/phase/left"} <= set(by_topic)
    for messages in by_topic.values():
        assert set(np.diff([m["seq"] for m in messages])) <= {1}
    assert by_topic["bay2/phase/left"][-1]["state"] == "unknown"
    assert np.median(np.diff([m["t_sent"] for m in by_topic["bay2/status"]])) < 0.2


def test_each_new_subscriber_brings_a_status_beside_the_heartbeat(start_service, subscribe):
    service = start_service(xosc_source("left_foot"))
    first = service.subscriber.wait_for("status")
    for _ in range(20):
        last = subscribe(service.endpoint, "status").wait_for("status")
    most_heartbeats = (last["t_sent"] - first["t_sent"]) / HEARTBEAT_S + 1
    assert last["seq"] - first["seq"] > most_heartbeats


def test_junk_is_counted_and_a_warning_is_printed_once(start_service, keep_sending):
    source = xosc_source("left_foot")
    service = start_service(source)
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        for packet in (b"", b"hello", osc.encode("/imu", 1.0), osc.encode("/battery", 3.75)):
            link.sendto(packet, ("127.0.0.1", source["port"]))
    keep_sending(source["port"], values=(0.0, 0.0, 1.0, 0.0, 0.0, 0.0))
    for _ in range(3):
        status = service.subscriber.wait_for("status", health_is("faulty"))
    assert status["sources"][0]["skipped"] == {"malformed": 3}
    assert status["sensors"]["left_foot"]["battery_v"] == 3.75
    assert service.command.stderr.count(status["sensors"]["left_foot"]["warnings"][0]["text"]) == 1


@posix_only
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly_and_frees_its_ports(start_service, how):
    source = xosc_source("left_foot")
    service = start_service(source)
    service.command.process.send_signal(how)
    assert service.command.wait() == 0
    assert "Traceback" not in service.command.stderr
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", source["port"]))
    socket.create_server(("127.0.0.1", int(service.endpoint.rpartition(":")[2]))).close()


@posix_only
def test_the_first_run_says_that_it_compiles_and_can_be_interrupted(gaitstream, tmp_path):
    tables = {"publish": {"endpoint": free_endpoint()}, "sources": [xosc_source("left_foot")]}
    (tmp_path / "c.toml").write_text(toml_text(tables))
    command = gaitstream("run", "c.toml", env={"NUMBA_CACHE_DIR": str(tmp_path / "empty")})
    command.wait_for_stderr("Compiling the kernels")
    command.process.send_signal(signal.SIGINT)
    command.wait()
    assert "Ready" not in command.stderr
    assert "Traceback" not in command.stderr


@pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM])
def test_a_port_in_use_is_one_sentence(gaitstream, tmp_path, kind):
    port = free_port()
    endpoint = f"tcp://127.0.0.1:{port}"
    tables = {"publish": {"endpoint": endpoint}, "sources": [xosc_source("left_foot", port=port)]}
    (tmp_path / "c.toml").write_text(toml_text(tables))
    with socket.socket(type=kind) as holder:
        holder.bind(("127.0.0.1", port))
        if kind == socket.SOCK_STREAM:
            holder.listen()
        command = gaitstream("run", "c.toml")
        assert f"{port} is already in use" in command.error()
    assert len(command.stderr.splitlines()) == 1


def test_a_rate_that_the_engine_refuses_is_one_sentence(gaitstream, tmp_path):
    tables = {"publish": {"endpoint": free_endpoint()}, "sources": [xosc_source("left_foot", rate_hz=5)]}
    (tmp_path / "c.toml").write_text(toml_text(tables))
    assert "The rate of left_foot must be" in gaitstream("run", "c.toml").error()


@pytest.mark.parametrize(
    ("bug", "cause"),
    [('raise KeyError("a bug")', "a bug"), ("return [Sample(self.site, (1.0, 2.0), t_arrival)]", "shape")],
    ids=["raises", "too few values"],
)
def test_a_faulty_driver_from_another_package_is_restarted_alone(
    start_service, keep_sending, tmp_path, bug, cause
):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    example = re.search(r"```python\n(import struct.*?)```", page, re.DOTALL)[1]
    fault = f'if packet == b"boom":\n            {bug}\n        if len(packet)'
    (tmp_path / "my_package.py").write_text(example.replace("if len(packet)", fault))
    info = tmp_path / "my_package-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my_package\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[gaitstream.sources]\nsix_floats = my_package:SixFloatsConfig\n")
    left, right = xosc_source("left_foot", kind="six_floats"), xosc_source("right_foot")
    service = start_service(left, right, env={"PYTHONPATH": str(tmp_path)})
    keep_sending(left["port"], lambda values: values.astype("<f4").tobytes())
    keep_sending(right["port"])
    service.subscriber.wait_for("status", health_is("ok"))

    with socket.socket(type=socket.SOCK_DGRAM) as link:
        link.sendto(b"boom", ("127.0.0.1", left["port"]))
    service.subscriber.wait_for("status", lambda s: cause in (s["sources"][0]["error"] or ""))
    status = service.subscriber.wait_for(
        "status", lambda s: not s["sources"][0]["error"] and health_is("ok")(s)
    )
    assert [source["restarts"] for source in status["sources"]] == [1, 0]
    wait_until(lambda: "six_floats source of left_foot failed" in service.command.stderr)
