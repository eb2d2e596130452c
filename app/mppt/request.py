"""A test as a user asks for it, by flags or keywords."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ...emulator.errors import InputError
from ...emulator.interfaces import Model
from ...emulator.models.wired import Wired
from ...profiles.sequences import RAMP_TABLES
from ..bench.setup.arrays import ARRAY_KEYS, ArraySettings
from ..bench.setup.inputs import blamed_on, each_input
from ..bench.setup.modules import resolve_model
from ..bench.setup.settings import SETTING_NAMES, Flags, Settings, positive
from ..bench.setup.wiring_settings import wiring_settings
from ..bench.simulation.device import plant_of
from ..bench.storage.folder import input_folder
from .earlier_model import model_as_begun
from .plans import dynamic_plan, shading_plan, static_plan
from .robustness import RobustnessSettings, robustness_plan
from .rows import Plan

KINDS = ("static", "dynamic", "shading", "robustness")
TEST_KEYWORDS = (
    *("quick", "min_efficiency", "min_row_efficiency", "junit", "resume"),
    *("settle", "measure", "levels", "vmp", "tables", "within", "night", "battery"),
    *SETTING_NAMES,
    *ARRAY_KEYS,
    *("channel", "out", "yes"),
)
_ONLY_FOR = {
    "levels": ("static",),
    "vmp": ("static",),
    "tables": ("dynamic",),
    "measure": ("static", "shading"),
    "min_row_efficiency": ("static", "dynamic", "shading"),
    **dict.fromkeys(("within", "night", "battery"), ("robustness",)),
}

_WITHIN_S, _NIGHT_S, _QUICK_NIGHT_S = 30.0, 3600.0, 300.0


@dataclass(frozen=True)
class TestRequest:
    __test__ = False  # not one of pytest's

    plan: Plan
    model: Model
    settings: Settings
    min_efficiency: float | None = None  # the pass mark, a fraction
    min_row_efficiency: float | None = None
    out: Path | None = None
    junit: Path | None = None
    resume: bool = False

    @classmethod
    def for_each_input(cls, kind: str, flags: Flags) -> "dict[str, TestRequest]":
        inputs, requests = each_input(flags), {}
        for name, own in inputs.items():
            with blamed_on(name, len(inputs)):
                requests[name] = cls.from_flags(kind, own, name if len(inputs) > 1 else None)
        return requests

    @classmethod
    def from_flags(cls, kind: str, flags: Flags, input_name: str | None = None) -> "TestRequest":
        """`input_name` is for one of several inputs."""
        if kind not in KINDS:
            raise InputError(f"There is no {kind!r} test. There are: {', '.join(KINDS)}.")
        for name, kinds in _ONLY_FOR.items():
            if flags.get(name) is not None and kind not in kinds:
                raise InputError(f"--{name.replace('_', '-')} does not apply to the {kind} test. Leave it out.")
        settings = Settings.from_flags(flags)
        mark, row_mark = (_pass_mark(flags.get(name), name) for name in ("min_efficiency", "min_row_efficiency"))
        model = ArraySettings.from_flags(flags).applied_to(resolve_model(flags["module"]), force=kind == "shading")
        out, junit = (None if flags.get(name) is None else Path(flags[name]) for name in ("out", "junit"))
        if flags.get("resume") and out:
            own_folder = input_folder(out, input_name) if input_name else out
            model = model_as_begun(model, own_folder if own_folder.is_dir() else out)
        return cls(
            _plan(kind, model, flags, settings), model, settings, mark, row_mark, out, junit, bool(flags.get("resume"))
        )


def _plan(kind: str, model: Model, flags: Flags, settings: Settings) -> Plan:
    settle, measure, quick = flags.get("settle"), flags.get("measure"), bool(flags.get("quick"))
    settle_s = None if settle is None else 0.0 if settle == 0 else positive(settle, "settle")
    measure_s = None if measure is None else positive(measure, "measure")
    if kind == "static":
        levels, voltages = ([positive(item, name) for item in _items(flags.get(name))] for name in ("levels", "vmp"))
        if voltages and wiring_settings(settings.wiring).kind != "direct":
            raise InputError(f"With --wiring {settings.wiring} the parts decide the voltage. Leave --vmp out.")
        return static_plan(model, levels, voltages, settle_s, measure_s, quick)
    if kind == "dynamic":
        for table in (tables := _items(flags.get("tables"))):
            if table not in RAMP_TABLES:
                raise InputError(f"There is no ramp table {table!r}. There are: {', '.join(RAMP_TABLES)}.")
        return dynamic_plan(model, tables, settle_s, quick)
    if kind == "robustness":
        given = {
            name: positive(flags[name], name) for name in ("within", "night", "battery") if flags.get(name) is not None
        }
        within_s, night_s = given.get("within", _WITHIN_S), given.get("night", _QUICK_NIGHT_S if quick else _NIGHT_S)
        settle_s = within_s if settle_s is None else settle_s
        return robustness_plan(
            model, RobustnessSettings(settle_s, within_s, night_s, given.get("battery"), plant_of(settings))
        )
    assert isinstance(model, Wired)
    return shading_plan(model, settle_s, measure_s, quick)


def _items(given: object) -> list[str]:
    """From text with commas, a list or one number; each once."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        given = " ".join(map(str, given))
    return list(dict.fromkeys(str("" if given is None else given).replace(",", " ").replace("%", " ").split()))


def _pass_mark(given: object, name: str) -> float | None:
    """A fraction. No efficiency exceeds 1, so a larger number can only be a percentage."""
    if given is None:
        return None
    text = str(given).strip()
    number = 0.0 if text in ("0", "0.0") else positive(text.removesuffix("%"), name)
    if number > 100:
        flag = "--" + name.replace("_", "-")
        raise InputError(f"{flag} is a fraction such as 0.99, or a percentage such as 99%, not {text}.")
    return number / 100 if "%" in text or number >= 2 else number
