import numpy as np
import pytest

from pvemu.drivers import Protection, Reading
from pvemu.emulator import InputError, InstrumentError
from pvemu.emulator.curves import PointCurve

EMPTY_QUEUE = (b"SYST:ERR?\n", b'0,"No error"\n')
CURVE = PointCurve([0, 500, 600], [8, 7, 0])
VALUES = (b"SAS:VOC 600.000\n", b"SAS:ISC 8.0000\n", b"SAS:VMPP 500.000\n", b"SAS:IMPP 7.0000\n")


@pytest.fixture
def source(script):
    return script.attach("chroma-62000h-s", (b"*IDN?\n", b"CHROMA ATE,62150H-1000S,00118,02.21\n"))


def test_a_whole_run(script, source):
    script.expect(
        *(EMPTY_QUEUE, b"OUTP:MODE SAS\n", EMPTY_QUEUE),
        *(b"SOUR:VOLT:PROT:HIGH 660.000\n", b"SOUR:CURR:PROT:HIGH 15.000\n", EMPTY_QUEUE),
        (b"FETC:POW?\n", b"0.000000e+00\n"),
        *(*VALUES, EMPTY_QUEUE),
        *(b"CONF:OUTP ON\n", EMPTY_QUEUE),
        *(*VALUES, EMPTY_QUEUE, b"TRIG\n", EMPTY_QUEUE),
        (b"FETC:VOLT?\n", b"5.000000e+02\n"),
        (b"FETC:CURR?\n", b"7.000000e+00\n"),
        (b"FETC:POW?\n", b"3.490000e+03\n"),
        (b"FETC:STAT?\n", b"0,ON,CC\n"),
        (b"FETC:POW?\n", b"3.480000e+03\n"),
        b"CONF:OUTP OFF\n",
        (b"CONF:OUTP?\n", b"OFF\n"),
    )
    source.configure(Protection(660, 99))
    source.load(CURVE)
    source.set_output(True)
    source.load(CURVE)
    assert source.read() == Reading(500, 7, True, power=3490)
    assert source.read_power() == (3480, None)
    source.set_output(False)
    assert not source.output_is_on()
    assert np.diff(script.sent_at).min() == pytest.approx(0.05)


def test_a_curve_with_a_refused_value_is_never_triggered(script, source):
    script.expect(EMPTY_QUEUE, b"CONF:OUTP ON\n", EMPTY_QUEUE, *VALUES, (b"SYST:ERR?\n", b'-203, "Out of range"\n'))
    source.set_output(True)
    with pytest.raises(InstrumentError, match="refused the curve: Out of range"):
        source.load(CURVE)


def test_any_alarm_bit_is_a_fault(script, source):
    script.expect((b"FETC:VOLT?\n", b"0\n"), (b"FETC:CURR?\n", b"0\n"), (b"FETC:STAT?\n", b"16,OFF,CV\n"))
    assert "alarm status 16" in source.read().fault


@pytest.mark.parametrize(
    ("volts", "amps", "words"),
    [
        ([0, 200, 250, 500, 600], [8, 7.8, 4, 3.8, 0], "2 peaks"),
        ([0, 0.45, 0.57], [0.76, 0.68, 0], "more modules in series"),
        ([0, 500, 600], [8, 8, 0], "cannot draw"),
        ([0, 1000, 1200], [8, 7, 0], "0 to 1000 V"),
    ],
)
def test_what_it_cannot_draw_is_refused_unsent(source, volts, amps, words):
    with pytest.raises(InputError, match=words):
        source.load(PointCurve(volts, amps))


def test_darkness_is_never_sent_since_no_value_may_be_zero(source):
    assert source.load(PointCurve([0, 400, 500], [0.02, 0.018, 0])).dark
