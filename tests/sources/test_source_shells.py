import select
import socket
import sys
import time

import pytest
from harness import PATIENCE_S, free_port, wait_until

from gaitstream.sources import DatagramSource, Sample, ThreadedSource
from gaitstream.sources.threaded import QUEUED_SAMPLES
from gaitstream.sources.xosc import XoscConfig


def read_when_ready(source, readable):
    assert select.select([readable], [], [], PATIENCE_S)[0]
    return source.read()


class Burst(ThreadedSource):
    def __init__(self, count):
        super().__init__()
        self.count = count
        self.done = False

    def run(self):
        self.emit(Sample("range", (n,), 0.0) for n in range(self.count))
        self.done = True
        raise OSError("unplugged")


@pytest.mark.parametrize("count", [0, 200, QUEUED_SAMPLES + 50])
def test_a_thread_delivers_its_newest_samples_and_then_its_failure(count):
    source, numbers = Burst(count), []
    readable = source.open()
    source.start()
    wait_until(lambda: source.done)
    with pytest.raises(OSError, match="unplugged"):
        while True:
            numbers += [sample.values[0] for sample in read_when_ready(source, readable)]
    source.close()
    assert numbers == list(range(count))[-QUEUED_SAMPLES:]
    assert source.counts["overflow"] == count - len(numbers)


@pytest.fixture
def udp(cleanup):
    config = XoscConfig(kind="xosc", site="left_foot", host="127.0.0.1", port=free_port())
    source = DatagramSource(config, lambda data, sender, t: [Sample("range", (float(data),), t)])
    cleanup.callback(source.close)
    link = cleanup.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    return source, source.open(), lambda data: link.sendto(data, ("127.0.0.1", config.port))


def test_datagrams_from_before_the_start_are_discarded_and_bad_ones_counted(udp):
    source, readable, send = udp
    send(b"1")
    assert select.select([readable], [], [], PATIENCE_S)[0]
    source.start()
    send(b"junk")
    send(b"2")
    assert read_when_ready(source, readable) == []
    assert read_when_ready(source, readable)[0].values == (2.0,)
    assert source.counts == {"malformed": 1}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux's arrival stamps are used")
def test_a_datagram_that_is_read_late_keeps_its_arrival_time(udp):
    source, readable, send = udp
    time.sleep(0.1)  # the kernel takes a moment to switch its stamps on
    send(b"1")
    time.sleep(0.5)
    assert time.perf_counter() - read_when_ready(source, readable)[0].t_arrival > 0.25


@pytest.mark.parametrize("step_s", [-3600, 3600])
def test_setting_the_wall_clock_does_not_move_an_arrival(udp, monkeypatch, step_s):
    source, readable, send = udp
    before, wall = time.perf_counter(), time.time
    send(b"1")
    monkeypatch.setattr(time, "time", lambda: wall() + step_s)
    assert before <= read_when_ready(source, readable)[0].t_arrival <= time.perf_counter()
