"""Cuts one client's stream of bytes into messages."""

from typing import Protocol

MAX_MESSAGE_BYTES = 1 << 17
OVERRUN = b"\xff overrun"  # stands for a message that did not fit; no dialect accepts it


class Framer(Protocol):
    def split(self, data: bytes, earliest_s: float, latest_s: float) -> list[bytes]:
        """The messages completed by bytes that arrived at some time between two readings of the clock."""


class LineFramer:
    def __init__(self, terminator: bytes) -> None:
        self._terminator = terminator
        self._unfinished = b""

    def split(self, data: bytes, earliest_s: float, latest_s: float) -> list[bytes]:
        data = self._unfinished + data
        messages = data.split(self._terminator)
        self._unfinished = messages.pop()[: MAX_MESSAGE_BYTES + 1]
        if len(data) > MAX_MESSAGE_BYTES:
            return [OVERRUN if len(message) > MAX_MESSAGE_BYTES else message for message in messages]
        return messages
