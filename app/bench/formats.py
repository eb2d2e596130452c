"""Quantities as people read them."""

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
