"""The guard itself. It listens to the controller on standard input, and switches off when that cannot."""

import json
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress

from ..emulator.clock import WallClock
from ..emulator.errors import InstrumentError, LinkError, PvemuError
from . import attach
from .channel import Channel
from .driver import Driver, Options
from .guard import BEAT, DISMISS, FIRED, KEEP_TRYING_S, READY, TAKE_OVER, Orders
from .guard_voice import Voice
from .links import Address, open_link, parse_address, warm_up
from .lock import FOLDER_VARIABLE, Place
from .registry import find_driver
from .supplies.described import driver_from_text

_SILENCE_S = 1.1  # on top of the time for which each beat is passed on
_ANSWER_S = 0.8  # for a silent controller to say that it has let go of the link
_FIRST_TIMEOUT_S = 0.4
_LONGEST_TIMEOUT_S = 3.0
_WARN_AFTER_S = 3.0
_LONGEST_PAUSE_S = 0.5
_WATCHDOG_QUIET_S = 5.0  # our tries feed a watchdog, which is the last hope for a source that ignores off
_WATCHDOG_MARGIN_S, _LONGEST_QUIET_S = 2.0, 120.0


class _StillOn(InstrumentError):
    """The instrument answers, and does not obey."""


class Controller:
    """What the guard knows of the program that started it."""

    def __init__(self, pid: int) -> None:
        self.last_word = b""
        self.is_gone = False
        self.was_killed = False
        self._pid = pid
        self._heard_at = time.monotonic()
        self._news = threading.Condition()

    def listen(self) -> None:
        """In a thread, since Windows cannot wait on a pipe with a timeout."""
        with suppress(OSError):
            while data := os.read(0, 4096):
                with self._news:
                    self.last_word, self._heard_at = data[-1:], time.monotonic()
                    self._news.notify_all()
        with self._news:
            self.is_gone = True
            self._news.notify_all()

    @property
    def hangs(self) -> bool:
        """It is silent, and may hold the link."""
        return self.last_word == BEAT and not self.is_gone and time.monotonic() - self._heard_at > _SILENCE_S

    @property
    def trouble(self) -> str:
        if self.was_killed:
            return "stopped responding and was ended to free the instrument"
        if self.last_word == TAKE_OVER:
            return "could not confirm that the output was off"
        return "ended without switching off" if self.is_gone and self.last_word == BEAT else "stopped responding"

    def needs_help(self, after_helping: bool) -> bool:
        """Waits until it does, or never will. One that comes back to life after help is watched anew."""
        if self.last_word == TAKE_OVER and after_helping:
            return False
        since = time.monotonic() if after_helping else -1.0
        self._wait_for(lambda: self.last_word in (BEAT, TAKE_OVER, DISMISS) and self._heard_at > since)
        if not self.last_word or self._heard_at <= since:  # it went without having switched anything on
            return False
        while not (self.hangs or self._wait_for(lambda: self.last_word != BEAT, 0.05)):
            pass
        return self.last_word != DISMISS

    def free_the_link(self) -> None:
        """It may hold the instrument's only LAN slot, or a port that Windows gives to one program at a time."""
        if self.hangs and not self.was_killed:
            _tell_controller(FIRED)
            if not self._wait_for(lambda: not self.hangs, _ANSWER_S):
                self.was_killed = True
                with suppress(OSError):
                    os.kill(self._pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    def _wait_for(self, condition: Callable[[], bool], timeout_s: float | None = None) -> bool:
        with self._news:
            return self._news.wait_for(lambda: self.is_gone or condition(), timeout_s)


def main() -> int:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):  # whatever ends the controller must not end its guard
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    first_line = sys.stdin.buffer.readline()
    if not first_line:
        return 0
    orders = Orders(**json.loads(first_line))
    with ExitStack() as locks:
        try:
            text = orders.description
            driver = driver_from_text(text, orders.driver) if text else find_driver(orders.driver)
            address = parse_address(orders.resource)
            warm_up(address)
            for stem in orders.places:
                locks.enter_context(Place(stem).held_by_guard())
        except PvemuError as error:
            print(f"The guard cannot start: {error}", file=sys.stderr, flush=True)
            return error.exit_status
        return _watch(orders, driver, address)


def _watch(orders: Orders, driver: Driver, address: Address) -> int:
    controller, voice, has_helped = Controller(orders.controller_pid), Voice(orders), False
    threading.Thread(target=controller.listen, daemon=True).start()
    _tell_controller(READY)
    try:
        while controller.needs_help(has_helped):
            _tell_controller(FIRED)
            if not _take_over(orders, driver, address, controller, voice):
                return InstrumentError.exit_status
            has_helped = True
        return 0
    finally:
        voice.finish()


def _take_over(orders: Orders, driver: Driver, address: Address, controller: Controller, voice: Voice) -> bool:
    """Whether the output was confirmed off in the end."""
    started, timeout_s, has_warned = time.monotonic(), _FIRST_TIMEOUT_S, False
    while controller.last_word != DISMISS:
        try:
            _switch_off(orders, driver, address, timeout_s)
        except Exception as error:
            disobeys = isinstance(error, _StillOn)
            warning = (
                f"THE OUTPUT MAY STILL BE ON. pvemu {controller.trouble}. Switch {orders.identity} off by hand now. "
                f"{error}"
            )
        else:
            voice.say(f"pvemu {controller.trouble}, so its guard switched the output of {orders.identity} off.")
            return True
        controller.free_the_link()
        spent_s = time.monotonic() - started
        time.sleep(_quiet_s(orders) if disobeys and has_warned else min(0.05 + spent_s / 20, _LONGEST_PAUSE_S))
        if spent_s >= KEEP_TRYING_S or _locks_were_removed():
            voice.say(f"{warning} The guard has given up.")
            return False
        if spent_s >= _WARN_AFTER_S and not has_warned:
            has_warned = True
            voice.say(f"{warning} The guard (process {os.getpid()}) keeps trying for {KEEP_TRYING_S / 60:g} minutes.")
            voice.leave_standard_error()
        timeout_s = min(2 * timeout_s, max(_LONGEST_TIMEOUT_S, Options(orders.options).number("timeout", 0)))
    voice.say(f"pvemu stopped responding, then came back and switched the output of {orders.identity} off.")
    return True


def _quiet_s(orders: Orders) -> float:
    """Long enough for the watchdog to run out, even if the user has lengthened it."""
    needed_s = Options(orders.options).number("watchdog", 0) + _WATCHDOG_MARGIN_S
    return max(needed_s, _WATCHDOG_QUIET_S) if needed_s <= _LONGEST_QUIET_S else _WATCHDOG_QUIET_S


def _locks_were_removed() -> bool:
    """Without its lock it might switch off a later run. This is how a test with its own folder ends its guards."""
    folder = os.environ.get(FOLDER_VARIABLE)
    return bool(folder and not os.path.isdir(folder))


def _switch_off(orders: Orders, driver: Driver, address: Address, timeout_s: float) -> None:
    options = Options(orders.options)
    with closing(open_link(address, timeout_s, exclusive=False)) as link:
        channel = Channel(link, WallClock())
        channel.learnt = dict(orders.answers)
        attach.use_framing(channel, driver, options, timeout_s)
        channel.drain(channel.framing.gap_s or 0.01)  # the controller's last message may be only just out
        try:
            identity = driver.identify(channel, options)
        except LinkError:  # one that cannot answer may still obey
            identity, channel.in_doubt = orders.identity, True
        if identity != orders.identity:
            raise InstrumentError(f"Another instrument answers there: {identity}.")
        outputs = [  # all are told before any is asked
            attach.send_off(channel, driver, identity, Options(own_options), answers)
            for own_options, answers in [(orders.options, orders.answers), *orders.more_outputs]
        ]
        if any(output.output_is_on() for output in outputs):
            raise _StillOn("It still reports the output on.")


def _tell_controller(news: bytes) -> None:
    with suppress(OSError):
        os.write(1, news)


if __name__ == "__main__":
    os._exit(main())  # the listener may still be blocked on standard input
