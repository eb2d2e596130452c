"""Rigol DL3000 loads in CV mode. Written from other clients and three pages of the guide. Never tried on hardware."""

from ...emulator.errors import InstrumentError, SafetyStop
from .. import scpi
from ..channel import Channel
from ..driver import Driver, Options
from ..ratings import RATING_OPTIONS, Ratings, model_field, ratings_for
from .stepping import AT_LIMIT, STEPPING_OPTIONS, Point, SteppingTracer, dwell_option

_MODELS = {"DL3021": Ratings(150, 40, 200), "DL3031": Ratings(150, 60, 350)}
_DWELL_S = 0.3  # what a public sweep on a DL3031 uses; no settling time is published
_MODE_CHANGE_S = 0.05


class RigolDl3000(SteppingTracer):
    parse_error = staticmethod(scpi.loose_error)
    default_dwell_s = _DWELL_S
    least_current = 0.01

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity, options)
        model = model_field(identity)
        self._ratings = ratings_for(model, _MODELS.get(model[:6]), options)
        self._limit = 0.0

    def set_output(self, on: bool) -> None:
        if on:
            self.command(":INP ON")
        else:
            self.send(":INP OFF")

    def output_is_on(self) -> bool:
        return self.channel.query(":INP?", scpi.boolean)

    def _set_up(self) -> None:
        self.command((":FUNC:MODE FIX", ":FUNC VOLT"))
        self.channel.sleep(_MODE_CHANGE_S)
        if (mode := self.channel.query(":FUNC?", _mode)) != "CV":
            raise InstrumentError(f"The load stays in {mode} mode. Choose CV on its panel, and trace again.")
        self.command(":VOLT:RANG MAX")
        self.command(f":SENS {'ON' if self._four_wires else 'OFF'}")

    def _find_voc(self) -> float:
        self.channel.sleep(self._dwell_s)
        voc = self.channel.query(":MEAS:VOLT?", scpi.number)
        if voc >= self._ratings.voltage:
            raise SafetyStop(
                f"The device's Voc of {voc:.4g} V is beyond the load's {self._ratings.voltage:g} V. Disconnect it, and "
                "trace fewer modules in series."
            )
        return voc

    def _prepare(self, voc: float) -> None:
        self.command(f":VOLT:VLIM {self._ratings.voltage:g}")
        self._limit = 0.0
        self._hold(voc, voc)

    def _hold(self, volts: float, highest: float) -> None:
        # No current under this limit can pass the power rating, whatever the device's curve.
        limit = min(self._ratings.power / max(highest, 1e-3), self._ratings.current, self._max_current)
        settings = [f":VOLT:ILIM {limit:.4f}", f":VOLT {volts:.4f}"]
        self.command(settings if limit >= self._limit else settings[::-1])  # never a low limit at a low voltage
        self._limit = limit

    def _measure(self) -> Point:
        volts = self.channel.query(":MEAS:VOLT?", scpi.number)
        amps = self.channel.query(":MEAS:CURR?", scpi.number)
        return Point(volts, amps, amps >= AT_LIMIT * self._limit)

    def _limit_in_words(self) -> str:
        return f"{self._limit:.3g} A or {self._ratings.power:g} W"


def _mode(reply: str) -> str:
    return scpi.one_of(reply, ("CC", "CV", "CR", "CP"), "a mode")


DRIVER = Driver(
    name="rigol-dl3000",
    role="tracer",
    models="Rigol DL3021, DL3031 and their A models (electronic loads)",
    identity=r"RIGOL.*,\s*DL30\d\d",
    create=RigolDl3000,
    evidence="other clients, and three pages of the vendor's guide",
    options={**dwell_option(_DWELL_S), **STEPPING_OPTIONS, **RATING_OPTIONS},
)
