"""From what a user names as PROFILE to a profile."""

import math
import os
from pathlib import Path

from ..emulator.errors import InputError
from ..emulator.interfaces import Profile
from .live import DEFAULT_TIMEOUT_S, StreamProfile
from .options import ProfileOptions, flag
from .points import LoopedProfile

# A run passes some of these whatever its profile is.
_FOR_ANY = ("seed", "noct", "live_timeout")
_FOR_SHAPES = (*_FOR_ANY, "loop", "repeat", "clouds", "window", "thermal_lag")


def open_profile(text: str | os.PathLike[str], **options: object) -> Profile:
    """A weather file, a native CSV, a built-in such as `ramp:low=100,high=1000`, or `-` for standard input.

    The options are the flags of `pvemu profile` with underscores: `day="06-21"`, `tilt=30`, `clouds=True`, ...
    The profile's `notes` say what was understood, and its `warnings` what is doubtful.
    """
    chosen = ProfileOptions.from_keywords(options)
    if text == "-":
        timeout_s = DEFAULT_TIMEOUT_S if chosen.live_timeout is None else chosen.live_timeout
        return _warned_of_unused(StreamProfile(timeout_s=timeout_s), chosen, _FOR_ANY)
    profile = _file_or_built_in(text, chosen)
    if (chosen.loop or chosen.repeat) and math.isfinite(profile.duration_s):
        return LoopedProfile(profile, chosen.repeat or math.inf)
    return profile


def _file_or_built_in(text: str | os.PathLike[str], options: ProfileOptions) -> Profile:
    from .built_ins import BUILT_INS, FROM_THE_SKY, built_in
    from .replay import replay
    from .weather.reader import read_weather

    if isinstance(text, str) and not os.path.isfile(text):
        name = text.partition(":")[0]
        if name in BUILT_INS:
            profile = built_in(text, options)
            return profile if name in FROM_THE_SKY else _warned_of_unused(profile, options, _FOR_SHAPES)
        if not text or (not os.path.exists(text) and not set(name) & set("./\\") and len(name) > 1):
            raise InputError(f"There is no file or built-in profile {name!r}. The built-ins: {', '.join(BUILT_INS)}.")
    weather, remarks = read_weather(Path(text), options)
    return replay(weather, options, remarks)


def _warned_of_unused(profile: Profile, options: ProfileOptions, used: tuple[str, ...]) -> Profile:
    if unused := [flag(name) for name in options.given() if name not in used]:
        profile.warnings += (f"The profile {profile.name} has no use for {', '.join(unused)}.",)
    return profile
