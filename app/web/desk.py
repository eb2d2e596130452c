"""The whole bench on the live page: a panel for each input, and their total."""

from collections.abc import Sequence

import numpy as np

from ...emulator.control.stage import Stage
from ...emulator.errors import InputError
from ...emulator.json_object import JsonObject
from ...emulator.models.wired import Wired
from ..bench.rig import Rig
from ..bench.storage.record import Outcome
from ..bench.storage.record_json import to_json
from .panel import Panel
from .steering import Steering

_SUMMED = ("energy_available_Wh", "energy_drawn_Wh", "power", "pmp")
_TIMELINE_POINTS = 400


class Desk:
    """A request that names no input is about the first. A pause and off are always for all."""

    def __init__(self, rig: Rig, stages: Sequence[Stage]) -> None:
        self._rig = rig
        self._panels: dict[str, Panel] = {}
        self._steerings: list[Steering] = []
        for (name, run), stage in zip(rig.runs.items(), stages, strict=True):
            assert isinstance(stage.model, Wired) and isinstance(stage.profile, Steering)
            self._panels[name] = Panel(run, stage.model, stage.profile)
            self._steerings.append(stage.profile)
            run.watchers.append(self._panels[name].see)

    @property
    def outcome(self) -> Outcome | None:
        """None while the run goes on."""
        outcome = self._rig.record.outcome
        return outcome if outcome and outcome.status != "running" else None

    def state(self, since_s: float, name: str | None) -> JsonObject:
        state = self._panel(name).state(since_s) | {"outcome": self.outcome and to_json(self.outcome)}
        if len(self._panels) > 1:
            lines = [{"name": name, **panel.summary()} for name, panel in self._panels.items()]
            total = {key: sum(line.get(key, 0.0) for line in lines) for key in _SUMMED}
            state |= {"inputs": lines, "total": total, "timeline": self._timeline()}
        return state

    def change(self, request: object, name: str | None) -> None:
        self._panel(name).change(request)
        if isinstance(request, dict) and "paused" in request:
            for steering in self._steerings:
                steering.paused = request["paused"]

    def switch_off(self) -> None:
        self._rig.request_stop("the live page")

    def _panel(self, name: str | None) -> Panel:
        if name and name not in self._panels:
            raise InputError(f"There is no such input. There are: {', '.join(self._panels)}.")
        return self._panels[name or next(iter(self._panels))]

    def _timeline(self) -> JsonObject | None:
        """Each input's power [W] at common times, over the stretch that all of them still remember."""
        histories = [
            np.array([(s.time_s, s.pmp, s.voltage * s.current) for s in panel.samples]).reshape(-1, 3).T
            for panel in self._panels.values()
        ]
        if not all(history.size for history in histories):
            return None
        start_s, end_s = max(each[0, 0] for each in histories), min(each[0, -1] for each in histories)
        times_s = np.linspace(start_s, max(start_s, end_s), _TIMELINE_POINTS)
        offered, drawn = (np.array([np.interp(times_s, each[0], each[row]) for each in histories]) for row in (1, 2))
        return {"time_s": times_s.tolist(), "offered": offered.sum(axis=0).tolist(), "drawn": drawn.tolist()}
