"""Controllers for a plant: a user's own, and a tracker that knows only `step`."""

import copy
import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ...emulator.errors import InputError, PvemuError
from ..plants import Drive, Sensors
from .converter import Algorithm
from .user import UserAlgorithm, blamed, explained, origin_of, place

_SETTLED = 0.02  # a tracker starts once the voltage rises by less than this share in a period
_START_MARGIN, _STOP_SHARE = 1.02, 0.8
_ASTRAY, _ASTRAY_STEPS = 0.1, 20  # it starts afresh after this many steps with its target this share out of reach


class UserController:
    """Wraps any object with `control(sensors)` and, if it likes, `reset()`."""

    is_a_tracker = False

    def __init__(self, controller: Any) -> None:
        self._controller, self._name = controller, type(controller).__name__
        self.control = controller.control
        self._file, self._line = origin_of(inspect.unwrap(self.control), self._name)
        self._has_run = False
        self._as_made: dict[str, object] | None = None

    def power_up(self) -> None:
        """Without `reset`, a restart puts its attributes back as they were at the first start."""
        if hasattr(self._controller, "reset"):
            with blamed(self._file, f"{self._name}.reset", self._line):
                self._controller.reset()
        elif not self._has_run:
            with suppress(Exception):  # it matters only if there is a restart
                self._as_made = self._copied(vars(self._controller))
        elif self._as_made is None:
            raise InputError(f"{self._name} must restart after a brown-out, and cannot be copied. Give it a reset().")
        else:
            vars(self._controller).clear()
            vars(self._controller).update(self._copied(self._as_made))
        self._has_run = True

    def hints(self) -> tuple[str, ...]:
        return ()

    def blame(self, error: BaseException, sensors: Sensors) -> PvemuError:
        if isinstance(error, PvemuError):
            raise error
        return explained(error, self._file, self._call(sensors), self._line)

    def refuse(self, result: object, sensors: Sensors, reason: str) -> PvemuError:
        return InputError(f"{place(self._file, self._line)}: {self._call(sensors)} returned {result!r:.80}. {reason}")

    def _call(self, sensors: Sensors) -> str:
        return f"{self._name}.control at {sensors.time_s:.6g} s, with the panel at {sensors.pv_voltage:.4g} V,"

    def _copied(self, attributes: dict[str, object]) -> dict[str, object]:
        return copy.deepcopy(attributes, {id(self._controller): self._controller})


class Stepping:
    """Starts a tracker at open circuit, hands its voltage to the inner loop, and stops it at dusk."""

    is_a_tracker = True

    def __init__(self, algorithm: Algorithm, startup_V: float, steps_down: bool) -> None:
        self.algorithm, self._startup_V, self._steps_down = algorithm, startup_V, steps_down
        self.control: Callable[[Sensors], object] = self._control
        self.power_up()

    def power_up(self) -> None:
        self._target: float | None = None
        self._idle_voltage, self._steps_astray = 0.0, 0

    def hints(self) -> tuple[str, ...]:
        return self.algorithm.hints() if isinstance(self.algorithm, UserAlgorithm) else ()

    def blame(self, error: BaseException, sensors: Sensors) -> PvemuError:
        raise error  # a user's algorithm has explained itself

    def refuse(self, result: object, sensors: Sensors, reason: str) -> PvemuError:
        return InputError(reason)

    def _control(self, sensors: Sensors) -> Drive | None:
        voltage, current = sensors.pv_voltage, max(sensors.pv_current, 0.0)
        floor = sensors.output_voltage if self._steps_down else 0.0
        if self._target is None:
            settled = voltage - self._idle_voltage < _SETTLED * voltage
            self._idle_voltage = voltage
            if not (settled and voltage >= max(self._startup_V, _START_MARGIN * floor)):
                return None
            self.algorithm.reset()
        else:
            is_astray = abs(voltage - self._target) > _ASTRAY * voltage
            self._steps_astray = self._steps_astray + 1 if is_astray else 0
            if voltage < max(_STOP_SHARE * self._startup_V, floor) or self._steps_astray > _ASTRAY_STEPS:
                self.power_up()
                return None
        self._target = min(max(self.algorithm.step(voltage, current), _STOP_SHARE * self._startup_V), 1e9)
        return Drive(voltage=self._target)
