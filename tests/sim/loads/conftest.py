import numpy as np
import pytest

from pvemu.sim import make_load
from pvemu.sim.physics.characteristic import Characteristic
from pvemu.sim.physics.terminals import Terminals


class Rig:
    """A load on curves with no instrument between."""

    def __init__(self, load, **settings):
        self.load = make_load(load, **settings)
        self.terminals = Terminals()

    @staticmethod
    def diode(irradiance, voc=33.0):
        """An ideal diode with 8 A in full sun."""
        volts = np.linspace(0, voc, 331)
        amps = 0.008 * irradiance * (1 - np.expm1(volts / 1.8) / np.expm1(voc / 1.8))
        return Characteristic(volts.tolist(), [*amps[:-1].tolist(), 0.0])

    def play(self, curves, seconds=0.1):
        """The efficiency over curves that are each held for a time, and the voltage at the end of each."""
        before_J, available_J, voltages = self.terminals.energy_J, 0.0, []
        for curve in curves:
            self.load.draw(curve, self.terminals, seconds)
            available_J += seconds * np.multiply(*curve).max()
            voltages.append(self.terminals.voltage)
        return (self.terminals.energy_J - before_J) / available_J, np.array(voltages)

    def hold(self, curve, seconds):
        return self.play([curve], seconds)[0]


@pytest.fixture
def rig():
    return Rig
