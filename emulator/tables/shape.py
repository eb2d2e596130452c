"""All that a table needs to know of a curve."""

from collections.abc import Sequence
from typing import Protocol

from ..floats import Floats

FiveParameters = tuple[float, float, float, float, float]  # of a single diode: IL, I0, Rs, Rsh and nNsVth


class Shape(Protocol):
    """`Curve` is one, and explains each member."""

    voc: float
    isc: float
    vmp: float
    imp: float

    @property
    def pmp(self) -> float: ...

    @property
    def peaks(self) -> Sequence[tuple[float, float, float]]: ...

    @property
    def single_diode(self) -> FiveParameters | None: ...

    def current(self, volts: Floats) -> Floats: ...

    def outline(self, points: int) -> tuple[Floats, Floats, Floats]: ...
