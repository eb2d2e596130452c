import re

import pytest

from pvemu.emulator import VirtualClock
from pvemu.sim import SimLink, create_instrument


class Unit:
    """A simulated source and the bytes to and from it, with no driver between."""

    def __init__(self, name, *messages, load="open", model=None, faults=None, seed=0):
        self.clock = VirtualClock()
        self.source = create_instrument(name, self.clock, load=load, model=model, seed=seed)
        self.link = SimLink(self.source, self.clock, faults)
        self.korad = name == "korad"
        self.send(*messages)

    def send(self, *messages):
        for message in messages:
            if self.korad:
                self.clock.sleep(0.08)
            self.link.write(message.encode("latin-1") + (b"" if self.korad else self.source.terminator))

    def ask(self, message):
        """The reply without its terminator, or None for silence."""
        self.send(message)
        reply = self.link.read(2)
        assert not reply or reply.endswith(self.source.reply_terminator)
        return reply.removesuffix(self.source.reply_terminator).decode("latin-1") if reply else None

    def numbers(self, message):
        return [float(field) for field in re.split("[,;]", self.ask(message))]

    def errors(self, *messages):
        """Sends messages, and then empties the error queue."""
        self.send(*messages)
        return list(iter(lambda: int(re.match(r"[+-]?\d+", self.ask("SYST:ERR?"))[0]), 0))

    def settled(self, seconds=2.0):
        """The true voltage and current after a wait."""
        self.clock.sleep(seconds)
        return self.source.operating_point()


@pytest.fixture(scope="session")
def unit():
    return Unit
