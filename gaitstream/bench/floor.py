"""The floor: the least that a Python process can do between a datagram and a ZeroMQ subscriber."""

import os
import socket
import sys
import threading

import zmq


def _end_with_parent() -> None:
    sys.stdin.read()
    os._exit(0)


def main() -> None:
    link = socket.socket(type=socket.SOCK_DGRAM)
    link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
    link.bind(("127.0.0.1", 0))
    publisher = zmq.Context().socket(zmq.XPUB)
    publisher.bind("tcp://127.0.0.1:*")
    threading.Thread(target=_end_with_parent, daemon=True).start()
    print(link.getsockname()[1], publisher.getsockopt_string(zmq.LAST_ENDPOINT), flush=True)
    publisher.recv()
    print("subscribed", flush=True)
    receive, send, more = link.recv, publisher.send, int(zmq.SNDMORE)
    while True:
        packet = receive(2048)
        send(packet[:1], more)
        send(packet)


if __name__ == "__main__":
    main()
