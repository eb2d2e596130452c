"""Where readings are missing: a short gap is bridged by a straight line, and a long one is dark."""

import numpy as np
from numpy.typing import NDArray

from .bounds import DAY_S
from .points import Floats
from .span import Span
from .weather.record import Remarks, Weather, counted, span_text

DEFAULT_MAX_GAP_S = 3600.0
_DUSK = 100.0  # W/m2: a logger that stops below this and starts again below it has slept through the night
_DAWN_RISE = 200 / 3600  # W/m2/s: the longer its step, the brighter its first reading can be


def light_points(weather: Weather, span: Span, max_gap_s: float | None, remarks: Remarks) -> tuple[Floats, Floats]:
    """Times [s] and irradiances [W/m2] with nothing missing, which reach to both ends of the span."""
    known = np.isfinite(weather.irradiance)
    time_s, light = weather.time_s[known], np.maximum(weather.irradiance[known], 0.0)
    if weather.step_s is None:
        if not known.all():
            remarks.warnings.append(f"Bridged {counted(int((~known).sum()), 'row')} with no irradiance.")
        return weather.time_s, np.where(
            known, np.maximum(weather.irradiance, 0.0), np.interp(weather.time_s, time_s, light)
        )
    step_s = weather.step_s
    # A sample's distance beyond each end of the span stands a reading that has the light of the nearest.
    before, after = (int(time_s[0] > span.start_s), int(time_s[-1] < span.end_s))
    edges_s = np.concatenate([[span.start_s - step_s] * before, time_s, [span.end_s + step_s] * after])
    levels = np.concatenate([light[:before], light, light[light.size - after :]])
    missing_s = np.diff(edges_s) - step_s
    is_gap = missing_s > step_s / 2
    is_long = is_gap & (missing_s > (max(DEFAULT_MAX_GAP_S, step_s) if max_gap_s is None else max_gap_s) + 1)
    for end in [0] * before + [-1] * after:  # no line can be drawn to what lies outside the file
        is_gap[end] = is_long[end] = missing_s[end] > 1.01 * step_s
    _report(weather, span, edges_s, levels, is_gap, is_long, remarks)
    # Going dark takes one step, so that each reading counts for one whole step, as in a plain sum.
    gaps = np.flatnonzero(is_long)
    fade_s = np.minimum(step_s, np.diff(edges_s)[gaps] / 2)
    for end in [0] * before + [-1] * after:
        levels[end] *= not is_long[end]
    dark_s = np.column_stack([edges_s[gaps] + fade_s, edges_s[gaps + 1] - fade_s]).ravel()
    return np.insert(edges_s, np.repeat(gaps + 1, 2), dark_s), np.insert(levels, np.repeat(gaps + 1, 2), 0.0)


def _report(
    weather: Weather,
    span: Span,
    time_s: Floats,
    light: Floats,
    is_gap: NDArray[np.bool_],
    is_long: NDArray[np.bool_],
    remarks: Remarks,
) -> None:
    starts, ends = np.maximum(time_s[:-1], span.start_s), np.minimum(time_s[1:], span.end_s)
    inside = ends > starts
    is_dim = np.maximum(light[:-1], light[1:]) < _DUSK + _DAWN_RISE * (weather.step_s or 0.0)
    next_noon = np.ceil((starts - DAY_S / 2) / DAY_S) * DAY_S + DAY_S / 2
    at_night = is_dim & (ends < next_noon - 7200) & (starts > next_noon - DAY_S + 7200)
    if bridged := int((is_gap & ~is_long & inside).sum()):
        longest = span_text(float((ends - starts)[is_gap & ~is_long].max()))
        remarks.notes.append(f"Bridged {counted(bridged, 'short gap')}, the longest {longest} between readings.")
    if nights := int((is_long & at_night & (ends - starts > DEFAULT_MAX_GAP_S)).sum()):
        remarks.notes.append(f"Left {counted(nights, 'gap')} at night dark.")
    long = np.flatnonzero(is_long & inside & ~at_night)
    if long.size:
        worst = long[np.argsort(starts[long] - ends[long], kind="stable")[:3]]
        places = [f"{weather.moment(starts[gap])} to {weather.moment(ends[gap])}" for gap in np.sort(worst)]
        remarks.warnings.append(
            f"No irradiance is known for {span_text(float((ends - starts)[long].sum()))}, so the profile is dark in "
            f"{counted(long.size, 'gap')}: {', '.join(places)}{', ...' * (long.size > 3)}. "
            "--window leaves one out, and --max-gap bridges one between readings."
        )
