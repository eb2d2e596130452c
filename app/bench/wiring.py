"""What a run does for a supply with passive parts: checking them, sweeping a covered module, and saying what holds."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ...emulator.control.dark_curve import DarkCurve
from ...emulator.control.limits import Envelope
from ...emulator.control.software_loop import SoftwareSource
from ...emulator.control.stage import Stage
from ...emulator.control.survey import survey
from ...emulator.control.wired_covered import ROOM, CoveredModuleSource
from ...emulator.control.wired_resistor import ResistorSource
from ...emulator.control.wired_source import WiredSource
from ...emulator.curves import Curve
from ...emulator.errors import InputError
from ...emulator.interfaces import Model, Source, Supply
from ...emulator.models.mixed_array import MixedArray
from .setup.settings import Settings
from .setup.wiring_settings import WiringSettings, wiring_settings
from .storage.dark_sweep_file import DARK_SWEEP, StoredSweep, read_dark_sweep
from .storage.record import timestamp

if TYPE_CHECKING:
    from ...sim import SimulatedSource
    from ...sim.physics.output import Output as SimulatedOutput
    from ...sim.physics.wiring import Wiring as SimulatedWiring
    from .run import Run

Guide = Callable[[str], None]  # asks the user to do something, and returns once it is done; else InputError

_UNLIKE_THE_MODEL = 0.1  # of the voltage
_WELL_FITTING = 0.15  # of Vmp


def no_guide(request: str) -> None:
    raise InputError(
        "A covered module must be swept with the device disconnected, and there is no terminal on which to guide "
        "that. Store a sweep with `pvemu dark-sweep`, and name its file as dark_sweep or --dark-sweep."
    )


class Wiring:
    """Of one run."""

    def __init__(self, settings: Settings) -> None:
        self.settings = wiring_settings(settings.wiring)
        self.guide: Guide = no_guide
        self.stored: StoredSweep | None = None  # once there is one
        self._file = None if settings.dark_sweep is None else Path(settings.dark_sweep)

    def source_of(self, supply: Supply) -> Source:
        own = self.settings
        if own.kind == "covered-module":
            return CoveredModuleSource(supply, own.drift, own.ripple)
        return ResistorSource(supply, own.ohms) if own.kind == "resistor" else SoftwareSource(supply)

    def check_source(self, run: "Run") -> None:
        if self.settings.kind != "direct" and not isinstance(run.source, WiredSource):
            raise InputError(
                f"--wiring {self.settings.kind} is for an ordinary supply, such as sim:korad, and "
                f"{run.settings.source} draws the curve itself. Leave it out, and wire the device directly."
            )
        if self.settings.warmer and not run.in_process:
            raise InputError(
                "The wiring's `warmer` is for `sim` only. For a real module, `drift` says how far it may be."
            )

    def survey(self, run: "Run", stages: Sequence[Stage]) -> Envelope:
        """As `survey`, for what the parts make of the curves. A covered module is swept, once the rest has passed."""
        source, module = run.source, stages[0].model
        if not isinstance(source, WiredSource):
            return survey(stages, source, run.limits)
        source.limits = run.limits
        twin = cast("SimulatedSource[SimulatedOutput] | None", run.connection.simulated)
        if isinstance(source, CoveredModuleSource):
            rated = _rated(module)
            if not twin and self._file and self._file.exists():
                self.stored = read_dark_sweep(self._file, rated)
            else:
                source.fit_to(module, DarkCurve.foreseen(rated))
                survey(stages, source, run.limits)
                self.stored = self._sweep_for_a_run(run, module)
            source.fit_to(module, dark := DarkCurve.swept(self.stored.sweep, rated))
        if twin:
            twin.wiring = simulated_wiring(self.settings, module)
        highest = survey(stages, source, run.limits)
        reach = source.fit_into(highest)
        source.limits = run.limits.protecting(reach)
        if isinstance(source, CoveredModuleSource):
            run.remark(self._covered_notes(source, highest), _unlike_the_model(dark, module))
        elif isinstance(source, ResistorSource):
            run.remark(*_resistor_remarks(source, module, highest))
        return reach

    def keep_in(self, folder: Path) -> None:
        if self.stored:
            self.stored.write(folder / DARK_SWEEP)

    def sweep(self, run: "Run", module: Model) -> StoredSweep:
        """With the device disconnected, which `guide` sees to. The output is off before and after."""
        from .dark_sweep_run import DarkSweepRun

        rated = _rated(module)
        sweeping = DarkSweepRun(run, rated)
        if twin := cast("SimulatedSource[SimulatedOutput] | None", run.connection.simulated):
            from ...sim.loads import Open
            from ...sim.physics.wiring import CoveredModule

            twin.wiring = alone = CoveredModule(module)
            alone.stand_in = Open()
        else:
            self.guide(
                f"The dark sweep drives up to {sweeping.envelope.isc:.3g} A and {sweeping.envelope.voc:.3g} V from "
                f"{run.source.identity}, for about 20 s. Cover the module, and DISCONNECT the device under test."
            )
        sweep = sweeping.measure()
        return StoredSweep(module.name, rated.voc, rated.isc, run.source.identity, run.in_process, timestamp(), sweep)

    def _sweep_for_a_run(self, run: "Run", module: Model) -> StoredSweep:
        stored = self.sweep(run, module)
        if not run.in_process:  # a rehearsal leaves the file alone, which is the real module's
            if self._file:
                stored.write(self._file)
            self.guide("The sweep is done, and the output is off. Connect the device under test.")
        return stored

    def _covered_notes(self, source: CoveredModuleSource, highest: Envelope) -> list[str]:
        assert self.stored is not None
        current = min(highest.isc, source.most_current)
        watts, rise_K = source.heat_at(current)
        when = "a simulated dark sweep" if self.stored.simulated else f"its dark sweep of {self.stored.taken}"
        return [
            "The supply gives the photocurrent, and the covered module's diodes give the curve, at the temperature of "
            "the room. Cell temperature and shade cannot be set. Efficiency is counted against this curve's peak, "
            "which lies at a slightly higher voltage than in sunlight.",
            f"While the device draws nothing, the covered module takes up to {current:.3g} A and {watts:.3g} W, "
            f"which could in time warm it by {rise_K:.0f} K. Leave its back open to the air. A string of diodes needs "
            "a heat sink for that power.",
            f"What the device draws is inferred from the voltage and {when}. The uncertainty allows for a module "
            f"within {self.settings.drift:g} K of its temperature then, for the heat of the run, and for a ripple of "
            f"{self.settings.ripple:.1%}. A power meter (--meter) narrows it.",
        ]


def simulated_wiring(settings: WiringSettings, module: Model | None) -> "SimulatedWiring | None":
    from ...sim.physics.wiring import CoveredModule, SeriesResistor

    if settings.kind == "covered-module":
        if module is None:
            raise InputError("--wiring covered-module needs to know the module. Add --module.")
        return CoveredModule(module, settings.warmer)
    return SeriesResistor(settings.ohms) if settings.kind == "resistor" else None


def _rated(module: Model) -> Curve:
    """The most current and heat that the covered module may take follow from this curve."""
    if isinstance(module, MixedArray) and any(max(string.shade or [1.0]) > 1 for string in module.strings):
        raise InputError(
            "Rear-side gain would pass for a larger module, and the covered one could be overloaded. "
            "Take the gain out of the array file, and raise the irradiance instead."
        )
    rated = module.curve(1000.0, ROOM)
    if len(rated.peaks) > 1 or rated.pmp <= 0:
        raise InputError("A covered module cannot show shade. Leave it out, or use a solar array simulator.")
    return rated


def _unlike_the_model(dark: DarkCurve, module: Model) -> list[str]:
    rated = module.curve(1000.0, ROOM)
    found, foreseen = dark.voltage(rated.isc), DarkCurve.foreseen(rated).voltage(rated.isc)
    if abs(found / foreseen - 1) <= _UNLIKE_THE_MODEL:
        return []
    return [
        f"The dark sweep gives {found:.3g} V at {rated.isc:.3g} A, where {module.name} would give {foreseen:.3g} V. "
        "The curve is that of what was swept. Unless that is a string of diodes, check the module and the wiring."
    ]


def _resistor_remarks(source: ResistorSource, module: Model, highest: Envelope) -> tuple[list[str], list[str]]:
    """Notes and warnings."""
    rated, ohms = module.curve(1000.0, ROOM), source.ohms
    if rated.pmp <= 0:
        return [], []
    voc, fitting_ohms = source.open_voltage(rated.pmp), rated.vmp / rated.imp
    place = (
        f"In full sun, {ohms:g} ohms puts Vmp at {voc / 2:.3g} V and Voc at {voc:.3g} V; the module's are "
        f"{rated.vmp:.3g} V and {rated.voc:.3g} V. {fitting_ohms:.3g} ohms would match its Vmp, and "
        f"{rated.voc**2 / 4 / rated.pmp:.3g} ohms its Voc. Both fall with the square root of the power, "
        f"so at a tenth of it Vmp is {voc / 2 / 10**0.5:.3g} V, which a charger may not reach."
    )
    top_V = min(source.open_voltage(highest.pmp), source.limits.max_voltage, source.spec.max_voltage)
    stress = (
        f"The resistor must stand {source.current_limit**2 * ohms:.3g} W, which it takes if the device shorts its "
        f"input; at the peak it takes up to {highest.pmp:.3g} W. The device must stand {top_V:.3g} V."
    )
    fits = abs(voc / 2 / rated.vmp - 1) <= _WELL_FITTING
    return ([place], [stress]) if fits else ([], [place, stress])
