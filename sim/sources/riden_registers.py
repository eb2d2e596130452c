"""The simulated Riden models, and where each family keeps what. The two maps overlap, with other meanings."""

from typing import NamedTuple


class Family(NamedTuple):
    readable: range
    most_registers: int  # in one request
    baud: int
    names: dict[int, str]  # by address; the rest of `readable` holds zero
    settings: frozenset[str]  # the names that may be written


_SETTINGS = frozenset({"set_voltage", "set_current", "lock", "output", "recall", "on_at_power_up", "ovp", "ocp"})

RD = Family(
    readable=range(120),
    most_registers=125,
    baud=115200,
    names={
        0: "model",
        2: "serial",
        3: "firmware",
        5: "celsius",
        8: "set_voltage",
        9: "set_current",
        10: "voltage",
        11: "current",
        12: "power_high",
        13: "power",
        14: "input_voltage",
        15: "lock",
        16: "trip",
        17: "in_cc",
        18: "output",
        19: "recall",
        20: "range",
        32: "battery_mode",
        38: "mAh_high",
        39: "mAh",
        40: "mWh_high",
        41: "mWh",
        68: "on_at_power_up",
        82: "ovp",
        83: "ocp",
    },
    settings=_SETTINGS | {"range"},
)
DPS = Family(
    readable=range(0x58),
    most_registers=32,
    baud=9600,
    names={
        0x00: "set_voltage",
        0x01: "set_current",
        0x02: "voltage",
        0x03: "current",
        0x04: "power",
        0x05: "input_voltage",
        0x06: "lock",
        0x07: "trip",
        0x08: "in_cc",
        0x09: "output",
        0x0B: "model",
        0x0C: "firmware",
        0x23: "recall",
        0x52: "ovp",
        0x53: "ocp",
        0x57: "on_at_power_up",
    },
    settings=_SETTINGS,
)


class Model(NamedTuple):
    family: Family
    number: int
    volts: float
    amps: float
    counts_per_volt: int
    counts_per_amp: int


MODELS = {
    "RD6006": Model(RD, 60062, 60, 6, 100, 1000),
    "RD6006P": Model(RD, 60065, 60, 6, 1000, 10000),
    "RD6012": Model(RD, 60121, 60, 12, 100, 100),
    "RD6012P": Model(RD, 60125, 60, 12, 1000, 1000),  # in its range 1
    "RD6018": Model(RD, 60181, 60, 18, 100, 100),
    "RD6024": Model(RD, 60241, 60, 24, 100, 100),
    "RD6030": Model(RD, 60301, 60, 30, 100, 100),
    "DPS3005": Model(DPS, 3005, 30, 5, 100, 1000),
    "DPS5005": Model(DPS, 5005, 50, 5, 100, 1000),
    "DPS8005": Model(DPS, 8005, 80, 5, 100, 1000),
    "DPH5005": Model(DPS, 5205, 50, 5, 100, 1000),
    "DPS5015": Model(DPS, 5015, 50, 15, 100, 100),
    "DPS5020": Model(DPS, 5020, 50, 20, 100, 100),
}
RD6012P_RANGES = (Model(RD, 60125, 60, 6, 1000, 10000), MODELS["RD6012P"])
