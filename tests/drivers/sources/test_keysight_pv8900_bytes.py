"""The table and the curve are the examples of the RP7970 guide."""

import pytest

from pvemu.drivers import Protection, Reading
from pvemu.emulator import InputError, InstrumentError, LinkError
from pvemu.emulator.curves import PointCurve

PV8922A = (b"*IDN?\n", b"Keysight Technologies,PV8922A,MY12345678,A.01.02\n")
N8957APV = (b"*IDN?\n", b"Keysight Technologies,N8957APV,DE12345678,A.01.02\n")
NO_ERROR = b'+0,"No error"\n'
EMPTY_QUEUE = (b"SYST:ERR?\n", NO_ERROR)
READ = b"MEAS:VOLT?;:MEAS:CURR?;:OUTP:STAT?;:STAT:QUES:COND?\n"
CURVE = PointCurve([0, 100, 120], [20, 15, 0])


def checked(command, reply=NO_ERROR):
    return command + b";:SYST:ERR?\n", reply


def table(slot, reply=NO_ERROR):
    lists = b"SAS:TABL%d:VOLT 0.000,100.000,120.000;:SAS:TABL%d:CURR 20.0000,15.0000,0.0000" % (slot, slot)
    return checked(lists + b";:SAS:TABL:ACT %d" % slot, reply)


def entering(mode):
    return [
        checked(b"OUTP:STAT 0;:OUTP:PROT:CLE"),
        checked(b"SAS:MODE " + mode),
        checked(b"SOUR:VOLT:PROT:LEV 132.000"),
        checked(b"SAS:SCAL:CURR 100"),
    ]


@pytest.fixture
def source(script):
    return script.attach("keysight-pv8900", PV8922A, points=3)


def test_a_whole_run(script, source):
    script.expect(
        (b"SYST:ERR?\n", b'-113,"Undefined header"\n'),  # an earlier user's, and not held against this run
        EMPTY_QUEUE,
        *entering(b"TABL"),
        checked(b"SAS:SCAL:VOLT 100"),
        checked(b"OUTP:PROT:WDOG:DEL 3;:OUTP:PROT:WDOG ON"),
        (b"SAS:TABL:SEL?\n", b"+1\n"),
        table(2),
        checked(b"OUTP:STAT 1"),
        (READ, b"+1.000000E+02;+1.500000E+01;1;+0\n"),
        table(1),
        table(2),
        b"OUTP:STAT 0\n",
        (b"OUTP:STAT?\n", b"0\n"),
        EMPTY_QUEUE,
        checked(b"OUTP:PROT:WDOG OFF"),
    )
    source.configure(Protection(132, 22))
    assert source.load(CURVE)[:2] == (1500, 100)
    source.set_output(True)
    assert source.read() == Reading(100, 15, True)
    source.load(CURVE)
    source.load(CURVE)
    source.set_output(False)
    assert not source.output_is_on()
    source.release()
    assert source.spec.has_watchdog


def test_without_the_watchdog_nothing_is_armed(script):
    source = script.attach("keysight-pv8900", PV8922A, watchdog=0)
    script.expect(EMPTY_QUEUE, *entering(b"TABL"), checked(b"SAS:SCAL:VOLT 100"))
    source.configure(Protection(132, 22))
    source.release()
    assert not source.spec.has_watchdog


@pytest.mark.parametrize("code", [b"+315", b"-315"])
def test_a_refused_table_is_an_error_in_the_instruments_words(script, source, code):
    script.expect((b"SAS:TABL:SEL?\n", b"+2\n"), EMPTY_QUEUE, table(1, code + b',"Settings conflict; dI/dV"\n'))
    with pytest.raises(InstrumentError, match="refused the table: Settings conflict; dI/dV") as caught:
        source.load(CURVE)
    assert not isinstance(caught.value, LinkError)


def test_after_a_lost_answer_it_asks_which_slot_runs(script, source):
    script.expect((b"SAS:TABL:SEL?\n", b"+1\n"), EMPTY_QUEUE, table(2, None))
    with pytest.raises(LinkError):
        source.load(CURVE)
    script.expect(PV8922A, (b"SAS:TABL:SEL?\n", b"+2\n"), EMPTY_QUEUE, table(1))
    source.recover()
    source.load(CURVE)


@pytest.mark.parametrize(
    ("status", "fault"), [(1, "over-voltage protection"), (2048, "the watchdog"), (128 + 1024, None)]
)
def test_a_trip_counts_as_off_whatever_the_programmed_state(script, source, status, fault):
    script.expect((READ, b"+0.0E+00;+0.0E+00;1;+%d\n" % status))
    assert source.read() == Reading(0, 0, fault is None, fault)


def test_a_curve_beyond_the_ratings_is_never_sent(source):
    with pytest.raises(InputError, match="0 to 30 A"):
        source.load(PointCurve([0, 100, 120], [31, 15, 0]))


def test_unknown_ratings_are_asked_for_and_never_guessed(script):
    identity = (b"*IDN?\n", b"Keysight Technologies,RP7972A,MY1,A.01\n")
    with pytest.raises(InputError, match="--set rated_voltage"):
        script.attach("keysight-pv8900", identity)
    spec = script.attach("keysight-pv8900", identity, rated_voltage=1000, rated_current=60, rated_power=2e4).spec
    assert (spec.max_voltage, spec.max_current, spec.max_power) == (1000, 60, 20_000)


def test_an_n8900apv_gets_four_parameters_on_one_line(script):
    source = script.attach("keysight-pv8900", N8957APV)
    script.expect(
        EMPTY_QUEUE,
        *entering(b"CURV"),
        b"SAS:SCAL:VOLT 100\n",
        EMPTY_QUEUE,
        b"SAS:CURV:SHAP SPAC\n",
        (b"SYST:ERR?\n", b'-113,"Undefined header"\n'),  # these models need not have it
        EMPTY_QUEUE,
        checked(b"SAS:CURV:IMP 10.0000; ISC 12.0000; VMP 100.000; VOC 120.000"),
    )
    source.configure(Protection(132, 22))
    assert source.load(PointCurve([0, 100, 120], [12, 10, 0])).pmp >= 1000
    assert source.load(PointCurve([0, 0, 0], [0, 0, 0])).dark
    assert (source.spec.kind, source.spec.has_watchdog) == ("parameters", False)
