"""Modbus RTU, the unit's side. A simulated instrument inherits this and gives its registers."""

import math
import struct
from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from .framing import Framer
from .instrument import SimulatedInstrument

NO_SUCH_FUNCTION, NO_SUCH_REGISTER, BAD_VALUE = 1, 2, 3
_READS, _WRITE_ONE, _WRITE_MANY = (3, 4), 6, 16
_LONGEST_FRAME = 256
_SILENCE_S = 0.004  # 3.5 characters at 9600 baud


def _table_entry(value: int) -> int:
    for _ in range(8):
        value = (value >> 1) ^ (0xA001 * (value & 1))
    return value


_CRC_TABLE = [_table_entry(byte) for byte in range(256)]


def _remainder(data: bytes) -> int:
    """The CRC; it is zero over a whole, sound frame."""
    value = 0xFFFF
    for byte in data:
        value = (value >> 8) ^ _CRC_TABLE[(value ^ byte) & 0xFF]
    return value


class Refusal(Exception):
    """Raised by an instrument's registers, with one of the codes above."""

    def __init__(self, code: int) -> None:
        self.code = code


class _RtuFramer:
    """A frame ends where its function says. Silence drops an unfinished one."""

    def __init__(self) -> None:
        self._unfinished = b""
        self._latest_s = -math.inf

    def split(self, data: bytes, earliest_s: float, latest_s: float) -> list[bytes]:
        if earliest_s - self._latest_s < _SILENCE_S:
            data = self._unfinished + data
        frames = []
        while len(data) >= (length := self._length(data)):
            frames.append(data[:length])
            data = data[length:] if _remainder(data[:length]) == 0 else b""  # all up to the next silence is lost
        self._unfinished, self._latest_s = data, latest_s
        return frames

    @staticmethod
    def _length(start: bytes) -> int:
        if len(start) < 4 or start[1] in (*_READS, _WRITE_ONE):
            return 8
        if start[1] == _WRITE_MANY:
            return 9 + start[6] if len(start) > 6 else 9
        return min(len(start), _LONGEST_FRAME)


class ModbusUnit(SimulatedInstrument):
    """It is silent on a wrong CRC and on another unit's address."""

    serial = True
    reply_terminator = b""
    functions: ClassVar[tuple[int, ...]] = (3, 6, 16)
    most_registers: ClassVar[int] = 125  # in one request
    units: tuple[int, ...] = (1,)  # the addresses that it answers

    @abstractmethod
    def read_registers(self, function: int, address: int, count: int) -> Sequence[int]:
        """May raise Refusal."""

    def write_registers(self, address: int, values: Sequence[int]) -> None:
        raise Refusal(NO_SUCH_REGISTER)

    def framer(self) -> Framer:
        return _RtuFramer()

    def respond(self, message: str) -> str | None:
        frame = message.encode("latin-1")
        if len(frame) < 4 or _remainder(frame) or frame[0] not in self.units:
            return None
        try:
            reply = frame[:2] + self._obey(frame[1], frame[2:-2])
        except Refusal as refusal:
            reply = bytes([frame[0], frame[1] | 0x80, refusal.code])
        return (reply + struct.pack("<H", _remainder(reply))).decode("latin-1")

    def _obey(self, function: int, data: bytes) -> bytes:
        if function not in self.functions:
            raise Refusal(NO_SUCH_FUNCTION)
        if len(data) < 4:
            raise Refusal(BAD_VALUE)
        address, count = struct.unpack(">HH", data[:4])
        if function == _WRITE_ONE:
            self.write_registers(address, [count])  # here the second word is the value
            return data
        if not 1 <= count <= self.most_registers:
            raise Refusal(BAD_VALUE)
        if function in _READS:
            return struct.pack(f">B{count}H", 2 * count, *self.read_registers(function, address, count))
        if len(data) != 5 + 2 * count or data[4] != 2 * count:
            raise Refusal(BAD_VALUE)
        self.write_registers(address, struct.unpack(f">{count}H", data[5:]))
        return data[:4]
