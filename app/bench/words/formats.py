"""Quantities as people read them."""

import math
from collections.abc import Mapping

FIGURE_LABELS = {"voc": "Voc V", "isc": "Isc A", "vmp": "Vmp V", "imp": "Imp A", "pmp": "Pmp W"}
PARAMETER_LABELS = {
    "photocurrent": "Photocurrent A",
    "saturation_current": "Saturation current A",
    "resistance_series": "Series resistance ohm",
    "resistance_shunt": "Shunt resistance ohm",
    "nNsVth": "nNsVth V",
    "saturation_current_2": "Second saturation current A",
    "nNsVth_2": "Second nNsVth V",
}


def duration_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    if not hours:
        return f"{seconds / 60:.3g} min"
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def energy_text(watt_hours: float) -> str:
    if abs(watt_hours) >= 10_000:
        return f"{watt_hours / 1000:,.2f} kWh"
    if abs(watt_hours) >= 100:
        return f"{watt_hours:.1f} Wh"
    return f"{watt_hours:#.4g} Wh" if abs(watt_hours) >= 0.1 or not watt_hours else f"{watt_hours * 1000:#.4g} mWh"


def percent_text(fraction: float) -> str:
    return f"{100 * fraction:.2f} %"


def mark_text(fraction: float) -> str:
    """A pass mark, with every digit that the user gave."""
    return f"{100 * fraction:.10g} %"


def efficiency_text(fraction: float, uncertainty: float | None) -> str:
    """As "99.41 ± 0.03 %": the uncertainty is rounded up, and the figure ends at the same digit."""
    if uncertainty is None:  # a run stored before there were uncertainties
        return percent_text(fraction)
    half_width = max(100 * uncertainty, 0.001)
    # Two digits while the first is a 1, where rounding up to one would nearly double it.
    decimals = min(max(-math.floor(math.log10(half_width / 2)), 0), 2 if half_width > 0.009 else 3)
    rounded_up = math.ceil(half_width * 10**decimals - 1e-9) / 10**decimals
    return f"{100 * fraction:z.{decimals}f} ± {rounded_up:.{decimals}f} %"


def parts_text(parts: Mapping[str, float]) -> str:
    """An uncertainty's parts in percentage points, the largest first."""
    ranked = sorted(parts.items(), key=lambda part: -part[1])
    return ", ".join(f"{cause.replace('_', ' ')} {100 * part:.3f}" for cause, part in ranked) + " points"
