"""Looking through a whole run before the output goes on."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from ..curves import Floats
from ..errors import InputError
from ..interfaces import Conditions, Model, Source
from .limits import Envelope, Limits
from .stage import Stage

_BAND_W_M2 = 10.0
_CHUNK = 4096
_SUBSTEPS = 32  # Voc can peak between two corners, when light and heat rise together
_SHADED_TRIALS = 40
_HARSHEST = (Conditions(1500.0, -40.0), Conditions(1500.0, 100.0))


def survey(stages: Sequence[Stage], source: Source, limits: Limits) -> Envelope:
    """The highest Voc, Isc and power of a run. InputError if they pass a limit, or the source cannot draw a curve.

    Live input is unknown beforehand: it counts as the most that the model and the limits allow.
    """
    highest = np.zeros(3)
    trials: list[tuple[Model, Conditions]] = []
    foreseen: list[tuple[Model, Conditions]] = []
    is_open_ended = False
    for stage in stages:
        corners = stage.profile.corners(stage.duration_s)
        if corners is None:
            highest = np.maximum(highest, limits.clamp(_envelope(stage.model, _HARSHEST)))
            is_open_ended = True
            continue
        bounds, shaded = _extremes(corners)
        highest = np.maximum(highest, envelope := _envelope(stage.model, bounds))
        limits.check(*envelope)
        trials += [(stage.model, conditions) for conditions in shaded or bounds]
        foreseen += [(stage.model, conditions) for conditions in shaded + bounds]
    source.foresee((model.curve_at(conditions) for model, conditions in foreseen), is_open_ended)
    for model, conditions in trials:
        check_conditions(model, conditions, source, limits)
    return Envelope(*highest.tolist())


def check_conditions(model: Model, conditions: Conditions, source: Source, limits: Limits) -> None:
    """InputError unless the source may hold, and can draw, the curve for these conditions."""
    curve = model.curve_at(conditions)
    try:
        limits.check(curve.voc, curve.isc, curve.pmp)
        source.plan(curve)
    except InputError as error:
        raise InputError(f"{describe(conditions)}: {error}") from error


def describe(conditions: Conditions) -> str:
    return f"At {conditions.irradiance:.4g} W/m2 and {conditions.temperature:.3g} degC"


def _envelope(model: Model, bounds: Iterable[Conditions]) -> Envelope:
    curves = [model.curve_at(conditions) for conditions in bounds]
    return Envelope(*(max((getattr(curve, name) for curve in curves), default=0.0) for name in Envelope._fields))


def _extremes(corners: Iterable[Conditions]) -> tuple[list[Conditions], list[Conditions]]:
    """Conditions that bound a profile, and a spread of its shade patterns.

    Each narrow band of irradiance gives its brightest value with its coldest and its hottest cell, under the least
    shade of the run. That errs on the safe side by under 0.1 % of Voc, and costs the same for a minute as for a year.
    """
    bands: dict[int, tuple[float, float, float]] = {}
    least_shade: Floats | None = None
    shaded: list[Conditions] = []
    for chunk in _overlapping_chunks(corners):
        _widen(bands, np.array([conditions[:2] for conditions in chunk], dtype=float))
        if chunk[0].shade is not None:
            fractions = np.max([conditions.shade or () for conditions in chunk], axis=0)
            least_shade = fractions if least_shade is None else np.maximum(least_shade, fractions)
            shaded = _spread(shaded + _spread(list({each.shade: each for each in chunk}.values())))
    shade = None if least_shade is None else tuple(least_shade.tolist())
    bounds = [Conditions(g, t, shade) for g, coldest, hottest in bands.values() for t in {coldest, hottest}]
    return bounds, shaded + [Conditions(*max(bounds)[:2], each.shade) for each in shaded]


def _overlapping_chunks(corners: Iterable[Conditions]) -> Iterator[list[Conditions]]:
    remaining, chunk = iter(corners), list[Conditions]()
    while fresh := list(islice(remaining, _CHUNK)):
        chunk = chunk[-1:] + fresh
        yield chunk


def _widen(bands: dict[int, tuple[float, float, float]], points: Floats) -> None:
    steps = np.diff(points, axis=0)
    wide = np.abs(steps[:, 0]) > _BAND_W_M2
    shares = np.arange(1, _SUBSTEPS)[:, None, None] / _SUBSTEPS
    between = (points[:-1][wide] + shares * steps[wide]).reshape(-1, 2)
    irradiance, temperature = np.concatenate([points, between]).T
    # Bands narrow towards darkness, where Voc moves fastest.
    index = np.sqrt(np.maximum(irradiance, 0.0) * (4000.0 / _BAND_W_M2**2)).astype(int)
    order = np.argsort(index)
    keys, starts = np.unique(index[order], return_index=True)
    brightest = np.maximum.reduceat(irradiance[order], starts)
    coldest, hottest = (extreme.reduceat(temperature[order], starts) for extreme in (np.minimum, np.maximum))
    for key, g, cold, hot in zip(*(column.tolist() for column in (keys, brightest, coldest, hottest)), strict=True):
        old = bands.get(key, (g, cold, hot))
        bands[key] = (max(old[0], g), min(old[1], cold), max(old[2], hot))


def _spread(items: list[Conditions]) -> list[Conditions]:
    return items[:: len(items) // _SHADED_TRIALS + 1]
