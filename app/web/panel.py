"""What the live page shows and may change of one input, apart from HTTP."""

from collections import deque

from ...emulator.control.stage import Sample
from ...emulator.control.survey import check_conditions
from ...emulator.errors import InputError
from ...emulator.interfaces import Conditions
from ...emulator.json_object import JsonObject
from ...emulator.models.wired import Wired
from ...profiles.bounds import checked_conditions
from ..bench.run import Run
from .steering import Steering

_HISTORY = 3000  # samples: five minutes at the usual rate
_MOST_GROUP_SLIDERS = 12


class Panel:
    """`see` runs in the loop and only stores. All other work is done by the server's thread."""

    def __init__(self, run: Run, array: Wired, steering: Steering) -> None:
        self._run, self._array, self._steering = run, array, steering
        self._samples: deque[Sample] = deque(maxlen=_HISTORY)
        self._energies_Wh = (0.0, 0.0)  # on offer, drawn
        self._drawing: tuple[Conditions | None, JsonObject] = (None, {})

    def see(self, sample: Sample) -> None:
        self._samples.append(sample)
        offered, drawn = self._energies_Wh
        self._energies_Wh = (offered + sample.energy_available_Wh, drawn + sample.energy_drawn_Wh)

    @property
    def samples(self) -> list[Sample]:
        return list(self._samples.copy())

    def summary(self) -> JsonObject:
        """Its line in a table of inputs."""
        offered, drawn = self._energies_Wh
        line: JsonObject = {"energy_available_Wh": offered, "energy_drawn_Wh": drawn}
        if self._samples:
            last = self._samples[-1]
            line |= {"irradiance": last.conditions.irradiance, "voltage": last.voltage, "current": last.current}
            line |= {"power": last.voltage * last.current, "pmp": last.pmp}
        return line

    def state(self, since_s: float) -> JsonObject:
        samples, (offered, drawn) = self._samples.copy(), self._energies_Wh
        state: JsonObject = {
            "module": self._array.name,
            "source": self._run.source.identity + " (simulated)" * self._run.in_process,
            "paused": self._steering.paused,
            "overridden": bool(self._steering.overrides),
            "efficiency": drawn / offered if offered else None,
            "history": [[s.time_s, s.pmp, s.voltage * s.current] for s in samples if s.time_s > since_s],
        }
        if samples:
            last = samples[-1]
            shade = last.conditions.shade or self._array.shade or (1.0,) * self._usual_shade_count()
            state["now"] = {"voltage": last.voltage, "current": last.current, "pmp": last.pmp, "vmp": last.vmp}
            state["conditions"] = last.conditions._replace(shade=shade)._asdict()
            state["shade_of"] = "Module" if len(shade) == self._array.module_count else "Group"
            state["curve"] = self._curve(last.conditions)
        return state

    def change(self, request: object) -> None:
        """All of a request or none of it. InputError for anything that the run's limits do not allow."""
        known = {*Conditions._fields, "paused", "follow"}
        if not isinstance(request, dict) or not request.keys() <= known:
            raise InputError(f"A request is a JSON object with some of these keys: {', '.join(sorted(known))}.")
        if self._run.life.stop_requested:
            raise InputError("The run has ended, and the output stays off.")
        if not all(isinstance(request.get(key, False), bool) for key in ("paused", "follow")):
            raise InputError("paused and follow are true or false.")
        wanted = {key: request[key] for key in Conditions._fields if key in request}
        numbers = [value for key, value in wanted.items() if key != "shade"]
        shade = wanted.get("shade", [1.0])
        if not (isinstance(shade, list) and shade) or any(type(each) not in (int, float) for each in numbers + shade):
            raise InputError("Irradiance and temperature are numbers, and shade is a list of numbers.")
        overrides = ({} if request.get("follow") else self._steering.overrides) | wanted
        underlying = self._steering.underlying or Conditions(0.0, 25.0)
        conditions = checked_conditions(*underlying._replace(**overrides))
        check_conditions(self._array, conditions, self._run.source, self._run.limits)
        self._steering.overrides = {key: getattr(conditions, key) for key in overrides}
        self._steering.paused = request.get("paused", self._steering.paused)

    def _usual_shade_count(self) -> int:
        modules = self._array.module_count
        groups = sum(self._array.groups_by_string)
        return groups if groups <= _MOST_GROUP_SLIDERS else modules

    def _curve(self, conditions: Conditions) -> JsonObject:
        if self._drawing[0] != conditions:
            table = self._array.curve_at(conditions).table(128)
            self._drawing = conditions, {"voltage": table.voltage.tolist(), "current": table.current.tolist()}
        return self._drawing[1]
