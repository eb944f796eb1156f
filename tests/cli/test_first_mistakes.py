"""What someone does in their first hour is answered with its cause."""

import logging
import socket

import export_files
import pytest
from harness import ROOT, free_endpoint, free_port, toml_text, wait_until, xosc_source

from gaitstream.service.status import StatusBoard
from gaitstream.sim import simulate


@pytest.mark.parametrize(
    ("command", "file", "meant_for"),
    [
        ("run", "cue", "cue"),
        ("check", "orthosis_push_off", "orthosis"),
        ("cue", "xosc_feet", "run"),
        ("orthosis", "cue", "cue"),
        ("replay", "udp", "run"),
    ],
)
def test_a_file_for_another_command_names_that_command(gaitstream, command, file, meant_for):
    assert f"`gaitstream {meant_for}`" in gaitstream(command, ROOT / "configs" / f"{file}.toml").error()


def test_the_service_explains_a_wrong_port_and_a_wrong_name_until_they_are_mended(start_service):
    unheard = xosc_source("left_foot")
    misnamed = {"kind": "udp", "port": free_port(), "sensors": ["right_foot"]}
    service = start_service(unheard, misnamed)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(b"rightfoot - 0 0 9.8 0 0 0", ("127.0.0.1", misnamed["port"]))
        service.command.wait_for_stderr(f"Nothing comes from left_foot on UDP port {unheard['port']}")
        service.command.wait_for_stderr("none is a sample of right_foot (unknown sensor)")
        service.subscriber.wait_for("status", lambda status: status["sensors"]["right_foot"]["warnings"])
        sender.sendto(b"right_foot - 0 0 9.8 0 0 0", ("127.0.0.1", misnamed["port"]))
    service.subscriber.wait_for("status", lambda status: not status["sensors"]["right_foot"]["warnings"])


def test_a_new_cause_under_one_code_is_printed_and_a_wavering_figure_is_not(caplog):
    board = StatusBoard(["left_foot"])
    texts = ["left_foot is 3 ms off.", "left_foot is 14 ms off.", "left_foot counts in milliseconds."]
    with caplog.at_level(logging.WARNING):
        for text in texts:
            board.compose(
                0, "running", {"sensors": {"left_foot": {"warnings": [{"code": "clock", "text": text}]}}}
            )
    assert caplog.messages == [texts[0], texts[2]]


def test_piped_feedback_says_that_no_service_has_its_prefix(gaitstream):
    command = gaitstream("feedback", "--endpoint", free_endpoint(), "--prefix", "bay2/")
    command.wait_for_stderr("is the service running with the prefix 'bay2/'?")


def test_the_stop_command_that_an_orthosis_prints_reaches_its_own_service(
    gaitstream, start_service, tmp_path
):
    service = start_service(xosc_source("left_foot"), publish={"prefix": "bay2/"})
    tables = {"endpoint": service.endpoint, "prefix": "bay2/", "side": "left", "drop_foot": {"size": 0.5}}
    (tmp_path / "leg.toml").write_text(toml_text(tables))
    orthosis = gaitstream("orthosis", "leg.toml")
    wait_until(lambda: "stop`" in orthosis.stdout + orthosis.stderr)
    printed = (orthosis.stdout + orthosis.stderr).split("`")[3]
    assert service.endpoint in printed
    assert gaitstream(*printed.replace('"', "").split()[1:]).wait() == 0
    assert service.subscriber.wait_for("order")["action"] == "stop"


def test_the_files_of_one_walk_given_singly_earn_a_hint(gaitstream, tmp_path):
    export_files.plain(simulate("healthy", 5), tmp_path / "walk")
    command = gaitstream("analyze", *(tmp_path / "walk").iterdir(), "--out", "out")
    assert command.wait() == 0
    assert "give their folder instead" in command.stderr


@pytest.mark.parametrize("renamed", [["right_foot"], ["left_foot", "right_foot"]], ids=["note", "error"])
def test_control_codes_in_a_file_do_not_reach_the_terminal(gaitstream, tmp_path, renamed):
    export_files.long(simulate("healthy", 3), tmp_path)
    (path,) = tmp_path.glob("*.csv")
    for number, sensor in enumerate(renamed):
        path.write_text(path.read_text().replace(sensor, f"\x1b[2Junit{number}"))
    command = gaitstream("analyze", path, "--out", "out")
    command.wait()
    assert r"\x1b[2Junit0" in command.stderr
    assert "\x1b" not in command.stderr + command.stdout
