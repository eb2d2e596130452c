"""The rules of docs/safety.md on protection levels, and on what the user hears first."""

from unittest.mock import Mock

import pytest

from pvemu.emulator import LinkError, OutputNotOff, SafetyStop, VirtualClock
from pvemu.emulator.control.life import Guard, Life, State
from pvemu.emulator.control.limits import Envelope, Limits
from pvemu.emulator.interfaces import SourceSpec

SPEC = SourceSpec("table", 60, 10, 500, 0.01, 1e-3, 1e-4)


@pytest.mark.parametrize(
    ("limits", "levels"),
    [((), (44, 5.5)), ((42, 5.2), (42, 5.2)), ((40, 5), (40.4, 5.05))],
    ids=["10 % above the curve", "at a lower limit", "never closer than 1 %"],
)
def test_protection_stands(limits, levels):
    protection = Limits(SPEC, *limits).protecting(Envelope(40, 5, 150)).protection
    assert (protection.voltage, protection.current) == pytest.approx(levels, rel=2e-3)


def test_an_output_that_may_be_on_comes_before_the_cause():
    life, trip = Life(), SafetyStop("A trip.")
    life.take_charge(Mock(**{"output_is_on.side_effect": LinkError("Lost.")}), VirtualClock(), Guard())
    with pytest.raises(OutputNotOff):
        life.end(trip)
    assert isinstance(life.failure, OutputNotOff) and life.failure.__cause__ is trip
    assert (life.state, life.output_off) == (State.BY_HAND, False)
