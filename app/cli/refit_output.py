"""What `pvemu refit` prints."""

import math

import click

from ...emulator.curves import Curve
from ...emulator.fits.sweep import SweepFit
from ...emulator.fits.sweep.observations import Misses
from ...emulator.fits.sweep.result import RMSE_MEANINGS
from ...emulator.interfaces import STC
from ...emulator.json_object import JsonObject
from ..bench.refits import Outcome
from ..bench.words.formats import FIGURE_LABELS, PARAMETER_LABELS, percent_text
from . import console

_MOST_ROWS = 30


def summary(outcome: Outcome) -> JsonObject:
    result = {"name": outcome.name, **_figures(outcome.curve), "rmse": outcome.after.rmse, "objective": "current"}
    result |= {"irradiance": outcome.conditions.irradiance, "temperature": outcome.conditions.temperature}
    if outcome.fit:
        result |= outcome.fit.to_dict()
    if outcome.model:
        result["stc"] = _figures(outcome.model.curve_at(STC))
    for key, errors in (("before", outcome.before), ("after", outcome.after)):
        result[key] = {"rmse": errors.rmse, "pmp_error": errors.pmp_error} if errors else None
    result["measurements"] = [
        {
            "name": seen.name,
            "irradiance": seen.conditions.irradiance,
            "temperature": seen.conditions.temperature,
            "pmp": seen.pmp,
            "rmse": outcome.after.rmses[row],
            "pmp_error": outcome.after.pmp_errors[row],
            "pmp_error_before": outcome.before.pmp_errors[row] if outcome.before else None,
            "own_fit": seen.fit.to_dict() if seen.fit and not outcome.fit else None,
        }
        for row, seen in enumerate(outcome.observations)
    ]
    return result | {"notes": list(outcome.notes), "warnings": list(outcome.warnings)}


def _figures(curve: Curve) -> JsonObject:
    parameters = getattr(curve, "parameters", None)
    return {**{key: getattr(curve, key) for key in FIGURE_LABELS}, "parameters": parameters and parameters._asdict()}


def print_outcome(outcome: Outcome) -> None:
    fit, at = outcome.fit, outcome.conditions
    click.echo(f"{outcome.name}: {_what(outcome)}\n")
    columns: dict[str, Curve] = {}
    if outcome.original:
        columns["before"] = outcome.original.curve_at(at)
    columns["after" if columns else "value"] = outcome.curve
    cells = {title: _cells(curve) for title, curve in columns.items()}
    if fit:
        cells["standard error"] = _error_cells(fit)
    if outcome.model and at != STC:
        cells["at STC"] = _cells(outcome.model.curve_at(STC))
    titles = {key: title for key, title in (FIGURE_LABELS | PARAMETER_LABELS).items() if key in _cells(outcome.curve)}
    rows = [[title, *(column.get(key, "") for column in cells.values())] for key, title in titles.items()]
    console.print_table([f"At {at.irradiance:g} W/m2, {at.temperature:g} degC" if outcome.model else "", *cells], rows)
    click.echo()
    if len(outcome.observations) > 1:
        _print_measurements(outcome)
    for line in _error_lines(outcome):
        click.echo(line)


def _what(outcome: Outcome) -> str:
    count, fit = len(outcome.observations), outcome.fit
    if fit:
        method = "" if fit.method == "auto" else f", by {fit.method}"
        return f"{'one diode' if len(fit.ideality) == 1 else 'two diodes'} fitted to {fit.used.sum()} points{method}"
    if not hasattr(outcome.curve, "parameters"):
        return "the sweep's own shape"
    return f"one diode fitted to {count} measurements jointly" if count > 1 else "one diode fitted to one measurement"


def _cells(curve: Curve) -> dict[str, str]:
    figures = _figures(curve)
    return {key: f"{value:.6g}" for key, value in ((figures.pop("parameters") or {}) | figures).items()}


def _error_cells(fit: SweepFit) -> dict[str, str]:
    return {
        name: "not determined" if name in fit.undetermined or not math.isfinite(spread) else f"{spread:.2g}"
        for name, spread in fit.standard_errors.items()
    }


def _print_measurements(outcome: Outcome) -> None:
    """The worst rows of a long matrix, still in their order."""
    before, after = outcome.before, outcome.after
    worst = sorted(range(len(after.rmses)), key=lambda row: -abs(after.pmp_errors[row]))[:_MOST_ROWS]
    errors = [before, after] if before else [after]
    rows = []
    for row in sorted(worst):
        seen = outcome.observations[row]
        measured = (f"{value:.5g}" for value in (*seen.conditions[:2], seen.pmp))
        percents = (f"{100 * error.pmp_errors[row]:+.2f}" for error in errors)
        rows.append([seen.name, *measured, *percents, f"{after.rmses[row]:.3g}"])
    titles = ["Pmp error before %", "after %"] if before else ["Pmp error %"]
    console.print_table(["Measurement", "W/m2", "degC", "Pmp W", *titles, "RMSE A"], rows)
    if len(worst) < len(after.rmses):
        click.echo(f"These are the {len(worst)} worst of {len(after.rmses)}; --json gives all.")
    click.echo()


def _error_lines(outcome: Outcome) -> list[str]:
    fit, before, after = outcome.fit, outcome.before, outcome.after
    if fit:
        lines = [
            f"RMSE {rmse:.6e} A ({name}{', minimised' * (name == fit.objective)}): {RMSE_MEANINGS[name]}"
            for name, rmse in (("current", fit.rmse_current), ("residual", fit.rmse_residual))
        ]
        factors = " and ".join(f"{factor:.4g}" for factor in fit.ideality)
        lines.append(f"Ideality {factors}, for {fit.cells} in series at {fit.temperature:g} degC")
    else:
        lines = [f"RMSE {after.rmse:.6e} A (current): {RMSE_MEANINGS['current']}"]
    several = len(outcome.observations) > 1

    def power(errors: Misses) -> str:
        return f"{percent_text(errors.pmp_error)} RMS" if several else f"{100 * errors.pmp_errors[0]:+z.2f} %"

    if before:
        lines.append(f"Before: RMSE {before.rmse:.4g} A, Pmp error {power(before)}")
        lines.append(f"After:  RMSE {after.rmse:.4g} A, Pmp error {power(after)}")
    elif several:
        lines.append(f"Pmp error {power(after)}")
    return lines
