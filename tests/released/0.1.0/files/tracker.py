class Tracker:
    """Perturbs and observes, from 80 % of the open-circuit voltage."""

    def __init__(self, step=0.2):
        self.step_V = step
        self.reset()

    def reset(self):
        self.target, self.power, self.direction = None, 0.0, 1

    def step(self, voltage, current):
        if voltage * current < self.power:
            self.direction = -self.direction
        self.power = voltage * current
        self.target = 0.8 * voltage if self.target is None else self.target + self.direction * self.step_V
        return self.target
