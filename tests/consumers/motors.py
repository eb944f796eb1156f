"""Stand-ins for the walker and the device, for consumers that run in their own processes."""

import select
import socket

from harness import PATIENCE_S, toml_text, wait_until, xosc_source


class UdpDevice:
    def __init__(self):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(PATIENCE_S)
        self.output = {"kind": "udp", "host": "127.0.0.1", "port": self.socket.getsockname()[1]}

    def read(self):
        return self.socket.recv(1024).decode().split()

    def waiting(self):
        """The lines that have come and are still unread."""
        lines = []
        while select.select([self.socket], [], [], 0)[0]:
            lines.append(self.read())
        return lines

    def wait_for_level(self, level):
        """Until it is the newest."""
        wait_until(lambda: [float(line[2]) for line in self.waiting()[-1:]] == [level], f"level {level}")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.socket.close()


def start_walk(start_service, gaitstream, *sites):
    """Returns a service, and for each site the process that sends it a brisk walker's samples."""
    sources = [xosc_source(site) for site in sites]
    senders = [gaitstream("emulate", "xosc", "--sensor", s["site"], "--port", s["port"]) for s in sources]
    return start_service(*sources), senders


def config_file(folder, **keys):
    # The longest patience, so that a busy machine does not pass for a broken link.
    (path := folder / "consumer.toml").write_text(toml_text({"stale_after_s": 0.25, **keys}))
    return path
