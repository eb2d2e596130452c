"""Korad KA3005P and its rebadges: mostly no terminators, no acknowledgement, and silence between commands.

Written from clients' code and users' wire logs; there is no vendor text. Never tried on hardware.
"""

import re
from dataclasses import replace

from ...emulator.errors import InputError, LinkError
from ...emulator.interfaces import Protection, SupplyReading
from ..channel import Channel, Framing, Silence, excerpt
from ..driver import Driver, Instrument, Options
from ..ratings import RATING_OPTIONS, Ratings, ratings_for
from .bench_supply import NO_PROTECTION, BenchSupply, changes

_MAKERS = "KORAD|TENMA|RND|VELLEMAN|STAMOS|S-LS-"
_RATINGS = {  # by a part of the identity
    Ratings(30, 3): ("3003", "72-2535", "72-2705"),
    Ratings(30, 5): ("3005", "72-2540", "72-2710", "S-LS-31"),
    Ratings(30, 10): ("3010", "72-2930"),
    Ratings(60, 2): ("6002", "72-2545"),
    Ratings(60, 3): ("6003", "72-2550"),
    Ratings(60, 5): ("6005", "72-2940"),
}
_SMALLER_MODEL_A = 3.0  # a KA3003P has called itself KA3005P
_HEADROOM = 1.11  # a run's protection is at most this far above its highest Isc
_LINE_END = "line end"
_GAP_S = 0.08
_SLOW_GAP_S = 0.53  # Velleman PS3005D V1.3
_MOST_IDENTITY_QUESTIONS = 4
_CV, _ON = 0x01, 0x40


class Korad(Instrument, BenchSupply):
    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        model = identity.partition("SN:")[0].strip()
        known = next((ratings for ratings, names in _RATINGS.items() if any(name in model for name in names)), None)
        gap_s = options.number("gap", _SLOW_GAP_S if re.search(r"PS3005D ?V1\.3", model) else _GAP_S, 0.02, 1)
        line_end = channel.answers_at_creation.get(_LINE_END, "")
        channel.framing = replace(channel.framing, gap_s=gap_s, write_end=line_end)
        ratings = ratings_for(model, known, options)
        self._describe(ratings, 0.01, 0.001, talk_s=4 * gap_s + 0.03, follow_s=max(gap_s, 0.15), notes=(NO_PROTECTION,))

    def output_is_on(self) -> bool:
        return self._confirm_state(self._status())

    def _configure(self, protection: Protection) -> None:
        self.channel.write("OCP0")  # these have no level of their own, and would trip as the loop steers
        self.channel.write("OVP0")
        if self._ratings.current > _SMALLER_MODEL_A and protection.current > _SMALLER_MODEL_A:
            self._check_rating(protection)
        self.set_levels(0.0, 0.0)
        self._verify_levels()

    def _check_rating(self, protection: Protection) -> None:
        """A setting beyond the true rating is not reported, so try the highest that the run may need."""
        needed = min(protection.current, self._ratings.current)
        if self._holds(needed) or self._holds(needed) or not self._holds(_SMALLER_MODEL_A):
            return
        if protection.current > _HEADROOM * _SMALLER_MODEL_A:
            raise InputError(
                f"The supply takes {_SMALLER_MODEL_A:g} A but not {needed:.3g} A: it is a smaller model than it says. "
                f"Look at its label, give --set rated_current={_SMALLER_MODEL_A:g}, and use a smaller module."
            )
        self._ratings = self._ratings._replace(current=_SMALLER_MODEL_A)
        self.spec = replace(self.spec, max_current=_SMALLER_MODEL_A)

    def _holds(self, amps: float) -> bool:
        self._sent = None
        self.set_levels(0.0, amps)
        return abs(self._amps("ISET1?", spare=1) - amps) < 0.011

    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None:
        for command in changes(f"VSET1:{volts:0>5}", f"ISET1:{amps}", volts, amps, before):
            self.channel.write(command)

    def _measure(self) -> SupplyReading:
        volts = self.channel.query_bytes("VOUT1?", 5, _volts)
        amps = self._amps("IOUT1?")
        status = self._status()
        is_on = bool(status & _ON) or self._confirm_state(status)
        if is_on and self._sent:
            # Nothing is acknowledged, so a lost command shows only as an output that is not at its limit.
            reached, limit = (volts, self._sent[0]) if status & _CV else (amps, self._sent[1])
            if abs(reached - float(limit)) > 0.02 + 0.01 * float(limit):
                self._sent = None
        return SupplyReading(volts, amps, is_on, "cv" if status & _CV else "cc")

    def _measure_power(self) -> float:
        return self.channel.query_bytes("VOUT1?", 5, _volts) * self._amps("IOUT1?")

    def _switch_on(self) -> None:
        self._verify_levels()
        self.channel.write("OUT1")

    def _switch_off(self) -> None:
        self.channel.write("OUT0")

    def _verify_levels(self) -> None:
        volts = self.channel.query_bytes("VSET1?", 5, _volts)
        amps = self._amps("ISET1?", spare=1)  # some add the sixth character of the identity
        if self._sent and (volts, amps) != tuple(map(float, self._sent)):
            self._sent = None
            raise LinkError(f"The supply missed a command: it holds {volts:g} V, {amps:g} A. Try --set gap=0.2.")

    def _amps(self, question: str, spare: int = 0) -> float:
        form = rb"\d\.\d\d\d|1\d\.\d\d" if self._ratings.current >= 10 else rb"\d\.\d\d\d"
        return self.channel.query_bytes(question, 5, lambda data: _five_characters(form, data), spare)

    def _status(self) -> int:
        return self.channel.query_bytes("STATUS?", 1, ord)

    def _confirm_state(self, status: int) -> bool:
        """Any byte is a valid status, so only a second one can show that the first was garbled."""
        if (status ^ self._status()) & _ON:
            raise LinkError("The supply gave two different output states.")
        return bool(status & _ON)


def _volts(data: bytes) -> float:
    return _five_characters(rb"\d\d\.\d\d", data)


def _five_characters(form: bytes, data: bytes) -> float:
    if not re.fullmatch(form, data):
        raise LinkError(f"{excerpt(data)} is not a reading")
    return float(data)


def _identify(channel: Channel, options: Options) -> str:
    """With no terminator, only a second answer can show that the first was whole."""
    answers = [_first_identity(channel)]
    while len(answers) < _MOST_IDENTITY_QUESTIONS:
        answers.append(_ask_identity(channel))
        if answers[-1] == answers[-2]:
            return answers[-1]
    raise LinkError(f"its identity changes from {excerpt(answers[-2])} to {excerpt(answers[-1])}")


def _first_identity(channel: Channel) -> str:
    """Some firmware may wait for a line feed, and then gets one after every command."""
    if _LINE_END in channel.learnt:  # the guard knows, and has no time to try both
        return _ask_with(channel, channel.learnt[_LINE_END])
    try:
        return _ask_with(channel, "")
    except Silence:
        return _ask_with(channel, "\n")


def _ask_with(channel: Channel, line_end: str) -> str:
    channel.framing = replace(channel.framing, write_end=line_end)
    if line_end:
        channel.write("")
        channel.drain(channel.framing.gap_s)  # the answer to any question that this has ended
    identity = _ask_identity(channel)
    if line_end and not re.match(_MAKERS, identity, re.IGNORECASE):  # any SCPI instrument answers this question
        raise LinkError(f"{excerpt(identity)} is not a Korad's identity")
    channel.learnt[_LINE_END] = line_end
    return identity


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
    models="Korad KA3003P to KA6005P, KD3005P; Tenma 72-25xx, 72-27xx, 72-29xx and other rebadges (software loop)",
    identity=rf"^(?:{_MAKERS})",
    create=Korad,
    evidence="several clients' code and wire logs, no vendor text; simulator driven by koradctl",
    options={"gap": f"seconds between commands; default {_GAP_S}", **RATING_OPTIONS},
    framing=Framing(write_end="", timeout_s=1.0, gap_s=_GAP_S),
    identify=_identify,
)
