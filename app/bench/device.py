"""What a run tells a simulated device under test, and learns from it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ...emulator.interfaces import STC, Model
from ...emulator.models.array import Array

if TYPE_CHECKING:
    from ...sim import Load


def size_sensors(device: "Load", models: Iterable[Model]) -> None:
    """For the unshaded module at STC, so that the ranges depend on no level, profile or order of rows."""
    curves = [
        model.curve_at(
            STC._replace(shade=(1.0,) * len(model.shade)) if isinstance(model, Array) and model.shade else STC
        )
        for model in models
    ]
    device.size_for(max(curve.voc for curve in curves), max(curve.isc for curve in curves))
