import pytest

from pvemu.emulator import Parameters, VirtualClock
from pvemu.emulator.curves import DiodeCurve
from pvemu.sim import SimLink, create_instrument


class Client:
    """Bytes in and out of a simulated tracer, with no driver between."""

    def __init__(self, name, device, model=None, clock=None):
        self.clock = clock or VirtualClock()
        self.tracer = create_instrument(name, self.clock, device=device, model=model)
        self.link = SimLink(self.tracer, self.clock)

    def send(self, *messages):
        for message in messages:
            self.link.write(message.encode() + b"\n")

    def ask(self, message):
        self.send(message)
        return self.link.read(60).decode().strip()

    def numbers(self, message):
        return [float(field) for field in self.ask(message).replace(";", ",").split(",")]

    def error(self):
        return int(self.ask("SYST:ERR?").split(",")[0])


@pytest.fixture
def client():
    return Client


@pytest.fixture
def small():
    """0.8 A and 18 V: inside every SourceMeter's envelope."""
    return DiodeCurve(Parameters(0.8, 1e-9, 0.6, 900.0, 0.88))


@pytest.fixture
def module():
    """8 A and 36 V."""
    return DiodeCurve(Parameters(8.0, 1e-9, 0.3, 300.0, 1.6))
