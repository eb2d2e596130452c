"""Rigol DP800, after its Programming Guide PGH03109-1110. The DP700 and DP900 have only what a client sends them."""

from typing import NamedTuple

from ..loads import Open
from ..physics.acquisition import acquire
from ..physics.supply_output import SupplyOutput, SupplyTraits
from ..scpi import ScpiError, ScpiInstrument, boolean, choice, command, integer, limit, number
from .source import SimulatedSource


class _Range(NamedTuple):
    rated: tuple[int, int]  # V, A
    highest: tuple[float, float]
    sense: bool = False
    lowest_ocp: float = 0.001  # A
    highest_ocp: float | None = None  # A, where it is not 110 %


_30V_3A = _Range((30, 3), (32, 3.2))
_DP832 = (_30V_3A, _30V_3A, _Range((5, 3), (5.3, 3.2)))
_MODELS = {
    "DP832": _DP832,
    "DP832A": _DP832,  # with the high-resolution option
    "DP831": (_Range((8, 5), (8.4, 5.3)), _Range((30, 2), (32, 2.1)), _Range((-30, 2), (32, 2.1))),
    "DP821": (_Range((60, 1), (63, 1.05), False, 0.01), _Range((8, 10), (8.4, 10.5), True, 0.01)),
    "DP822": (_Range((20, 5), (21, 5.3), False, 0.01), _Range((5, 16), (5.3, 16.4), True, 0.01, 16.8)),
    "DP811": (_Range((40, 5), (42, 5.3), True, 0.01),),  # these two are left in their upper range
    "DP813": (_Range((20, 10), (21, 10.5), True, 0.01),),
    "DP711": (_Range((30, 5), (32, 5.3)),),
    "DP712": (_Range((50, 3), (53, 3.2)),),
    "DP932A": (*[_Range((32, 3), (33.6, 3.15))] * 2, _Range((6, 3), (6.3, 3.15))),
    "DP932E": (*[_Range((30, 3), (31.5, 3.15))] * 2, _Range((6, 3), (6.3, 3.15))),
}
_TRACKING_PAIRS = {"DP832": (0, 1), "DP831": (1, 2)}
_SINGLE_TRIP_BITS = {None: 0, "temperature": 16, "voltage": 512, "current": 1024, "fan": 2048}
_APERTURE_S = 0.02  # guessed
_LEVEL = "[:LEVel][:IMMediate][:AMPLitude]"
_UNITS = "VA"
_CAUSES = ("voltage", "current")


class _Channel(SupplyOutput):
    range: _Range
    levels: list[float]  # of OVP and OCP
    armed: list[bool]
    sensing: bool
    tracks: bool
    schedules: dict[str, bool]  # the timer and the delayer; they are shown, and do not run
    # The low two bits of its status, for tests: 0 is off or unregulated, and 3 a failure (pages 122 and 126).
    shown_state: int | None = None

    @property
    def state(self) -> int:
        if self.shown_state is not None:
            return self.shown_state
        return 1 if self.in_constant_current else 2 if self.on else 0

    def sign(self, quantity: int) -> int:
        return -1 if self.range.rated[quantity] < 0 else 1

    def bounds(self, quantity: int, lowest: float, highest: float) -> tuple[float, float]:
        return (lowest, highest) if self.sign(quantity) > 0 else (-highest, -lowest)

    def setting_bounds(self, quantity: int) -> tuple[float, float]:
        return self.bounds(quantity, 0, self.range.highest[quantity])

    def protection_bounds(self, quantity: int) -> tuple[float, float]:
        highest = round(1.1 * abs(self.range.rated[quantity]), 3)
        if quantity:
            return self.range.lowest_ocp, self.range.highest_ocp or highest
        return self.bounds(quantity, self.traits.setting_step[quantity], highest)

    def read_setting(self, quantity: int, text: str) -> float:
        default = self.range.rated[1] if quantity else 0
        return abs(number(text, *self.setting_bounds(quantity), _UNITS[quantity], default))

    def show(self, quantity: int, value: float) -> str:
        return f"{value + 0.0:.{4 if quantity else 3}f}"

    def show_setting(self, quantity: int, end: str = "") -> str:
        value = self.sign(quantity) * self.setting[quantity]
        return self.show(quantity, limit(end, *self.setting_bounds(quantity), value))

    def arm(self) -> None:
        voltage, current = (
            level if armed else float("inf") for level, armed in zip(self.levels, self.armed, strict=True)
        )
        self.terminals.trip_voltage, self.terminals.trip_current = voltage, current


def _quantity(branch: str) -> int:
    return 0 if branch in ("VOLT", "OVP") else 1


class RigolDP800(SimulatedSource[_Channel], ScpiInstrument):
    name = "rigol-dp800"
    models = tuple(_MODELS)
    latency_s = 0.01  # guessed; with the output's delay it stays under the guide's 118 ms

    def make_outputs(self) -> list[_Channel]:
        fine = self.model.endswith("A")
        channels = []
        for output_range in _MODELS[self.model]:
            traits = SupplyTraits(  # the DP832's figures, taken for all models
                highest=output_range.highest,
                setting_step=(0.001 if fine else 0.01, 0.001),
                reading_step=(0.0001, 0.0001) if fine else (0.01, 0.001),
                worst_offset=(0.02, 0.005),
                delay_s=0.09,
                rise_s=0.010,  # the loaded figure, which is the slower
                loaded_fall_s=0.0095,
                unloaded_fall_s=0.085,
            )
            channels.append(_Channel(self.now, Open(), traits, self.noise))
            channels[-1].range = output_range
        return channels

    def identity(self) -> str:
        if self.model.startswith("DP9"):
            return f"Rigol Technologies,{self.model},DP9SIM0000001,00.00.01.00.19"
        return f"RIGOL TECHNOLOGIES,{self.model},DP8CSIM000001,00.01.14"

    def reset(self) -> None:
        self.errors.clear()
        self._selected = self.outputs[0]
        self._switches_together = False
        for channel in self.outputs:
            channel.switch(False)
            channel.clear_trip(resume=False)
            channel.program(0, channel.range.rated[1])
            channel.levels = [max(map(abs, channel.protection_bounds(quantity))) for quantity in (0, 1)]
            channel.armed = [False, False]
            channel.sensing = channel.tracks = False
            channel.schedules = {"TIME": False, "DELAY": False}
            channel.arm()

    def format_error(self, code: int, text: str) -> str:
        return f'{code},"{text}{"; keyword cannot be found" if code == -113 else ""}"'

    def _only_on_dp800(self, several_outputs: bool | None = None) -> None:
        if not self.model.startswith("DP8") or several_outputs not in (None, len(self.outputs) > 1):
            raise ScpiError(-113)

    def _pair(self) -> list[_Channel]:
        return [self.outputs[index] for index in _TRACKING_PAIRS.get(self.model[:5], ())]

    def _tracked_with(self, channel: _Channel) -> list[_Channel]:
        return self._pair() if channel.tracks else [channel]

    def _program(self, channel: _Channel, voltage: float | None = None, current: float | None = None) -> None:
        for each in self._tracked_with(channel):
            each.program(voltage, current if each is channel else None)

    def _named(self, name: str) -> _Channel:
        if not name:
            return self._selected
        names = [f"CH{index + 1}" for index in range(len(self.outputs))]
        return self.outputs[names.index(choice(name, *names))]

    def _numbered(self, suffix: int | None) -> _Channel:
        if suffix is not None and not 1 <= suffix <= len(self.outputs):
            raise ScpiError(-114)
        return self._selected if suffix is None else self.outputs[suffix - 1]

    def _addressed(self, first: str, second: str, suffix: int | None = None) -> tuple[_Channel, str]:
        """For `[CHn,]VALUE`, or a channel in the header."""
        return (self._named(first), second) if second else (self._numbered(suffix), first)

    def _asked(self, first: str, second: str, suffix: int | None = None) -> tuple[_Channel, str]:
        """For `[CHn][,WORD]`, or a channel in the header."""
        if first.upper().startswith("CH"):
            return self._named(first), second
        if second:
            raise ScpiError(-141)
        return self._numbered(suffix), first

    def _label(self, channel: _Channel) -> str:
        return "CH{}:{}V/{}A".format(self.outputs.index(channel) + 1, *channel.range.rated)

    @command("*OPT?")
    def _options(self) -> str:
        return f"{'DP8-ACCURACY' if self.model.endswith('A') else 0},0,0,DP8-LAN,DP8-RS232,0"

    @command("SYSTem:REMote", "SYSTem:LOCal")
    def _panel(self) -> None:
        pass

    @command("INSTrument:NSELect")
    def _select_number(self, text: str) -> None:
        self._only_on_dp800(several_outputs=True)
        self._selected = self.outputs[integer(text, 1, len(self.outputs)) - 1]

    @command("INSTrument:NSELect?")
    def _get_number(self) -> str:
        self._only_on_dp800(several_outputs=True)
        return str(self.outputs.index(self._selected) + 1)

    @command("INSTrument[:SELect]")
    def _select_name(self, name: str) -> None:
        self._only_on_dp800(several_outputs=True)
        self._selected = self._named(name)

    @command("INSTrument[:SELect]?")
    def _get_name(self) -> str:
        self._only_on_dp800(several_outputs=True)
        return self._label(self._selected)

    @command("APPLy")
    def _apply(self, first: str, second: str = "", third: str = "") -> None:
        named = first.upper().startswith("CH")
        self._only_on_dp800(several_outputs=named or None)
        if third and not named:
            raise ScpiError(-108)
        channel, texts = (self._named(first), (second, third)) if named else (self._selected, (first, second))
        self._program(channel, *[channel.read_setting(quantity, text) for quantity, text in enumerate(texts) if text])
        self._selected = channel

    @command("APPLy?")
    def _get_applied(self, name: str = "", which: str = "") -> str:
        channel = self._named(name)
        if which:
            return channel.show_setting(_quantity(choice(which, "VOLTage", "CURRent")))
        both = f"{channel.show_setting(0)},{channel.show_setting(1)}"
        return f"{self._label(channel)},{both}" if name else both

    @command(f"[SOURce#:]<VOLTage|CURRent>{_LEVEL}")
    def _set_level(self, text: str, *, node: str, suffix: int | None = None) -> None:
        channel, quantity = self._numbered(suffix), _quantity(node)
        value = channel.read_setting(quantity, text)
        self._program(channel, *((None, value) if quantity else (value, None)))

    @command(f"[SOURce#:]<VOLTage|CURRent>{_LEVEL}?")
    def _get_level(self, end: str = "", *, node: str, suffix: int | None = None) -> str:
        return self._numbered(suffix).show_setting(_quantity(node), end)

    @command("MEASure:<ALL|CURRent|POWEr>[:DC]?", "MEASure[:VOLTage][:DC]?")
    def _measure(self, name: str = "", *, node: str) -> str:
        channel = self._named(name)
        volts, amps, watts = channel.metered(acquire(channel, self.spend, _APERTURE_S))
        fields = {"MEAS": f"{channel.sign(0) * volts + 0.0:.4f}", "CURR": f"{amps:.4f}", "POWE": f"{watts:.3f}"}
        return fields.get(node) or ",".join(fields.values())

    @command("OUTPut[:STATe]")
    def _switch(self, first: str, second: str = "") -> None:
        """Guessed: it stays off until a trip has been cleared."""
        channel, text = self._addressed(first, second)
        for each in self._tracked_with(channel) if self._switches_together else [channel]:
            each.switch(boolean(text) and not each.tripped)

    @command("OUTPut[:STATe]?")
    def _get_output(self, name: str = "") -> str:
        return "ON" if self._named(name).on else "OFF"

    @command("OUTPut:<MODE|CVCC>?")
    def _get_regulation(self, name: str = "") -> str:
        """Guessed: an output that is off counts as unregulated."""
        channel = self._named(name)
        return "CC" if channel.in_constant_current else "CV" if channel.on else "UR"

    @command("OUTPut:TRACk")
    def _set_tracking(self, first: str, second: str = "") -> None:
        self._only_on_dp800()
        channel, text = self._addressed(first, second)
        if channel not in self._pair():
            raise ScpiError(-221)
        channel.tracks = boolean(text)

    @command("OUTPut:TRACk?")
    def _get_tracking(self, name: str = "") -> str:
        self._only_on_dp800()
        channel = self._named(name)
        return "ON" if channel.tracks else "OFF" if channel in self._pair() else "NONE"

    @command("SYSTem:ONOFFSync")
    def _set_synchronised(self, text: str) -> None:
        self._only_on_dp800(several_outputs=True)
        self._switches_together = boolean(text)

    @command("SYSTem:ONOFFSync?")
    def _get_synchronised(self) -> str:
        self._only_on_dp800(several_outputs=True)
        return "ON" if self._switches_together else "OFF"

    @command("<TIMEr|DELAY>[:STATe]")
    def _set_schedule(self, text: str, *, node: str) -> None:
        self._only_on_dp800()
        self._selected.schedules[node] = boolean(text)

    @command("<TIMEr|DELAY>[:STATe]?")
    def _get_schedule(self, *, node: str) -> str:
        self._only_on_dp800()
        return "ON" if self._selected.schedules[node] else "OFF"

    @command("OUTPut:SENSe")
    def _set_sense(self, first: str, second: str = "") -> None:
        channel, text = self._addressed(first, second)
        if not channel.range.sense:
            raise ScpiError(-221)
        channel.sensing = boolean(text)

    @command("OUTPut:SENSe?")
    def _get_sense(self, name: str = "") -> str:
        channel = self._named(name)
        return "ON" if channel.sensing else "OFF" if channel.range.sense else "NONE"

    @command("OUTPut:<OVP|OCP>:VALue", "[SOURce#:]<VOLTage|CURRent>:PROTection[:LEVel]")
    def _set_protection(self, first: str, second: str = "", *, node: str, suffix: int | None = None) -> None:
        (channel, text), quantity = self._addressed(first, second, suffix), _quantity(node)
        channel.levels[quantity] = abs(number(text, *channel.protection_bounds(quantity), _UNITS[quantity]))
        channel.arm()

    @command("OUTPut:<OVP|OCP>:VALue?", "[SOURce#:]<VOLTage|CURRent>:PROTection[:LEVel]?")
    def _get_protection(self, first: str = "", second: str = "", *, node: str, suffix: int | None = None) -> str:
        (channel, end), quantity = self._asked(first, second, suffix), _quantity(node)
        level = channel.sign(quantity) * channel.levels[quantity]
        return channel.show(quantity, limit(end, *channel.protection_bounds(quantity), level))

    @command("OUTPut:<OVP|OCP>[:STATe]", "[SOURce#:]<VOLTage|CURRent>:PROTection:STATe")
    def _arm(self, first: str, second: str = "", *, node: str, suffix: int | None = None) -> None:
        channel, text = self._addressed(first, second, suffix)
        channel.armed[_quantity(node)] = boolean(text)
        channel.arm()

    @command("OUTPut:<OVP|OCP>[:STATe]?", "[SOURce#:]<VOLTage|CURRent>:PROTection:STATe?")
    def _get_armed(self, name: str = "", *, node: str, suffix: int | None = None) -> str:
        channel = self._named(name) if name else self._numbered(suffix)
        return "ON" if channel.armed[_quantity(node)] else "OFF"

    @command("OUTPut:<OVP|OCP>:QUES?", "[SOURce#:]<VOLTage|CURRent>:PROTection:TRIPped?")
    def _get_tripped(self, name: str = "", *, node: str, suffix: int | None = None) -> str:
        channel = self._named(name) if name else self._numbered(suffix)
        return "YES" if channel.tripped == _CAUSES[_quantity(node)] else "NO"

    @command("OUTPut:<OVP|OCP>:CLEAR")
    def _clear_flag(self, name: str = "", *, node: str) -> None:
        channel = self._named(name)
        if channel.tripped == _CAUSES[_quantity(node)]:
            channel.clear_trip(resume=False)

    @command("[SOURce#:]<VOLTage|CURRent>:PROTection:CLEar")
    def _clear_and_switch_on(self, *, node: str, suffix: int | None = None) -> None:
        channel = self._numbered(suffix)
        if channel.tripped == _CAUSES[_quantity(node)]:
            channel.clear_trip(resume=False)
        channel.switch(not channel.tripped)

    @command("STATus:QUEStionable:INSTrument:ISUMmary#:CONDition?")
    def _condition(self, *, suffix: int = 1) -> str:
        self._only_on_dp800(several_outputs=True)
        channel = self._numbered(suffix)
        return str(channel.state | {"voltage": 4, "current": 8}.get(channel.tripped or "", 0))

    @command("STATus:QUEStionable:CONDition?")
    def _single_condition(self) -> str:
        self._only_on_dp800(several_outputs=False)
        return str(self.outputs[0].state | _SINGLE_TRIP_BITS[self.outputs[0].tripped])
