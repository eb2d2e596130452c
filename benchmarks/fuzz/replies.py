"""Fuzz every driver's reading of replies: a simulator answers, and the input spoils some of its answers.

python benchmarks/fuzz/replies.py -max_total_time=180 -rss_limit_mb=2048
"""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, repeat
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pvemu.drivers"]):
    from pvemu.drivers import Channel, Options, Protection, Supply, all_drivers, attach, find_driver
    from pvemu.drivers.check import sample_curve

    SUPPLY_FILE = find_driver(str(Path(__file__).resolve().parents[2] / "examples" / "supply-dp832.toml"))
    PAIRS = [(driver, driver.name) for driver in all_drivers() if driver.role != "meter"]
    PAIRS.append((SUPPLY_FILE, "rigol-dp800"))

from pvemu.emulator import PvemuError, Source, VirtualClock
from pvemu.sim import SimLink, create_instrument

CURVE = sample_curve(12.0, 1.0)
WORDS = b'nan inf 1e999 9.91E+37 -1 0 1e-320 99999999999 , ; " . - ON OK 0x'.split()


class SpoilingLink(SimLink):
    choices: Iterator[int]

    def read(self, timeout_s: float) -> bytes:
        data, choices = super().read(timeout_s), self.choices
        if not data or (choice := next(choices)) < 192:
            return data
        start = next(choices) * len(data) // 256
        new = bytes(islice(choices, next(choices) % 6)) if choice % 2 else WORDS[next(choices) % len(WORDS)]
        return data[:start] + new + data[start + next(choices) % 16 :]


def check(data: bytes) -> None:
    """Whatever the replies, a driver raises only pvemu's errors and gives only finite readings."""
    choices = chain(data, repeat(0))
    driver, name = PAIRS[next(choices) % len(PAIRS)]
    clock = VirtualClock()
    link = SpoilingLink(create_instrument(name, clock, device=CURVE if driver.role == "tracer" else None), clock)
    link.choices, channel = choices, Channel(link, clock)
    try:
        instrument = attach.create(channel, driver, attach.identify(channel, driver, Options(), name), Options())
    except PvemuError:
        return
    for _ in range(2):
        with suppress(PvemuError):
            assert all(map(math.isfinite, use(instrument)))
        with suppress(PvemuError):
            instrument.set_output(False)
            instrument.output_is_on()
            instrument.recover()


def use(instrument) -> list[float]:
    if not isinstance(instrument, Source | Supply):
        sweep = instrument.sweep(10)
        return [*sweep.voltage, *sweep.current]
    instrument.configure(Protection(15, 1.2))
    if isinstance(instrument, Supply):
        instrument.set_levels(12, 1)
        instrument.set_output(True)
        return list(instrument.measure()[:2])
    instrument.load(CURVE)
    instrument.set_output(True)
    return list(instrument.read()[:2])


if __name__ == "__main__":
    atheris.Setup([*sys.argv, "-max_len=100", "-len_control=0"], check)
    atheris.Fuzz()
