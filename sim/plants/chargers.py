"""Buck and boost converters, averaged as in Erickson and Maksimovic, Fundamentals of Power Electronics, 7 and 11."""

import math
from abc import abstractmethod
from typing import NamedTuple

from .panel import Panel
from .ringing import swing
from .settings import PlantSettings
from .stage import PowerStage

_SMALL_SWING = 0.02  # of the voltage; so near to rest, the curve is as good as straight
_STRIDE = 0.005  # of the voltage: the farthest that it moves in one step of a larger swing
_NEAR_THE_END = 1 - 1e-5  # of Voc
_RING_STEP = 0.3  # radians
_SHORTEST_STEP = 0.25  # of a cycle of the switches
_LEAST_OHMS, _LEAST_DUTY = 1e-4, 1e-3  # so that there is always a point of rest


class Circuit(NamedTuple):
    """At one duty, in continuous conduction: L di/dt = inward * v - against - ohms * i, for the inductor's i."""

    inward: float  # the share of i that comes from the input
    outward: float  # and that goes to the output
    ohms: float
    against: float  # V
    edge_siemens: float  # conduction breaks off under a current of edge_siemens * (v - edge_voltage)
    edge_voltage: float


class _Step(NamedTuple):
    voltage: float  # at its end
    current: float
    mean_voltage: float
    mean_current: float
    spread: float  # the voltage's standard deviation


class Charger(PowerStage):
    def __init__(self, settings: PlantSettings) -> None:
        super().__init__(settings, settings.battery_ohms)
        self.inductor_current = 0.0
        self.own_ohms = max(settings.ohms, _LEAST_OHMS)
        self._ramp_siemens = 1 / (2 * settings.inductance * settings.pwm_hz)

    @abstractmethod
    def circuit(self, duty: float, rectify: bool) -> Circuit: ...

    @abstractmethod
    def _pulsed_input(self, duty: float, voltage: float) -> float:
        """The input current in discontinuous conduction."""

    @abstractmethod
    def _inductor_for(self, input_A: float, output_A: float) -> float: ...

    def advance(self, panel: Panel, time_s: float, seconds: float) -> None:
        if self.mode in ("voltage", "current"):
            self._regulate(panel, time_s, seconds)
            self.settle_inductor(max(panel.current(self.voltage, time_s + seconds), 0.0))
            return
        duty, rectify = (self.level, self.rectify) if self.mode == "duty" else (0.0, False)
        inward, _, ohms, against, edge_siemens, edge_voltage = circuit = self.circuit(duty, rectify)
        gain = inward - ohms * edge_siemens
        continuous_from = (against - ohms * edge_siemens * edge_voltage) / gain if gain > 0 and inward else math.inf
        end_s, has_pulsed = time_s + seconds, False
        while seconds > 0:
            edge_A = -math.inf if rectify else max(edge_siemens * (self.voltage - edge_voltage), 0.0)
            if has_pulsed or self.inductor_current > edge_A or self.voltage >= continuous_from:
                self.inductor_current, has_pulsed = max(self.inductor_current, edge_A), False
                seconds -= self._conduct(panel, circuit, edge_A, end_s - seconds, seconds)
            else:
                seconds, has_pulsed = self._pulse(panel, duty, continuous_from, end_s - seconds, seconds), True

    def settle_inductor(self, input_A: float) -> None:
        """The inner loops move its current at once, and the output makes up the difference in its energy."""
        before, self.inductor_current = self.inductor_current, self._inductor_for(input_A, self.output_current)
        self.books.output_J += self.settings.inductance * (before**2 - self.inductor_current**2) / 2

    def _pulse(self, panel: Panel, duty: float, ceiling: float, time_s: float, seconds: float) -> float:
        """Discontinuous conduction, in which the inductor keeps nothing from one cycle to the next."""
        self.inductor_current = 0.0
        return self._drift(panel, lambda voltage, _: self._pulsed_input(duty, voltage), time_s, seconds, ceiling)

    def _conduct(self, panel: Panel, circuit: Circuit, edge_A: float, time_s: float, seconds: float) -> float:
        """One step of continuous conduction, as long as it may be. Gives its length.

        The curve is taken as a straight line from the present point. That line never rises, so any step is stable.
        Near rest it runs to the true point of rest, and in a larger swing to where a short step ends.
        """
        capacitance, inductance = self.settings.capacitance, self.settings.inductance
        if circuit.inward < _LEAST_DUTY:
            circuit = circuit._replace(inward=_LEAST_DUTY)
        inward, outward, ohms, against, _, _ = circuit
        voltage, current, middle_s = self.voltage, self.inductor_current, time_s + seconds / 2
        line_ohms, scale = ohms / inward**2, max(voltage, self.full_voltage)
        rest_voltage = panel.meet(line_ohms, against / inward - line_ohms * self.drain_A, middle_s)
        rest_current = (inward * rest_voltage - against) / ohms
        given = panel.current(voltage, middle_s)
        siemens = panel.fall(voltage, given, rest_voltage, middle_s)

        impedance = math.sqrt(inductance / capacitance)
        reach = math.hypot(voltage - rest_voltage, impedance * (current - rest_current))  # the farthest from rest
        stays_continuous = rest_current >= 0.98 * edge_A and rest_current - reach / impedance > edge_A / 2
        if reach < _SMALL_SWING * scale and stays_continuous:
            span_s, step = seconds, self._on_a_line(circuit, given, siemens, seconds)
        else:
            ring_s = impedance * capacitance / inward  # for a radian
            slowest_s = (siemens * inductance + ohms * capacitance) / (siemens * ohms + inward**2)
            span_s = min(seconds, _RING_STEP * max(ring_s, slowest_s))
            while True:
                step = self._on_a_line(circuit, given, siemens, span_s)
                is_short = abs(step.voltage - voltage) < _STRIDE * scale and step.current >= 0.8 * edge_A
                if is_short or span_s < _SHORTEST_STEP / self.settings.pwm_hz:
                    break
                span_s /= 2
            step = self._on_a_line(circuit, given, panel.fall(voltage, given, step.voltage, middle_s), span_s)

        mean_voltage, mean_current = max(step.mean_voltage, 0.0), step.mean_current
        balance = inward * mean_current + capacitance * (step.voltage - voltage) / span_s + self.drain_A
        given = min(balance, panel.mean_current(mean_voltage, step.spread, middle_s))
        if given < 0.99 * balance and mean_voltage > (end := _NEAR_THE_END * panel.voc(middle_s)):
            given = min(balance, panel.lit(end, middle_s))  # a supply in CV gives any current at one voltage
        self.voltage, self.inductor_current = max(step.voltage, 0.0), step.current
        if edge_A >= 0:
            mean_current, self.inductor_current = max(mean_current, 0.0), max(step.current, 0.0)
        self._book(panel, middle_s, span_s, mean_voltage, given, outward * mean_current)
        self.lowest_voltage = min(self.lowest_voltage, self.voltage)
        self.output_current = outward * self.inductor_current
        return span_s

    def _on_a_line(self, circuit: Circuit, given_A: float, siemens: float, seconds: float) -> _Step:
        """From the present state, if the panel's current falls from `given_A` by `siemens` for each volt."""
        inward, _, ohms, against, _, _ = circuit
        capacitance, inductance = self.settings.capacitance, self.settings.inductance
        surplus = inward * (given_A - self.drain_A) + siemens * (inward * self.voltage - against)
        rest_current = surplus / (inward**2 + siemens * ohms)
        rest_voltage = (against + ohms * rest_current) / inward
        x, y = self.voltage - rest_voltage, self.inductor_current - rest_current
        step = swing(siemens / capacitance, ohms / inductance, inward / capacitance, inward / inductance, seconds)
        return _Step(
            rest_voltage + step.end_x_x * x + step.end_x_y * y,
            rest_current + step.end_y_x * x + step.end_y_y * y,
            rest_voltage + step.mean_x_x * x + step.mean_x_y * y,
            rest_current + step.mean_y_x * x + step.mean_y_y * y,
            math.sqrt(max(x * (step.spread_xx * x + step.spread_xy * y) + step.spread_yy * y * y, 0.0)),
        )

    def input_bounds(self, voltage: float) -> tuple[float, float]:
        return self._steady_input(0.0, voltage), self._steady_input(self.settings.duty_max, voltage)

    def _steady_input(self, duty: float, voltage: float) -> float:
        inward, _, ohms, against, _, _ = self.circuit(duty, rectify=False)
        return max(inward * (inward * voltage - against) / ohms, 0.0)


class Buck(Charger):
    def circuit(self, duty: float, rectify: bool) -> Circuit:
        ohms, ramp = self.own_ohms + self.output_ohms, duty * self._ramp_siemens
        against = self.emf if rectify else self.emf + (1 - duty) * self.settings.diode
        return Circuit(duty, 1.0, ohms, against, ramp / (1 + ramp * ohms), self.emf)

    def _pulsed_input(self, duty: float, voltage: float) -> float:
        if voltage <= self.emf or not duty:
            return 0.0
        ramp, diode = duty * self._ramp_siemens, self.settings.diode
        conducting = min(duty * (voltage + diode) / (self.emf + diode), 1.0)  # the share of a cycle
        return duty * ramp * (voltage - self.emf) / (1 + ramp * (self.own_ohms + self.output_ohms * conducting))

    def _input_for(self, voltage: float, output_A: float) -> float:
        drop = self.emf + self.settings.diode + (self.own_ohms + self.output_ohms) * output_A
        return output_A * drop / max(voltage + self.settings.diode, 1e-9)

    def output_for(self, voltage: float, input_A: float) -> float:
        diode = self.settings.diode
        return _current_for((voltage + diode) * input_A, self.emf + diode, self.own_ohms + self.output_ohms)

    def _inductor_for(self, input_A: float, output_A: float) -> float:
        return output_A


class Boost(Charger):
    def circuit(self, duty: float, rectify: bool) -> Circuit:
        outward, ramp = 1 - duty, duty * self._ramp_siemens
        against = outward * (self.emf if rectify else self.emf + self.settings.diode)
        ohms = self.own_ohms + outward**2 * self.output_ohms
        return Circuit(1.0, outward, ohms, against, ramp / (1 + ramp * self.own_ohms), 0.0)

    def _pulsed_input(self, duty: float, voltage: float) -> float:
        ramp = duty * self._ramp_siemens
        half_peak = ramp * voltage / (1 + ramp * self.own_ohms)
        rising = voltage - self.own_ohms * half_peak  # V, across the inductor
        falling, emptying = self.emf + self.settings.diode - rising, 0.0
        for _ in range(2):  # the battery's own drop depends on the result
            emptying = min(duty * rising / max(falling + self.output_ohms * half_peak * emptying, 1e-9), 1 - duty)
        return half_peak * (duty + emptying)

    def _input_for(self, voltage: float, output_A: float) -> float:
        power = output_A * (self.emf + self.settings.diode + self.output_ohms * output_A)
        return _current_for(power, voltage, -self.own_ohms)

    def output_for(self, voltage: float, input_A: float) -> float:
        power = input_A * (voltage - self.own_ohms * input_A)
        return _current_for(power, self.emf + self.settings.diode, self.output_ohms)

    def _inductor_for(self, input_A: float, output_A: float) -> float:
        return input_A if output_A else 0.0


def _current_for(power: float, voltage: float, ohms: float) -> float:
    """Solves power = I * (voltage + ohms * I)."""
    if power <= 0:
        return 0.0
    return 2 * power / (voltage + math.sqrt(max(voltage * voltage + 4 * ohms * power, 0.0)) + 1e-12)
