import numpy as np
import pytest

from pvemu.drivers import Protection, SupplyReading
from pvemu.emulator import InputError, InstrumentError, LinkError


class TestRigolDp800:
    EMPTY_QUEUE = (b":SYST:ERR?\n", b'0,"No error"\n')
    STATUS = b":STAT:QUES:INST:ISUM2:COND?\n"

    def attach(self, script, model=b"DP832", channel=2):
        identity = (b"*IDN?\n", b"RIGOL TECHNOLOGIES,%s,DP8C000000001,00.01.14\n" % model)
        return script.attach("rigol-dp800", identity, channel=channel)

    def test_a_whole_run_that_finds_an_old_trip(self, script):
        supply, no_error = self.attach(script), self.EMPTY_QUEUE
        script.expect(
            *(no_error, (b":OUTP:TRAC? CH1\n", b"OFF\n"), (b":OUTP:TRAC? CH2\n", b"OFF\n")),
            (b":SYST:ONOFFS?\n", b"OFF\n"),
            *(b":INST:NSEL 2\n", no_error, (b":TIME?\n", b"OFF\n"), (b":DELAY?\n", b"OFF\n")),
            *(b":APPL CH2,0.00,0.000\n", no_error),
            *(b":OUTP:OVP:VAL CH2,33.000\n", b":OUTP:OVP CH2,ON\n", no_error),
            *(b":OUTP:OCP:VAL CH2,2.200\n", b":OUTP:OCP CH2,ON\n", no_error),
            *((b":OUTP:OVP:QUES? CH2\n", b"YES\n"), (b":OUTP:OCP:QUES? CH2\n", b"NO\n")),
            *(b":OUTP:OVP:CLEAR CH2\n", no_error, (self.STATUS, b"0\n")),
            *(b":APPL CH2,21.59,1.919\n", no_error),
            *(b":OUTP CH2,ON\n", no_error),
            *((b":MEAS:ALL? CH2\n", b"2.0000,0.0500,0.100\n"), (self.STATUS, b"1\n")),
            *(b":OUTP CH2,OFF\n", (b":OUTP? CH2\n", b"OFF\n")),
        )
        supply.configure(Protection(40, 2.2))
        supply.set_levels(21.599, 1.9199)
        supply.set_levels(21.591, 1.9191)  # the same steps, so nothing is sent
        supply.set_output(True)
        assert script.sent_at[-2] - script.sent_at[-4] > 0.118  # the guide's time for a setting to act
        assert supply.measure() == SupplyReading(2, 0.05, True, "cc", power=0.1)
        supply.set_output(False)
        assert not supply.output_is_on()

    @pytest.mark.parametrize(
        ("status", "state", "meaning"),
        [
            (2, None, (True, "cv", None)),
            (0, b"ON\n", (True, None, None)),
            (8, b"OFF\n", (False, None, "over-current protection")),
        ],
    )
    def test_the_status_bits(self, script, status, state, meaning):
        supply = self.attach(script)
        script.expect((b":MEAS:ALL? CH2\n", b"0,0,0\n"), (self.STATUS, b"%d\n" % status))
        if state:
            script.expect((b":OUTP? CH2\n", state))
        assert supply.measure()[2:5] == meaning

    def test_an_error_text_may_hold_a_semicolon(self, script):
        supply, words = self.attach(script), "Undefined header; keyword cannot be found"
        script.expect(self.EMPTY_QUEUE, b":APPL CH2,5.00,1.000\n", (b":SYST:ERR?\n", b'-113,"%s"\n' % words.encode()))
        with pytest.raises(InstrumentError, match=words):
            supply.set_levels(5, 1)

    def test_ratings_are_the_outputs_own(self, script):
        assert self.attach(script, b"DP832A", 3).spec.max_voltage == 5
        with pytest.raises(InputError, match="no positive output 3"):
            self.attach(script, b"DP831", 3)

    @pytest.mark.parametrize("volts", [30.1, -1, float("nan"), float("inf")])
    def test_a_level_out_of_range_is_never_sent(self, script, volts):
        with pytest.raises(InputError):
            self.attach(script).set_levels(volts, 1)


class TestSiglentSpd:
    def attach(self, script, model, **options):
        identity = (b"*IDN?\n", b"Siglent Technologies, %s, SPD00001,1.01.01.01.02,V3.0\n" % model)
        return script.attach("siglent-spd", identity, **options)

    @pytest.mark.parametrize("empty", [b"0 No Error\n", b"+0, No error\n"], ids=["2017", "2021"])
    def test_a_whole_run_on_an_spd1305x(self, script, empty):
        supply, no_error = self.attach(script, b"SPD1305X"), (b"SYST:ERR?\n", empty)
        script.expect(
            *((b"SYST:STAT?\n", b"0x0\n"), no_error),
            *(b"CH1:VOLT 0.000\n", b"CH1:CURR 0.000\n", no_error),
            *(b"OUTP:RESE:PROT\n", no_error, b"OVP 24.000\n", no_error, b"OCP 2.200\n", no_error),
            *(b"CH1:VOLT 10.000\n", b"CH1:CURR 1.000\n", no_error),
            *(b"OUTP CH1,ON\n", no_error),
            *(b"CH1:CURR 0.500\n", b"CH1:VOLT 12.000\n", no_error),  # the falling limit first
            *((b"MEAS:VOLT? CH1\n", b"5.001\n"), (b"MEAS:CURR? CH1\n", b"0.500\n"), (b"SYST:STAT?\n", b"0x11\n")),
            *(b"OUTP CH1,OFF\n", (b"SYST:STAT?\n", b"0x20\n")),  # bit 5 is four-wire sense here, not an output
        )
        supply.configure(Protection(24, 2.2))
        supply.set_levels(10, 1)
        supply.set_output(True)
        supply.set_levels(12, 0.5)
        assert supply.measure() == SupplyReading(5.001, 0.5, True, "cc")
        supply.set_output(False)
        assert not supply.output_is_on()
        assert np.diff(script.sent_at).min() > 0.02 + 20 * 0.00017  # the clients' pacing

    def test_the_second_output_of_an_spd3303x(self, script):
        supply, no_error = self.attach(script, b"SPD3303X-E", channel=2), (b"SYST:ERR?\n", b"0 No Error\n")
        script.expect(
            *((b"SYST:STAT?\n", b"0x14\n"), no_error, b"CH2:VOLT 0.00\n", b"CH2:CURR 0.00\n", no_error),
            *((b"MEAS:VOLT? CH2\n", b"5.00\n"), (b"MEAS:CURR? CH2\n", b"0.50\n"), (b"SYST:STAT?\n", b"0x25\n")),
        )
        supply.configure(Protection(24, 2.2))
        assert supply.measure() == SupplyReading(5, 0.5, True, "cv")
        assert "no protection" in supply.spec.notes[0]

    @pytest.mark.parametrize(
        ("model", "status", "words"),
        [(b"SPD3303X", b"0x8", "coupled"), (b"SPD3303X", b"0xC", "coupled"), (b"SPD1168X", b"0x40", "timer")],
    )
    def test_a_setting_that_would_change_the_output_is_refused(self, script, model, status, words):
        supply = self.attach(script, model)
        script.expect((b"SYST:STAT?\n", status + b"\n"))
        with pytest.raises(InstrumentError, match=words):
            supply.configure(Protection(10, 1))

    def test_a_number_is_not_taken_for_the_status(self, script):
        supply = self.attach(script, b"SPD1305X")
        script.expect((b"SYST:STAT?\n", b"10\n"))
        with pytest.raises(LinkError):
            supply.output_is_on()
