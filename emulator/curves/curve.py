"""What every I-V curve offers, whatever its shape."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from ..floats import Floats
from ..tables import Table, TableRules, build_table
from .diode import Parameters


class Peak(NamedTuple):
    voltage: float  # V
    current: float  # A
    power: float  # W


class Outline(NamedTuple):
    """Points from (0, Isc) to (Voc, 0), so close that straight lines between them can stand in for the curve."""

    voltage: Floats  # V, strictly rising
    current: Floats  # A
    corners: Floats  # V, where the curve itself has a kink


class Curve(ABC):
    """Current against voltage at fixed conditions; it never rises. In darkness all five figures are 0."""

    voc: float  # V
    isc: float  # A
    vmp: float  # V, at the highest peak
    imp: float  # A
    single_diode: Parameters | None = None  # where these are the whole curve, its tables have a closed form

    @property
    def pmp(self) -> float:
        """Power at the highest peak [W]."""
        return self.vmp * self.imp

    @property
    def peaks(self) -> tuple[Peak, ...]:
        """Every local maximum of power, by rising voltage."""
        return (Peak(self.vmp, self.imp, self.pmp),)

    @overload
    def current(self, volts: float) -> float: ...
    @overload
    def current(self, volts: ArrayLike) -> Floats: ...
    def current(self, volts: ArrayLike) -> float | Floats:
        """Current [A] at a voltage or an array of them."""
        amps = self._current(np.asarray(volts, dtype=float))
        return amps if amps.ndim else float(amps)

    @overload
    def voltage(self, amps: float) -> float: ...
    @overload
    def voltage(self, amps: ArrayLike) -> Floats: ...
    def voltage(self, amps: ArrayLike) -> float | Floats:
        """Voltage [V] at a current or an array of them."""
        volts = self._voltage(np.asarray(amps, dtype=float))
        return volts if volts.ndim else float(volts)

    def table(self, points: int = 128, rules: TableRules | None = None) -> Table:
        """Points from (0, Isc) to (Voc, 0), dense where the curve bends, with every peak among them."""
        return build_table(self, points, rules)

    def outline(self, points: int) -> Outline:
        """What a table of `points` points is chosen from. A curve with kinks gives its own."""
        coarse = np.linspace(0.0, self.voc, 129)
        bend = np.sqrt(np.abs(np.diff(self._current(coarse), 2)))
        weight = np.cumsum(np.concatenate(([0.0], bend[:1], bend)) + 0.05 * bend.mean() + 1e-150)
        volts = np.interp(np.linspace(weight[0], weight[-1], 512 + 6 * points), weight, coarse)
        return Outline(volts, self._current(volts), np.empty(0))

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={getattr(self, name):.6g}" for name in ("voc", "isc", "vmp", "imp", "pmp"))
        return f"{type(self).__name__}({figures})"

    @abstractmethod
    def _current(self, volts: Floats) -> Floats: ...

    @abstractmethod
    def _voltage(self, amps: Floats) -> Floats: ...
