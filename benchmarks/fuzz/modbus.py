"""Fuzz Modbus RTU: any bytes as a charger's replies, and as requests to a simulated unit.

python benchmarks/fuzz/modbus.py -max_total_time=60
"""

import math
import sys
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["pvemu.drivers.modbus", "pvemu.drivers.monitors", "pvemu.sim.modbus"]):
    from pvemu.drivers.modbus import crc
    from pvemu.drivers.monitors import parse_monitor
    from pvemu.sim.monitors import ChargerStatus, charger_link

from pvemu.emulator import InstrumentError, VirtualClock

STATUS = ChargerStatus(18.0, 1.0, 12.8, 1.4, 0.0, "bulk")


class Replies:
    def __init__(self, frames: list[bytes], clock: VirtualClock) -> None:
        self.frames, self.clock, self.due, self.all_sound = frames, clock, b"", True

    def write(self, data: bytes) -> None:
        assert data[1] in (3, 4), "a monitor only reads"
        self.due = self.frames.pop(0) if self.frames else b""
        self.all_sound &= crc(self.due) == b"\0\0"

    def read(self, timeout_s: float) -> bytes:
        data, self.due = self.due, b""
        self.clock.sleep(0.001 if data else timeout_s)
        return data


def check(data: bytes) -> None:
    """Only pvemu's errors are raised, and no reading comes from a frame whose CRC is wrong."""
    choice, frames = data[0] if data else 0, data[1:].split(b"\xaa")[:4]
    if choice & 1:  # chance alone would never get past the CRC
        frames = [frame + crc(frame) for frame in frames]
    kind, clock = "epever" if choice & 2 else "renogy", VirtualClock()
    if choice & 4:
        link = charger_link(kind, lambda: STATUS, clock)
        for frame in frames:
            link.write(frame)
            link.read(1.0)
        return
    replies = Replies(frames, clock)
    with suppress(InstrumentError):
        (reading,) = parse_monitor(f"{kind}:sim").create(replies, clock).poll()
        assert replies.all_sound
        assert math.isfinite(reading.pv_power) and reading.state


if __name__ == "__main__":
    atheris.Setup([*sys.argv, "-max_len=300", "-len_control=0"], check)
    atheris.Fuzz()
