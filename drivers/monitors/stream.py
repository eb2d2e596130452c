"""Devices that talk unasked. Nothing is ever sent to them."""

from typing import Protocol

from ...emulator.clock import Clock
from ...emulator.interfaces import Link
from .reading import DeviceReading

MOST_BYTES_A_SECOND = 100_000  # more than 921600 baud carries; decoding a flood would take time from the loop
_WAIT_S = 0.1


class Decoder(Protocol):
    garbled: int

    def feed(self, data: bytes) -> list[DeviceReading]:
        """The readings that these bytes complete. No bytes stand for a silence."""

    def lose_track(self) -> None:
        """Some bytes were missed."""


class StreamMonitor:
    def __init__(self, link: Link, clock: Clock, decoder: Decoder) -> None:
        self._read, self._clock, self._decoder = link.read, clock, decoder
        self._second, self._bytes_in_second, self._floods = 0, 0, 0

    @property
    def garbled(self) -> int:
        return self._decoder.garbled + self._floods

    def poll(self) -> list[DeviceReading]:
        data = self._read(_WAIT_S)
        if (second := int(self._clock.now())) != self._second:
            self._second, self._bytes_in_second = second, 0
        self._bytes_in_second += len(data)
        if data and self._bytes_in_second > MOST_BYTES_A_SECOND:  # left unread, it would pass for news later
            self._floods += 1
            self._decoder.lose_track()
            return []
        return self._decoder.feed(data)
