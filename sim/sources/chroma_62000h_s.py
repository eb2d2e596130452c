"""Chroma 62000H-S, after one page of its manual and its clients. Ratings, timing and error codes are guessed."""

from ..loads import Open
from ..physics.acquisition import present
from ..physics.characteristic import DARK, Characteristic, rectangle
from ..physics.shapes import FourValues
from ..physics.solar_output import Rating, SolarOutput
from ..scpi import ScpiError, ScpiInstrument, boolean, choice, command, integer, limit, number, numbers
from .chroma_62000h_s_curves import four_value_curve, sandia_curve, standard_curve, table_curve, within
from .source import SimulatedSource

_RATINGS = {
    "62150H-600S": Rating(600, 25, 15_000),
    "62100H-600S": Rating(600, 17, 10_000),
    "62050H-600S": Rating(600, 8.5, 5_000),
    "62150H-1000S": Rating(1000, 15, 15_000),
    "62020H-150S": Rating(150, 40, 2_000),
}
_UPDATE_S = 0.03
_MAX_POINTS = 128
_TABLES = 100
_PROTECTIONS = {"VOLT": ("trip_voltage", 1.1), "CURR": ("trip_current", 1.05), "POW": ("trip_power", 1.05)}
_FAULT_BITS = {
    None: 0,
    "voltage": 1,
    "current": 2,
    "power": 4,
    "inhibit": 8,
    "temperature": 16,
    "fan": 32,
    "sense": 64,
    "series": 128,
    "mains": 512,
    "foldback to CC": 1024,
    "foldback to CV": 2048,
}
_VALUES = "SAS:<VOC|ISC|VMPp|IMPp|PMPp>"
_SANDIA = "SAS:SANDIA:<PMP|VMP|FF|BETA|IRR|IRRREF|TMP|TMPREF>"
_SANDIA_RANGES = {
    "FF": (0.3, 0.95),
    "BETA": (-2, 2),
    "IRR": (0, 3000),
    "IRRREF": (2, 3000),
    "TMP": (-50, 150),
    "TMPREF": (-50, 150),
}


def _show(value: float) -> str:
    return f"{value:.6e}"


class Chroma62000HS(SimulatedSource[SolarOutput], ScpiInstrument):
    """Curve settings are only noted: they are checked and drawn at `TRIG`, or when the output goes on."""

    name = "chroma-62000h-s"
    models = tuple(_RATINGS)
    latency_s = 0.02

    def make_outputs(self) -> list[SolarOutput]:
        self._rating = _RATINGS[self.model]
        self._output = SolarOutput(self.now, Open(), self._rating)
        self._tables: dict[tuple[int, str], list[float]] = {}
        return [self._output]

    def identity(self) -> str:
        return f"CHROMA ATE,{self.model},00001,02.21"

    def reset(self) -> None:
        self._switch("OFF")
        self._output.curve = DARK
        self._mode = "CVCC"
        self._levels = dict.fromkeys(("VOLT", "CURR", "VOC", "ISC", "VMP", "IMP", "PMP"), 0.0)
        self._technology, self._irradiance = "CSI", 1000
        self._sandia = {
            "PMP": 0,
            "VMP": 0,
            "FF": 0.68,
            "BETA": -0.38,
            "IRR": 1e3,
            "IRRREF": 1e3,
            "TMP": 50,
            "TMPREF": 50,
        }
        self._edited_table = self._selected_table = 1
        for node, (name, _) in _PROTECTIONS.items():
            setattr(self._output.terminals, name, self._highest_protection(node))

    def format_error(self, code: int, text: str) -> str:
        return f'{code},"{text}"'

    def _range(self, node: str) -> tuple[float, str]:
        rating = self._rating
        return {"V": (rating.voltage, "V"), "P": (rating.power, "W")}.get(node[0], (rating.current, "A"))

    def _highest_protection(self, node: str) -> float:
        return _PROTECTIONS[node][1] * self._range(node)[0]

    def _curve(self) -> Characteristic:
        levels = self._levels
        if self._mode == "SAS":
            return four_value_curve(FourValues(levels["VOC"], levels["ISC"], levels["VMP"], levels["IMP"]))
        if self._mode == "EN50530":
            return standard_curve(levels["PMP"], levels["VMP"], self._technology, self._irradiance)
        if self._mode == "SANDIA":
            return sandia_curve(self._sandia)
        if self._mode == "TABLE":
            return table_curve(*(self._tables.get((self._selected_table, node), []) for node in ("VT", "IT")))
        return rectangle(levels["VOLT"], levels["CURR"])

    @command("TRIGger")
    def _draw(self) -> None:
        curve = within(self._rating, self._curve())
        self.spend(_UPDATE_S)
        self._output.curve = curve
        self.advance()

    @command("OUTPut:MODE")
    def _set_mode(self, text: str) -> None:
        mode = choice(text, "CVCC", "SAS", "TABLE", "EN50530", "SANDIA")
        if mode != self._mode:
            self._output.switch(False)
        self._mode = mode

    @command("OUTPut:MODE?", "SAS:MODEL?")
    def _get_mode(self) -> str:
        return self._mode

    @command("SOURce:<VOLTage|CURRent>")
    def _set_level(self, text: str, *, node: str) -> None:
        self._levels[node] = number(text, 0, *self._range(node))
        if self._mode == "CVCC":
            self._draw()

    @command(_VALUES)
    def _set_value(self, text: str, *, node: str) -> None:
        value = number(text, 0, *self._range(node))
        if not value:
            raise ScpiError(-222)
        self._levels[node] = value

    @command(f"{_VALUES}?", "SOURce:<VOLTage|CURRent>?")
    def _get_value(self, end: str = "", *, node: str) -> str:
        return _show(limit(end, 0, self._range(node)[0], self._levels[node]))

    @command("SAS:TECH")
    def _set_technology(self, text: str) -> None:
        self._technology = choice(text, "CSI", "TF")

    @command("SAS:IRR")
    def _set_irradiance(self, text: str) -> None:
        self._irradiance = integer(text, 0, 1500)

    @command("SAS:<TECH|IRR>?")
    def _get_standard(self, *, node: str) -> str:
        return self._technology if node == "TECH" else str(self._irradiance)

    @command(_SANDIA)
    def _set_sandia(self, text: str, *, node: str) -> None:
        self._sandia[node] = number(text, *_SANDIA_RANGES.get(node, (0, self._range(node)[0])))

    @command(f"{_SANDIA}?")
    def _get_sandia(self, *, node: str) -> str:
        return _show(self._sandia[node])

    @command("IVCurve:<VT|IT>")
    def _set_points(self, *texts: str, node: str) -> None:
        if len(texts) > _MAX_POINTS:
            raise ScpiError(-223)
        self._tables[self._edited_table, node] = numbers(texts, 0, *self._range(node))

    @command("IVCurve:EDIT")
    def _edit_table(self, text: str) -> None:
        self._edited_table = integer(text, 1, _TABLES)

    @command("IVCurve:SELect")
    def _select_table(self, text: str) -> None:
        self._selected_table = integer(text, 1, _TABLES)

    @command("CONFigure:OUTPut", "OUTPut[:STATus]")
    def _switch(self, text: str) -> None:
        """Guessed: switching either way clears a trip."""
        on = boolean(text)
        if on and not self._output.on:
            self._draw()
        self._output.clear_trip(resume=False)
        self._output.switch(on)
        self.advance()

    @command("CONFigure:OUTPut?", "OUTPut[:STATus]?")
    def _get_output(self) -> str:
        return "ON" if self._output.on else "OFF"

    @command("SOURce:<VOLTage|CURRent|POWer>:PROTection:HIGH")
    def _set_protection(self, text: str, *, node: str) -> None:
        level = number(text, 0, self._highest_protection(node), self._range(node)[1])
        setattr(self._output.terminals, _PROTECTIONS[node][0], level)
        self.advance()

    @command("SOURce:<VOLTage|CURRent|POWer>:PROTection:HIGH?")
    def _get_protection(self, end: str = "", *, node: str) -> str:
        level = getattr(self._output.terminals, _PROTECTIONS[node][0])
        return _show(limit(end, 0, self._highest_protection(node), level))

    @command("FETCh:<VOLTage|CURRent|POWer>?")
    def _fetch(self, *, node: str) -> str:
        """No aperture is documented, so it has none: the worst case for a reader."""
        volts, amps, watts = self._output.metered(present(self._output.terminals), self.noise)
        return _show({"VOLT": volts, "CURR": amps, "POW": watts}[node])

    @command("FETCh:STATus?")
    def _status(self) -> str:
        output = self._output
        return f"{_FAULT_BITS[output.tripped]},{self._get_output()},{'CC' if output.in_constant_current else 'CV'}"
