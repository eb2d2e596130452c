import numpy as np
import pytest

from pvemu.sim import make_load
from pvemu.sim.physics.characteristic import Characteristic
from pvemu.sim.physics.terminals import Terminals


class Scripted:
    """Returns what it is given, or what that makes of the readings; and keeps the readings."""

    def __init__(self, command):
        self.command, self.seen, self.power_ups = command, [], 0

    def reset(self):
        self.power_ups += 1

    def control(self, sensors):
        self.seen.append(sensors)
        return self.command(sensors) if callable(self.command) else self.command


class Station:
    """A plant on ideal diodes, with 8 A and 33 V in full sun."""

    def __init__(self, command, plant="buck", rate=100):
        self.controller, self.terminals = Scripted(command), Terminals()
        self.plant = make_load(self.controller, plant=plant, rate=rate)
        self.plant.size_for(33.0, 8.0)

    @staticmethod
    def amps(volts, irradiance=1000):
        return 0.008 * irradiance - 8 * np.expm1(volts / 1.5) / np.expm1(22)

    @classmethod
    def curve(cls, irradiance):
        if not irradiance:
            return Characteristic([0.0], [0.0])
        volts = np.linspace(0, 1.5 * np.log1p(irradiance / 1000 * np.expm1(22)), 1000)
        return Characteristic(volts.tolist(), [*cls.amps(volts[:-1], irradiance).tolist(), 0.0])

    def hold(self, seconds, irradiance=1000):
        """The mean powers drawn and delivered."""
        before = self.terminals.energy_J, self.plant.delivered_J
        self.plant.draw(self.curve(irradiance), self.terminals, seconds)
        return (self.terminals.energy_J - before[0]) / seconds, (self.plant.delivered_J - before[1]) / seconds

    @property
    def last(self):
        return self.controller.seen[-1]


@pytest.fixture
def station():
    return Station
