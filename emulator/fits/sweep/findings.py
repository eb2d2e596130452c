"""What is doubtful about a sweep or its fit, in words."""

from collections.abc import Sequence

import numpy as np

from ...curves import Curve, Floats
from .defects import Step
from .points import Points, noise_level, without_spikes

_LISTED = 6
_POWER_MISS = 0.02


def outlier_warning(outliers: Sequence[int], volts: Floats, amps: Floats, pull: float, dropped: bool) -> str:
    """`pull` is the fraction by which they raise the fitted Pmp."""
    listed = ", ".join(f"point {k + 1} ({volts[k]:.6g} V, {amps[k]:.6g} A)" for k in outliers[:_LISTED])
    more = f" and {len(outliers) - _LISTED} more" if len(outliers) > _LISTED else ""
    what, them = ("An outlier", "it") if len(outliers) == 1 else ("Outliers", "them")
    fate = (
        f"The fit leaves {them} out; --all-points keeps {them}, which moves Pmp by {100 * pull:+.2g} %."
        if dropped
        else f"The fit keeps {them}, which moves Pmp by {100 * pull:+.2g} %; --drop-outliers leaves {them} out."
    )
    return f"{what}, far from the curve of the rest: {listed}{more}. {fate}"


def shape_warnings(points: Points, curve: Curve, steps: Sequence[Step]) -> list[str]:
    warnings = []
    volts, amps = points.v * points.volts, without_spikes(points.i, 2) * points.amps
    peak = int(np.argmax(volts * amps))
    measured_pmp = float(volts[peak] * amps[peak])
    miss = abs(curve.current(float(volts[peak])) * volts[peak] / measured_pmp - 1)
    noise = noise_level(curve.current(volts) - points.i * points.amps) / amps[peak] if len(points) >= 8 else 0.0
    powers = f"it peaks at {curve.pmp:.4g} W and the sweep at {measured_pmp:.4g} W"
    if steps:
        places = ", ".join(f"{step.voltage:.3g} V" for step in steps[:_LISTED])
        warnings.append(
            f"The sweep has {'a step' if len(steps) == 1 else 'steps'} near {places}, as partial shade, mismatched "
            f"cells or changing light make. A diode model cannot follow that: {powers}. "
            "--model measured emulates the sweep as it is."
        )
    elif miss > _POWER_MISS + 2 * noise:
        warnings.append(f"The model fits poorly: {powers}. --model measured emulates the sweep as it is.")
    if amps[-1] > 0.5 * curve.isc:
        guessed = "Voc is" if volts[-1] > curve.vmp else "Voc and the maximum power point are"
        warnings.append(f"The sweep ends at {volts[-1]:.4g} V, well short of open circuit: {guessed} extrapolated.")
    if volts[0] > 0.6 * curve.voc:
        guessed = "Isc is" if volts[0] < curve.vmp else "Isc and the maximum power point are"
        warnings.append(f"The sweep starts at {volts[0]:.4g} V, far from short circuit: {guessed} extrapolated.")
    return warnings
