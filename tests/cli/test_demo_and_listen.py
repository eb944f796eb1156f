import io
import json
import re
import socket
import subprocess
import sys

import pytest
from harness import PATIENCE_S, ROOT, free_endpoint, wait_until
from rich.console import Console

from gaitstream import Engine
from gaitstream.cli.lines import Lines
from gaitstream.cli.view import WalkView
from gaitstream.sim import preset, simulate


def test_the_demo_reaches_listen_and_the_readme_subscriber(gaitstream, cleanup):
    endpoint = free_endpoint()
    readable = gaitstream("listen", "--endpoint", endpoint)
    as_json = gaitstream("listen", "stride/left", "phase/left", "--json", "--endpoint", endpoint)
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    example = example.replace("tcp://127.0.0.1:5556", endpoint)
    script = subprocess.Popen([sys.executable, "-uc", example], cwd=ROOT, stdout=subprocess.PIPE, text=True)
    cleanup.enter_context(script)
    cleanup.callback(script.kill)

    demo = gaitstream("demo", "--seconds", 8, "--gait", "healthy", "--endpoint", endpoint)
    assert demo.wait() == 0, demo.stderr
    for output in (demo.stdout, readable.stdout):
        assert re.search(r"event +left +ic +initial contact", output)
        assert re.search(r"stride +right +1\.\d\d m", output)
        assert "\x1b" not in output
    readable.wait_for_stderr("has stopped")
    assert (readable.stop(), as_json.stop()) == (0, 0)

    messages = [json.loads(line) for line in as_json.stdout.splitlines()]
    assert {(m["kind"], m["side"]) for m in messages} == {("stride", "left"), ("phase", "left")}
    speeds = [m["speed_mps"] for m in messages if m["kind"] == "stride" and m["speed_mps"]]
    assert speeds[-1] == pytest.approx(preset("healthy").speed, rel=0.1)
    script.kill()
    assert re.search(r"left stride.* 1\.\d+", script.communicate(timeout=PATIENCE_S)[0])


def test_a_demo_that_is_killed_leaves_no_service_behind(gaitstream, subscribe):
    endpoint = free_endpoint()
    subscriber = subscribe(endpoint, "status")
    demo = gaitstream("demo", "--endpoint", endpoint)
    wait_until(lambda: "simulated" in demo.stdout, timeout_s=240)
    subscriber.wait_for("status")
    demo.process.kill()
    subscriber.wait_for("status", lambda status: status["state"] == "stopped")


def test_the_demo_names_an_endpoint_in_use_and_an_unknown_gait(gaitstream):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        endpoint = f"tcp://127.0.0.1:{holder.getsockname()[1]}"
        assert "already in use" in gaitstream("demo", "--endpoint", endpoint).error()
    assert "hemiparetic" in gaitstream("demo", "--gait", "limping", "--endpoint", endpoint).error()


def test_listen_says_when_there_is_no_service(gaitstream):
    command = gaitstream("listen", "--seconds", 1, "--endpoint", free_endpoint())
    assert command.wait() == 0
    assert "is the service running?" in command.stderr


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["run", "missing.toml"], "Cannot read missing.toml"),
        (["replay", "missing"], "Cannot read missing"),
        (["replay", ".", "--site", "left_foot"], "--site left_foot="),
    ],
)
def test_a_wrong_argument_is_one_sentence(gaitstream, arguments, expected):
    assert expected in gaitstream(*arguments).error()


@pytest.fixture(scope="module")
def messages():
    engine = Engine(["left_foot", "right_foot"])
    walk = simulate("healthy", 8)
    found = [message for sample in walk.samples() for message in engine.push(*sample)] + engine.flush()
    return [message for message in found if message["kind"] != "status"]


def test_every_kind_of_message_has_a_line(messages):
    lines = Lines()
    assert all(message["kind"] in lines.describe(message) for message in messages)


@pytest.mark.parametrize("width", [80, 160])
def test_the_view_fits_a_small_terminal_and_shows_both_feet(messages, width):
    view, console = WalkView("A walk"), Console(file=io.StringIO(), width=width)
    for message in messages:
        view.take(message)
    console.print(view.render(width))
    screen = console.file.getvalue()
    assert len(screen.splitlines()) <= 23
    assert screen.count("initial contact") >= 2
    assert len(re.findall(r"1\.\d\d m ", screen)) >= 8
