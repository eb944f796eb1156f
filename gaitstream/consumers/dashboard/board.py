"""Turns messages into what the page shows. It has no I/O and no clock."""

import uuid
from collections import deque

from gaitstream.consumers.dashboard.legs import TIMELINE_S, Leg
from gaitstream.consumers.feedback import METRICS, Feedback
from gaitstream.messages import SIDES, Message

_AWAY_AFTER_S = 1.0  # ten heartbeats
_TIMED = {"sample": 1000, "delivery": 1000, "contact": 40}  # how many of each the percentiles rest on


class Board:
    def __init__(self, endpoint: str, feedback: Feedback) -> None:
        self.feedback = feedback
        self._endpoint = endpoint
        self._status: Message | None = None
        self._run_id: str | None = None
        self._summary: Message | None = None
        self._t: float | None = None  # the present on the samples' clock, which a replay may hurry
        self._clear()

    def take(self, message: Message, now: float) -> None:
        kind = message["kind"]
        if message["run_id"] != self._run_id or (kind == "order" and message["action"] == "reset"):
            self._run_id = message["run_id"]
            self._clear()
        if message.get("side") in SIDES:
            self._legs[message["side"]].take(message)
        if kind == "phase":
            self._t = max(self._t or message["t"], message["t"])
            self._delays["sample"].append(message["t_sent"] - message["t"])
            self._delays["delivery"].append(now - message["t_sent"])
        elif kind == "event" and message["name"] == "ic":
            self._delays["contact"].append(message["t_sent"] - message["t"])
        elif kind == "status":
            self._status, self._t = message, message["t"]
        elif kind == "stride":
            self.feedback.take(message)
        elif kind == "summary":
            self._summary, self._version = message, uuid.uuid4().hex
        elif kind == "mark":
            self._marks.append(message)

    def view(self, now: float, known_version: str | None) -> Message:
        """The slow part, `history`, is left out for a page that already has its version."""
        status, t = self._status, self._t or now
        if status and (status["state"] == "stopped" or now - status["t_sent"] > _AWAY_AFTER_S):
            status = None
        legs = {side: leg.live(t) for side, leg in self._legs.items()}
        if status is None:
            legs = {side: leg | {"phase": None} for side, leg in legs.items()}
        view = {
            "endpoint": self._endpoint,
            "status": status,
            "timeline_s": TIMELINE_S,
            "legs": legs,
            "marks": [(mark["t"] - t, mark["text"]) for mark in self._marks if mark["t"] > t - TIMELINE_S],
            "latency_ms": self._latencies() if status and status["speed"] == 1 else {},
            "feedback": self.feedback.view(t if status else None),
            "version": self._version,
        }
        if known_version != self._version:
            history = {side: leg.history() for side, leg in self._legs.items()}
            view["history"] = {"summary": self._summary, "metrics": METRICS, **history}
        return view

    def _latencies(self) -> Message:
        ordered = {name: sorted(delays) for name, delays in self._delays.items() if delays}
        return {
            name: [1000 * delays[int(share * len(delays))] for share in (0.5, 0.95)]
            for name, delays in ordered.items()
        }

    def _clear(self) -> None:
        self._legs = {side: Leg() for side in SIDES}
        self._delays = {name: deque[float](maxlen=count) for name, count in _TIMED.items()}
        self._marks = deque[Message](maxlen=20)
        self._summary = self._t = None
        self._version = uuid.uuid4().hex
        self.feedback.restart()
