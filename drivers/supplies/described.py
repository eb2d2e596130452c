"""Any SCPI supply, driven by the commands in a TOML file."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Literal

from ...emulator.errors import InputError, LinkError
from ...emulator.interfaces import Protection, SupplyReading
from ...emulator.readers.text import read_text
from .. import scpi
from ..channel import Channel
from ..driver import Driver, Options
from .bench_supply import NO_PROTECTION, BenchSupply, changes, stepped
from .description import Description, fill, parse_description

_MOST_BYTES = 100_000
_EXCHANGE_S = 0.02  # a guess, since the file does not say


@dataclass(frozen=True)
class DescribedDriver(Driver):
    description: str = ""  # the file's text


def driver_from_file(path: str) -> DescribedDriver:
    return driver_from_text(read_text(path, _MOST_BYTES), path)


def driver_from_text(text: str, name: str) -> DescribedDriver:
    description = parse_description(text, name)
    return DescribedDriver(
        name=name,
        role="source",
        models=f"{description.name} (software loop)",
        identity=re.escape(description.identity),
        create=partial(DescribedSupply, description),
        evidence="its file",
        options={"channel": f"{', '.join(map(str, description.channels))}; default {description.channels[0]}"},
        framing=description.framing,
        description=text,
    )


class DescribedSupply(scpi.ScpiInstrument, BenchSupply):
    parse_error = staticmethod(scpi.loose_error)

    def __init__(self, description: Description, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        if description.identity.lower() not in identity.lower():
            raise InputError(
                f"The driver file is for {description.identity!r}, but the instrument is {identity!r}. "
                "Check the address, or the file's identity."
            )
        names = [str(number) for number in description.channels]
        self._output = options.choice("channel", names[0], names)
        self._description = description
        commands = description.commands
        notes = [] if commands["set_ovp"] else [NO_PROTECTION]
        if commands["error"]:
            (self.error_query,) = self._commands("error")
        else:
            notes.append("The driver file names no error query, so a refused setting goes unnoticed.")
        exchanges = 5 + sum(len(commands[key]) for key in ("regulation", "tripped", "error"))
        self._describe(
            description.ratings,
            description.voltage_step,
            description.current_step,
            talk_s=exchanges * max(_EXCHANGE_S, description.framing.gap_s),
            follow_s=description.follow_s,
            notes=tuple(notes),
        )

    def output_is_on(self) -> bool:
        return self.channel.query(self._commands("output_state")[0], scpi.boolean)

    def set_levels(self, voltage: float, current: float) -> None:
        least = self._description.min_current
        super().set_levels(voltage, least if 0 <= current < least else current)

    def _configure(self, protection: Protection) -> None:
        spec = self.spec
        for command in self._commands("setup"):
            self._set([command])
        self.set_levels(0.0, 0.0)
        volts = stepped(min(protection.voltage, spec.max_voltage), spec.voltage_resolution)
        amps = stepped(min(protection.current, spec.max_current), spec.current_resolution)
        self._set(self._commands("set_ovp", voltage=volts) + self._commands("set_ocp", current=amps))

    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None:
        (set_volts,), (set_amps,) = (
            self._commands("set_voltage", voltage=volts),
            self._commands("set_current", current=amps),
        )
        self._set(changes(set_volts, set_amps, volts, amps, before))

    def _measure(self) -> SupplyReading:
        query = self.channel.query
        volts = query(self._commands("measure_voltage")[0], scpi.number)
        amps = query(self._commands("measure_current")[0], scpi.number)
        regulation = next((query(question, self._regulation) for question in self._commands("regulation")), None)
        trips = [f"a trip ({question})" for question in self._commands("tripped") if query(question, _is_tripped)]
        return SupplyReading(volts, amps, self.output_is_on(), regulation, ", ".join(trips) or None)

    def _measure_power(self) -> float:
        volts = self.channel.query(self._commands("measure_voltage")[0], scpi.number)
        return volts * self.channel.query(self._commands("measure_current")[0], scpi.number)

    def _switch_on(self) -> None:
        self._set(self._commands("output_on"))

    def _switch_off(self) -> None:
        self.send(self._commands("output_off")[0])

    def _commands(self, key: str, **values: str) -> list[str]:
        return [fill(template, channel=self._output, **values) for template in self._description.commands[key]]

    def _set(self, commands: list[str]) -> None:
        if commands and self._description.commands["error"]:
            self.command(commands)
        else:
            for command in commands:
                self.send(command)

    def _regulation(self, reply: str) -> Literal["cv", "cc"] | None:
        word = reply.strip().lstrip("+").upper()
        if not word.isalnum():
            raise LinkError(f"{reply!r} is not a mode")
        if word == self._description.cv_reply.lstrip("+").upper():
            return "cv"
        return "cc" if word == self._description.cc_reply.lstrip("+").upper() else None


def _is_tripped(reply: str) -> bool:
    return {"YES": True, "NO": False}[reply] if reply in ("YES", "NO") else scpi.boolean(reply)
