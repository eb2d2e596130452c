"""One client's connection to an instrument: messages in, timed replies out, and faults between."""

import math
from collections import deque

from .faults import FaultPlan, spoil
from .instrument import Reply, SimulatedInstrument

_MAX_UNREAD_BYTES = 1 << 23
_MAX_UNREAD_REPLIES = 10_000


class Wire:
    def __init__(self, instrument: SimulatedInstrument, plan: FaultPlan, is_socket: bool = True) -> None:
        self._is_socket, self._heard_s = is_socket, instrument.clock.now()
        self._instrument = instrument
        self._plan = plan
        self.framer = instrument.framer()
        self._replies: deque[Reply] = deque()
        self._unread_bytes = 0
        self._reply_faults: deque[str] = deque()
        self._held_back = b""

    @property
    def next_due_s(self) -> float:
        return self._replies[0].due_s if self._replies else math.inf

    @property
    def has_replies(self) -> bool:
        return bool(self._replies)

    def greet(self) -> None:
        """A client has connected."""
        with self._instrument.lock:
            self._instrument.catch_up()
            if (greeting := self._instrument.on_connect()) is not None:
                self._queue(self._instrument.reply(greeting))

    def exchange(self, messages: list[bytes]) -> bool:
        """Deliver messages as one exchange. False if a fault, or the idle timeout, has broken the connection."""
        earlier_s, self._heard_s = self._heard_s, self._instrument.clock.now()
        if self._is_socket and self._heard_s - earlier_s > self._instrument.idle_timeout_s:
            return False
        if kinds := self._plan.next_exchange():
            if "trip" in kinds:
                self._instrument.trip()
            self._reply_faults += (kind for kind in kinds if kind not in ("trip", "disconnect"))
            if "disconnect" in kinds:
                return False
        if self._held_back:
            self._queue(Reply(self._instrument.clock.now(), self._held_back))
            self._held_back = b""
        for message in messages:
            reply = self._instrument.exchange(message)
            if reply is None:
                continue
            if self._held_back:  # replies never overtake each other
                self._held_back += reply.data[: max(_MAX_UNREAD_BYTES - len(self._held_back), 0)]
            elif self._reply_faults:
                in_time, self._held_back = spoil(reply.data, self._reply_faults.popleft())
                self._queue(Reply(reply.due_s, in_time))
            else:
                self._queue(reply)
        return True

    def take(self, now_s: float) -> bytes:
        """The bytes that are due."""
        parts = []
        while self._replies and self._replies[0].due_s <= now_s:
            parts.append(self._replies.popleft().data)
        data = b"".join(parts)
        self._unread_bytes -= len(data)
        return data

    def _queue(self, reply: Reply) -> None:
        """A client that never reads loses its newest replies, as on a full output buffer."""
        if reply.data and self._unread_bytes < _MAX_UNREAD_BYTES and len(self._replies) < _MAX_UNREAD_REPLIES:
            self._replies.append(reply)
            self._unread_bytes += len(reply.data)
