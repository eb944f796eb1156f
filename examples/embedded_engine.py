"""The engine inside a controller's own loop, with no service and no sockets: python embedded_engine.py"""

import math

from gaitstream import Engine
from gaitstream.sim import simulate

ACTUATOR_DELAY_S = 0.03

engine = Engine(["right_foot"], rate_hz=200.0)
walk = simulate("hemiparetic", seconds=12, rate_hz=200.0)  # stands in for reading your IMU
peak = 0.0

for site, t, acc, gyr in walk.samples(["right_foot"]):
    torque = 0.0  # unless the phase is known
    for message in engine.push(site, t, acc, gyr):
        if message.get("side") != "right":  # the left leg is inferred
            continue
        if message["kind"] == "phase" and message["phase"] is not None:
            phase = (message["phase"] + ACTUATOR_DELAY_S * message["stride_hz"]) % 1
            torque = math.sin(math.pi * (phase - 0.3) / 0.3) ** 2 if 0.3 < phase < 0.6 else 0.0
        elif message["kind"] == "stride":
            print(f"{t:5.2f} s: stride of {message['duration_s']:.2f} s, peak torque {peak:.2f}")
            peak = 0.0
    peak = max(peak, torque)  # send `torque` to your motor here
