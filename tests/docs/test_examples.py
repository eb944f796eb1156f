import os
import re
import shutil
import subprocess
import sys

import pytest
from harness import FIRST_START_S, ROOT, free_endpoint

EXAMPLES = ROOT / "examples"


def output_of(*command):
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=FIRST_START_S)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def endpoint(gaitstream, subscribe):
    """Of a demo whose walker is under way."""
    endpoint = free_endpoint()
    gaitstream("demo", "--gait", "fast", "--endpoint", endpoint)
    subscribe(endpoint, "phase/left").wait_for("phase", lambda phase: phase["phase"], FIRST_START_S)
    return endpoint


@pytest.fixture
def c_subscriber(tmp_path):
    libraries = ["libzmq", "msgpack-c"], ["libzmq", "msgpack"]  # msgpack-c 6 changed its name
    if shutil.which("cc") and shutil.which("pkg-config"):
        for names in libraries:
            found = subprocess.run(
                ["pkg-config", "--cflags", "--libs", *names], capture_output=True, text=True
            )
            if found.returncode == 0:
                program = tmp_path / "subscriber"
                source = EXAMPLES / "subscriber.c"
                output_of("cc", "-Wall", "-Wextra", "-Werror", source, "-o", program, *found.stdout.split())
                return program
    pytest.skip("needs cc and two libraries (apt install gcc pkg-config libzmq3-dev libmsgpack-dev)")


def test_the_plain_subscriber(endpoint):
    lines = output_of(sys.executable, EXAMPLES / "subscriber.py", endpoint)
    sides = re.findall(r"(\w+) foot landed \d+ ms ago", lines)
    assert len(sides) == 10
    assert set(sides) == {"left", "right"}


def test_the_c_subscriber(c_subscriber, endpoint):
    phases = [float(each) for each in re.findall(r"s: phase (\S+)", output_of(c_subscriber, endpoint))]
    assert 0 <= min(phases) < 0.1
    assert 0.9 < max(phases) <= 1


def test_the_embedded_engine():
    lines = output_of(sys.executable, EXAMPLES / "embedded_engine.py")
    duration_s, peak = re.findall(r"stride of (\S+) s, peak torque (\S+)", lines)[-1]
    assert float(duration_s) == pytest.approx(1.5, abs=0.2)
    assert float(peak) > 0.95
