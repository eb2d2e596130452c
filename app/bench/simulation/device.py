"""What a run tells a simulated device under test, and learns from it."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, cast

from ....emulator.control.witness import Witness
from ....emulator.errors import InputError
from ....emulator.interfaces import STC, Model
from ....emulator.models.wired import Wired
from ..connect import is_simulated
from ..setup.settings import Settings
from ..storage.folder import RunFolder
from ..storage.telemetry import TELEMETRY, TelemetryLog

if TYPE_CHECKING:
    from ....sim import Load
    from ....sim.plants import Plant
    from ....sim.plants.settings import PlantSettings


def on_its_plant(settings: Settings, load: str | None = None) -> "Load":
    from ....sim import make_load

    if not is_simulated(settings.source):
        raise InputError(
            f"A plant is for `sim` only. For {settings.source}, leave it out or give it to `pvemu sim serve`."
        )
    return make_load(load or settings.load, settings.seed, plant=settings.plant)


def load_digest(settings: Settings) -> str | None:
    """Of the file that holds the simulated controller, so that a change to it can be seen."""
    if not isinstance(settings.load, str):
        return None
    from ....sim.loads.text import file_in

    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if (path := file_in(settings.load)) else None
    except OSError:  # loading it will say why
        return None


def witnesses_of(device: "Load", start_s: float, folder: RunFolder | None) -> list[Witness]:
    from ....sim.plants import Plant
    from .plant_witness import PlantWitness

    if not isinstance(device, Plant):
        return []
    return [PlantWitness(device, start_s, TelemetryLog(folder.path / TELEMETRY) if folder else None)]


def size_sensors(device: "Load", models: Iterable[Model]) -> None:
    """For the unshaded module at STC, so that the ranges depend on no level, profile or order of rows."""
    curves = [
        model.curve_at(
            STC._replace(shade=(1.0,) * len(model.shade)) if isinstance(model, Wired) and model.shade else STC
        )
        for model in models
    ]
    device.size_for(max(curve.voc for curve in curves), max(curve.isc for curve in curves))


def plant_of(settings: Settings) -> "PlantSettings | None":
    """That of the simulated device under test, if it has one."""
    from ....sim.plants import Plant

    device = on_its_plant(settings) if is_simulated(settings.source) else None
    return device.settings if isinstance(device, Plant) else None


@contextmanager
def extra_load(device: "Load | None", amps: float) -> Iterator[None]:
    """On a simulated plant's battery."""
    if not amps:
        yield
        return
    battery = cast("Plant", device).battery
    battery.extra_load_A = amps
    try:
        yield
    finally:
        battery.extra_load_A = 0.0
