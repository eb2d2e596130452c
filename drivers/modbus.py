"""Modbus RTU, the client's side: reading and writing 16-bit registers over a channel.

The frames are those of the Renogy Rover, EPEver B-Series and DPS5005 protocol documents. They are built here, and not
by a library, because the libraries own their port and read the real clock.
"""

import struct
from collections.abc import Sequence

from ..emulator.errors import InputError, InstrumentError, LinkError
from .channel import Channel

READ_HOLDING, READ_INPUT, WRITE_ONE, WRITE_MANY = 3, 4, 6, 16
MOST_READ, MOST_WRITTEN = 125, 123  # registers in one frame, which is at most 256 bytes long

_REFUSED = 0x80  # added to the function in a refusal
_HEADER_BYTES = 3  # they tell a reply's length
_REASONS = {1: "it has no such function", 2: "it has no such register", 3: "the value or length is not allowed"}


class ModbusRefusal(InstrumentError):
    """The unit understood the request and said no. The link is sound."""


def crc(data: bytes) -> bytes:
    """The two check bytes that end a frame, low byte first."""
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value.to_bytes(2, "little")


def request_frame(unit: int, function: int, *words: int, data: bytes = b"") -> bytes:
    body = bytes([unit, function]) + _packed(words) + data
    return body + crc(body)


def reply_length(start: bytes) -> int:
    """Of the reply that starts so, as far as can be told yet."""
    if len(start) < _HEADER_BYTES:
        return _HEADER_BYTES
    if start[1] & _REFUSED:
        return 5
    return 5 + start[2] if start[1] in (READ_HOLDING, READ_INPUT) else 8


def checked_reply(request: bytes, reply: bytes) -> bytes:
    """The reply, if it is whole and answers this request, be it with a refusal. Otherwise LinkError."""
    if len(reply) != reply_length(reply) or crc(reply[:-2]) != reply[-2:]:
        raise LinkError(f"the reply {reply[:20].hex(' ')} is garbled")
    if reply[0] != request[0]:
        raise LinkError(f"unit {reply[0]} answered, and unit {request[0]} was asked")
    if reply[1] == request[1] | _REFUSED:
        return reply
    if request[1] in (READ_HOLDING, READ_INPUT):
        fits = reply[1] == request[1] and reply[2] == 2 * int.from_bytes(request[4:6], "big")
    else:
        fits = reply[:6] == request[:6]
    if not fits:
        raise LinkError(f"the reply {reply[:20].hex(' ')} answers another request")
    return reply


class ModbusReader:
    """One unit on a channel, which can only be read. The channel's `gap_s` is the silence between frames."""

    def __init__(self, channel: Channel, unit: int = 1) -> None:
        if not 1 <= unit <= 255:
            raise InputError(f"A Modbus unit address is a number from 1 to 255, not {unit}.")
        self.channel = channel
        self.unit = unit
        # A reply does not name its registers, so a late one would pass for the next one of its size.
        channel.resync = lambda: channel.drain(channel.framing.timeout_s)

    def read_holding(self, address: int, count: int = 1) -> tuple[int, ...]:
        return self._read(READ_HOLDING, address, count)

    def read_input(self, address: int, count: int = 1) -> tuple[int, ...]:
        return self._read(READ_INPUT, address, count)

    def _read(self, function: int, address: int, count: int) -> tuple[int, ...]:
        _require_count(count, MOST_READ)
        reply = self._exchange(request_frame(self.unit, function, address, count))
        return struct.unpack(f">{count}H", reply[3:-2])

    def _exchange(self, request: bytes) -> bytes:
        reply = self.channel.query_frame(request, reply_length, lambda reply: checked_reply(request, reply))
        if reply[1] & _REFUSED:
            reason = _REASONS.get(reply[2], f"it gives the code {reply[2]}")
            address = int.from_bytes(request[2:4], "big")
            raise ModbusRefusal(f"Unit {self.unit} refused function {request[1]} at register {address:#06x}: {reason}.")
        return reply


class ModbusClient(ModbusReader):
    """One unit that can be written as well."""

    def write_register(self, address: int, value: int, urgent: bool = False) -> None:
        """`urgent` is for "output off": on a channel in doubt it goes out at once, and no reply is awaited."""
        request = request_frame(self.unit, WRITE_ONE, address, value)
        if urgent and self.channel.in_doubt:
            self.channel.write_frame(request)
        else:
            self._exchange(request)

    def write_registers(self, address: int, values: Sequence[int]) -> None:
        _require_count(len(values), MOST_WRITTEN)
        data = bytes([2 * len(values)]) + _packed(values)
        self._exchange(request_frame(self.unit, WRITE_MANY, address, len(values), data=data))


def _packed(words: Sequence[int]) -> bytes:
    for word in words:
        if not 0 <= word <= 0xFFFF:
            raise InputError(f"{word} does not fit a Modbus register, which holds 0 to 65535.")
    return struct.pack(f">{len(words)}H", *words)


def _require_count(count: int, most: int) -> None:
    if not 1 <= count <= most:
        raise InputError(f"One Modbus request takes 1 to {most} registers, not {count}.")
