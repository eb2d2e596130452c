"""Fuzz the simulated sources: the SCPI parser, every command, and the serial dialects.

python benchmarks/fuzz/scpi.py -max_total_time=180 -rss_limit_mb=2048
"""

import math
import re
import sys
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice, pairwise, repeat

if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["pvemu.sim"]):
        from pvemu.sim import SOURCE_NAMES, registry

        for source_name in SOURCE_NAMES:
            registry.instrument_class(source_name)

from pvemu.drivers.modbus import request_frame
from pvemu.emulator.clock import VirtualClock
from pvemu.sim import SOURCE_NAMES, SimLink, create_instrument, registry

LOADS = ("resistor:0", "resistor:5", "cv:12", "cc:1", "open", "perturb-observe", "global-scan")
NUMBERS = "0 1 2 3 0.5 4.5 5 20 25 30 100 -1 1e-9 1e-320 1e308 -1e308 9e999 nan MAX MIN 0.000,10.000,20.000 2.0,1.5,0.0"
WORDS = "ON OFF CH1 CH2 CH3 (@1) (@1:2) (@9) TABL TABLE CURV FIX SAS TERR EN50530 SANDIA TF VOLT A B 4W 5V ' ( ;"
PARAMETERS = f"{NUMBERS} {NUMBERS} {WORDS}".split()
SERIAL_HEADERS = {
    "korad": "*IDN? STATUS? VSET1: ISET1: VSET1? ISET1? VOUT1? IOUT1? OUT OVP OCP SAV RCL",
    "tdk-genesys": "ADR PV PC OVP UVL OUT FLD FBD FILTER RMT RST OVM SAV RCL STT? DVC? PV? MV? IDN? \\ $ \b",
}
# Random commands alone would seldom get as far as a live curve.
OPENINGS = {
    "keysight-pv8900": ("SAS:MODE TABL;:OUTP 1", "SAS:MODE CURV;CURV:VOC 30;VMP 20;ISC 5;IMP 4;:OUTP 1"),
    "keysight-e4360": (
        "CURR:MODE TABL;:MEM:TABL:SEL A;VOLT 0,10,20;CURR 2,1.5,0;:CURR:TABL:NAME A;:OUTP 1",
        "CURR:MODE SAS;SAS:ISC 5;IMP 4;:VOLT:SAS:VOC 30;VMP 20;:OUTP 1",
    ),
    "chroma-62000h-s": tuple(
        f"SAS:VOC 30;VMP 20;ISC 5;IMP 4;PMP 90;SANDIA:PMP 90;VMP 20;:IVC:VT 0,9;IT 2,0;:OUTP:MODE {mode};:OUTP 1"
        for mode in ("SAS", "EN50530", "SANDIA", "TABLE")
    ),
    "ea": (
        "SYST:LOCK ON;:VOLT 30;:FUNC:PHOT:MOD UI\nFUNC:PHOT:STAN:MPP:VOLT 20;CURR 4;:FUNC:PHOT:STAT RUN",
        "SYST:LOCK ON;:VOLT 30;:FUNC:GEN:SEL PV;XY:DAT 2;SUBM",
    ),
    "rigol-dp800": ("APPL 5,1;OUTP ON",),
    "siglent-spd": ("VOLT 5\nCURR 1\nOUTP CH1,ON",),
    "korad": ("OUT1",),
    "tdk-genesys": ("ADR 6\rPV 5\rPC 1\rOUT 1",),
    "riden": ("",),  # its frames are few enough to switch it on by chance
}
MODBUS_REGISTERS = (0, 1, 8, 9, 9, 18, 18, 19, 20, 35, 54, 82, 83, 119, 256, 65535)
MODBUS_WORDS = (0, 1, 1, 1, 2, 33, 126, 500, 6000, 65535)


@cache
def headers(name: str) -> list[str]:
    if name in SERIAL_HEADERS:
        return SERIAL_HEADERS[name].split(" ")
    found = []
    for base in registry.instrument_class(name).__mro__:
        for method in vars(base).values():
            for pattern in getattr(method, "scpi", [()])[0]:
                plain = re.sub(r"\[.*?\]|#", "", pattern)
                either = re.search("<(.+)>", plain)
                found += [plain.replace(either[0], word) for word in either[1].split("|")] if either else [plain]
    return found


def modbus_frame(choices: Iterator[int]) -> bytes:
    """Its CRC is sound, or nothing would get past that."""
    function, address, word = (
        among[next(choices) % len(among)] for among in ((3, 6, 6, 6, 16, 4), MODBUS_REGISTERS, MODBUS_WORDS)
    )
    data = bytes([2 * word % 256, *islice(choices, 2 * word % 8)]) if function == 16 else b""
    return request_frame(1, function, address, word, data=data)


def message(name: str, choices: Iterator[int]) -> bytes:
    """Mostly real headers with parameters that may not suit them; now and then with raw bytes put in."""
    if name == "riden":
        return modbus_frame(choices)
    korad = name == "korad"
    header = headers(name)[next(choices) % len(headers(name))]
    count = (1, 1, 1, 0, 0, 2, 3)[next(choices) % 7]
    parameters = ",".join(PARAMETERS[index % len(PARAMETERS)] for index in islice(choices, count))
    data = (header + ("" if korad or not count else " ") + parameters).encode()
    if next(choices) > 220:
        place = next(choices) % (len(data) + 1)
        data = data[:place] + bytes(islice(choices, next(choices) % 8)) + data[place:]
    return data + (b"" if korad else b";:" if next(choices) > 200 else registry.instrument_class(name).terminator)


def check(data: bytes) -> None:
    """No input may raise, or leave an output with a curve that is malformed."""
    choices = chain(data, repeat(0))
    name = SOURCE_NAMES[next(choices) % len(SOURCE_NAMES)]
    models, clock = registry.instrument_class(name).models, VirtualClock()
    source = create_instrument(
        name, clock, load=LOADS[next(choices) % len(LOADS)], model=models[next(choices) % len(models)]
    )
    link = SimLink(source, clock)
    link.write(OPENINGS[name][next(choices) % len(OPENINGS[name])].encode() + source.terminator)
    for _ in range(len(data) // 5):
        clock.sleep(0.06)
        link.write(message(name, choices))
        link.read(0.1)
        assert all(math.isfinite(value) and value > -1e-9 for value in source.operating_point())
        for volts, amps in (output.curve for output in source.outputs):
            assert volts[0] == 0 and amps[-1] == 0 and math.isfinite(volts[-1] + amps[0])
            assert all(v0 < v1 for v0, v1 in pairwise(volts)) and all(i0 >= i1 for i0, i1 in pairwise(amps))


if __name__ == "__main__":
    import warnings

    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup([*sys.argv, "-max_len=200", "-len_control=0"], check)
    atheris.Fuzz()
