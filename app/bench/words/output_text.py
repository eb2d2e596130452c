"""What is known of a device's output, as people read it."""

from ..storage.record import OutputFigures
from .formats import duration_text, efficiency_text, energy_text, percent_text

_LEAST_BACKFED_WH = 1e-5


def output_lines(figures: OutputFigures) -> list[tuple[str, str]]:
    """Labels and values, of whatever is known and worth showing."""
    lines = []
    if figures.energy_delivered_Wh is not None:
        lines.append(("Energy delivered", energy_text(figures.energy_delivered_Wh)))
    for label, fraction, uncertainty in (
        ("Conversion", figures.conversion_efficiency, figures.conversion_uncertainty),
        ("As metered", figures.conversion_as_measured, None),
        ("Overall", figures.overall_efficiency, figures.overall_uncertainty),
    ):
        if fraction is not None:
            lines.append((label, efficiency_text(fraction, uncertainty) if uncertainty else percent_text(fraction)))
    if (backfed_Wh := figures.energy_backfed_Wh or 0.0) > _LEAST_BACKFED_WH:
        lines.append(("Fed back", energy_text(backfed_Wh)))
    if figures.restarts:
        lines.append(("Restarts", f"{figures.restarts:,}"))
    if figures.limited_s:
        lines.append(("Spent limiting", duration_text(figures.limited_s)))
    return lines


def limiting_text(figures: OutputFigures) -> str:
    """Empty if no time was set apart."""
    if not figures.limited_s:
        return ""
    drawn, offered = (
        energy_text(each or 0.0) for each in (figures.energy_drawn_limited_Wh, figures.energy_available_limited_Wh)
    )
    return (
        f"The MPPT efficiency leaves out {duration_text(figures.limited_s)} of limiting on purpose, in which the "
        f"device drew {drawn} of {offered}."
    )
