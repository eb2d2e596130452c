"""Riden (RDTech) RD60xx and DPS supplies, on Modbus RTU.

Written from the DPS5005's protocol document V1.2, and for the RD models from captures and clients' code. Never tried on
hardware.
"""

import math
import struct
from dataclasses import replace

from ...emulator.errors import InstrumentError, LinkError
from ...emulator.interfaces import Protection, SupplyReading
from ..channel import Channel, Framing
from ..driver import Driver, Instrument, Options
from ..links import SerialLink
from ..modbus import READ_HOLDING, ModbusClient, ModbusReader, ModbusRefusal, crc, request_frame
from ..ratings import Ratings, model_field
from .bench_supply import BenchSupply
from .riden_models import DPS, IDENTIFYING_REGISTERS, MODELS, RD, RD6012P_HIGH_RANGE, identity_of

State = dict[int, int]  # registers by address

_BAUD = "baud"
_ANSWER_S = 0.125  # 0.121 s is reported of an RD6012P
_QUIET_S = 0.2  # longer than that, so that a unit which has kept silent for so long is idle
_BITS_IN_AN_UPDATE = 950  # one reading and two settings, both ways
_SETTLE_S = 0.15  # guessed
_HEADROOM_SHARE, _LEAST_HEADROOM_V = 0.1, 2.0  # from input to output; guessed
_MOST_STRAY_READINGS = 3
_TRIPS = {1: "over-voltage protection", 2: "over-current protection", 3: "over-power protection"}
_BATTERY_MODE = "a battery on its charging terminal"
_FLASH_WEAR = (
    "It is not known whether this supply keeps each setpoint in flash memory, which would wear out. pvemu sends no "
    "unchanged value, but moving light or a moving load can take {:,.0f} writes an hour."
)
_ON_AT_POWER_UP = (
    "This supply is set to switch its output on at power-up, so it would come back on by itself after a power cut. "
    "Change that in its menu."
)


class Riden(Instrument, BenchSupply):
    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        self._modbus = ModbusClient(channel, _unit(options))
        channel.resync = self._resync
        model = MODELS[model_field(identity)]
        self._at = at = model.registers
        baud = int(channel.answers_at_creation.get(_BAUD, options.integer("baud", at.baud, 50, 4_000_000)))
        _set_baud(channel, baud)
        self._held: State = {}  # the setpoints that the supply is known to have
        self._wanted: State = {}  # and those that it was last asked for
        self._stray_readings = 0  # in a row, with other setpoints than were sent
        self._is_switched_on = False  # by this driver

        state = self._read_state()
        self._range = state[at.current_range] if at.current_range and model.name == "RD6012P" else None
        self._model = model = RD6012P_HIGH_RANGE if self._range == 1 else model
        ratings, notes = self._usable_ratings(state[at.input_voltage] / 100, options)
        talk_s = 3 * _ANSWER_S + _BITS_IN_AN_UPDATE / baud
        follow_s = options.number("settle", _SETTLE_S, 0, 5)
        notes = (_FLASH_WEAR.format(round(2 * 3600 / (talk_s + follow_s), -2)), *notes)
        self._describe(ratings, model.voltage_step, model.current_step, talk_s=talk_s, follow_s=follow_s, notes=notes)

    def _usable_ratings(self, input_volts: float, options: Options) -> tuple[Ratings, tuple[str, ...]]:
        """A step-down converter cannot reach its input voltage. With the ratings comes what the user must know."""
        volts, amps, _ = self._model.ratings
        headroom = options.number("headroom", max(_HEADROOM_SHARE * input_volts, _LEAST_HEADROOM_V), 0, 50)
        notes = []
        if not self._model.steps_up and input_volts - headroom < volts:
            volts = round(max(input_volts - headroom, 0.0), 2)
            notes.append(f"This supply is fed with {input_volts:g} V and only steps down, so pvemu uses {volts:g} V.")
        if self._range == 0:
            notes.append("This supply is in its 6 A range. Its menu offers 12 A.")
        return Ratings(volts, amps, volts * amps), tuple(notes)

    def output_is_on(self) -> bool:
        return self._read_state()[self._at.output] != 0

    def _configure(self, protection: Protection) -> None:
        at, model = self._at, self._model
        self._is_switched_on = False
        if self.spec.max_voltage <= 0:
            raise InstrumentError("The supply has too little input voltage. Switch on what feeds it.")
        self._refuse_unfit(self._read_state())
        self.set_levels(0.0, 0.0)
        limits = (
            math.ceil(min(protection.voltage, model.ratings.voltage) / model.voltage_step - 1e-6),
            math.ceil(min(protection.current, model.ratings.current) / model.current_step - 1e-6),
        )
        # Even if unchanged: after a preset was recalled, these registers do not show the limits in force.
        self._modbus.write_register(at.ovp, limits[0])
        self._modbus.write_register(at.ocp, limits[1])
        setup = self._read(at.setup)
        if (setup[at.ovp], setup[at.ocp]) != limits:
            raise InstrumentError(
                f"The supply did not take the protection levels of {limits[0] * model.voltage_step:g} V and "
                f"{limits[1] * model.current_step:g} A. Check the limits in its menu."
            )
        if setup[at.on_at_power_up] and _ON_AT_POWER_UP not in self.spec.notes:
            self.spec = replace(self.spec, notes=(*self.spec.notes, _ON_AT_POWER_UP))

    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None:
        self._wanted = wanted = {
            self._at.set_voltage: round(float(volts) / self._model.voltage_step),
            self._at.set_current: round(float(amps) / self._model.current_step),
        }
        if len(self._held) < len(wanted):
            self._refuse_unfit(self._read_state())
        for address in sorted(wanted, key=lambda address: wanted[address] > self._held[address]):  # falling first
            if wanted[address] != self._held[address]:
                del self._held[address]  # unknown, should the answer be lost
                self._modbus.write_register(address, wanted[address])
                self._held[address] = wanted[address]

    def _measure(self) -> SupplyReading:
        at, state = self._at, self._read_state()
        if not self._holds_what_was_sent():
            self._sent = None  # so that it is sent again
            self._stray_readings += 1
        else:
            self._stray_readings = 0
        # The power register is left alone: clients disagree on its step, and on a DPS it wraps.
        volts, amps = state[at.voltage] * self._model.voltage_step, state[at.current] * self._model.current_step
        return SupplyReading(volts, amps, state[at.output] != 0, "cc" if state[at.in_cc] else "cv", self._fault(state))

    def _fault(self, state: State) -> str | None:
        at = self._at
        if self._is_switched_on and (trip := state[at.trip]):  # before that, it is a trip of an earlier run
            return _TRIPS.get(trip, f"a trip with the code {trip}")
        if self._stray_readings >= _MOST_STRAY_READINGS:
            return "other setpoints than it was sent"
        input_volts, set_volts = state[at.input_voltage] / 100, state[at.set_voltage] * self._model.voltage_step
        if state[at.output] and input_volts < set_volts and not self._model.steps_up:
            return f"an input that has sagged to {input_volts:g} V"
        return self._unfitness(state)

    def _unfitness(self, state: State) -> str | None:
        at = self._at
        if at.battery_mode and state[at.battery_mode]:  # it would end the output by itself at a low current
            return _BATTERY_MODE
        if at.current_range and self._range is not None and state[at.current_range] != self._range:
            return "a change of its current range"
        if self._range not in (None, 0, 1):
            return f"the unknown current range {self._range}"
        return None

    def _refuse_unfit(self, state: State) -> None:
        if reason := self._unfitness(state):
            raise InstrumentError(f"The supply reports {reason}, so it cannot be used. Mend that, and start again.")

    def _switch_on(self) -> None:
        self._refuse_unfit(self._read_state())
        if not self._holds_what_was_sent():
            self._sent = None
            volts, amps = self._held[self._at.set_voltage], self._held[self._at.set_current]
            raise InstrumentError(
                f"The supply did not take its setpoints: it holds {volts * self._model.voltage_step:g} V and "
                f"{amps * self._model.current_step:g} A. Check the limits in its menu, and leave its knob alone."
            )
        self._is_switched_on = True
        self._modbus.write_register(self._at.output, 1)

    def _switch_off(self) -> None:
        self._modbus.write_register(self._at.output, 0, urgent=True)

    def _holds_what_was_sent(self) -> bool:
        """No document says that a value out of range is refused, so only reading back can show it."""
        return self._wanted.items() <= self._held.items()

    def _read(self, addresses: range) -> State:
        return dict(zip(addresses, self._modbus.read_holding(addresses.start, len(addresses)), strict=True))

    def _read_state(self) -> State:
        at = self._at
        state = self._read(at.state)
        self._held = {address: state[address] for address in (at.set_voltage, at.set_current)}
        return state

    def _resync(self) -> None:
        """A reply does not name its registers, so ask for the model, and skip all before the one reply of that size."""
        channel = self.channel
        self._held, self._sent = {}, None  # it may have restarted
        channel.drain(_QUIET_S)  # a busy unit may not listen
        self._unanswered_resyncs += 1
        channel.write_frame(request_frame(self._modbus.unit, READ_HOLDING, 0, IDENTIFYING_REGISTERS))
        deadline_s, received = channel.clock.now() + channel.framing.timeout_s, channel.read_burst()
        while (identity := _identity_at_end(received)) is None:
            if channel.clock.now() > deadline_s:
                raise LinkError("it does not give its model again")
            received += channel.read_burst()
        if identity != self.identity:
            raise LinkError(f"{identity} answers in its place")
        if self._unanswered_resyncs > 1:  # that may have answered an earlier try
            channel.drain(_QUIET_S, self._unanswered_resyncs)
        self._unanswered_resyncs = 0


def _identity_at_end(received: bytes) -> str | None:
    """None unless these bytes end in a sound reply with the identifying registers."""
    size = 2 * IDENTIFYING_REGISTERS
    reply = received[-(size + 5) :]
    if len(reply) < size + 5 or reply[1:3] != bytes([READ_HOLDING, size]) or crc(reply[:-2]) != reply[-2:]:
        return None
    try:
        return identity_of(struct.unpack(f">{IDENTIFYING_REGISTERS}H", reply[3:-2]))
    except InstrumentError:
        return "an unknown Modbus unit"


def _unit(options: Options) -> int:
    return options.integer("address", 1, 1, 255)


def _set_baud(channel: Channel, baud: int) -> None:
    if isinstance(channel.link, SerialLink):
        channel.link.set_baud(baud)
    channel.framing = replace(channel.framing, baud=baud)


def _identify(channel: Channel, options: Options) -> str:
    """On a serial port it tries the speed of each family, unless the user gave one."""
    try:
        identity = _ask_identity(channel, options)
    except LinkError:
        if "baud" in options or not isinstance(channel.link, SerialLink):
            raise
        _set_baud(channel, DPS.baud)
        channel.in_doubt = False  # a late answer would be to this same question
        identity = _ask_identity(channel, options)
    if isinstance(channel.link, SerialLink):
        channel.learnt[_BAUD] = str(channel.framing.baud)
    channel.remark(f"identified as {identity}")
    return identity


def _ask_identity(channel: Channel, options: Options) -> str:
    try:
        return identity_of(ModbusReader(channel, _unit(options)).read_holding(0, IDENTIFYING_REGISTERS))
    except ModbusRefusal as refusal:
        raise InstrumentError(f"A Modbus unit answers, but not as a Riden does. {refusal}") from refusal


DRIVER = Driver(
    name="riden",
    role="source",
    models="Riden RD6006 to RD6030, RD6006P, RD6012P; DPS3005 to DPS8005, DPS5015, DPS5020, DPH5005 (software loop)",
    identity=rf"^Riden,(?:{'|'.join(MODELS)}),",
    create=Riden,
    evidence="the DPS5005's protocol document, captures and clients; simulator driven by rd6006 and Riden",
    options={
        "address": "the Modbus unit, 1 to 255; default 1",
        "settle": f"seconds from a setting to a reading that shows it; default {_SETTLE_S}",
        "headroom": "volts by which the output stays under the input; default a tenth of the input, at least 2",
    },
    framing=Framing(write_end="", timeout_s=1.0, gap_s=0.004, baud=RD.baud),
    identify=_identify,
)
