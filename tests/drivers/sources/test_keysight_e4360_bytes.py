import pytest

from pvemu.drivers import Protection, Reading
from pvemu.emulator import InputError, InstrumentError
from pvemu.emulator.curves import PointCurve

IDENTITY = (b"*IDN?\n", b"Agilent Technologies,E4360A,MY12345678,A.02.00\n")
NO_ERROR = b'+0,"No error"\n'
EMPTY_QUEUE = (b"SYST:ERR?\n", NO_ERROR)
POINTS = b"MEM:TABL:VOLT:POIN? (@2);:MEM:TABL:CURR:POIN? (@2)\n"
LISTS = b"MEM:TABL:VOLT 0.000,50.000,55.000,(@2);:MEM:TABL:CURR 4.000,3.000,0.000,(@2)"
CURVE = PointCurve([0, 50, 55], [4, 3, 0])


def checked(command):
    return command + b";:SYST:ERR?\n", NO_ERROR


def opening(name, points=0):
    return [
        b"MEM:DEL:NAME %s\n" % name,
        (b"SYST:ERR?\n", b'+326,"Table not found"\n'),
        EMPTY_QUEUE,
        checked(b"MEM:TABL:SEL %s,(@2)" % name),
        (POINTS, b"+%d;+%d\n" % (points, points)),
    ]


def table(name, lists=LISTS):
    return [*opening(name), checked(lists), checked(b"CURR:TABL:NAME %s,(@2)" % name)]


def second_output(script, points=3):
    modules = (b"SYST:CHAN?\n", b"+2\n"), (b"SYST:CHAN:MOD? (@2)\n", b"E4362A\n")
    return script.attach("keysight-e4360", IDENTITY, *modules, channel=2, points=points)


def test_a_whole_run_on_the_second_output(script):
    source = second_output(script)
    no_offsets = b"CURR:TABL:OFFS 0,(@2);:VOLT:TABL:OFFS 0,(@2)"
    script.expect(
        EMPTY_QUEUE,
        checked(b"OUTP OFF,(@2);:OUTP:PROT:CLE (@2)"),
        no_offsets + b"\n",
        EMPTY_QUEUE,
        *(b"CURR:MODE FIX,(@2)\n", EMPTY_QUEUE, b"CURR:MODE:DTAB 256,(@2)\n", EMPTY_QUEUE),
        *table(b"PVEMU2A", b"MEM:TABL:VOLT 0,5.200,6.500,(@2);:MEM:TABL:CURR 0.250,0.200,0,(@2)"),
        checked(b"CURR:MODE TABL,(@2)"),
        checked(no_offsets),
        checked(b"VOLT:PROT 60.000,(@2)"),
        checked(b"CURR:PROT:LEV 4.400,(@2)"),
        *table(b"PVEMU2B", b"MEM:TABL:VOLT 0,1.950,6.500,(@2);:MEM:TABL:CURR 0.250,0.075,0,(@2)"),  # under the line
        *table(b"PVEMU2A", b"MEM:TABL:VOLT 0,0.05,0.1,(@2);:MEM:TABL:CURR 0.002,0.001,0,(@2)"),  # night
        *table(b"PVEMU2B"),
        checked(b"OUTP ON,(@2)"),
    )
    source.configure(Protection(60, 4.4))
    source.load(CURVE)
    source.set_output(True)
    assert script.sent_at[-1] - script.sent_at[-2] == pytest.approx(0.03)  # the guide's update time
    script.expect(
        *table(b"PVEMU2A"),
        (b"MEAS:VOLT? (@2);:FETC:CURR? (@2);:OUTP? (@2);:STAT:QUES:COND? (@2)\n", b"+5.0E+01;+3.0E+00;1;+2\n"),
        b"OUTP OFF,(@2)\n",
        (b"OUTP? (@2)\n", b"0\n"),
    )
    source.load(CURVE)
    assert source.read() == Reading(50, 3, False, "over-current protection")
    source.set_output(False)
    assert not source.output_is_on()
    assert (source.spec.max_voltage, source.spec.max_current, source.spec.max_power) == (130, 5, 600)


def test_a_table_that_could_not_be_deleted_is_never_added_to(script):
    source = second_output(script)
    script.expect(*opening(b"PVEMU2A", points=100), *table(b"PVEMU2B"))
    source.load(CURVE)


def test_a_long_table_goes_in_hundreds_and_is_counted_before_it_runs(script):
    source = second_output(script, points=150)
    volts, amps = [0.4 * n for n in range(150)], [4 * (1 - (n / 149) ** 2) for n in range(150)]
    sent = PointCurve(volts, amps)
    held = sent.table(150, source._rules)
    commands = [
        b"MEM:TABL:%s %s,(@2)" % (quantity, b",".join(b"%.3f" % value for value in values[start : start + 100]))
        for quantity, values in ((b"VOLT", held.voltage), (b"CURR", held.current))
        for start in (0, 100)
    ]
    script.expect(*opening(b"PVEMU2A"), checked(b";:".join(commands)), (POINTS, b"+50;+50\n"))
    with pytest.raises(InstrumentError, match=r"kept 50 of 1\d\d points"):
        source.load(sent)


def test_a_channel_that_is_not_there_is_refused(script):
    with pytest.raises(InputError, match="no channel 2"):
        script.attach("keysight-e4360", IDENTITY, (b"SYST:CHAN?\n", b"+1\n"), channel=2)


def test_the_slope_limit_is_the_modules(script):
    with pytest.raises(InputError, match="1 A/V"):
        second_output(script).plan(PointCurve([0, 50, 52], [4, 3.9, 0]))
