"""Korad KA3005P, KA6005P and their rebadges, after their clients. It acknowledges nothing and reports no error."""

import math
import re
from typing import NamedTuple

from ..framing import Framer, LineFramer
from ..instrument import BYTE_AT_9600_BAUD_S
from ..loads import Open
from ..physics.characteristic import Point
from ..physics.supply_output import SupplyOutput, SupplyTraits
from .source import SimulatedSource


class _Model(NamedTuple):
    identity: str
    highest: Point
    one_protection_bit: bool = False  # bit 7 of the status stands for OVP or OCP, as koradctl found
    reply_end: str = ""
    needs_line_feed: bool = False  # guessed: only its behaviour with one is known


# The limits of all but the 30 V, 5 A models are guessed from theirs.
_MODELS = {
    "KA6005P": _Model("KORAD KA6005P V4.2", (61, 5.1)),
    "KA3005P": _Model("KORADKA3005PV2.0", (31, 5.1)),
    "72-2540": _Model("TENMA72-2540V2.0", (31, 5.1)),
    "72-2540V2.1": _Model("TENMA 72-2540 V2.1", (31, 5.1), one_protection_bit=True),
    "72-2535": _Model("TENMA 72-2535 V2.1\x00", (31, 3.1)),
    "72-2550": _Model("TENMA 72-2550 V5.8 SN:00000001", (61, 3.1)),
    "320-KA3005P": _Model("RND 320-KA3005P V5.5\xbc", (31, 5.1)),
    "PS3005D": _Model("VELLEMANPS3005DV1.3", (31, 5.1)),
    "KA3003P": _Model("KORADKA3005PV2.0", (31, 3.1)),  # one has given this identity
    "KA3010P": _Model("KORAD KA3010P V4.2", (31, 10.1)),
    "KD3005P": _Model("KORAD KD3005P V6.6", (31, 5.1), reply_end="\n", needs_line_feed=True),
    # Which firmware ends its replies so is not known.
    "KA3005P+LF": _Model("KORAD KA3005P V5.8", (31, 5.1), reply_end="\n"),
    "KA3005P+NUL": _Model("KORAD KA3005P V5.8", (31, 5.1), reply_end="\0\0"),
}
_SILENCE_S = 0.03  # that must come before a command; guessed, under the 50 ms of the fastest client
_VELLEMAN_PAUSE_S = 0.5  # it is deaf for this long after a setting or STATUS?
_COMMAND = re.compile(
    rb"\*IDN\?|STATUS\?|[VI](?:SET|OUT)1\?|(?:OUT|OVP|OCP|BEEP)[01]|(?:SAV|RCL)[1-5]"
    rb"|[VI]SET1:\d{1,2}(?:\.\d{0,3})?(?![\d.])"
)
_LONGEST_BURST = 64


class _SilenceFramer:
    """There is no terminator: a command starts after silence, and whatever follows it without a pause is lost.

    A server cannot know just when bytes arrived. It lets one more command through for each pause that might have
    begun in that time, so always at least one. koradctl needs that: it sends pairs, which a real Tenma takes.
    """

    def __init__(self) -> None:
        self._burst = b""
        self._obeyed: list[bytes] = []
        self._most_commands = 1
        self._earliest_s = self._latest_s = -math.inf

    def split(self, data: bytes, earliest_s: float, latest_s: float) -> list[bytes]:
        may_be_new = latest_s - self._earliest_s >= _SILENCE_S
        may_continue = earliest_s - self._latest_s < _SILENCE_S
        if may_be_new and (not may_continue or _COMMAND.match(data)):
            self._burst, self._obeyed = b"", []
            self._most_commands = 1 + math.ceil((latest_s - earliest_s) / _SILENCE_S)
        self._earliest_s, self._latest_s = earliest_s, latest_s
        self._burst = (self._burst + data)[:_LONGEST_BURST]
        commands: list[bytes] = []
        end = 0
        while len(commands) < self._most_commands and (match := _COMMAND.match(self._burst, end)):
            commands.append(match[0])
            end = match.end()
        obeyed, self._obeyed = self._obeyed, commands
        # A number that arrives in pieces is obeyed again as it grows.
        return [command for index, command in enumerate(commands) if obeyed[index : index + 1] != [command]]


class Korad(SimulatedSource[SupplyOutput]):
    name = "korad"
    models = tuple(_MODELS)
    serial = True
    reply_terminator = b""
    latency_s = 0.01  # guessed
    byte_time_s = BYTE_AT_9600_BAUD_S

    def make_outputs(self) -> list[SupplyOutput]:
        self._model = _MODELS[self.model]
        traits = SupplyTraits(  # accuracy and timing are guessed
            highest=self._model.highest,
            setting_step=(0.01, 0.001),
            reading_step=(0.01, 0.001),
            worst_offset=(0.02, 0.005),
            delay_s=0.03,
            rise_s=0.02,
            loaded_fall_s=0.02,
            unloaded_fall_s=0.1,
            latches=False,
        )
        self._output = SupplyOutput(self.now, Open(), traits, self.noise)
        return [self._output]

    def reset(self) -> None:
        self._switches = {"OVP": False, "OCP": False, "BEEP": True}
        self._memories: dict[str, Point] = {}
        self._sixth_byte = ""
        self._deaf_until_s = -math.inf

    def framer(self) -> Framer:
        return LineFramer(b"\n") if self._model.needs_line_feed else _SilenceFramer()

    def respond(self, message: str) -> str | None:
        if self.clock.now() < self._deaf_until_s or not _COMMAND.fullmatch(message.encode("latin-1")):
            return None
        if self.model == "PS3005D" and (message == "STATUS?" or not message.endswith("?")):
            self._deaf_until_s = self.clock.now() + _VELLEMAN_PAUSE_S
        if message.endswith("?"):
            return self._answer(message[:-1]) + self._model.reply_end
        self._obey(message)
        return None

    def _answer(self, question: str) -> str:
        output = self._output
        if question == "*IDN":
            if self._model.identity.endswith("V2.0"):
                self._sixth_byte = self._model.identity[5]
            return self._model.identity
        if question == "STATUS":
            beep, ocp, ovp = (self._switches[name] for name in ("BEEP", "OCP", "OVP"))
            if self._model.one_protection_bit:
                ocp, ovp = False, ocp or ovp
            return chr((not output.in_constant_current) | beep << 4 | ocp << 5 | output.on << 6 | ovp << 7)
        volts, amps = output.setting if "SET" in question else output.measure()
        if question[0] == "V":
            return f"{volts:05.2f}"
        return f"{amps:05.3f}"[:5] + (self._sixth_byte if question == "ISET1" else "")

    def _obey(self, order: str) -> None:
        output, word, digit = self._output, order[:-1], order[-1]
        if ":" in order:
            value = float(order[6:])
            if order[0] == "V" and value <= self._model.highest[0]:  # guessed: a value out of range is ignored
                output.program(voltage=value)
            elif order[0] == "I" and value <= self._model.highest[1]:
                output.program(current=value)
        elif word == "OUT":
            output.switch(digit == "1")
        elif word == "SAV":
            self._memories[digit] = output.setting
        elif word == "RCL":
            output.program(*self._memories.get(digit, (0.0, 0.0)))
        else:
            self._switches[word] = digit == "1"
            output.foldback_s = 0.0 if self._switches["OCP"] else None
