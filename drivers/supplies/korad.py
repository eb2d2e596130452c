"""Korad KA3005P and its rebadges: no terminators, no acknowledgement, and silence between commands.

Written from clients' code and users' wire logs; there is no vendor text. Never tried on hardware.
"""

import re
from dataclasses import replace

from ...emulator.errors import LinkError
from ...emulator.interfaces import Protection, SupplyReading
from ..channel import Channel, Framing, excerpt
from ..driver import Driver, Instrument, Options
from ..ratings import RATING_OPTIONS, Ratings, ratings_for
from .bench_supply import NO_PROTECTION, BenchSupply, changes

_MAKERS = "KORAD|TENMA|RND|VELLEMAN|STAMOS|S-LS-"
_RATINGS = {
    "3005": Ratings(30, 5),
    "72-2540": Ratings(30, 5),
    "72-2535": Ratings(30, 3),
    "72-2550": Ratings(60, 3),
    "6005": Ratings(60, 5),
}
_GAP_S = 0.08
_SLOW_GAP_S = 0.53  # Velleman PS3005D V1.3
_MOST_IDENTITY_QUESTIONS = 4
_CV, _ON = 0x01, 0x40


class Korad(Instrument, BenchSupply):
    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        model = identity.partition("SN:")[0].strip()
        known = next((ratings for key, ratings in _RATINGS.items() if key in model), None)
        gap_s = options.number("gap", _SLOW_GAP_S if re.search(r"PS3005D ?V1\.3", model) else _GAP_S, 0.02, 1)
        channel.framing = replace(channel.framing, gap_s=gap_s)
        ratings = ratings_for(model, known, options)
        self._describe(ratings, 0.01, 0.001, talk_s=4 * gap_s + 0.03, follow_s=max(gap_s, 0.15), notes=(NO_PROTECTION,))

    def output_is_on(self) -> bool:
        return self._confirm_state(self._status())

    def _configure(self, protection: Protection) -> None:
        self.channel.write("OCP0")  # these have no level of their own, and would trip as the loop steers
        self.channel.write("OVP0")
        self.set_levels(0.0, 0.0)
        self._verify_levels()

    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None:
        for command in changes(f"VSET1:{volts:0>5}", f"ISET1:{amps}", volts, amps, before):
            self.channel.write(command)

    def _measure(self) -> SupplyReading:
        volts = self.channel.query_bytes("VOUT1?", 5, _volts)
        amps = self.channel.query_bytes("IOUT1?", 5, _amps)
        status = self._status()
        is_on = bool(status & _ON) or self._confirm_state(status)
        if is_on and self._sent:
            # Nothing is acknowledged, so a lost command shows only as an output that is not at its limit.
            reached, limit = (volts, self._sent[0]) if status & _CV else (amps, self._sent[1])
            if abs(reached - float(limit)) > 0.02 + 0.01 * float(limit):
                self._sent = None
        return SupplyReading(volts, amps, is_on, "cv" if status & _CV else "cc")

    def _measure_power(self) -> float:
        return self.channel.query_bytes("VOUT1?", 5, _volts) * self.channel.query_bytes("IOUT1?", 5, _amps)

    def _switch_on(self) -> None:
        self._verify_levels()
        self.channel.write("OUT1")

    def _switch_off(self) -> None:
        self.channel.write("OUT0")

    def _verify_levels(self) -> None:
        volts = self.channel.query_bytes("VSET1?", 5, _volts)
        amps = self.channel.query_bytes("ISET1?", 5, _amps, spare=1)  # some add the sixth character of the identity
        if self._sent and (volts, amps) != tuple(map(float, self._sent)):
            self._sent = None
            raise LinkError(f"The supply missed a command: it holds {volts:g} V, {amps:g} A. Try --set gap=0.2.")

    def _status(self) -> int:
        return self.channel.query_bytes("STATUS?", 1, ord)

    def _confirm_state(self, status: int) -> bool:
        """Any byte is a valid status, so only a second one can show that the first was garbled."""
        if (status ^ self._status()) & _ON:
            raise LinkError("The supply gave two different output states.")
        return bool(status & _ON)


def _volts(data: bytes) -> float:
    return _five_characters(rb"\d\d\.\d\d", data)


def _amps(data: bytes) -> float:
    return _five_characters(rb"\d\.\d\d\d", data)


def _five_characters(form: bytes, data: bytes) -> float:
    if not re.fullmatch(form, data):
        raise LinkError(f"{excerpt(data)} is not a reading")
    return float(data)


def _identify(channel: Channel, options: Options) -> str:
    """With no terminator, only a second answer can show that the first was whole."""
    answers = [_ask_identity(channel)]
    while len(answers) < _MOST_IDENTITY_QUESTIONS:
        answers.append(_ask_identity(channel))
        if answers[-1] == answers[-2]:
            return answers[-1]
    raise LinkError(f"its identity changes from {excerpt(answers[-2])} to {excerpt(answers[-1])}")


def _ask_identity(channel: Channel) -> str:
    channel.write("*IDN?")
    reply = channel.read_burst().decode("latin-1")
    # Old replies may come before it, and a stray byte after.
    match = re.search(rf"(?:{_MAKERS})[ -~]{{4,}}", reply, re.IGNORECASE) or re.match(r"[A-Za-z][ -~]{7,}", reply)
    if match is None:
        raise LinkError(f"{excerpt(reply)} is not an identity")
    return match[0].strip()


DRIVER = Driver(
    name="korad",
    role="source",
    models="Korad KA3005P, KA6005P; Tenma 72-2535, 72-2540, 72-2550; RND and Velleman rebadges (software loop)",
    identity=rf"^(?:{_MAKERS})",
    create=Korad,
    evidence="several clients' code and wire logs, no vendor text; simulator driven by koradctl",
    options={"gap": f"seconds between commands; default {_GAP_S}", **RATING_OPTIONS},
    framing=Framing(write_end="", timeout_s=1.0, gap_s=_GAP_S),
    identify=_identify,
)
