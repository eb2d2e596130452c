"""What a simulated plant adds to a run: its output, the time that it spent limiting, and its telemetry."""

from typing import NamedTuple

from ....emulator.control.stage import Sample
from ....emulator.control.witness import Account
from ....sim.plants import Plant
from ..storage.telemetry import TelemetryLog

# An output that is this near to a limit bears out a controller's word that it is limiting.
_AT_CURRENT_LIMIT = _AT_POWER_LIMIT = 0.9
_AT_VOLTAGE_LIMIT = 0.99
_RINGING_LASTS_S = 0.01
_RINGING_ERROR = 3e-4  # of the energy drawn, where a duty changes before the circuit has come to rest


class _Totals(NamedTuple):
    time_s: float
    lost_J: float
    backfed_J: float
    output_C: float
    restarts: int


class PlantWitness:
    def __init__(self, plant: Plant, start_s: float, log: TelemetryLog | None) -> None:
        self._plant, self._log = plant, log
        self._start_s: float | None = start_s
        self._before = self._totals()
        settings = plant.settings
        self._knows_limits = bool(settings.current_limit or settings.voltage_limit or settings.power_limit)

    def begin(self) -> None:
        if self._start_s is not None:  # so that the DC load's times are the run's, however long connecting took
            self._plant.time_s, self._start_s = self._start_s, None
            self._before = self._totals()

    def note(self, sample: Sample, account: Account) -> None:
        before, now = self._before, self._totals()
        self._before = now
        # A twin's plant runs on during the last reading, so only its losses are taken, and scaled to the sample.
        seconds = (now.time_s - before.time_s) or sample.duration_s
        hours = sample.duration_s / seconds / 3600
        delivered_Wh = sample.energy_drawn_Wh - (now.lost_J - before.lost_J) * hours
        account.deliver(delivered_Wh, (now.backfed_J - before.backfed_J) * hours)
        if self._plant.period_s < _RINGING_LASTS_S and self._plant.stage.mode == "duty":
            account.allow_for("ringing", _RINGING_ERROR * sample.energy_drawn_Wh)
        account.restarted(now.restarts - before.restarts)
        output_A, output_W = (now.output_C - before.output_C) / seconds, delivered_Wh * 3600 / sample.duration_s
        claims, self._plant.has_limited = self._plant.has_limited, bool(self._plant.drive.limiting)
        is_set_apart = claims and (not self._knows_limits or self._is_at_a_limit(output_A, output_W))
        if is_set_apart:
            account.set_apart(sample, checked=self._knows_limits)
        if self._log:
            own = self._own_columns(output_A, output_W, is_set_apart)
            self._log.append(sample.time_s + sample.duration_s, own, self._plant.telemetry)

    def _totals(self) -> _Totals:
        plant = self._plant
        energies = plant.drawn_J - plant.delivered_J, plant.backfed_J
        return _Totals(plant.time_s, *energies, plant.output_C, plant.restarts)

    def _is_at_a_limit(self, output_A: float, output_W: float) -> bool:
        settings, stage = self._plant.settings, self._plant.stage
        pairs = (
            (output_A / _AT_CURRENT_LIMIT, settings.current_limit),
            (output_W / _AT_POWER_LIMIT, settings.power_limit),
            ((stage.emf + stage.output_ohms * output_A) / _AT_VOLTAGE_LIMIT, settings.voltage_limit),
        )
        return any(limit and reached >= limit for reached, limit in pairs)

    def _own_columns(self, output_A: float, output_W: float, is_set_apart: bool) -> dict[str, float | None]:
        plant, stage = self._plant, self._plant.stage
        return {
            "plant_duty": stage.level if stage.mode == "duty" else None,
            "plant_pv_voltage_V": stage.voltage,
            "plant_output_voltage_V": stage.emf + stage.output_ohms * output_A,
            "plant_output_current_A": output_A,
            "plant_delivered_W": output_W,
            "plant_load_current_A": plant.load_A,
            "plant_charge": plant.battery.charge if plant.battery.fills else None,
            "plant_limiting": float(is_set_apart),
            "plant_restarts": plant.restarts,
        }
