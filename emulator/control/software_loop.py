"""An ordinary CV/CC supply, steered along a curve by measuring and setting in turn."""

from abc import abstractmethod
from dataclasses import replace

from ..curves import Curve
from ..errors import InputError
from ..interfaces import Held, PowerReading, Protection, Reading, Source, SourceSpec, Supply
from .software_loop_steering import Steering


class SupplySource(Source):
    """What every Source that is made of a Supply does in the same way."""

    def __init__(self, supply: Supply) -> None:
        self.supply = supply
        self.identity = supply.identity
        self.spec = self._described(supply.spec)
        self._levels = (0.0, 0.0)  # V, A

    def configure(self, protection: Protection) -> None:
        self._levels = (0.0, 0.0)
        self.supply.configure(protection)
        self.spec = self._described(self.supply.spec)

    def set_output(self, on: bool) -> None:
        self.supply.set_output(on)

    def output_is_on(self) -> bool:
        return self.supply.output_is_on()

    def recover(self) -> None:
        self.supply.recover()

    def close(self) -> None:
        self.supply.close()

    @abstractmethod
    def _described(self, spec: SourceSpec) -> SourceSpec:
        """The source's, from the supply's."""


class SoftwareSource(SupplySource):
    """Each `read` takes one step of the loop. No setpoint is ever above the curve's Voc or Isc."""

    def __init__(self, supply: Supply) -> None:
        super().__init__(supply)
        self._steering = Steering(self.spec)
        self._loaded = False  # since the last reading
        self._changing_cycles = 0  # in a row, each with a new curve

    def plan(self, curve: Curve) -> Held:
        for name, needed, most, unit in (
            ("Voc", curve.voc, self.spec.max_voltage, "V"),
            ("Isc", curve.isc, self.spec.max_current, "A"),
            ("Pmp", curve.pmp, self.spec.max_power, "W"),
        ):
            if needed > most:
                raise InputError(
                    f"{name} is {needed:.4g} {unit}, and this supply gives at most {most:.4g} {unit}. "
                    "Use a smaller module or a larger supply."
                )
        return Held(curve.pmp, curve.vmp)

    def configure(self, protection: Protection) -> None:
        self._steering = Steering(self.spec)
        super().configure(protection)

    def load(self, curve: Curve) -> Held:
        held = self.plan(curve)
        self._steering.follow(curve)
        self._loaded = True
        self.supply.set_levels(*self._steering.levels())
        return held

    def read(self) -> Reading:
        measured = self.supply.measure()
        if not measured.output_on or measured.fault:
            self._steering.forget_load()
            return Reading(measured.voltage, measured.current, measured.output_on, measured.fault)
        error = self._steering.distance(measured.voltage, measured.current)
        excess = self._steering.excess_power(measured.voltage, measured.current, error or 0.0)
        self._steering.observe(measured)
        self._changing_cycles, self._loaded = self._changing_cycles + 1 if self._loaded else 0, False
        if self._changing_cycles < 2:  # else the next curve is about to come, and a cycle has time for one setting
            self.supply.set_levels(*self._steering.levels())
        outrun = self._steering.outrun
        return Reading(measured.voltage, measured.current, True, None, error, outrun, measured.power, None, excess)

    def read_power(self) -> PowerReading:
        return self.supply.read_power()

    def set_output(self, on: bool) -> None:
        self._steering.forget_load()
        super().set_output(on)

    def _described(self, spec: SourceSpec) -> SourceSpec:
        period_s = spec.min_period_s
        note = (
            f"This supply follows the curve in a software loop, at most {1 / period_s:.2g} times a second, so a "
            f"tracker should step no more than {0.25 / period_s:.2g} times a second. Between the loop's steps it is a "
            "plain CV/CC supply, and can deliver up to Voc x Isc."
        )
        return replace(spec, notes=(*spec.notes, note))
