"""Fuzz the reading of a power meter's replies, up to the score: a twin answers, and the input spoils some answers.

python benchmarks/fuzz/meters.py -max_total_time=60 -rss_limit_mb=2048
"""

import json
import sys
from collections.abc import Iterator
from itertools import chain, islice, repeat

import atheris

with atheris.instrument_imports(include=["pvemu.drivers", "pvemu.emulator.control"]):
    from pvemu.drivers import Channel, Options, attach, find_driver
    from pvemu.emulator.control.meter_session import SimulatedSession
    from pvemu.emulator.control.metered_score import MeterUse, Offer, enter_in
    from pvemu.emulator.control.score import Score

from pvemu.emulator import PvemuError, VirtualClock
from pvemu.sim import SimLink
from pvemu.sim.meters import METERS

MODELS = [(name, model) for name, twin in METERS.items() for model in twin.models]
WORDS = b"NAN INF nan -INF 9.9E+37 9.91E+37 1E999 0E999 1E-320 +999.99E+9 +7777.77E+9 E+9 0 - . , ; STOP START".split()
SECONDS, PEAK_W, DRAWN_W = 10.0, 160.0, 150.0  # the last is what a twin measures when it is wired to nothing


class SpoilingLink(SimLink):
    choices: Iterator[int] = repeat(0)

    def read(self, timeout_s: float) -> bytes:
        data, choices = super().read(timeout_s), self.choices
        if not data or (choice := next(choices)) < 192:
            return data
        new = bytes(islice(choices, next(choices) % 6)) if choice % 2 else WORDS[next(choices) % len(WORDS)]
        if choice % 4 == 0:  # a whole field
            separator = b";" if b";" in data else b","
            fields = data.rstrip().split(separator)
            fields[next(choices) % len(fields)] = new
            return separator.join(fields) + b"\n"
        start = next(choices) * len(data) // 256
        return data[:start] + new + data[start + next(choices) % 16 :]


def check(data: bytes) -> None:
    """Whatever the replies, nothing is raised once the run has begun, and a wrong energy is never free of doubt."""
    choices = chain(data, repeat(0))
    name, model = MODELS[next(choices) % len(MODELS)]
    driver, clock, bench_clock = find_driver(name), VirtualClock(), VirtualClock()
    link = SpoilingLink(twin := METERS[name](clock, model=model), clock)
    channel, use = Channel(link, clock), MeterUse(1, 2 if twin.channels > 1 else None)
    if next(choices) % 4 == 0:
        link.choices = choices
    try:
        meter = attach.create(channel, driver, attach.identify(channel, driver, Options(), name), Options())
        session = SimulatedSession(meter, clock, [1], use.output, bench_clock)
        session.prepare()
    except PvemuError:
        return
    link.choices = choices
    for _ in range(2):
        check_one_row(session, use, bench_clock)


def check_one_row(session: SimulatedSession, use: MeterUse, clock: VirtualClock) -> None:
    window = session.join(clock.now() + SECONDS)
    origin_s = window.start.time_s if window.start else window.begun_s
    clock.sleep_until(origin_s + SECONDS / 2)
    session.tick()
    clock.sleep_until(origin_s + SECONDS)
    session.leave(window)
    clock.sleep_until(window.done_s)
    score = Score(SECONDS, PEAK_W * SECONDS / 3600, DRAWN_W * SECONDS / 3600)
    enter_in(score, window, use, Offer(origin_s, PEAK_W), origin_s + SECONDS)
    json.dumps(score.to_dict(), allow_nan=False)
    assert score.doubts or abs(score.mppt_efficiency - DRAWN_W / PEAK_W) <= score.uncertainty + 6e-4


if __name__ == "__main__":
    atheris.Setup([*sys.argv, "-max_len=100", "-len_control=0"], check)
    atheris.Fuzz()
