"""The curve of five single-diode parameters."""

from ..floats import Floats
from .curve import Curve
from .diode import Parameters, current_at, key_points, voltage_at


class DiodeCurve(Curve):
    def __init__(self, parameters: Parameters) -> None:
        self.parameters = self.single_diode = parameters
        self.voc, self.isc, self.vmp, self.imp = key_points(parameters)

    def _current(self, volts: Floats) -> Floats:
        return current_at(volts, *self.parameters)

    def _voltage(self, amps: Floats) -> Floats:
        return voltage_at(amps, *self.parameters)
