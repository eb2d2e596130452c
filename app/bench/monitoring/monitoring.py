"""One run's monitor, from the start of the run to its end."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from ....drivers.links import parse_address
from ....drivers.lock import lock_address
from ....drivers.monitors import DeviceReading, parse_monitor
from ....emulator.control.stage import Sample
from ....emulator.control.witness import Account
from ....emulator.errors import InputError
from ..connect import Connection, is_simulated
from ..setup.settings import Settings
from ..words.formats import duration_text
from .device_log import DEVICE, DeviceLog
from .feeds import Feed, RealFeed
from .follower import Follower
from .summary import MonitorSummary

if TYPE_CHECKING:
    from ....sim import Load

Remark = Callable[[Iterable[str], Iterable[str]], None]  # takes notes and warnings

_TOLD_AFTER = 3  # times the time for which a reading holds
_NOT_THE_SAME_DEVICE = "The source is simulated and the monitor is not, so they tell of two different devices."


class Monitoring:
    """A witness of the loop. Nothing that the monitor does, or fails to do, stops the run. It only adds warnings."""

    def __init__(self, settings: Settings, remark: Remark) -> None:
        """Checks the choice against the source's, and reaches nothing."""
        self._choice = choice = parse_monitor(settings.monitor)
        self._speed = settings.speed if isinstance(settings.speed, float) else 1.0
        self.warnings: list[str] = []
        self._remark, self._is_simulated = remark, is_simulated(settings.source)
        self._feed: Feed | None = None
        self._log: DeviceLog | None = None
        self._has_told_of_silence = False
        if self._is_simulated:
            return
        if choice.address is None:
            raise InputError(f"A simulated monitor needs a simulated source, not {settings.source}. Give its address.")
        if choice.address.place() == parse_address(settings.source).place():
            raise InputError(f"{choice.where} is the source's address. Give --monitor that of the device under test.")

    @property
    def latest(self) -> DeviceReading | None:
        return self._feed.latest if self._feed else None

    def locked(self) -> AbstractContextManager[object]:
        """So that it cannot take bytes from, or send any to, an instrument of another run."""
        return lock_address(self._choice.address) if self._choice.address else nullcontext()

    def start(
        self,
        connection: Connection,
        device: "Load | None",
        folder: Path | None,
        start_s: float,
        earlier: MonitorSummary | None,
    ) -> MonitorSummary:
        """`device` is the simulated one, if any. What it gives is kept up to date, and goes on from `earlier`."""
        choice = self._choice
        if folder and (folder / DEVICE).exists() and not (earlier or start_s):
            raise InputError(
                f"{folder} already holds a {DEVICE}, and nothing is overwritten. Give --out another folder."
            )
        if choice.address is None and device:
            from .simulated import notes_on, simulated_feed

            self._feed = simulated_feed(choice, connection, device)
            self._remark(notes_on(device), ())
        else:
            self._feed = RealFeed(choice, self._speed)
            self._remark(choice.notes, [_NOT_THE_SAME_DEVICE] if self._is_simulated else [])
        self._follower = Follower(earlier or MonitorSummary(kind=choice.kind), self._feed.fresh_s, start_s)
        self._log = DeviceLog(folder / DEVICE) if folder else None
        return self._follower.summary

    def begin(self) -> None:
        """A stage starts, which is nothing to a monitor."""

    def note(self, sample: Sample, account: Account) -> None:
        assert self._feed is not None
        end_s = sample.time_s + sample.duration_s
        readings = self._feed.until(end_s)
        if self._log:
            for time_s, reading in readings:
                self._log.append(max(time_s, sample.time_s), reading)
        is_limiting = self._follower.follow(sample, readings)
        if not self._has_told_of_silence and end_s - self._follower.heard_s > _TOLD_AFTER * self._feed.fresh_s:
            self._has_told_of_silence = True
            self._warn("is silent. The run goes on, and all of this time is scored.")
        if is_limiting and self._choice.address:  # a simulated plant sets its own time apart
            account.set_apart(sample)

    def close(self) -> None:
        if self._feed is None:
            return
        self._feed.close()
        summary = self._follower.summary
        summary.garbled += self._feed.garbled
        if not summary.readings:
            self._warn(f"gave no reading. {self._feed.problem or self._advice()}")
        elif summary.silent_s > 1e-3:
            self._warn(f"was silent for {duration_text(summary.silent_s)} in all. {self._feed.problem}".strip())
        if summary.garbled:
            self._warn(f"sent {summary.garbled:,} garbled message(s), which were not used. {self._advice()}")
        if self._log:
            self._log.close()
            if self._log.problem:
                self._warn(f"is not logged in full. {self._log.problem}")

    def _advice(self) -> str:
        return f"Check the cable, the kind of monitor and the speed, which is {self._choice.baud} baud."

    def _warn(self, what: str) -> None:
        self.warnings.append(f"The monitor {self._choice.kind}:{self._choice.where} {what}")
        self._remark((), self.warnings[-1:])
