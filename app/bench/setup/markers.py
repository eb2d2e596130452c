"""What a test's markers may ask of a bench. Whoever runs the tests decides what is powered, and how far."""

from ....emulator.errors import InputError
from ..connect import is_simulated
from .arrays import ARRAY_KEYS
from .bench_file import read_bench_file
from .flags import merged
from .inputs import INPUT_KEYS, ONE_TO_A_BENCH, each_input
from .settings import LIMIT_NAMES, SETTING_NAMES, Flags, FlagTable, driver_options, positive, same_option

_BENCH_KEYS = (*SETTING_NAMES, *ARRAY_KEYS, "channel", "module", "out")
_STAY_ON_TOP = {"module", "wire_log", *ONE_TO_A_BENCH}
# These choose the output, or set aside something that protects it.
_WIRING_OPTIONS = ("channel", "address", "watchdog", "rated_voltage", "rated_current", "rated_power")


def allowed_keywords(markers: list[Flags], bench: Flags) -> FlagTable:
    """Keywords to lay over `bench`, the file given to pytest, from the markers of a test with the closest last."""
    keywords = merged(*markers)
    own_file = read_bench_file(path) if (path := keywords.pop("bench_file", None)) else {}
    keywords = merged({key: own_file[key] for key in own_file.keys() & {*_BENCH_KEYS, "inputs"}}, keywords)
    for name in LIMIT_NAMES:
        if given := [positive(layer[name], name) for layer in (bench, own_file, keywords) if name in layer]:
            keywords[name] = min(given)
    if "inputs" not in keywords and "inputs" not in bench:
        return _allowed_for_one(keywords, bench)

    tables = {table["name"]: table for table in keywords.pop("inputs", ())}
    in_file = each_input(bench) if "inputs" in bench else {}
    for name in tables.keys() - in_file.keys():
        if names_a_real_source(bench):
            raise InputError(f"A marker cannot add the input {name} to a real bench. Put it in the --pvemu-bench file.")
    # What a marker says of the whole bench is held against each input, and passed on as that input's own.
    for_each = {key: keywords.pop(key) for key in keywords.keys() & (set(INPUT_KEYS) - _STAY_ON_TOP)}
    for name in LIMIT_NAMES:
        keywords[name] = for_each.get(name)
    if names_a_real_source(bench):
        keywords = {key: value for key, value in keywords.items() if key not in ONE_TO_A_BENCH}
    inputs = [
        _allowed_for_one(merged(for_each, {"name": name}, tables.get(name, {})), in_file.get(name, bench))
        for name in in_file | tables
    ]
    return keywords | {"inputs": inputs}


def names_a_real_source(bench: Flags) -> bool:
    sources = [layer["source"] for layer in (bench, *bench.get("inputs", ())) if "source" in layer]
    return not all(is_simulated(str(source)) for source in sources)


def _allowed_for_one(keywords: FlagTable, bench: Flags) -> FlagTable:
    if "source" not in bench:
        if not is_simulated(str(keywords.get("source", "sim"))):
            raise InputError(
                "A marker cannot name a real source, even through a bench file. Give that file to --pvemu-bench."
            )
        return keywords
    keywords.pop("source", None)
    if not is_simulated(str(bench["source"])):
        keywords.pop("load", None)  # the real device under test takes its place
        keywords.pop("plant", None)
        for key in ("monitor", "meter", "meter_set", "wiring", "dark_sweep"):  # the file says how all is connected
            keywords.pop(key, None)
        _refuse_other_wiring(keywords, bench)
    return keywords


def _refuse_other_wiring(keywords: Flags, bench: Flags) -> None:
    asked, in_file = driver_options(keywords), driver_options(bench)
    changed = [key for key in _WIRING_OPTIONS if key in asked and not same_option(key, asked, in_file)]
    if "driver" in keywords and keywords["driver"] != bench.get("driver"):
        changed.append("driver")
    if changed:
        raise InputError(
            f"A marker cannot change the {changed[0]} of a real source. Put it in the file given to --pvemu-bench."
        )
