"""What a module's refit assumed, changed and leaves in doubt, in words."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...matrix import Matrix
from ...models.module import Module
from ...models.translation import Translation
from ...sweep import Sweep
from .joint import spans
from .observations import Misses, Observation

_REPEATS = 1.03  # sweeps whose Isc differ by less than this factor were taken in the same light
_POOR = 0.02  # RMS error of Pmp


def check_stated(measurements: Sequence[Sweep | Matrix], observations: Sequence[Observation]) -> list[str]:
    """A warning for conditions that had to be assumed, unless that cannot be done."""
    sweeps = [measured for measured in measurements if isinstance(measured, Sweep)]
    currents = [seen.fit.curve.isc if seen.fit else seen.current[0] for seen in observations]
    no_light = [sweep for sweep in sweeps if sweep.irradiance is None]
    if no_light and max(currents) > _REPEATS * min(currents):
        raise InputError(
            f"{no_light[0].name or 'A sweep'} does not say its irradiance, and the measurements were not taken in the "
            "same light. Give -G once for each sweep, in their order, or refit one at a time."
        )
    return assumed_conditions(sweeps)


def assumed_conditions(sweeps: Sequence[Sweep]) -> list[str]:
    assumed = ["1000 W/m2 (-G sets it)"] * any(sweep.irradiance is None for sweep in sweeps)
    assumed += ["25 degC (-T sets it)"] * any(sweep.temperature is None for sweep in sweeps)
    text = f"Where a sweep does not say, it was taken to be at {' and '.join(assumed)}."
    return [f"{text} If that is wrong, so is the model."] * bool(assumed)


def what_changed(observations: Sequence[Observation], laws: Translation, has_module: bool) -> str:
    heat, light = spans(observations)
    kept = "the module's own" if has_module else "typical"
    return (
        f"The response to heat is {'fitted' if heat else kept} (Isc {laws.alpha_isc:+.3g} %/K, "
        f"Voc {laws.beta_voc:+.3g} %/K), and the response to dim light is {'fitted' if light else kept}."
    )


def doubts_about(old: Module | None, new: Module, observations: Sequence[Observation], after: Misses) -> list[str]:
    doubts = []
    if old is not None:
        isc, voc = new.curve().isc / old.curve().isc, new.curve().voc / old.curve().voc
        if not (0.7 < isc < 1.15 and 0.85 < voc < 1.08):
            doubts.append(
                f"At STC the refitted Isc is {isc:.0%} and Voc {voc:.0%} of the module's, which is more than ageing "
                "explains. Check the irradiance, the temperature, and that it is this module and only one."
            )
    if all(seen.too_dim for seen in observations):
        brightest = max(seen.conditions.irradiance for seen in observations)
        doubts.append(
            f"At {brightest:g} W/m2 the series resistance hardly shows, so the model's power in full sun may be off "
            "by a percent or much more. Add a sweep in brighter light."
        )
    if len(observations) > 1 and after.pmp_error > _POOR:
        worst = int(np.abs(after.pmp_errors).argmax())
        seen = observations[worst]
        doubts.append(
            f"No one module fits all the measurements: Pmp is off by {after.pmp_errors[worst]:+.1%} for {seen.name} at "
            f"{seen.conditions.irradiance:g} W/m2 and {seen.conditions.temperature:g} degC. Check those two for each."
        )
    return doubts
