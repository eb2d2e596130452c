"""Victron's VE.Direct text protocol, after "VE.Direct Protocol" 3.28.

A block is fields of CR LF, label, TAB, value. The last is `Checksum`, whose one raw byte brings the sum of all to 0.
"""

import re

from .reading import (
    BATTERY_CURRENT,
    BATTERY_VOLTAGE,
    HOLDING_STATES,
    PV_POWER,
    PV_VOLTAGE,
    STATE,
    DeviceReading,
)

MOST_BLOCK_BYTES = 2048  # with the HEX lines in it; the advised buffers come to 1 kB
_END = b"\r\nChecksum\t"
_HEX_LINE = re.compile(rb":[0-9A-F]+\n")
_FIELD = re.compile(rb"([!-~]{1,16})\t([ -~]{0,64})")
_WHOLE_NUMBER = re.compile(r"[+-]?\d{1,10}")
_NOT_KNOWN = "---"
_NUMBERS = {  # label: our name, and counts in one unit
    "VPV": (PV_VOLTAGE, 1000),
    "PPV": (PV_POWER, 1),
    "V": (BATTERY_VOLTAGE, 1000),
    "I": (BATTERY_CURRENT, 1000),
    "IL": ("load_current_A", 1000),
    "MPPT": ("tracker_mode", 1),
    "ERR": ("error", 1),
}
_STATES = {
    "0": "off",
    "2": "fault",
    "3": "bulk",
    "4": "absorption",
    "5": "float",
    "7": "equalise",
    "245": "starting",
    "247": "equalise",
    "252": "external control",
}
_LIMITED = "1"  # of the label MPPT; 0 is off and 2 is tracking


class VeDirectDecoder:
    def __init__(self) -> None:
        self.blocks = 0  # sound ones, be they a charger's or not
        self.garbled = 0
        self._pending = b""
        self._in_step = False  # `_pending` began at the end of a block

    def lose_track(self) -> None:
        self._pending, self._in_step = b"", False

    def feed(self, data: bytes) -> list[DeviceReading]:
        pending, start, readings = self._pending + data, 0, []
        while (end := _end_of_block(pending, start)) is not None:
            if reading := self._decoded(pending[start:end]):
                readings.append(reading)
            start, self._in_step = end, True
        self._pending = pending[start:]
        if len(self._pending) > MOST_BLOCK_BYTES:
            self.garbled += 1
            self._pending, self._in_step = self._pending[-MOST_BLOCK_BYTES // 2 :], False
        return readings

    def _decoded(self, raw: bytes) -> DeviceReading | None:
        block = _HEX_LINE.sub(b"", raw[:-1]) + raw[-1:]
        block = block[block.find(b"\r\n") :]
        # A block that was joined in the middle passes the sum once in 256 times.
        if not self._in_step and not block.startswith(b"\r\nPID\t"):
            return None
        try:
            reading = _reading(_fields(block))
        except ValueError:
            self.garbled += 1
            return None
        self.blocks += 1
        return reading if reading.values else None


def _end_of_block(data: bytes, start: int) -> int | None:
    found = data.find(_END, start)
    end = found + len(_END) + 1
    return end if found >= 0 and end <= len(data) else None


def _fields(block: bytes) -> dict[str, str]:
    if sum(block) % 256 or len(block) > MOST_BLOCK_BYTES:
        raise ValueError("wrong sum or length")
    fields: dict[str, str] = {}
    for line in block[: -len(_END) - 1].split(b"\r\n")[1:]:
        match = _FIELD.fullmatch(line)
        if not match or match[1].decode() in fields:  # a label comes twice where two blocks have run together
            raise ValueError("broken field")
        fields[match[1].decode()] = match[2].decode().strip()
    return fields


def _reading(fields: dict[str, str]) -> DeviceReading:
    values: dict[str, float | str] = {}
    for label, (name, counts) in _NUMBERS.items():
        if (text := fields.get(label, _NOT_KNOWN)) != _NOT_KNOWN:
            values[name] = _whole_number(text) / counts
    if "CS" not in fields:
        return DeviceReading(values)
    code = str(_whole_number(fields["CS"]))
    values[STATE] = state = _STATES.get(code, f"state {code}")
    # Under a cloud a charger stays in absorption or float, and tracks. Older firmware does not say so.
    if "MPPT" in fields:
        return DeviceReading(values, fields["MPPT"] == _LIMITED and state in ("bulk", *HOLDING_STATES))
    return DeviceReading(values, state in HOLDING_STATES)


def _whole_number(text: str) -> int:
    if not _WHOLE_NUMBER.fullmatch(text):
        raise ValueError("not a number")
    return int(text)
