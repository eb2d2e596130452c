"""What `pvemu fit` prints."""

from collections.abc import Mapping, Sequence

import click

from ...emulator.json_object import JsonObject
from ...emulator.models.module import Module
from ..bench.words.formats import FIGURE_LABELS, PARAMETER_LABELS
from . import console


def summary(module: Module) -> JsonObject:
    stc, hot = module.stc, module.curve(1000, 50)
    return {
        "name": module.name,
        "method": module.method,
        "technology": module.technology,
        "cells": module.cells,
        **{key: getattr(stc, key) for key in FIGURE_LABELS},
        "parameters": module.parameters._asdict(),
        "ideality": module.ideality,
        "mpdi_percent": module.mpdi,
        "omdi": module.omdi,
        "beta_voc": 100 * (hot.voc / stc.voc - 1) / 25,
        "gamma_pmp": 100 * (hot.pmp / stc.pmp - 1) / 25,
        "low_light": 100 * module.curve(200, 25).pmp / (0.2 * stc.pmp),
        "notes": list(module.notes),
        "warnings": list(module.warnings),
    }


def print_fits(modules: Sequence[Module], seconds: Mapping[str, float]) -> None:
    """One column for each fit of the same module, beside its datasheet."""
    first, fits = modules[0], [summary(module) for module in modules]
    click.echo(f"{first.name}: {first.technology}, {first.cells} in series{', half-cut' if first.half_cut else ''}\n")

    def row(title: str, key: str, form: str) -> list[str]:
        values = (getattr(first.datasheet, key, None), *(fit[key] for fit in fits))
        return [title, *("" if value is None else format(value, form) for value in values)]

    rows = [row(title, key, ".6g") for key, title in FIGURE_LABELS.items()]
    for key in first.parameters._fields:
        rows.append([PARAMETER_LABELS[key], "", *(f"{fit['parameters'][key]:.6g}" for fit in fits)])
    rows += [
        row("Ideality factor", "ideality", ".3f"),
        row("Voc with heat %/K", "beta_voc", ".3f"),
        row("Pmp with heat %/K", "gamma_pmp", ".3f"),
        row("Relative efficiency at 200 W/m2 %", "low_light", ".1f"),
        row("%MPDI", "mpdi_percent", ".2g"),
        row("OMDI", "omdi", ".2g"),
    ]
    if len(modules) > 1:
        rows.append(["Time ms", "", *(f"{1000 * seconds[module.method]:.1f}" for module in modules)])
    console.print_table(["", "datasheet", *(module.method for module in modules)], rows)
