"""Prints ten contacts, with nothing but pyzmq and msgpack: python subscriber.py [ENDPOINT]"""

import sys
import time

import msgpack
import zmq

with zmq.Context() as context, context.socket(zmq.SUB) as socket:
    socket.connect(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5556")
    socket.subscribe("event/left/ic")
    socket.subscribe("event/right/ic")
    for _ in range(10):
        if not socket.poll(30_000):
            sys.exit("No contact in 30 s; is the service running, and someone walking?")
        topic, payload = socket.recv_multipart()
        event = msgpack.unpackb(payload)
        ago_ms = 1000 * (time.perf_counter() - event["t"])  # on the service's own machine
        print(f"{event['side']} foot landed {ago_ms:.0f} ms ago", flush=True)
