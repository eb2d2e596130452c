import numpy as np
import pytest
from pytest import approx

LINE = ("SAS:MODE TABL", "SAS:TABL:VOLT 0,10,20;CURR 4,2,0;ACT", "OUTP 1")  # 20 V behind 5 ohms


@pytest.mark.parametrize(
    ("load", "volts", "amps"),
    [
        ("open", 20, 0),
        ("resistor:15", 15, 1),
        ("resistor:0", 0, 4),
        ("cv:12", 12, 1.6),
        ("cv:25", 20, 0),
        ("cc:3", 5, 3),
        ("cc:5", 0, 4),
    ],
)
def test_a_passive_load_settles_where_ohms_law_says_and_its_energy_adds_up(unit, load, volts, amps):
    pv = unit("keysight-pv8900", *LINE, load=load)
    assert pv.settled(100) == approx((volts, amps))
    assert pv.source.energy_J == approx(100 * volts * amps, rel=1e-4)
    pv.send("OUTP 0")
    assert pv.settled() == (0, 0)
    assert (pv.source.peak_voltage, pv.source.peak_current) == approx((volts, amps))


def test_readings_are_noisy_unbiased_quantised_and_seeded(unit):
    def readings(seed):
        pv = unit("keysight-pv8900", *LINE, load="cv:12", seed=seed)
        return np.array([pv.numbers("MEAS:VOLT?")[0] for _ in range(400)])

    volts = readings(1)
    assert volts.mean() == approx(12, abs=1e-3)
    assert 1e-3 < volts.std() < 1e-2
    assert volts == approx(volts.round(3), abs=1e-12)
    assert (volts == readings(1)).all() and (volts != readings(2)).any()


def test_each_supply_has_an_offset_of_its_own_within_the_stated_accuracy(unit):
    errors = [unit("rigol-dp800", "APPL 10,1;OUTP ON", seed=seed).settled()[0] - 10 for seed in range(10)]
    assert np.ptp(errors) > 0.002 and np.abs(errors).max() < 0.02


def test_a_supply_never_comes_up_at_a_setting_that_was_replaced_while_it_was_off(unit):
    rigol = unit("rigol-dp800", "APPL 30,1")
    rigol.clock.sleep(1)
    rigol.send("APPL 5,1;OUTP ON")
    rigol.settled()
    assert rigol.source.peak_voltage == approx(5, abs=0.02)
