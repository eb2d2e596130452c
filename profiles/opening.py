"""From what a user names as PROFILE to a profile."""

import math
import os
from pathlib import Path
from typing import Any

from ..emulator.errors import InputError
from ..emulator.interfaces import Profile
from .live import DEFAULT_TIMEOUT_S, StreamProfile
from .options import ProfileOptions
from .points import LoopedProfile


def open_profile(text: str | os.PathLike[str], **options: Any) -> Profile:
    """A weather file, a native CSV, a built-in such as `ramp:low=100,high=1000`, or `-` for standard input.

    The options are the flags of `pvemu profile` with underscores: `day="06-21"`, `tilt=30`, `clouds=True`, ...
    """
    chosen = ProfileOptions.from_keywords(options)
    if text == "-":
        return StreamProfile(timeout_s=DEFAULT_TIMEOUT_S if chosen.live_timeout is None else chosen.live_timeout)
    from .sequences import SEQUENCES

    if text not in SEQUENCES:
        raise InputError(f"Cannot read {Path(text)}.")
    profile = SEQUENCES[str(text)]()
    return LoopedProfile(profile, chosen.repeat or math.inf) if chosen.loop or chosen.repeat else profile
