"""Sweep files are written here from pvlib's curves, so what they should read as is known."""

import re

import numpy as np
import pvlib
import pytest

from pvemu.emulator import read_sweep

# Five parameters, and the span of the sweep in shares of Voc.
_DEVICES = {
    "module": ((8.22, 1e-9, 0.3, 230.0, 1.44), 0.0, 1.0),  # 32.8 V, 8.21 A, 202 W
    "dim": ((4.11, 1e-9, 0.3, 460.0, 1.44), 0.0, 1.0),
    "string": ((9.5, 1e-9, 6.0, 5000.0, 33.0), 0.0, 1.0),  # 758 V
    "panel": ((0.15, 1e-9, 3.0, 900.0, 0.32), 0.0, 1.0),  # 6 V, 150 mA
    "wafer": ((9.1, 1e-10, 0.003, 20.0, 0.0265), -0.05, 1.02),  # 0.67 V
    "cell": ((0.0035, 1e-14, 25.0, 20e3, 0.041), -0.2, 1.08),  # 1.09 V; 21.9 mA/cm2 on 0.16 cm2
}


def _points(device, count=40):
    parameters, low, high = _DEVICES[device]
    volts = np.linspace(low, high, count) * pvlib.pvsystem.v_from_i(0.0, *parameters)
    return volts, pvlib.pvsystem.i_from_v(volts, *parameters).round(12)


@pytest.fixture(scope="session")
def points():
    """`points(device, count)` gives volts and amps."""
    return _points


def _fill(template, device):
    def rows(match):
        volts, amps = _points(match["device"] or device)
        order = slice(None, None, -1 if match["kind"] == "<" else 1)
        named = [
            {"n": n, "v": v, "i": i, "p": v * i, "j": i / 0.16e-3, "t": 0.05 * n + 0.001 * (n % 3), "w": n * 7 % 5}
            for n, (v, i) in enumerate(zip(volts[order], amps[order], strict=True))
        ]
        cells = [
            re.sub(r"\{(.+?)(?::(.+?))?\}", lambda field, row=row: _field(field, row), match["row"]) for row in named
        ]
        return ("" if match["kind"] == "=" else "\n").join(cells)

    return re.sub(r"@(?P<device>[a-z]*)(?P<kind>[><=])(?P<row>[^@]*)@", rows, template)


def _field(field, row):
    form = field[2] or ".6g"
    text = format(eval(field[1], {}, row), form.rstrip("~"))
    return text.replace(".", ",") if form.endswith("~") else text


@pytest.fixture
def read(tmp_path):
    """Reads a template, in which `@>ROW@` is a row for each point, `@<ROW@` the same from Voc down, and `@=ROW@` the
    same on one line. `@dim>ROW@` takes another device. In ROW, `{1e3*i:.2f~}` is a sum of the point's v, i, p, j
    (mA/cm2), n, t and w (a wobble), with a format in which ~ means a decimal comma.
    """

    def read(template, device="module", encoding="utf-8", **flags):
        path = tmp_path / "sweep.csv"
        path.write_bytes(_fill(template, device).encode(encoding))
        return read_sweep(path, **flags)

    return read
