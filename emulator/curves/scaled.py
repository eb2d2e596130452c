"""Equal curves in series and in parallel."""

from ..floats import Floats
from .curve import Curve, Outline, Peak
from .diode import Parameters
from .single_diode import DiodeCurve


def scaled(curve: Curve, series: float, parallel: float) -> Curve:
    """The curve with its voltages times `series` and its currents times `parallel`."""
    if series == parallel == 1:
        return curve
    if isinstance(curve, DiodeCurve):
        il, i0, rs, rsh, nnsvth = curve.parameters
        ohms = series / parallel
        return DiodeCurve(Parameters(il * parallel, i0 * parallel, rs * ohms, rsh * ohms, nnsvth * series))
    return _ScaledCurve(curve, series, parallel)


class _ScaledCurve(Curve):
    def __init__(self, curve: Curve, series: float, parallel: float) -> None:
        self._curve, self._series, self._parallel = curve, series, parallel
        self.voc, self.vmp = curve.voc * series, curve.vmp * series
        self.isc, self.imp = curve.isc * parallel, curve.imp * parallel

    @property
    def peaks(self) -> tuple[Peak, ...]:
        points = ((peak.voltage * self._series, peak.current * self._parallel) for peak in self._curve.peaks)
        return tuple(Peak(volts, amps, volts * amps) for volts, amps in points)

    def outline(self, points: int) -> Outline:
        volts, amps, corners = self._curve.outline(points)
        return Outline(volts * self._series, amps * self._parallel, corners * self._series)

    def _current(self, volts: Floats) -> Floats:
        return self._curve._current(volts / self._series) * self._parallel

    def _voltage(self, amps: Floats) -> Floats:
        return self._curve._voltage(amps / self._parallel) * self._series
