"""Which Riden is on the line, told by reading alone: the two families give the same registers other meanings."""

from collections.abc import Sequence
from typing import NamedTuple

from ...emulator.errors import InstrumentError
from ..ratings import Ratings


class RegisterMap(NamedTuple):
    """Addresses. Those that are written are the two setpoints, the two protection levels and the output."""

    baud: int  # as it leaves the factory
    state: range  # read in one request; it holds all from `set_voltage` to `battery_mode`
    setup: range  # likewise, for the last three
    set_voltage: int
    set_current: int
    voltage: int
    current: int
    input_voltage: int  # in steps of 10 mV on every model
    trip: int
    in_cc: int
    output: int
    current_range: int | None
    battery_mode: int | None
    ovp: int
    ocp: int
    on_at_power_up: int


RD = RegisterMap(
    baud=115200,
    state=range(8, 33),
    setup=range(68, 84),
    set_voltage=8,
    set_current=9,
    voltage=10,
    current=11,
    input_voltage=14,
    trip=16,
    in_cc=17,
    output=18,
    current_range=20,
    battery_mode=32,
    ovp=82,
    ocp=83,
    on_at_power_up=68,
)
DPS = RegisterMap(
    baud=9600,
    state=range(0x0A),
    setup=range(0x52, 0x58),
    set_voltage=0x00,
    set_current=0x01,
    voltage=0x02,
    current=0x03,
    input_voltage=0x05,
    trip=0x07,
    in_cc=0x08,
    output=0x09,
    current_range=None,
    battery_mode=None,
    ovp=0x52,
    ocp=0x53,
    on_at_power_up=0x57,
)


class Model(NamedTuple):
    name: str
    registers: RegisterMap
    numbers: Sequence[int]  # that its model register may hold
    ratings: Ratings
    voltage_step: float  # V
    current_step: float  # A
    steps_up: bool = False  # its output can exceed its input


# A wrong step is out by a factor of ten, so no number is guessed. Those from x5 up may be P models, with finer steps.
_MODELS = (
    Model("RD6006", RD, range(60060, 60065), Ratings(60, 6), 0.01, 0.001),
    Model("RD6006P", RD, [60065], Ratings(60, 6), 0.001, 0.0001),
    Model("RD6012", RD, range(60120, 60125), Ratings(60, 12), 0.01, 0.01),
    Model("RD6012P", RD, range(60125, 60130), Ratings(60, 6), 0.001, 0.0001),
    Model("RD6018", RD, range(60180, 60185), Ratings(60, 18), 0.01, 0.01),
    Model("RD6024", RD, range(60241, 60245), Ratings(60, 24), 0.01, 0.01),
    Model("RD6030", RD, [60301], Ratings(60, 30), 0.01, 0.01),
    Model("DPS3005", DPS, [3005], Ratings(30, 5), 0.01, 0.001),
    Model("DPS5005", DPS, [5005], Ratings(50, 5), 0.01, 0.001),
    Model("DPS8005", DPS, [8005], Ratings(80, 5), 0.01, 0.001),
    Model("DPH5005", DPS, [5205], Ratings(50, 5), 0.01, 0.001, steps_up=True),
    Model("DPS5015", DPS, [5015], Ratings(50, 15), 0.01, 0.01),
    Model("DPS5020", DPS, [5020], Ratings(50, 20), 0.01, 0.01),
)
MODELS = {model.name: model for model in _MODELS}
RD6012P_HIGH_RANGE = MODELS["RD6012P"]._replace(ratings=Ratings(60, 12), current_step=0.001)

IDENTIFYING_REGISTERS = 13  # from 0: enough for the model of either family
_DPS_MODEL, _DPS_VERSION = 0x0B, 0x0C
_SETTING_MARGIN = 1.05  # a setpoint may go a little beyond the rating


def identity_of(words: Sequence[int]) -> str:
    """In the form of an answer to `*IDN?`: maker, model, serial number, firmware."""
    for model in _MODELS:
        if model.registers is RD and words[0] in model.numbers:
            return f"Riden,{model.name},{words[1] << 16 | words[2]:08d},V{words[3] / 100:.2f}"
        if model.registers is DPS and _is_this_dps(model, words):
            return f"Riden,{model.name},0,V{words[_DPS_VERSION] / 10:.1f}"
    raise InstrumentError(
        f"A Modbus unit answers, but it is no Riden that pvemu knows: register 0, the model of an RD, holds "
        f"{words[0]}, and register 11, the model of a DPS, holds {words[_DPS_MODEL]}. Nothing was written, since a "
        f"wrong guess could set ten times the current. The known models are {', '.join(MODELS)}."
    )


def _is_this_dps(model: Model, words: Sequence[int]) -> bool:
    """The number alone will not do: an unknown RD that delivers 5.005 A has 5005 in that register too."""
    return (
        words[_DPS_MODEL] in model.numbers
        and words[DPS.set_voltage] * model.voltage_step <= _SETTING_MARGIN * model.ratings.voltage
        and words[DPS.in_cc] <= 1
        and words[DPS.output] <= 1
    )
