"""Scores from a source's replies alone, for loads whose true share of the power is known in closed form."""

import random
from dataclasses import replace

import pytest
from scipy.stats import norm

from pvemu.emulator import Score
from pvemu.emulator.control.doubts import doubts_on
from pvemu.emulator.control.sampling import Look, SampledShare
from pvemu.emulator.interfaces import Accuracy, PowerReading
from pvemu.profiles import ConstantProfile

from .test_loop import RAMP, IdealSource, play

LIGHT = ConstantProfile()


class Metered(IdealSource):
    """Its load draws `share(time)` of the peak's power. A reading takes `read_s`, and is of its last instant."""

    def __init__(self, share, read_s=0.01, counter=None, load_time_s=0.0, **spec):
        super().__init__(load_time_s)
        self.spec = replace(self.spec, metering="counter" if counter else "power", **spec)
        self._share, self._read_s, self._counter = share, read_s, counter

    def read_power(self):
        self.clock.sleep(self._read_s)
        return PowerReading(self._curve.pmp * self._share(self.clock.now()) * self.on)

    def read(self):
        power = self.read_power().power
        counted = self._counter and self._counter(self.clock.now()) * self._curve.pmp / 3600
        return super().read()._replace(power=power, energy_Wh=counted)


def pausing(length_s, every_s, first_s):
    return lambda time_s: float((time_s - first_s) % every_s >= length_s)


@pytest.mark.parametrize("read_s", [0.005, 0.09], ids=["roomy link", "crowded link"])
@pytest.mark.parametrize("phase_s", [0.0, 0.035, 0.085])
def test_a_loss_in_step_with_the_updates_cannot_hide(read_s, phase_s):
    score, _ = play(Metered(pausing(0.01, 0.1, phase_s), read_s), LIGHT, duration_s=20 if read_s < 0.05 else 200)
    assert abs(score.mppt_efficiency - 0.9) < score.uncertainty < 0.1  # readings on the updates give 0 or 1
    assert score.as_measured is None and not score.doubts


def test_the_bar_covers_the_truth_nearly_always_and_is_not_merely_wide():
    draw = random.Random(1)

    def wobble(time_s):
        return draw.uniform(0.998, 1.0)

    scores = [play(Metered(wobble), LIGHT, 0.5, duration_s=2, seed=seed)[0] for seed in range(200)]
    errors = [abs(score.mppt_efficiency - 0.999) / score.uncertainty_parts["sampling"] for score in scores]
    assert 0.9 <= sum(error < 1 for error in errors) / 200 <= 0.99


def test_a_counter_sees_what_is_too_brief_for_the_readings():
    score, _ = play(Metered(lambda time_s: 1.0, counter=lambda time_s: 0.995 * time_s), LIGHT, duration_s=20)
    assert score.mppt_efficiency == pytest.approx(0.995, abs=1e-6)


@pytest.mark.parametrize("counter", [lambda s: s / 1000, lambda s: -s, lambda s: 7.0, lambda s: s % 13])
def test_a_counter_in_other_units_or_reversed_or_stuck_or_reset_is_not_believed(counter):
    score, samples = play(Metered(lambda time_s: 0.98, counter=counter), LIGHT, duration_s=20)
    assert score.mppt_efficiency == pytest.approx(0.98)
    assert sum(sample.energy_drawn_Wh for sample in samples) == pytest.approx(score.energy_drawn_Wh, rel=0.02)
    is_stuck = counter(1) == counter(2)  # which is only a counter with very coarse steps
    assert is_stuck or "counter disagrees" in score.doubts[0]


def test_a_manuals_accuracy_is_a_part_that_no_time_removes():
    score, _ = play(Metered(lambda time_s: 1.0, accuracy=Accuracy(0.001, 0, 0.002, 0)), LIGHT, duration_s=5)
    assert score.uncertainty_parts["accuracy"] == pytest.approx(0.003)
    assert score.longer_s(0.002) is None


def test_four_times_as_long_halves_the_sampling_part_and_leaves_the_others():
    row = Score(10, 1.0, 0.99, uncertainty_Wh={"sampling": 0.008, "curve": 0.003})
    assert row.longer_s(0.005) == pytest.approx(30)
    total = Score()
    for _ in range(4):
        total.add(row)
    assert total.uncertainty_parts == pytest.approx({"sampling": 0.004, "curve": 0.003})
    assert total.uncertainty == pytest.approx(0.005)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (lambda: Metered(lambda time_s: 1.003), {}, "No load can reach 100.30%"),
        (lambda: IdealSource(), {"speed": 2}, "Leave --speed out"),
        (lambda: IdealSource(load_time_s=0.35), {}, "Lower --rate"),
        (lambda: IdealSource(dark_below_W=80), {}, "larger array"),
    ],
)
def test_each_doubt_stands_alone_with_its_remedy(source, options, words):
    score, _ = play(source(), RAMP, **options)
    assert len(score.doubts) == 1 and words in score.doubts[0]
    assert score.late_updates <= score.updates


def test_time_that_is_set_apart_leaves_both_energies():
    score = Score(10, 10.0, 7.9, limited_s=4, energy_available_limited_Wh=4.0, energy_drawn_limited_Wh=2.0)
    assert score.mppt_efficiency == pytest.approx(5.9 / 6)


def test_a_wide_bar_is_widened_until_chance_almost_never_takes_the_truth_far_outside():
    share = SampledShare()
    for _ in range(1250):  # each reading is 0.5 from the mean, so the mean of 2500 has a deviation of 0.01
        share.add_paired(first := Look(1.0, 1.0, 1.0), None)
        share.add_paired(Look(0.0, 1.0, 1.0), first)
    deviation = 0.01 * 2**0.5  # pairs that always differ suggest twice the variance
    assert share.half_width + 0.0005 == pytest.approx(norm.isf(0.001 / 2) * deviation, rel=0.01)


def test_a_wide_bar_does_not_excuse_a_figure_above_100_percent():
    score = Score(10, 1.0, 1.003, uncertainty_Wh={"curve": 0.02})
    assert "No load can reach 100.30%" in doubts_on(score, speed=1)[0]
    assert not doubts_on(replace(score, energy_drawn_Wh=1.0003), speed=1)


def test_pauses_count_in_full_although_no_pair_of_readings_straddles_an_edge():
    share = SampledShare()
    for stretch in range(600):
        look = Look(float(stretch % 100 not in range(50, 55)), 1.0, 1.0)
        share.add_paired(look, None)
        share.add_paired(look, look)
    deviation = (12 / 3) ** 0.5 / 1200  # each of 12 edges leaves a binomial 2 u (1 - u), which is 1/3 on average
    assert share.half_width + 0.0005 == pytest.approx(norm.isf(0.001 / 2) * deviation, rel=0.01)
