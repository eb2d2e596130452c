"""A profile that the live page can pause and override."""

import math

from ...emulator.interfaces import Conditions, Profile
from ...emulator.json_object import JsonObject


class Steering(Profile):
    """Follows another profile, but for what is overridden. A pause holds its conditions; the output stays on.

    The page's thread only ever replaces `overrides` and `paused` whole, so the loop needs no lock to read them.
    """

    def __init__(self, profile: Profile) -> None:
        self.profile, self.name, self.duration_s = profile, profile.name, profile.duration_s
        self.overrides: JsonObject = {}  # by the field names of Conditions
        self.paused = False
        self.underlying: Conditions | None = None
        self._last_s = self._paused_s = 0.0

    def at(self, time_s: float) -> Conditions:
        if self.paused and self.underlying is not None:
            self._paused_s += time_s - self._last_s
            self.duration_s = self.profile.duration_s + self._paused_s
        else:
            self.underlying = self.profile.at(time_s - self._paused_s)
        self._last_s = time_s
        return self.underlying._replace(**self.overrides)

    def corners(self, until_s: float = math.inf) -> None:
        return None

    def finished(self, time_s: float) -> bool:
        return self.profile.finished(time_s - self._paused_s)
