"""Textbook maximum power point trackers, with their textbook faults. They know only what they are shown."""

from abc import ABC, abstractmethod
from collections.abc import Generator

_FIRST_GUESS = 0.8  # of Voc
_DEFAULT_STEP = 0.01  # of the module's Voc, or where that is unknown, of the highest voltage seen
_NO_CURRENT = 0.005  # of the highest current seen


class HillClimber(ABC):
    """Moves its voltage one step up or down, and backs away from open and short circuit."""

    def __init__(self, step: float | None = None, lowest_voltage: float = 0.0) -> None:
        self._fixed_step = step
        self._step = step or 0.0
        self._lowest_voltage = lowest_voltage
        self._highest_voltage = self._highest_current = 0.0
        self.reset()

    def size_for(self, voc: float) -> None:
        self._step = self._fixed_step = self._fixed_step or _DEFAULT_STEP * voc

    def reset(self) -> None:
        self.resume_at(None)

    def resume_at(self, target: float | None) -> None:
        self._target = target
        self._direction = -1
        self._voltage = self._current = 0.0  # the reading with which the next is compared

    @abstractmethod
    def _decide(self, voltage: float, current: float) -> int:
        """1 for up, -1 for down, 0 to stay."""

    def step(self, voltage: float, current: float) -> float:
        if voltage > self._highest_voltage:
            self._highest_voltage = voltage
            self._step = self._fixed_step or _DEFAULT_STEP * voltage
        if current > self._highest_current:
            self._highest_current = current
        target, step = self._target, self._step
        if target is None:
            target, direction = _FIRST_GUESS * voltage + step, -1
        elif current <= _NO_CURRENT * self._highest_current and voltage < target - step / 2:
            target, direction = voltage, -1  # Voc has fallen under the target
        elif target <= self._lowest_voltage:
            target, direction = self._lowest_voltage, 1
        else:
            direction = self._decide(voltage, current)
        if direction:
            self._direction, self._voltage, self._current = direction, voltage, current
        self._target = target = target + direction * step
        return target


class PerturbObserve(HillClimber):
    """Keeps its direction while the power rises, even if the light is the cause."""

    def _decide(self, voltage: float, current: float) -> int:
        return self._direction if voltage * current > self._voltage * self._current else -self._direction


class IncrementalConductance(HillClimber):
    """Rests where dI/dV = -I/V, until the current changes (Hussein et al., IEE Proc. C 142, 1995)."""

    _BALANCED = 0.1  # |dI/dV + I/V| under this share of I/V counts as zero
    _UNCHANGED = 0.003  # so does a change of current under this share of it
    _resting: bool

    def _decide(self, voltage: float, current: float) -> int:
        dv, di = voltage - self._voltage, current - self._current
        if current <= 0:
            return -1
        if self._resting or not dv:
            self._resting = abs(di) <= self._UNCHANGED * current
            return 0 if self._resting else 1 if di > 0 else -1
        power_slope = current + voltage * di / dv
        if abs(power_slope) <= self._BALANCED * current:
            self._resting, self._voltage, self._current = True, voltage, current
            return 0
        return 1 if power_slope > 0 else -1

    def resume_at(self, target: float | None) -> None:
        super().resume_at(target)
        self._resting = False


class GlobalScan:
    """Sweeps the whole curve at the start, at intervals and after a jump in power; perturbs and observes between."""

    def __init__(self, climber: HillClimber, interval_steps: float, points: int = 40, jump: float = 0.25) -> None:
        self._climber = climber
        self._interval_steps = interval_steps
        self._points = points
        self._jump = jump
        self._highest_power = 0.0
        self.reset()

    def size_for(self, voc: float) -> None:
        self._climber.size_for(voc)

    def reset(self) -> None:
        self._climber.reset()
        self._scan: Generator[float, tuple[float, float], None] | None = None
        self._steps_left = 0.0
        self._power: float | None = None

    def step(self, voltage: float, current: float) -> float:
        if self._scan is not None:
            try:
                return self._scan.send((voltage, current))
            except StopIteration:
                self._scan, self._steps_left, self._power = None, self._interval_steps, None
        before, power = self._power, voltage * current
        self._power = power
        self._steps_left -= 1
        if power > self._highest_power:
            self._highest_power = power
        # The second term keeps noise from starting scans at dusk.
        jumped = before is not None and abs(power - before) > self._jump * before + 0.01 * self._highest_power
        if self._steps_left < 0 or (jumped and self._jump):
            self._scan = self._sweep(voltage)
            return next(self._scan)
        return self._climber.step(voltage, current)

    def _sweep(self, voltage: float) -> Generator[float, tuple[float, float], None]:
        voc = yield from self._rise_to(float("inf"), voltage)
        self._climber.step(voc, 0.0)  # it sizes its step by Voc
        best_power, best_voltage = 0.0, _FIRST_GUESS * voc
        for point in range(self._points, 0, -1):
            voltage, current = yield voc * point / (self._points + 1)
            if voltage * current > best_power:
                best_power, best_voltage = voltage * current, voltage
        yield from self._rise_to(best_voltage, voltage)
        self._climber.resume_at(best_voltage)

    @staticmethod
    def _rise_to(target: float, voltage: float) -> Generator[float, tuple[float, float], float]:
        """Waits while the source charges the input capacitor, and gives the voltage reached."""
        while True:
            before = voltage
            voltage, _ = yield target
            if voltage >= 0.99 * target or voltage <= 1.002 * before:
                return voltage
