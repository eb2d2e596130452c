"""What run.json keeps of a monitor."""

from dataclasses import dataclass, field

from ..storage.record_json import optional


@dataclass
class SideBySide:
    """The means of one quantity over the device's readings in light."""

    device: float = 0.0
    bench: float = 0.0
    count: int = 0

    def add(self, device: float, bench: float) -> None:
        self.count += 1
        self.device += (device - self.device) / self.count
        self.bench += (bench - self.bench) / self.count


@dataclass(kw_only=True)
class MonitorSummary:
    kind: str
    readings: int = 0
    garbled: int = 0  # messages that could not be used
    silent_s: float = 0.0  # with no fresh reading
    state_s: dict[str, float] = field(default_factory=dict)  # the time in each state, while that was fresh
    compared: dict[str, SideBySide] = optional(dict)  # by the name of the column in device.csv
