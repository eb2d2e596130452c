import pytest

from pvemu.app.bench.pacing import Pacing
from pvemu.emulator.interfaces import SourceSpec
from pvemu.profiles import ConstantProfile, PointProfile

RAMP = PointProfile([0, 10, 17, 30], [300, 300, 1000, 1000])
DAY = PointProfile([0, 21600, 43200], [0, 1000, 0])
JUMP = PointProfile([0, 5, 5, 10], [300, 300, 1000, 1000])


def stage(profile, bench="simulated", fastest_s=0.01, kind="table", **rates):
    return Pacing(SourceSpec(kind, 100, 10, 1000, fastest_s, 0.001, 0.001), bench, **rates).stage(None, profile)


@pytest.mark.parametrize(
    ("profile", "bench", "tracker_hz", "period_s"),
    [
        (RAMP, "simulated", 47, 1 / 94),
        (RAMP, "simulated", 3, 1 / 12),
        (RAMP, "simulated", 0, 0.1),
        (RAMP, "real", None, 0.02),
        (RAMP, "real", 80, 0.01),
        (RAMP, "ideal", 5000, 0.1),
        (DAY, "simulated", 500, 1),
        (JUMP, "simulated", 500, 0.1),
    ],
)
def test_the_light_moves_between_any_two_steps_where_that_matters(profile, bench, tracker_hz, period_s):
    paced = stage(profile, bench, tracker_rate_hz=tracker_hz)
    assert paced.period_s == pytest.approx(period_s) and not paced.doubts


@pytest.mark.parametrize(
    ("remedy", "bench"),
    [
        ("sim:ideal", {"tracker_rate_hz": 200}),
        ("--rate 20", {"tracker_rate_hz": 20, "rate_hz": 10}),
        ("--tracker-rate", {"bench": "real", "fastest_s": 0.4}),
    ],
)
def test_stairs_coarser_than_the_tracker_are_a_doubt(remedy, bench):
    (doubt,) = stage(RAMP, **bench).doubts
    assert remedy in doubt


@pytest.mark.parametrize(("tracker_hz", "doubts"), [(10, 1), (0.5, 0), (None, 0)])
def test_a_tracker_that_outruns_a_software_loop_is_a_doubt_in_any_light(tracker_hz, doubts):
    assert len(stage(ConstantProfile(), "real", 0.5, "software", tracker_rate_hz=tracker_hz).doubts) == doubts
