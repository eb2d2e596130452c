"""A user's own tracking algorithm: loading it from a file, and blaming the right line when it fails."""

import inspect
import math
import numbers
import sys
import traceback
import types
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Protocol, cast

from ...emulator.errors import InputError, PvemuError

_CONTRACT = "step(self, voltage, current) that returns the voltage to hold, or control(self, sensors)"
_METHODS = ("step", "control", "draw")
_STEPS_FOR_A_HINT = 5
_WELL_ABOVE_A_DUTY = 3.0  # V


class _Stepper(Protocol):
    def step(self, voltage: float, current: float) -> float: ...


class UserAlgorithm:
    """Wraps any object with `step(voltage, current)` and, if it likes, `reset()`."""

    def __init__(self, algorithm: object) -> None:
        self._algorithm = cast(_Stepper, algorithm)  # checked below
        self._name = type(algorithm).__name__
        if not callable(getattr(algorithm, "step", None)):
            raise InputError(f"{self._name} cannot be a load: it needs a method {_CONTRACT}.")
        self._file, self._line = origin_of(inspect.unwrap(self._algorithm.step), self._name)
        self._odd_steps = 0  # how many there were, while every result looked like a duty cycle or a count; else -1
        self._highest_voltage = 0.0

    def hints(self) -> tuple[str, ...]:
        if self._odd_steps < _STEPS_FOR_A_HINT or self._highest_voltage < _WELL_ABOVE_A_DUTY:
            return ()
        return (
            f"{self._name}.step must return a voltage, but every result was from 0 to 1, or above the open-circuit "
            "voltage. If it is a duty cycle, name the method control(self, sensors) and return a fraction: it then "
            "drives a converter, which --plant chooses.",
        )

    def reset(self) -> None:
        if hasattr(self._algorithm, "reset"):
            with blamed(self._file, f"{self._name}.reset", self._line):
                self._algorithm.reset()

    def step(self, voltage: float, current: float) -> float:
        stdout, sys.stdout = sys.stdout, sys.stderr  # as blamed does, without its cost on every step
        try:
            target = self._algorithm.step(voltage, current)
        except (Exception, SystemExit) as error:
            raise explained(error, self._file, self._call(voltage, current), self._line) from error
        finally:
            sys.stdout = stdout
        if self._odd_steps >= 0 and isinstance(target, float | int):
            self._highest_voltage = max(self._highest_voltage, voltage)
            is_odd = 0 <= target <= 1 or target > self._highest_voltage
            self._odd_steps = self._odd_steps + 1 if is_odd else -1
        if type(target) is float and math.isfinite(target):
            return target
        is_number = isinstance(target, float | numbers.Real) and not isinstance(target, bool)
        if not (is_number and abs(target) <= sys.float_info.max and math.isfinite(target)):
            raise InputError(
                f"{place(self._file, self._line)}: {self._call(voltage, current)} returned {target!r:.40}. "
                "It must return the voltage to hold, as a finite number."
            )
        return float(target)

    def _call(self, voltage: float, current: float) -> str:
        return f"{self._name}.step({voltage:.6g}, {current:.6g})"


def class_from_file(path: Path, class_name: str) -> type[object]:
    """Runs the file."""
    module = _run_file(path)
    found = getattr(module, class_name, None)
    if not inspect.isclass(found):
        cause = f"{path} has no class {class_name!r}." if class_name else f"No class of {path} is named."
        raise InputError(f"{cause} {_candidates(module)}")
    return found


def takes(kind: type[object], keyword: str) -> bool:
    """Whether a class's own constructor accepts this keyword."""
    if not inspect.isfunction(kind.__init__):
        return False
    parameters = inspect.signature(kind.__init__).parameters
    return keyword in parameters or any(each.kind is each.VAR_KEYWORD for each in parameters.values())


def instantiate(kind: type[object], path: Path, arguments: Mapping[str, object], rate: float) -> object:
    """A constructor that has a parameter `rate` is told the rate [Hz]."""
    with blamed(str(path), f"making a {kind.__name__}"):
        told = {"rate": rate} if "rate" in inspect.signature(kind.__init__).parameters else {}
        return kind(**told, **arguments)


def origin_of(method: object, otherwise: str) -> tuple[str, int | None]:
    """Its file and first line."""
    code = getattr(method, "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else (otherwise, None)


def _candidates(module: types.ModuleType) -> str:
    classes = {name: value for name, value in vars(module).items() if inspect.isclass(value)}
    names = [name for name, kind in classes.items() if name != "Load" and any(hasattr(kind, m) for m in _METHODS)]
    if names:
        return f"Write FILE.py:CLASS, with one of {', '.join(names)}."
    return f"It needs one with a method {_CONTRACT}."


def _run_file(path: Path) -> types.ModuleType:
    try:
        source = path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read the load's file {path}: {reason}.") from error
    if source.startswith((b"\xff\xfe", b"\xfe\xff")):  # as PowerShell saves it
        source = source.decode("utf-16", "replace").encode()
    module = types.ModuleType(f"_pvemu_load_{path.stem}")
    module.__file__ = str(path.resolve())
    sys.modules[module.__name__] = module  # dataclasses look their module up
    folder = str(path.resolve().parent)
    sys.path.insert(0, folder)  # it may import its neighbours, as a script may
    try:
        with blamed(str(path), "loading it"):
            exec(compile(source, str(path), "exec"), vars(module))
    finally:
        if folder in sys.path:
            sys.path.remove(folder)
    return module


@contextmanager
def blamed(file: str, doing: str, line: int | None = None) -> Iterator[None]:
    """Runs a user's code. What it prints goes to standard error, since standard output is for results."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except PvemuError:
        raise
    except (Exception, SystemExit) as error:
        raise explained(error, file, doing, line) from error


def explained(error: BaseException, file: str, doing: str, line: int | None) -> InputError:
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.filename == file:
            line = frame.lineno
    reason = str(error)
    if isinstance(error, SyntaxError):
        file, line, reason = error.filename or file, error.lineno, error.msg
    return InputError(f"{place(file, line)}: {doing} raised {type(error).__name__}{': ' if reason else ''}{reason}")


def place(file: str, line: int | None) -> str:
    return f"{file}, line {line}" if line else file
