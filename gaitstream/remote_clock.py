"""How far another machine's clock is from ours, by pings on its control socket."""

import math
from time import perf_counter

from gaitstream.control import ControlClient

FASTEST_DRIFT = 200e-6  # between two machines' clocks
_PING_EVERY_S = 0.5


class ClockPings:
    """A ping is answered after it was sent, so each gives a lower bound on our clock minus theirs.

    The bound does not depend on when the reply is read.
    """

    def __init__(self, client: ControlClient) -> None:
        self._client = client
        self._sent_at = self._bound_at = self._bound_s = -math.inf
        self._awaited: int | None = None

    def least_offset_s(self) -> float | None:
        """Also keeps the pings going. None until one has been answered."""
        now = perf_counter()
        for reply in self._client.replies():
            if reply.get("id") == self._awaited and isinstance(reply.get("t"), float):
                bound_s = self._sent_at - reply["t"]
                if bound_s > self._relaxed(self._sent_at):
                    self._bound_s, self._bound_at = bound_s, self._sent_at
        if now - self._sent_at > _PING_EVERY_S:
            self._sent_at = perf_counter()
            self._awaited = self._client.post("ping", {})
        return self._relaxed(now) if math.isfinite(self._bound_s) else None

    def _relaxed(self, t: float) -> float:
        return self._bound_s - (t - self._bound_at) * FASTEST_DRIFT

    def close(self) -> None:
        self._client.close()
