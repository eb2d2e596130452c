"""Proving a bench with its output on. It is an ordinary Run, so it fails safe as every run does."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import fmean, median
from typing import Literal

from ....drivers.driver import Options
from ....drivers.guard import GUARD_LOG
from ....emulator.control.output import NAP_S
from ....emulator.control.stage import Sample, Stage
from ....emulator.errors import InstrumentError, LinkError, OutputNotOff, SafetyStop
from ....emulator.interfaces import Conditions, Profile, Reading
from ....profiles import ConstantProfile
from ..run import Run
from .live_check_curves import Point, SmallCurve, full_curve, meter_errors

# Shares of the full curve's Voc and Isc. A resistor meets the first at their peak, and the others on a flank.
_SAME_SHAPE = ((1.0, 1.0), (0.75, 0.75), (0.5, 0.5))
_FLANKS = ((1.0, 0.5), (0.6, 1.0))
_TOLERANCE = 0.03  # of Voc and of Isc, on top of the meters' errors
_RESISTOR_TOLERANCE = 0.05
_DARK = 0.1  # of the full curve's Voc and Isc; an unloaded supply is slow to fall
_LEAST_HOLD_S, _HOLD_UPDATES = 2.0, 8
_TIMED_UPDATES, _FLAT_OUT_S = 8, 0.001
_SLOWEST, _SPARE_S = 2.0, 0.05  # times the driver's own figure, and a little for a busy computer
_USUAL_WATCHDOG_S, _WATCHDOG_MARGIN_S = 3.0, 2.0
_GUARD_PATIENCE_S = 10.0

Verdict = Literal["ok", "failed", "skipped"]


@dataclass(frozen=True)
class Finding:
    title: str
    verdict: Verdict
    found: str
    expected: str = ""


class _Flicker(Profile):
    """Another level each time that it is asked, so that every update is a new curve."""

    _is_bright = False

    def at(self, time_s: float) -> Conditions:
        self._is_bright = not self._is_bright
        return Conditions(1000.0 if self._is_bright else 900.0, 25.0)

    def corners(self, until_s: float = math.inf) -> list[Conditions]:
        return [Conditions(1000.0, 25.0), Conditions(900.0, 25.0)]


class LiveCheck:
    """Making one looks through its curves, and sends nothing. Infinite `ohms` are an open circuit."""

    def __init__(self, run: Run, ohms: float) -> None:
        self._run, self._ohms = run, ohms
        self._full = full_curve(run.limits, ohms)
        draws_flanks = run.source.spec.kind != "parameters"
        self._levels = _SAME_SHAPE + (_FLANKS if draws_flanks else ())
        self._samples: list[Sample] = []
        self._points: dict[tuple[float, float], Point] = {}
        run.check([self._steady(self._full.scaled(*level)) for level in self._levels])

    @property
    def length_s(self) -> float:
        """Roughly."""
        timing_s = 2 * _TIMED_UPDATES * self._run.source.spec.min_period_s
        return (len(self._levels) + 4) * self._hold_s + timing_s + self._watchdog_silence_s

    def findings(self, folder: Path) -> Iterator[Finding]:
        """Switches on. After a step that stops the run, it only switches off. `folder` is for the guard's word."""
        run = self._run
        run.begin(folder)
        run.watchers.append(self._samples.append)
        for title, step in self._steps(folder):
            run.connection.channel.remark(f"check: {title}")
            try:
                finding = Finding(title, *step())
            except OutputNotOff:
                raise
            except (InstrumentError, SafetyStop) as error:
                run.finish()  # off comes before showing anything
                yield Finding(title, "failed", str(error))
                break
            yield finding
        run.finish()  # it raises unless off was confirmed
        yield Finding("Switch off and read back", "ok", "off", "off")

    def _steps(self, folder: Path) -> Iterator[tuple[str, Callable[[], tuple[Verdict, str, str]]]]:
        """Each is made when its turn comes, since the first tells what the source has."""
        for level in self._levels:
            curve = self._full.scaled(*level)
            yield f"Curve of {curve.voc:.3g} V and {curve.isc:.3g} A", partial(self._level, level)
        yield "The load", self._load
        yield "Swap with the output on", self._swap
        yield "Time for a reading", self._reading_time
        yield "Update rate", self._update_rate
        yield "Night", self._night
        yield "Dawn", lambda: self._on_load_line(self._full)
        if self._run.source.spec.has_watchdog:
            yield "The watchdog switches off", self._watchdog
        else:
            yield "The guard switches off", lambda: self._guard(folder / GUARD_LOG)

    # The curves

    def _level(self, level: tuple[float, float]) -> tuple[Verdict, str, str]:
        outcome = self._on_load_line(self._full.scaled(*level))
        self._points[level] = self._settled()
        return outcome

    def _on_load_line(self, curve: SmallCurve) -> tuple[Verdict, str, str]:
        self._play(self._steady(curve))
        found, wanted, allowed = self._settled(), curve.meets(self._ohms), self._allowance(curve)
        expected = f"{wanted}, within {allowed}"
        return _verdict(_is_near(found, wanted, allowed)), str(found), expected

    def _load(self) -> tuple[Verdict, str, str]:
        """From the difference of two levels, in which the meters' offsets cancel."""
        high, low, spec = self._points[_SAME_SHAPE[0]], self._points[_SAME_SHAPE[-1]], self._run.source.spec
        volts, amps = high.voltage - low.voltage, high.current - low.current
        least_amps = 2 * spec.current_resolution + 0.002 * self._full.isc
        ohms = volts / amps if amps > least_amps else math.inf
        found = f"{ohms:.3g} ohms" if math.isfinite(ohms) else "open"
        if math.isinf(self._ohms):
            return _verdict(math.isinf(ohms)), found, "open"
        span = self._full.meets(self._ohms)
        allowed = _RESISTOR_TOLERANCE + 2 * (
            spec.voltage_resolution / span.voltage + spec.current_resolution / span.current
        )
        return _verdict(abs(ohms / self._ohms - 1) <= allowed), found, f"{self._ohms:g} ohms, within {allowed:.0%}"

    def _swap(self) -> tuple[Verdict, str, str]:
        """From the smallest curve to the largest. The loop stops the run if a reading finds the output off."""
        self._play(self._steady(self._full.scaled(*_SAME_SHAPE[-1])))
        self._play(self._steady(self._full))
        wanted, allowed, samples = self._full.meets(self._ohms), self._allowance(self._full), self._samples
        astray = [
            at for at, each in enumerate(samples) if not _is_near(Point(each.voltage, each.current), wanted, allowed)
        ]
        first_good = astray[-1] + 1 if astray else 0
        expected = f"stays on, and settles within {self._hold_s:.2g} s"
        if first_good == len(samples):
            return "failed", f"still at {self._settled()}", expected
        return "ok", f"settled within {sum(each.duration_s for each in samples[: first_good + 1]):.2g} s", expected

    def _night(self) -> tuple[Verdict, str, str]:
        self._play(self._steady(self._full, irradiance=0.0))
        errors, last = meter_errors(self._run.source.spec), self._samples[-1]
        found = Point(last.voltage, last.current)
        allowed = Point(_DARK * self._full.voc + errors.voltage, _DARK * self._full.isc + errors.current)
        return _verdict(_is_near(found, Point(0.0, 0.0), allowed)), str(found), f"under {allowed}"

    def _allowance(self, curve: SmallCurve) -> Point:
        source = self._run.source
        steps = 2 * source.plan(curve.curve()).pmp_tolerance if source.spec.kind == "table" else 0.0
        share, errors = _TOLERANCE + steps, meter_errors(source.spec)
        # An offset in the current that is set moves the voltage along the load line.
        along = errors.current * self._ohms if math.isfinite(self._ohms) else 0.0
        return Point(share * curve.voc + errors.voltage + along, share * curve.isc + errors.current)

    def _settled(self) -> Point:
        last = self._samples[-max(len(self._samples) // 4, 1) :]
        return Point(fmean(each.voltage for each in last), fmean(each.current for each in last))

    # Timing

    def _reading_time(self) -> tuple[Verdict, str, str]:
        (usual_s, best_s), most_s = self._cycle_s(ConstantProfile()), self._slowest_cycle_s
        found = f"{usual_s * 1000:.0f} ms, at best {best_s * 1000:.0f}"
        return _verdict(best_s <= most_s), found, f"at best {most_s * 1000:.0f} ms or less"

    def _update_rate(self) -> tuple[Verdict, str, str]:
        (usual_s, best_s), most_s = self._cycle_s(_Flicker()), self._slowest_cycle_s
        expected = f"about {1 / self._run.source.spec.min_period_s:.3g}; at best {1 / most_s:.2g} or more"
        return _verdict(best_s <= most_s), f"{1 / usual_s:.3g} a second, at best {1 / best_s:.3g}", expected

    def _cycle_s(self, profile: Profile) -> tuple[float, float]:
        """From one reading to the next, flat out: the median, and the best, which a busy computer does not spoil."""
        clock, read_at = self._run.connection.clock, list[float]()

        def has_enough() -> bool:
            read_at.append(clock.now())
            return len(read_at) > _TIMED_UPDATES + 2

        self._play(Stage(self._full, profile, _FLAT_OUT_S), has_enough)
        # The first two find the source rested, and need not wait for an earlier setting.
        cycles_s = [max(later - earlier, _FLAT_OUT_S) for earlier, later in pairwise(read_at[2:])]
        return median(cycles_s), min(cycles_s)

    @property
    def _slowest_cycle_s(self) -> float:
        return _SLOWEST * self._run.source.spec.min_period_s + _SPARE_S

    # What switches off when pvemu cannot

    def _watchdog(self) -> tuple[Verdict, str, str]:
        silence_s = self._watchdog_silence_s
        _, reading = self._hang(silence_s, lambda: False)
        expected = f"off after {silence_s:g} s of silence"
        if reading.output_on:
            return "failed", "STILL ON. Do not rely on it: --set watchdog=0 uses the guard instead", expected
        return self._is_dead(reading), f"off{f', by {reading.fault}' if reading.fault else ''}", expected

    def _guard(self, word: Path) -> tuple[Verdict, str, str]:
        run, expected = self._run, f"off within {_GUARD_PATIENCE_S:g} s"
        if run.in_process:
            return "skipped", "a simulator in this process has no guard; serve it with `pvemu sim serve`", ""
        run.remark(["pvemu now stops responding on purpose. Its guard should say that it has switched off."])
        took_s, reading = self._hang(_GUARD_PATIENCE_S, word.exists)
        if reading.output_on:
            return "failed", "STILL ON. Never leave this bench alone", expected
        if not word.exists():
            return "failed", "off, but not by the guard", expected
        run.connection.forget_guards_word()
        return self._is_dead(reading), f"off after {took_s:.1f} s", expected

    def _hang(self, longest_s: float, is_over: Callable[[], bool]) -> tuple[float, Reading]:
        """Stall the loop as a hung program would. Gives for how long, and the first reading afterwards."""
        run, clock = self._run, self._run.connection.clock
        outcome: list[tuple[float, Reading]] = []

        def stall() -> bool:
            if not self._samples:  # a reading must first show the output to be on
                return False
            began_s = clock.now()
            while clock.now() - began_s < longest_s and not (is_over() or run.life.stop_requested):
                clock.sleep(NAP_S)
            if not run.life.stop_requested:
                outcome.append((clock.now() - began_s, self._read_afresh()))
            return True

        self._play(replace(self._steady(self._full), duration_s=math.inf), stall)
        return outcome[0]

    def _read_afresh(self) -> Reading:
        source = self._run.source
        with suppress(LinkError):  # the guard may not quite have left the link
            source.recover()
            return source.read()
        self._run.connection.clock.sleep(1.0)
        source.recover()
        return source.read()

    def _is_dead(self, reading: Reading) -> Verdict:
        """The meter must agree with the status."""
        return _verdict(abs(reading.current) <= _DARK * self._full.isc + meter_errors(self._run.source.spec).current)

    @property
    def _watchdog_silence_s(self) -> float:
        return Options(self._run.settings.options).number("watchdog", _USUAL_WATCHDOG_S) + _WATCHDOG_MARGIN_S

    # Playing

    @property
    def _hold_s(self) -> float:
        return max(_LEAST_HOLD_S, _HOLD_UPDATES * self._run.source.spec.min_period_s)

    def _steady(self, curve: SmallCurve, irradiance: float = 1000.0) -> Stage:
        return Stage(curve, ConstantProfile(irradiance), self._run.period_s(), self._hold_s)

    def _play(self, stage: Stage, give_way: Callable[[], bool] = lambda: False) -> None:
        self._samples.clear()
        self._run.play(stage, give_way)
        if self._run.life.stop_requested:
            raise SafetyStop("The check was stopped.")


def _is_near(found: Point, wanted: Point, allowed: Point) -> bool:
    return all(abs(one - other) <= most for one, other, most in zip(found, wanted, allowed, strict=True))


def _verdict(holds: bool) -> Verdict:
    return "ok" if holds else "failed"
