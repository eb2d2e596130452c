import sys
from contextlib import ExitStack

import pytest

from pvemu.drivers import Channel, Options, attach, find_driver
from pvemu.emulator import Datasheet, VirtualClock, WallClock, fit_datasheet
from pvemu.sim import create_instrument, serve_pty, serve_tcp


class ScriptedLink:
    """Expects just these writes, in order. A step is the bytes sent, or (sent, reply), or (sent, reply, delay in s).

    A reply may be a list of (bytes, delay in s), which then arrives in pieces. Nothing overtakes an older reply.
    """

    def __init__(self):
        self.clock = VirtualClock()
        self.steps = []
        self.sent_at = []
        self.arrivals = []

    def expect(self, *steps):
        self.steps += [(step,) if isinstance(step, bytes) else step for step in steps]

    def attach(self, driver, *steps, **options):
        """The instrument of this driver, after the steps that identify it."""
        self.expect(*steps)
        driver, options = find_driver(str(driver)), Options({key: str(value) for key, value in options.items()})
        channel = Channel(self, self.clock)
        return attach.create(channel, driver, attach.identify(channel, driver, options, "the script"), options)

    def write(self, data):
        if not self.steps or data != self.steps[0][0]:  # pytest.fail passes through a driver's `except Exception`
            pytest.fail(f"sent {data!r}, expected {self.steps[0][0] if self.steps else 'nothing'!r}")
        _, reply, delay_s = (*self.steps.pop(0), None, None)[:3]
        self.sent_at.append(self.clock.now())
        for piece, after_s in reply if isinstance(reply, list) else [(reply, delay_s or 0.001)] if reply else []:
            self.arrivals.append((self.clock.now() + after_s, piece))

    def read(self, timeout_s):
        if self.arrivals and self.arrivals[0][0] <= self.clock.now() + timeout_s:
            due_s, piece = self.arrivals.pop(0)
            self.clock.sleep_until(due_s)
            return piece
        self.clock.sleep(timeout_s)
        return b""

    def reopen(self):
        """Like a serial line, on which old replies may still arrive."""

    def close(self):
        pass


@pytest.fixture
def script():
    """A ScriptedLink. The test fails if a step or a reply is left over."""
    link = ScriptedLink()
    yield link
    assert not link.steps, "these were never sent"
    assert not link.arrivals, "these replies were never read"


@pytest.fixture(scope="session")
def small_module():
    """One that every simulated source can take."""
    return fit_datasheet(Datasheet(voc=7.2, isc=0.92, vmp=5.8, imp=0.84, cells=12))


@pytest.fixture
def serve():
    """Serves a simulated instrument, "NAME" or "NAME:MODEL", on "tcp" or a "pty". Gives it and its resource."""

    def start(name, transport="tcp", faults=(), clock=None, **arguments):
        if transport == "pty" and sys.platform == "win32":
            pytest.skip("Windows has no pseudo-terminals")
        name, _, model = name.partition(":")
        instrument = create_instrument(name, clock or WallClock(), model=model or None, **arguments)
        server = servers.enter_context((serve_pty if transport == "pty" else serve_tcp)(instrument, faults=faults))
        return instrument, server.resource

    with ExitStack() as servers:
        yield start
