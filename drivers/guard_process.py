"""The guard itself. It listens to the controller's beats on standard input, and switches off when they stop."""

import json
import os
import queue
import signal
import sys
import threading
import time
from contextlib import closing, suppress

from ..emulator.clock import WallClock
from ..emulator.errors import InstrumentError, LinkError, PvemuError
from . import attach
from .channel import Channel
from .driver import Driver, Options
from .guard import DISMISS, FIRED, READY, Orders
from .links import Address, open_link, parse_address
from .registry import find_driver
from .supplies.described import driver_from_text

_SILENCE_S = 1.1  # on top of the time for which each beat is passed on
_FIRST_TIMEOUT_S = 0.4
_KEEP_TRYING_S = 10.0


def main() -> int:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):  # it ends when the controller does, and never before
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    first_line = sys.stdin.buffer.readline()
    if not first_line:
        return 0
    orders = Orders(**json.loads(first_line))
    try:
        driver = (
            driver_from_text(orders.description, orders.driver) if orders.description else find_driver(orders.driver)
        )
    except PvemuError as error:
        _say(f"The guard cannot start: {error}")
        return error.exit_status
    address = parse_address(orders.resource)
    _warm_up(address)
    _tell_controller(READY)
    verdict = _watch()
    if verdict == "dismissed":
        return 0
    _tell_controller(FIRED)
    return _take_over(orders, driver, address, controller_hangs=verdict == "hangs")


def _warm_up(address: Address) -> None:
    """The slow imports, done while there is time."""
    import serial  # noqa: F401

    if address.kind != "serial":
        import pyvisa

        with suppress(Exception):
            pyvisa.ResourceManager("@py" if address.kind == "socket" else "")


def _watch() -> str:
    heard: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:  # a thread, since Windows cannot wait on a pipe with a timeout
        with suppress(OSError):
            while data := os.read(0, 4096):
                heard.put(data)
        heard.put(b"")

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            data = heard.get(timeout=_SILENCE_S)
        except queue.Empty:
            return "hangs"
        if not data:
            return "died"
        if DISMISS in data:
            return "dismissed"


def _take_over(orders: Orders, driver: Driver, address: Address, controller_hangs: bool) -> int:
    cause = "stopped responding" if controller_hangs else "ended without switching off"
    give_up_at, timeout_s = time.monotonic() + _KEEP_TRYING_S, _FIRST_TIMEOUT_S
    while True:
        try:
            _switch_off(orders, driver, address, timeout_s)
        except Exception as error:
            if time.monotonic() > give_up_at:
                _say(f"THE OUTPUT MAY STILL BE ON. pvemu {cause}. Switch {orders.identity} off by hand now. {error}")
                return InstrumentError.exit_status
        else:
            _say(f"pvemu {cause}, so its guard switched the output of {orders.identity} off.")
            return 0
        if controller_hangs:
            # It may hold the instrument's only LAN slot, or a port that Windows gives to one program at a time.
            controller_hangs, cause = False, "stopped responding and was ended to free the instrument"
            with suppress(OSError):
                os.kill(orders.controller_pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        else:
            timeout_s = min(2 * timeout_s, 3.0)
        time.sleep(0.05)


def _switch_off(orders: Orders, driver: Driver, address: Address, timeout_s: float) -> None:
    options = Options(orders.options)
    with closing(open_link(address, timeout_s, exclusive=False)) as link:
        channel = Channel(link, WallClock())
        attach.use_framing(channel, driver, options, timeout_s)
        channel.drain(channel.framing.gap_s or 0.01)  # the controller's last message may be only just out
        try:
            identity = driver.identify(channel, options)
        except LinkError:  # one that cannot answer may still obey
            identity, channel.in_doubt = orders.identity, True
        if identity != orders.identity:
            raise InstrumentError(f"Another instrument answers there: {identity}.")
        instrument = driver.create(channel, identity, options)
        instrument.set_output(False)
        if instrument.output_is_on():
            raise InstrumentError("It still reports the output on.")


def _tell_controller(news: bytes) -> None:
    with suppress(OSError):
        os.write(1, news)


def _say(text: str) -> None:
    with suppress(OSError):  # the terminal may be gone
        os.write(2, f"{text}\n".encode())


if __name__ == "__main__":
    os._exit(main())  # the listener may still be blocked on standard input
