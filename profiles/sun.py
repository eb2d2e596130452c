"""Sunlight on a tilted plane and under a clear sky, by pvlib."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..emulator.errors import InputError
from .options import ProfileOptions
from .points import Floats
from .weather.record import Remarks, Site, Weather

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_ALBEDO = 0.2
_LOWEST_SUN = 87.0  # degrees from the zenith; beyond it, the beam cannot be told from its shadow on the horizontal


class Plane(NamedTuple):
    tilt: float  # degrees from horizontal
    azimuth: float  # degrees clockwise from north
    albedo: float


def plane_of(weather: Weather, options: ProfileOptions) -> Plane | None:
    """The plane that the options ask for; None leaves the irradiance as it was measured."""
    if options.tilt is None:
        if options.azimuth is not None:
            raise InputError("--azimuth needs --tilt.")
        return None
    if weather.in_plane:
        raise InputError(f"The irradiance in {weather.name} is already that of a tilted plane. Leave out --tilt.")
    if not weather.dated:
        raise InputError(f"--tilt needs the sun's position, and {weather.name} has no dates.")
    if weather.site.latitude is None or weather.site.longitude is None:
        raise InputError(f"--tilt needs the site, which {weather.name} does not give. Add --latitude and --longitude.")
    azimuth = (180.0 if weather.site.latitude >= 0 else 0.0) if options.azimuth is None else options.azimuth
    return Plane(options.tilt, azimuth, DEFAULT_ALBEDO if options.albedo is None else options.albedo)


def transposed(weather: Weather, plane: Plane, remarks: Remarks) -> Floats:
    """Horizontal irradiance carried onto the plane [W/m2]."""
    from pvlib.irradiance import erbs

    sun = _sun(weather.time_s, weather.site)
    zenith, ghi = sun["apparent_zenith"].to_numpy(), np.maximum(weather.irradiance, 0.0)
    height = np.cos(np.radians(np.minimum(zenith, _LOWEST_SUN)))
    dhi = np.asarray(erbs(ghi, zenith, _day_of_year(sun))["dhi"])
    split = "the Erbs model's diffuse share"
    if weather.dni is not None:
        dhi, split = np.where(np.isnan(weather.dni), dhi, ghi - weather.dni * height), "the file's direct irradiance"
    if weather.dhi is not None:
        dhi, split = np.where(np.isnan(weather.dhi), dhi, weather.dhi), "the file's diffuse irradiance"
    # The beam is what the diffuse leaves over, so that a tilt of 0 gives back the file's own column.
    dni = np.where(zenith < _LOWEST_SUN, np.clip((ghi - np.maximum(dhi, 0.0)) / height, 0.0, 1100.0), 0.0)
    remarks.notes.append(
        f"Transposed to a tilt of {plane.tilt:g} and an azimuth of {plane.azimuth:g} degrees at latitude "
        f"{weather.site.latitude:g}, longitude {weather.site.longitude:g} "
        f"(Hay-Davies, {split}, albedo {plane.albedo:g})."
    )
    return _on_plane(plane, sun, ghi, dni, ghi - dni * height)


def horizontal_share(weather: Weather) -> Floats:
    """The share of a beam that falls on the horizontal at each time: the cosine of the sun's zenith angle."""
    zenith = _sun(weather.time_s, weather.site)["apparent_zenith"].to_numpy()
    return np.asarray(np.maximum(np.cos(np.radians(zenith)), 0.0))


def clear_sky(time_s: Floats, site: Site, plane: Plane | None = None) -> tuple[Floats, Floats]:
    """Global irradiance on the plane or the horizontal, and diffuse on the horizontal [W/m2], by Ineichen's model."""
    from pvlib.location import Location

    sun = _sun(time_s, site)
    sky = Location(site.latitude, site.longitude).get_clearsky(sun.index, solar_position=sun)
    ghi, dni, dhi = (np.nan_to_num(sky[name].to_numpy()) for name in ("ghi", "dni", "dhi"))
    return ghi if plane is None else _on_plane(plane, sun, ghi, dni, dhi), dhi


def _sun(time_s: Floats, site: Site) -> "DataFrame":
    import pandas as pd
    from pvlib.solarposition import ephemeris

    utc = pd.to_datetime(np.round(time_s - (site.utc_offset_s or 0.0)).astype(np.int64), unit="s", utc=True)
    return pd.DataFrame(ephemeris(utc, site.latitude, site.longitude))


def _day_of_year(sun: "DataFrame") -> Floats:
    return np.asarray(sun.index.to_series().dt.day_of_year, dtype=float)


def _on_plane(plane: Plane, sun: "DataFrame", ghi: Floats, dni: Floats, dhi: Floats) -> Floats:
    from pvlib.irradiance import get_extra_radiation, get_total_irradiance

    angles = plane.tilt, plane.azimuth, sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    outside = get_extra_radiation(_day_of_year(sun))
    total = get_total_irradiance(*angles, dni, ghi, dhi, outside, albedo=plane.albedo, model="haydavies")
    return np.asarray(total["poa_global"], dtype=float)
