"""A user's own `Load`, from a file: it brings its own plant."""

from collections.abc import Mapping
from pathlib import Path

from ..physics.characteristic import Characteristic
from ..physics.moving_curve import MovingCurve
from ..physics.terminals import Load, Terminals
from .user import blamed


class _Blamed(Load):
    """Names the line of the file when the load fails."""

    def __init__(self, load: Load, file: str) -> None:
        self._load, self._file, self._name = load, file, type(load).__name__
        self.tracker_rate_hz = load.tracker_rate_hz

    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        with blamed(self._file, f"{self._name}.draw"):
            self._load.draw(curve, terminals, seconds)

    def follow(self, light: MovingCurve, terminals: Terminals, start_s: float, end_s: float) -> None:
        with blamed(self._file, self._name):
            self._load.follow(light, terminals, start_s, end_s)

    def size_for(self, voc: float, isc: float) -> None:
        with blamed(self._file, f"{self._name}.size_for"):
            self._load.size_for(voc, isc)

    def hints(self) -> tuple[str, ...]:
        return self._load.hints()

    def wait_in_the_dark(self, seconds: float) -> None:
        with blamed(self._file, f"{self._name}.wait_in_the_dark"):
            self._load.wait_in_the_dark(seconds)


def load_from_class(kind: type[Load], path: Path, arguments: Mapping[str, object]) -> Load:
    with blamed(str(path), f"making a {kind.__name__}"):
        return _Blamed(kind(**arguments), str(path))
