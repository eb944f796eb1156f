"""Feeds `gaitstream run configs/udp.toml` for ten seconds. Put your SDK's readings in place of these."""

import socket
import time

link, start = socket.socket(type=socket.SOCK_DGRAM), time.perf_counter()
for n in range(1000):
    t = n / 100  # seconds, on any steady clock: when it was measured
    time.sleep(max(0, start + t - time.perf_counter()))
    for site in ("left_foot", "right_foot"):
        acc, gyr = (0.0, 0.0, 9.81), (0.0, 0.001 * (n % 3), 0.0)  # m/s^2 with gravity, rad/s
        link.sendto(" ".join(map(str, [site, t, *acc, *gyr])).encode(), ("127.0.0.1", 8010))
