"""Keysight E4360 mainframe with two like modules, after its User's Guide and a client."""

import re

from ...emulator.clock import Clock
from ..physics.acquisition import acquire
from ..physics.characteristic import Characteristic
from ..physics.solar_output import Rating
from ..scpi import ScpiError, ScpiInstrument, boolean, channel_list, choice, command, limit, number, numbers
from .keysight import STRICT, is_smaller_than_attested, nr3, operation_condition, questionable_condition, without_ending
from .keysight_e4360_state import MAX_POINTS, Channel, StoredTable, check_curve, check_table
from .source import SimulatedSource

_RATINGS = {"E4361A": Rating(65, 8.5, 510, 1 / 0.25), "E4362A": Rating(130, 5, 600, 1 / 1.0)}
_SETTABLE_AMPS = {"E4361A": 8.7, "E4362A": 5.1}  # a table must still keep to the rating
_UPDATE_S = {4096: 0.35, 256: 0.03}  # by resolution
_APERTURE_S = 0.02  # guessed
_MAX_TABLES = 30
_MAX_VALUES = 100  # in one command, which appends them; guessed after the E4350
_MAX_LIST = 512
_TABLE_NAME = re.compile(r"[A-Z][A-Z0-9_]{0,11}")  # guessed: what SCPI allows in a word
_LEVEL = "[:LEVel][:IMMediate][:AMPLitude]"
_VALUES = ("[SOURce:]VOLTage:SAS:<VOC|VMP>", "[SOURce:]CURRent:SAS:<ISC|IMP>")
_LISTS = ("[SOURce:]LIST:SAS:<VOC|VMP|ISC|IMP>", "[SOURce:]LIST:DWELl")


def _table_name(text: str) -> str:
    name = text.strip("\"'").upper()
    if not _TABLE_NAME.fullmatch(name):
        raise ScpiError(-141)
    return name


def _apart(texts: tuple[str, ...]) -> tuple[tuple[str, ...], str]:
    """The other parameters, and the channel list that may end them."""
    return (texts[:-1], texts[-1]) if texts and texts[-1].startswith("(") else (texts, "")


class KeysightE4360(SimulatedSource[Channel], ScpiInstrument):
    name = "keysight-e4360"
    models = tuple(_RATINGS)
    max_clients = 4
    latency_s = 0.002  # guessed

    def __init__(self, clock: Clock, load: object = None, seed: int = 0, model: str | None = None) -> None:
        model, self.is_strict = without_ending(model, STRICT)
        super().__init__(clock, load, seed, model)

    def make_outputs(self) -> list[Channel]:
        self._rating = _RATINGS[self.model]
        self._tables: dict[str, StoredTable] = {}
        self._kept_names: set[str] = set()
        return [Channel(self.now, self._rating) for _ in range(2)]

    def identity(self) -> str:
        return "KEYSIGHT TECHNOLOGIES,E4360A,SIM00001,A.02.00"

    def reset(self) -> None:
        """Tables stay in memory."""
        self._open_name = ""
        for channel in self.outputs:
            channel.reset()

    def _channels(self, text: str) -> list[Channel]:
        listed = channel_list(text) if text else [1]
        if not all(1 <= index <= len(self.outputs) for index in listed):
            raise ScpiError(100, "Too many channels")
        return [self.outputs[index - 1] for index in dict.fromkeys(listed)]

    def _asked(self, texts: tuple[str, ...]) -> tuple[str, list[Channel]]:
        """For `[MIN|MAX][,(@1)]`."""
        others, where = _apart(texts)
        if len(others) > 1:
            raise ScpiError(-108)
        return "".join(others), self._channels(where)

    def _range(self, node: str) -> tuple[float, str]:
        return (self._rating.voltage, "V") if node[0] == "V" else (_SETTABLE_AMPS[self.model], "A")

    def _update(self, channel: Channel) -> None:
        """The old curve runs on while the new one is worked out."""
        if channel.mode != "FIX":
            self.spend(_UPDATE_S[channel.resolution])
        channel.redraw()
        self.advance()

    @command("SYSTem:CHANnel[:COUNt]?")
    def _count_channels(self) -> str:
        return f"+{len(self.outputs)}"

    @command("SYSTem:CHANnel:MODel?")
    def _get_modules(self, where: str = "") -> str:
        return ",".join(self.model for _ in self._channels(where))

    @command("[SOURce:]CURRent:MODE")
    def _set_mode(self, text: str, where: str = "") -> None:
        mode = choice(text, "FIXed", "SAS", "TABLe")
        for channel in self._channels(where):
            if mode != channel.mode:
                channel.mode = mode
                channel.reset_output()  # guessed, after the MP4300

    @command("[SOURce:]CURRent:MODE:DTABle")
    def _set_resolution(self, text: str, where: str = "") -> None:
        resolution = number(text, 256, 4096)
        if resolution not in _UPDATE_S:
            raise ScpiError(-224)
        for channel in self._channels(where):
            if channel.mode != "FIX":
                raise ScpiError(315, "Settings conflict error")
            channel.resolution = int(resolution)

    @command("[SOURce:]CURRent:MODE?")
    def _get_mode(self, where: str = "") -> str:
        return ",".join(channel.mode for channel in self._channels(where))

    @command(f"[SOURce:]<VOLTage|CURRent>{_LEVEL}")
    def _set_level(self, text: str, where: str = "", *, node: str) -> None:
        for channel in self._channels(where):
            if channel.mode != "FIX":
                raise ScpiError(315, "Settings conflict error")
            channel.fixed[node] = number(text, 0, *self._range(node))
            self._update(channel)

    @command(f"[SOURce:]<VOLTage|CURRent>{_LEVEL}?")
    def _get_level(self, *texts: str, node: str) -> str:
        end, channels = self._asked(texts)
        return ",".join(nr3(limit(end, 0, self._range(node)[0], channel.fixed[node])) for channel in channels)

    # Tables. A "selected" table is protected in both senses of the word: open for writing, and running.

    def _table(self, name: str) -> StoredTable:
        if name not in self._tables:
            raise ScpiError(326, "Table not found")
        return self._tables[name]

    def _checked(self, name: str, offsets: dict[str, float]) -> Characteristic:
        curve = check_table(self._table(name), offsets, self._rating)
        if self.is_strict:
            if is_smaller_than_attested(curve, self._rating):
                raise ScpiError(322, "Vmp or Imp too small")
            voc, isc = curve.volts[-1], curve.amps[0]
            if any(i <= isc * (1 - v / voc) for v, i in zip(curve.volts[1:-1], curve.amps[1:-1], strict=True)):
                raise ScpiError(315, "Settings conflict error")
        return curve

    def _refuse_if_running(self, name: str) -> None:
        if any(channel.table_name == name for channel in self.outputs):
            raise ScpiError(-221, "Settings conflict; table is selected")

    @command("MEMory:TABLe:SELect")
    def _open_table(self, text: str, where: str = "") -> None:
        self._channels(where)
        name = _table_name(text)
        if name not in self._tables and len(self._tables) >= _MAX_TABLES:
            raise ScpiError(-225)
        self._tables.setdefault(name, StoredTable())
        self._open_name = name

    @command("MEMory:TABLe:<VOLTage|CURRent>[:MAGNitude]")
    def _append(self, *texts: str, node: str) -> None:
        texts, where = _apart(texts)
        self._channels(where)
        table = self._table(self._open_name)
        self._refuse_if_running(self._open_name)
        values = table.volts if node == "VOLT" else table.amps
        if len(texts) > _MAX_VALUES or len(values) + len(texts) > MAX_POINTS:
            raise ScpiError(-223)
        values += numbers(texts, 0, *self._range(node))

    @command("MEMory:TABLe:<VOLTage|CURRent>[:MAGNitude]:POINts?")
    def _count_points(self, where: str = "", *, node: str) -> str:
        self._channels(where)
        table = self._table(self._open_name)
        return f"+{len(table.volts if node == 'VOLT' else table.amps)}"

    @command("MEMory:DELete[:NAME]")
    def _delete_table(self, text: str, where: str = "") -> None:
        self._channels(where)
        name = _table_name(text)
        self._table(name)
        self._refuse_if_running(name)
        if name == self._open_name:
            raise ScpiError(-221, "Settings conflict; table is selected")
        del self._tables[name]
        self._kept_names.discard(name)

    @command("MEMory:TABLe:COPY", "MEMory:COPY:TABLe")
    def _keep_table(self, text: str = "") -> None:
        """Only the room that it takes is simulated, since the power never goes off."""
        self._table(self._open_name)
        names = self._kept_names | {_table_name(text) if text else self._open_name}
        if len(names) > _MAX_TABLES:
            raise ScpiError(-225)
        self._kept_names = names

    @command("[SOURce:]CURRent:TABLe:NAME")
    def _run_table(self, text: str, where: str = "") -> None:
        name = _table_name(text)
        for channel in self._channels(where):
            channel.table_curve = self._checked(name, channel.offsets)
            channel.table_name = name
            self._update(channel)

    @command("[SOURce:]CURRent:TABLe:NAME?")
    def _get_running(self, where: str = "") -> str:
        return ",".join(channel.table_name or '""' for channel in self._channels(where))

    @command("[SOURce:]<VOLTage|CURRent>:TABLe:OFFSet")
    def _set_offset(self, text: str, where: str = "", *, node: str) -> None:
        highest, unit = self._range(node)
        for channel in self._channels(where):
            offsets = channel.offsets | {node: number(text, -highest, highest, unit)}
            if channel.table_name:
                channel.table_curve = self._checked(channel.table_name, offsets)
                self._update(channel)
            channel.offsets = offsets

    @command("[SOURce:]<VOLTage|CURRent>:TABLe:OFFSet?")
    def _get_offset(self, where: str = "", *, node: str) -> str:
        return ",".join(nr3(channel.offsets[node]) for channel in self._channels(where))

    # Curves

    @command(*_VALUES, coupled=True)
    def _set_value(self, text: str, where: str = "", *, node: str) -> None:
        for channel in self._channels(where):
            channel.sent_values[node.lower()] = number(text, 0, *self._range(node))
        self.defer(self._draw_curves)

    def _draw_curves(self) -> None:
        for channel in self.outputs:
            sent, channel.sent_values = channel.sent_values, {}
            if sent:
                values = channel.values._replace(**sent)
                try:
                    channel.value_curve, channel.values = check_curve(values, self._rating), values
                except ScpiError as error:
                    self.queue_error(error)
                else:
                    self._update(channel)

    @command(*(f"{header}?" for header in _VALUES))
    def _get_value(self, *texts: str, node: str) -> str:
        end, channels = self._asked(texts)
        highest = self._range(node)[0]
        return ",".join(nr3(limit(end, 0, highest, getattr(channel.values, node.lower()))) for channel in channels)

    # A list is stored but never runs: the commands that would trigger it are not known.

    @command("[SOURce:]CURRent:SAS:MODE")
    def _set_curve_source(self, text: str, where: str = "") -> None:
        for channel in self._channels(where):
            channel.curve_source = choice(text, "IMMediate", "LIST")

    @command("[SOURce:]CURRent:SAS:MODE?")
    def _get_curve_source(self, where: str = "") -> str:
        return ",".join(channel.curve_source for channel in self._channels(where))

    @command(*_LISTS)
    def _set_list(self, *texts: str, node: str) -> None:
        texts, where = _apart(texts)
        if len(texts) > _MAX_LIST:
            raise ScpiError(-223)
        highest, unit = (33_554.0, "S") if node == "DWEL" else self._range(node)
        for channel in self._channels(where):
            channel.lists[node] = numbers(texts, 0, highest, unit)

    @command(*(f"{header}?" for header in _LISTS))
    def _get_list(self, where: str = "", *, node: str) -> str:
        return ",".join(nr3(value) for channel in self._channels(where) for value in channel.lists.get(node, [0.0]))

    @command("[SOURce:]LIST:STEP")
    def _set_list_step(self, text: str, where: str = "") -> None:
        for channel in self._channels(where):
            channel.list_step = choice(text, "AUTO", "ONCE")

    @command("[SOURce:]LIST:STEP?")
    def _get_list_step(self, where: str = "") -> str:
        return ",".join(channel.list_step for channel in self._channels(where))

    # Output, protection and readings

    @command("OUTPut[:STATe]")
    def _switch(self, text: str, where: str = "") -> None:
        for channel in self._channels(where):
            channel.switch(boolean(text))
        self.advance()

    @command("OUTPut[:STATe]?")
    def _get_output(self, where: str = "") -> str:
        return ",".join("1" if channel.enabled else "0" for channel in self._channels(where))

    @command("[SOURce:]<VOLTage|CURRent>:PROTection[:LEVel]")
    def _set_protection(self, text: str, where: str = "", *, node: str) -> None:
        for channel in self._channels(where):
            if node == "VOLT":
                channel.terminals.trip_voltage = number(text, 0, channel.highest_protection[0], "V")
            else:
                channel.terminals.trip_current = number(text, 0, channel.highest_protection[1], "A")
        self.advance()

    @command("[SOURce:]<VOLTage|CURRent>:PROTection[:LEVel]?")
    def _get_protection(self, *texts: str, node: str) -> str:
        end, channels = self._asked(texts)
        highest = channels[0].highest_protection[node == "CURR"]
        levels = (each.terminals.trip_voltage if node == "VOLT" else each.terminals.trip_current for each in channels)
        return ",".join(nr3(limit(end, 0, highest, level)) for level in levels)

    @command("OUTPut:PROTection:CLEar")
    def _clear_trip(self, where: str = "") -> None:
        for channel in self._channels(where):
            channel.clear_trip(resume=True)
        self.advance()

    @command("MEASure[:SCALar]:<VOLTage|CURRent>[:DC]?")
    def _measure(self, where: str = "", *, node: str) -> str:
        for channel in self._channels(where):  # guessed: one after the other
            channel.acquired = channel.metered(acquire(channel, self.spend, _APERTURE_S), self.noise)[:2]
        return self._fetch(where, node=node)

    @command("FETCh[:SCALar]:<VOLTage|CURRent>[:DC]?")
    def _fetch(self, where: str = "", *, node: str) -> str:
        readings = []
        for channel in self._channels(where):
            if channel.acquired is None:
                raise ScpiError(303, "There is not a valid acquisition to fetch from")
            readings.append(nr3(channel.acquired[node == "CURR"]))
        return ",".join(readings)

    @command("STATus:<OPERation|QUEStionable>:CONDition?")
    def _condition(self, where: str = "", *, node: str) -> str:
        return ",".join(map(operation_condition if node == "OPER" else questionable_condition, self._channels(where)))
