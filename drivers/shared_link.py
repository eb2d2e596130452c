"""Several outputs of one instrument, each driven by a thread of its own, over one link and under one guard."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from ..emulator.control.life import Guard
from ..emulator.control.software_loop import SupplySource
from ..emulator.errors import LinkError
from ..emulator.interfaces import Source
from .channel import Channel

_TALKING = ("configure", "load", "read", "read_power", "set_output", "output_is_on", "recover", "release")
_BEAT_S = 0.1


class SharedLink:
    """The outputs take turns in the order in which they ask. A turn is one whole call of a driver, because an
    instrument may remember which output or table a message before has chosen.
    """

    def __init__(self, channel: Channel) -> None:
        self.outputs: list[SharedOutput] = []
        self.guard = Guard()  # for all outputs; whoever connects puts the real one here
        self.reconnects = 0
        self._channel = channel
        self._queue: deque[tuple[threading.Thread, SharedOutput]] = deque()
        self._changed = threading.Condition()
        self._guarding = threading.Lock()
        self._promise: str | None = None
        self._is_given_up = False

    def add(self, source: Source) -> "SharedOutput":
        self.outputs.append(output := SharedOutput(self, source))
        for each in self.outputs:
            each.share_time()
        return output

    @contextmanager
    def turn(self, output: "SharedOutput") -> Iterator[None]:
        ticket = (threading.current_thread(), output)
        with self._changed:
            has_it = bool(self._queue) and self._queue[0] == ticket
        if has_it:  # one call of a driver makes another
            yield
            return
        try:
            with self._changed:
                self._queue.append(ticket)
                while not self._changed.wait_for(lambda: self._queue[0] == ticket, _BEAT_S):
                    output.beat()
            yield
        finally:
            with self._changed:
                if ticket in self._queue:
                    self._queue.remove(ticket)
                self._changed.notify_all()

    def check_ours(self) -> None:
        if self._is_given_up:
            raise LinkError("The link was given up, because another channel could not be confirmed off.")

    def start_guard(self) -> None:
        with self._guarding:
            self.guard.start()
            self._channel.beat = self._beat_for_holder

    def pass_beat_on(self) -> None:
        """The guard hears from us only for as long as every output's loop is alive."""
        if (until := min(output.alive_until for output in self.outputs)) < math.inf:
            self.guard.beat(until - time.monotonic())

    def output_is_off(self) -> None:
        if not any(output.needs_guard for output in self.outputs):
            self.guard.dismiss()
        elif self.guard.fired:  # another output's loop hangs, and the instrument may take one connection only
            self._channel.close()

    def give_up(self, output: "SharedOutput") -> str | None:
        """The guard switches all outputs off, and nothing else may talk meanwhile."""
        with self.turn(output):
            if not self._is_given_up:
                self._is_given_up, self._promise = True, self.guard.take_over()
        return self._promise

    def _beat_for_holder(self, busy_s: float) -> None:
        with self._changed:
            if self._queue:
                self._queue[0][1].beat(busy_s)


class SharedOutput(Guard):
    """Makes a source take turns, and is that output's end of the instrument's guard."""

    def __init__(self, link: SharedLink, source: Source) -> None:
        self.alive_until = math.inf
        self.needs_guard = True  # until it is confirmed off
        self._link, self._source = link, source
        self._reconnects_seen = 0
        for name in _TALKING:  # on the object, since the loop asks what class of source it has
            setattr(source, name, partial(self._in_turn, name, getattr(source, name)))

    @property
    def fired(self) -> bool:
        return self._link.guard.fired

    def fires_within(self, seconds: float) -> bool:
        return self._link.guard.fires_within(seconds)

    def start(self) -> None:
        self._link.start_guard()
        self.beat()

    def beat(self, busy_s: float = 0.0) -> None:
        if self.needs_guard:
            self.alive_until = time.monotonic() + busy_s
            self._link.pass_beat_on()

    def dismiss(self) -> None:
        self.needs_guard, self.alive_until = False, math.inf
        self._link.output_is_off()

    def take_over(self) -> str | None:
        return self._link.give_up(self)

    def share_time(self) -> None:
        """A software loop keeps the link busy, so each of several goes round that much slower."""
        if isinstance(self._source, SupplySource):
            period_s = self._source.supply.spec.min_period_s * len(self._link.outputs)
            note = f"Its channels share one link, which leaves each {1 / period_s:.2g} loop steps a second."
            own = self._source.spec
            notes = (*(each for each in own.notes if not each.startswith(note[:20])), note)
            self._source.spec = replace(own, min_period_s=period_s, notes=notes)

    def _in_turn(self, name: str, call: Callable[..., object], *arguments: object) -> object:
        link = self._link
        with link.turn(self):
            link.check_ours()
            # Each output must learn of a break that another has mended: the instrument may have restarted.
            missed_a_break = self._reconnects_seen != link.reconnects
            if name == "read" and missed_a_break:
                raise LinkError("The link failed while another channel was using it.")
            if name == "recover":
                if not missed_a_break:
                    call()
                    link.reconnects += 1
                self._reconnects_seen = link.reconnects
                return None
            result = call(*arguments)
            if name == "configure":
                self.share_time()
            return result
