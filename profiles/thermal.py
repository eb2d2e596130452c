"""Cell temperature from weather."""

import numpy as np
from numpy.typing import NDArray

from .bounds import HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from .options import ProfileOptions
from .points import Floats
from .weather.record import Remarks, Weather, span_text

DEFAULT_NOCT = 45.0  # degC
DEFAULT_AIR = 20.0  # degC
DEFAULT_WIND = 1.0  # m/s
DEFAULT_LAG_S = 420.0  # Jones and Underwood, Solar Energy 70 (2001), found about seven minutes
_FAIMAN_STILL, _FAIMAN_WIND = 25.0, 6.84  # W/m2/K and W s/m3/K; Faiman, Progress in Photovoltaics 16 (2008)
_BRIDGED_S = 3 * 3600.0  # temperatures change slowly enough


def cell_temperature(
    weather: Weather, time_s: Floats, irradiance: Floats, measured: Floats, options: ProfileOptions, remarks: Remarks
) -> Floats:
    """[degC] at `time_s`, under `irradiance` [W/m2]. `measured` is the light that a measured module had."""
    lag_s = DEFAULT_LAG_S if options.thermal_lag is None else options.thermal_lag
    said = Remarks()
    rise = _rise_per_irradiance(weather, time_s, options, said)
    module = None if weather.module is None or np.isnan(weather.module).all() else weather.module
    if module is None:
        cells = lagged(time_s, _air(weather, time_s, options, said) + rise * irradiance, lag_s)
        remarks.notes += [*said.notes[1:], f"Cell temperature is by {said.notes[0]}, with a lag of {lag_s:g} s."]
        remarks.warnings += said.warnings
    else:
        cells = _filled(weather.time_s, module, time_s)
        if (absent := _far_from_readings(weather, module, time_s)).any():
            modelled = lagged(time_s, _air(weather, time_s, options, said) + rise * measured, lag_s)
            cells = np.where(absent, modelled, cells)
            remarks.warnings.append(
                f"The module temperature is missing from {weather.moment(time_s[absent][0])}; "
                f"while it is, the cells follow {said.notes[0]}."
            )
        if irradiance is not measured:
            cells = cells + lagged(time_s, rise * (irradiance - measured), lag_s)
    return np.clip(cells, LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE)


def lagged(time_s: Floats, steady: Floats, lag_s: float) -> Floats:
    """The exact first-order response to straight lines through the points, settled at the first."""
    if lag_s == 0:
        return steady
    spans = np.maximum(np.diff(time_s, prepend=time_s[0]) / max(lag_s, 1e-9), 1e-12)
    kept = np.exp(-spans)
    behind = np.diff(steady, prepend=steady[0]) * -np.expm1(-spans) / spans
    # behind[n] += kept[n] * behind[n - 1], for all n in a few passes of doubling reach.
    reach = 1
    while reach < time_s.size and kept[reach:].max() > 1e-12:
        behind[reach:] += kept[reach:] * behind[:-reach]
        kept[reach:] = kept[reach:] * kept[:-reach]
        reach *= 2
    return np.asarray(steady - behind)


def _rise_per_irradiance(weather: Weather, time_s: Floats, options: ProfileOptions, said: Remarks) -> Floats | float:
    """Of the cells over the air [K per W/m2]. The first note names the model."""
    if options.thermal_model != "faiman" and weather.wind is None:
        noct = DEFAULT_NOCT if options.noct is None else options.noct
        said.notes.append(f"the NOCT model ({noct:g} degC{', assumed' if options.noct is None else ''})")
        return (noct - 20) / 800
    said.notes.append("Faiman's model")
    if weather.wind is None or np.isnan(weather.wind).all():
        said.warnings.append(f"There is no wind speed, so it is taken as {DEFAULT_WIND:g} m/s.")
        return 1 / (_FAIMAN_STILL + _FAIMAN_WIND * DEFAULT_WIND)
    return 1 / (_FAIMAN_STILL + _FAIMAN_WIND * _filled(weather.time_s, weather.wind, time_s))


def _air(weather: Weather, time_s: Floats, options: ProfileOptions, said: Remarks) -> Floats | float:
    if options.air_temperature is not None:
        said.notes.append(f"The air is at {options.air_temperature:g} degC.")
        return options.air_temperature
    if weather.air is None or np.isnan(weather.air).all():
        said.notes.append(
            f"No air temperature is given, so it is taken as {DEFAULT_AIR:g} degC; see --air-temperature."
        )
        return DEFAULT_AIR
    if (absent := _far_from_readings(weather, weather.air, time_s)).any():
        said.warnings.append(
            f"The air temperature is missing for more than {span_text(_BRIDGED_S)} from "
            f"{weather.moment(time_s[absent][0])}; the nearest readings stand in."
        )
    return _filled(weather.time_s, weather.air, time_s)


def _filled(known_s: Floats, values: Floats, time_s: Floats) -> Floats:
    known = np.isfinite(values)
    filled = np.interp(time_s, known_s[known], values[known])
    # On its own times a drawn profile keeps both sides of each step.
    return np.where(known, values, filled) if np.array_equal(known_s, time_s) else filled


def _far_from_readings(weather: Weather, values: Floats, time_s: Floats) -> NDArray[np.bool_]:
    """Where the file has rows, but this column has had no value for long."""
    known = np.isfinite(values)
    edges = np.concatenate([weather.time_s[:1], weather.time_s[known], weather.time_s[-1:]])
    lost = ~known & (np.diff(edges)[np.cumsum(known)] > _BRIDGED_S) & (weather.step_s is not None)
    return np.asarray(np.interp(time_s, weather.time_s, lost) > 0.5)
