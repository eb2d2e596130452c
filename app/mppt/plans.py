"""The rows of the static, dynamic and shading tests."""

from collections.abc import Sequence
from dataclasses import replace

from ...emulator.curves import Curve
from ...emulator.curves.scaled import scaled
from ...emulator.errors import InputError
from ...emulator.interfaces import Conditions, Model
from ...emulator.json_object import JsonObject
from ...emulator.models.mixed_array import MixedArray
from ...emulator.models.wired import Wired
from ...profiles import ConstantProfile
from ...profiles.sequences import RAMP_TABLES, TEMPERATURE, WAIT_S, ramp_profile
from ..bench.pacing import FAST_PERIOD_S, SLOW_PERIOD_S
from ..bench.storage.record import RowFacts
from ..bench.words.formats import duration_text
from .rows import FOUND_HOLD_S, FOUND_SHARE, Observer, PeakFinding, Plan, Row, Starting

POWER_LEVELS = (5.0, 10.0, 20.0, 25.0, 30.0, 50.0, 75.0, 100.0)  # % of the power at STC
FULL_SUN = 1000.0  # W/m2
_MODELLED = "Modelled on EN 50530, whose text was not consulted. No conformance is claimed."
_RAMP_STEP_W_M2 = 3.0  # between two samples of a ramp, as far as ten a second allow
_QUICK_SLOPES = {"low": (5, 20, 50), "high": (10, 50, 100), "startup": (0.1,)}
_QUICK_REPETITIONS = 2
# Light on each third of a string. The peak at which the first k thirds work gives about k times the k-th fraction.
_SHADE_PATTERNS = {"low": (1.0, 0.3, 0.15), "middle": (1.0, 0.8, 0.3), "high": (1.0, 0.8, 0.65)}


def static_plan(
    model: Model,
    levels: Sequence[float] | None = None,
    voltages: Sequence[float] | None = None,
    settle_s: float | None = None,
    measure_s: float | None = None,
    quick: bool = False,
) -> Plan:
    settle_s, measure_s = _times(settle_s, measure_s, (20.0, 30.0) if quick else (300.0, 600.0))
    rated = rated_curve(model)
    for level in levels or ():
        if level > 120:
            raise InputError(f"--levels are % of the power at STC, up to 120, not {level:g}.")
    rows = []
    for vmp in voltages or (rated.vmp,):
        sized = Rewound(model, vmp / rated.vmp, rated.vmp / vmp) if voltages else model
        for level in levels or POWER_LEVELS:
            conditions = Conditions(_irradiance_for(model, rated.pmp * level / 100), TEMPERATURE)
            profile = ConstantProfile(*conditions, duration_s=measure_s)
            facts = RowFacts(power_percent=level, vmp_V=round(vmp, 4), irradiance_W_m2=round(conditions.irradiance, 2))
            name = f"{level:g} % power" + (f", Vmp {vmp:g} V" if voltages else "")
            rows.append(Row(name, sized, conditions, settle_s, profile, FAST_PERIOD_S, facts))
    method = (
        _MODELLED,
        f"Each point settles for {duration_text(settle_s)} and is measured for {duration_text(measure_s)}, at 25 degC.",
        "A level is a share of the power at STC, not of the irradiance. The MPP voltage is that at 100 %, and falls "
        "in dim light as the model's does. Other MPP voltages stretch the curve at equal power.",
        "The overall figure is the European weighted efficiency, averaged over the voltages; without all of its "
        "levels, it is the plain mean of the rows.",
        "Unconfirmed choices: the 25 % level, which has no weight, and the full test's 5 and 10 minutes.",
    )
    return Plan("static", tuple(rows), method)


def dynamic_plan(
    model: Model, tables: Sequence[str] | None = None, settle_s: float | None = None, quick: bool = False
) -> Plan:
    rated_curve(model)
    if settle_s is None:
        settle_s = 30.0 if quick else WAIT_S
    tables = tables or ("low", "high")
    rows = []
    for table in tables:
        for ramp in RAMP_TABLES[table]:
            if quick and ramp.slope not in _QUICK_SLOPES[table]:
                continue
            repetitions = min(ramp.repetitions, _QUICK_REPETITIONS) if quick else ramp.repetitions
            name = f"{ramp.low:g} to {ramp.high:g} W/m2 at {ramp.slope:g} W/m2/s"
            steps = max(1, int(_RAMP_STEP_W_M2 / ramp.slope / FAST_PERIOD_S + 1e-9))
            rows.append(
                Row(
                    name,
                    model,
                    Conditions(ramp.low, TEMPERATURE),
                    settle_s,
                    ramp_profile([ramp._replace(repetitions=repetitions)], name, wait_s=0),
                    period_s=min(steps * FAST_PERIOD_S, SLOW_PERIOD_S),
                    facts=RowFacts(table=table, slope_W_m2_s=ramp.slope, repetitions=repetitions),
                    slope=ramp.slope,
                    counts=table != "startup" or len(tables) == 1,
                    observer=Starting if table == "startup" else Observer,
                )
            )
    method = (
        _MODELLED + " This is a quick subset of its rows, with fewer cycles." * quick,
        f"Each row waits {duration_text(settle_s)} at its low level, unscored, then repeats: ramp up, dwell, "
        "ramp down, dwell. Ramp times are exact, from the slope.",
        "On sim:ideal a ramp is continuous. On any other source it is a staircase, with at least one stair for each "
        "step of the tracker; a row for which the source or --rate is too slow for that is in doubt.",
        "A row's efficiency is a ratio of energies. The overall figure is the plain mean of the rows.",
        "Unconfirmed choices: cells at 25 degC; the start-up ramp begins at 2 W/m2, and is left out of the mean.",
    )
    return Plan("dynamic", tuple(rows), method)


def shading_plan(
    array: Wired, settle_s: float | None = None, measure_s: float | None = None, quick: bool = False
) -> Plan:
    """The array's own shade, if it has any, is the only pattern."""
    settle_s, measure_s = _times(settle_s, measure_s, (20.0, 90.0) if quick else (60.0, 300.0))
    has_built_in_shade = isinstance(array, MixedArray) and any(string.is_shaded for string in array.strings)
    unshaded = array.unshaded() if isinstance(array, MixedArray) else array
    if array.shade is not None or has_built_in_shade:
        patterns = {"The given shade": array.shade or (1.0,) * array.module_count}
    elif (groups := min(array.groups_by_string)) < 3:
        raise InputError(f"Three peaks need three bypass groups in series, and there are {groups}. Add --series 3.")
    else:
        patterns = {
            f"Highest peak at {place} voltage": tuple(
                thirds[int(3 * (group + 0.5) / groups)] for groups in array.groups_by_string for group in range(groups)
            )
            for place, thirds in _SHADE_PATTERNS.items()
        }
    rows = []
    for name, shade in patterns.items():
        curve = array.curve_at(Conditions(FULL_SUN, TEMPERATURE, shade))
        facts = RowFacts(vmp_V=round(curve.vmp, 4), peaks=len(curve.peaks), shade=list(shade))
        clear = Conditions(FULL_SUN, TEMPERATURE, (1.0,) * len(shade))
        profile = ConstantProfile(FULL_SUN, TEMPERATURE, shade, measure_s)
        row = Row(name, array, clear, settle_s, profile, FAST_PERIOD_S, facts, observer=PeakFinding)
        rows.append(replace(row, wait_model=unshaded))
    method = (
        "Partial shade is outside EN 50530; these patterns are pvemu's own.",
        f"Each row settles unshaded for {duration_text(settle_s)} at 1000 W/m2 and 25 degC. The shade then falls at "
        f"once, and the next {duration_text(measure_s)} are scored against the highest peak.",
        f"The peak counts as found once the power stays above {FOUND_SHARE:.0%} of it for {FOUND_HOLD_S:g} s.",
        "The overall figure is the plain mean of the rows.",
    )
    return Plan("shading", tuple(rows), method)


class Rewound(Model):
    """A model with its voltage and its current scaled."""

    def __init__(self, model: Model, voltage_factor: float, current_factor: float) -> None:
        self.name, self._model, self._factors = model.name, model, (voltage_factor, current_factor)

    def curve(self, irradiance: float = 1000.0, temperature: float = 25.0) -> Curve:
        return scaled(self._model.curve(irradiance, temperature), *self._factors)

    def to_dict(self) -> JsonObject:
        return self._model.to_dict()  # the factors follow from each row's voltage


def rated_curve(model: Model) -> Curve:
    curve = model.curve(FULL_SUN, TEMPERATURE)
    if not curve.pmp > 0:
        raise InputError(f"{model.name} gives no power in full sun, so there is nothing to test. Check the shade.")
    return curve


def _times(settle_s: float | None, measure_s: float | None, usual: tuple[float, float]) -> tuple[float, float]:
    return usual[0] if settle_s is None else settle_s, usual[1] if measure_s is None else measure_s


def _irradiance_for(model: Model, power_W: float) -> float:
    from scipy.optimize import brentq

    def surplus_W(irradiance: float) -> float:
        return model.curve(irradiance, TEMPERATURE).pmp - power_W

    if abs(surplus_W(FULL_SUN)) < 1e-12 * power_W:
        return FULL_SUN
    if surplus_W(2 * FULL_SUN) < 0:
        raise InputError(f"{model.name} does not reach {power_W:.4g} W in any sunlight. Lower --levels.")
    return float(brentq(surplus_W, 0.0, 2 * FULL_SUN, xtol=1e-9))
