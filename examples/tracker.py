"""Your own tracking algorithm as the simulated device under test.

    pvemu mppt-test dynamic examples/module.toml --source sim --quick --load examples/tracker.py:Tracker
    pvemu run examples/module.toml --source sim --duration 60 --load examples/tracker.py:Tracker:step=0.5,rate=20

This one perturbs and observes, but rests after each step. What the power does during the rest is the light's work,
so it can take that away from what the step seemed to do, and is not led astray by a cloud's edge.
"""


class Tracker:
    def __init__(self, step: float = 0.3) -> None:
        self.step_V = step
        self.reset()

    def reset(self) -> None:
        """Optional. The converter is starting, and the next step is at open circuit."""
        self.target = 0.0
        self.direction = -1
        self.powers: list[float] = []

    def step(self, voltage: float, current: float) -> float:
        """Takes the readings [V, A] and returns the voltage to hold until the next step [V]."""
        if not self.target or voltage < self.target - 2 * self.step_V:  # at the start, or Voc fell under the target
            self.target, self.powers = 0.8 * voltage, []
            return self.target
        self.powers.append(voltage * current)
        if len(self.powers) == 3:
            before, stepped, rested = self.powers
            if stepped - before < rested - stepped:
                self.direction = -self.direction
            self.powers = [rested]
        if len(self.powers) == 1:
            self.target += self.direction * self.step_V
        return self.target
