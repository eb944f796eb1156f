import os
import sys

import psutil
import pytest
from harness import free_endpoint, toml_text, xosc_source

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's scheduler")


def threads_of(command):
    return [thread.id for thread in psutil.Process(command.process.pid).threads()]


def run_with(gaitstream, folder, **tuning):
    tables = {"publish": {"endpoint": free_endpoint()}, "sources": [xosc_source("left_foot")]}
    (folder / "c.toml").write_text(toml_text({**tables, "tuning": tuning}))
    return gaitstream("run", "c.toml")


def test_a_pinned_service_that_never_sleeps_serves_as_any_other(start_service, keep_sending):
    source, cpu = xosc_source("left_foot"), max(os.sched_getaffinity(0))
    service = start_service(source, tuning={"cpus": [cpu], "busy_poll": True})
    keep_sending(source["port"])
    service.subscriber.wait_for("phase")
    assert all(os.sched_getaffinity(thread) == {cpu} for thread in threads_of(service.command))
    assert service.command.stop() == 0


def test_real_time_priority_reaches_every_thread_or_says_how_to_allow_it(gaitstream, tmp_path):
    command = run_with(gaitstream, tmp_path, realtime=True)
    command.wait_for_stderr("Rea")  # Ready, or Real-time priority is not allowed
    if "Ready" in command.stderr:
        policies = {os.sched_getscheduler(thread) for thread in threads_of(command)}
        assert policies == {os.SCHED_FIFO | os.SCHED_RESET_ON_FORK}
    else:
        assert "rtprio" in command.error()


@pytest.mark.parametrize(
    ("tuning", "cause"),
    [({"cpus": [4096]}, "may use only"), ({"realtime": True, "busy_poll": True}, "choose one")],
)
def test_impossible_tuning_is_one_sentence(gaitstream, tmp_path, tuning, cause):
    assert cause in run_with(gaitstream, tmp_path, **tuning).error()
