"""The sending end of the wire."""

import errno
import uuid
from time import perf_counter

import msgpack
import zmq

from gaitstream.errors import EndpointInUse, GaitstreamError
from gaitstream.messages import Message
from gaitstream.wire import topic_of

QUEUED_PER_SUBSCRIBER = 10_000  # beyond it a frozen subscriber loses messages, and no one else notices
_LINGER_MS = 300  # lets the last messages out
_LONGEST_SUBSCRIPTION = 1024
_MORE = int(zmq.SNDMORE)


def bind(socket: zmq.Socket, endpoint: str) -> str:
    """Bind, or say why not. Returns the endpoint with a `*` port filled in."""
    try:
        socket.bind(endpoint)
    except zmq.ZMQError as error:
        if error.errno in (errno.EADDRINUSE, zmq.EADDRINUSE):
            raise EndpointInUse(
                f"{endpoint} is already in use; stop the program that holds it, or choose another endpoint."
            ) from None
        raise GaitstreamError(
            f"Cannot listen on {endpoint} ({zmq.strerror(error.errno or 0)}); "
            "give an address of this machine, such as tcp://127.0.0.1:5556."
        ) from None
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)


class Publisher:
    """Stamps messages with `run_id`, `seq` and `t_sent`, and sends them without ever blocking."""

    def __init__(self, context: zmq.Context, endpoint: str, prefix: str = "") -> None:
        self.run_id = uuid.uuid4().hex[:12]
        self.socket = context.socket(zmq.XPUB)
        self.socket.setsockopt(zmq.XPUB_VERBOSE, 1)
        self.socket.setsockopt(zmq.SNDHWM, QUEUED_PER_SUBSCRIBER)
        self.socket.setsockopt(zmq.LINGER, _LINGER_MS)
        self.socket.setsockopt(zmq.MAXMSGSIZE, _LONGEST_SUBSCRIPTION)
        try:
            self.endpoint = bind(self.socket, endpoint)
        except GaitstreamError:
            self.socket.close()
            raise
        self._prefix = prefix
        self._next_seq: dict[str, int] = {}
        self._pack = msgpack.Packer().pack

    def send(self, message: Message) -> tuple[str, bytes]:
        """Returns the topic, without the prefix, and the bytes that were sent."""
        topic = topic_of(message)
        message["run_id"] = self.run_id
        message["seq"] = seq = self._next_seq.get(topic, 0)
        self._next_seq[topic] = seq + 1
        message["t_sent"] = perf_counter()
        payload = self._pack(message)
        self.socket.send((self._prefix + topic).encode(), _MORE)
        self.socket.send(payload)
        return topic, payload

    def newly_subscribed_to(self, topic: str) -> bool:
        """Take one waiting subscription, and say whether it covers `topic`."""
        note = self.socket.recv()
        return note[:1] == b"\x01" and (self._prefix + topic).encode().startswith(note[1:])

    def close(self) -> None:
        self.socket.close()
