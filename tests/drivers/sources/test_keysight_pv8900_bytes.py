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


UNDEFINED = (b"SYST:ERR?\n", b'-113,"Undefined header"\n')
ZERO = b"+0.000000E+00\n"
SET_LENGTH = b"SENS:SWE:NPLC 0.1\n"
MEASURING = [(b"MEAS:POW?\n", ZERO), (b"MEAS:VOLT?\n", ZERO)]
PROBES_BEFORE_COUNTER = [SET_LENGTH, EMPTY_QUEUE, *MEASURING, (b"FETC:CURR?\n", ZERO), (b"FETC:POW?\n", ZERO)]
PROBES = [*PROBES_BEFORE_COUNTER, (b"FETC:WHO?\n", b"+7.100000E+03\n"), b"SENS:WHO:RES\n", EMPTY_QUEUE]
SECOND_STATUS = (b"STAT:QUES2:COND?\n", b"+0\n")
NIGHT = [
    (b"SAS:TABL:SEL?\n", b"+2\n"),
    checked(b"SAS:TABL1:VOLT 0,0.05,0.1;:SAS:TABL1:CURR 0.002,0.001,0;:SAS:TABL:ACT 1"),
]


def unknown(query, identity=PV8922A):
    return [query, identity, UNDEFINED, EMPTY_QUEUE]


def configure(script, probes):
    source = script.attach("keysight-pv8900", PV8922A, watchdog=0)
    script.expect(EMPTY_QUEUE, *entering(b"TABL"), *probes, SECOND_STATUS, checked(b"SAS:SCAL:VOLT 100"), *NIGHT)
    source.configure(Protection(132, 22))
    return source


@pytest.fixture
def source(script):
    return script.attach("keysight-pv8900", PV8922A, points=3)


def test_a_whole_run(script, source):
    script.expect(
        (b"SYST:ERR?\n", b'-113,"Undefined header"\n'),  # an earlier user's, and not held against this run
        EMPTY_QUEUE,
        *entering(b"TABL"),
        *PROBES,
        SECOND_STATUS,
        checked(b"SAS:SCAL:VOLT 100"),
        *NIGHT,
        checked(b"OUTP:PROT:WDOG:DEL 3;:OUTP:PROT:WDOG ON"),
        table(2),
        checked(b"OUTP:STAT 1"),
        (
            b"MEAS:VOLT?;:FETC:CURR?;:OUTP:STAT?;:STAT:QUES:COND?;:FETC:POW?;:FETC:WHO?;:STAT:QUES2:COND?\n",
            b"+1.000000E+02;+1.500000E+01;1;+0;+1.499000E+03;+2.500000E-01;+2\n",
        ),
        (b"MEAS:POW?;:FETC:WHO?\n", b"+1.498000E+03;+5.000000E-01\n"),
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
    assert source.read() == Reading(100, 15, True, power=1499, energy_Wh=0.25)
    assert source.read_power() == (1498, 0.5)
    source.load(CURVE)
    source.load(CURVE)
    source.set_output(False)
    assert not source.output_is_on()
    source.release()
    assert source.spec.has_watchdog


def test_without_the_watchdog_nothing_is_armed(script):
    source = configure(script, PROBES)
    source.release()
    assert not source.spec.has_watchdog


@pytest.mark.parametrize(
    "counter",
    [
        unknown(b"FETC:WHO?\n"),
        [(b"FETC:WHO?\n", b"+9.910000E+37\n"), PV8922A, EMPTY_QUEUE],
        [(b"FETC:WHO?\n", ZERO, 0.7), PV8922A, EMPTY_QUEUE],
        [(b"FETC:WHO?\n", ZERO), b"SENS:WHO:RES\n", UNDEFINED, EMPTY_QUEUE],
    ],
    ids=["silence", "not a number", "too late", "no reset"],
)
def test_without_a_usable_counter_it_says_so_and_never_asks_again(script, counter):
    source = configure(script, [*PROBES_BEFORE_COUNTER, *counter])
    script.expect(*entering(b"TABL"), checked(SET_LENGTH.strip()), checked(b"SAS:SCAL:VOLT 100"))
    source.configure(Protection(132, 22))
    script.expect((b"MEAS:POW?\n", b"+1.498000E+03\n"))
    assert source.read_power() == (1498, None)
    assert source.spec.metering == "power"
    assert sum("No energy counter" in note for note in source.spec.notes) == 1


def test_a_unit_with_no_refinement_at_all_gives_voltage_times_current_and_is_slower(script):
    probes = [*unknown(b"MEAS:POW?\n"), MEASURING[1], *unknown(b"FETC:CURR?\n")]
    source = configure(script, [SET_LENGTH, UNDEFINED, EMPTY_QUEUE, *probes])
    script.expect((b"MEAS:VOLT?;:MEAS:CURR?\n", b"+1.0E+02;+1.5E+01\n"))
    assert source.read_power() == (1500, None)
    assert (source.spec.metering, source.spec.aperture_s) == ("product", None)
    assert source.spec.min_period_s > 0.032 + 0.021


def test_a_dead_link_is_not_taken_for_a_missing_command(script):
    with pytest.raises(LinkError, match="stopped answering"):
        configure(script, [SET_LENGTH, EMPTY_QUEUE, b"MEAS:POW?\n", b"*IDN?\n"])
    assert script.steps[0] == SECOND_STATUS
    script.steps.clear()


@pytest.mark.parametrize("code", [b"+315", b"-315"])
def test_a_refused_table_is_an_error_in_the_instruments_words(script, source, code):
    script.expect((b"SAS:TABL:SEL?\n", b"+2\n"), EMPTY_QUEUE, table(1, code + b',"Settings conflict; dI/dV"\n'))
    with pytest.raises(InstrumentError, match="refused the table: Settings conflict; dI/dV") as caught:
        source.load(CURVE)
    assert not isinstance(caught.value, LinkError)


def test_after_a_lost_answer_it_asks_which_slot_runs(script, source):
    script.expect((b"SAS:TABL:SEL?\n", b"+1\n"), EMPTY_QUEUE, table(2, None), EMPTY_QUEUE)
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
        *PROBES,
        SECOND_STATUS,
        b"SAS:SCAL:VOLT 100\n",
        EMPTY_QUEUE,
        b"SAS:CURV:SHAP SPAC\n",
        (b"SYST:ERR?\n", b'-113,"Undefined header"\n'),  # these models need not have it
        EMPTY_QUEUE,
        checked(b"SAS:CURV:IMP 10.0000; ISC 12.0000; VMP 100.000; VOC 120.000"),
    )
    source.configure(Protection(132, 22))
    assert source.load(PointCurve([0, 100, 120], [12, 10, 0])).pmp >= 1000
    assert source.plan(PointCurve([0, 100, 120], [12, 10, 0])).pmp_tolerance > 0.001  # the shape was refused
    assert source.load(PointCurve([0, 0, 0], [0, 0, 0])).dark
    assert (source.spec.kind, source.spec.has_watchdog) == ("parameters", False)
