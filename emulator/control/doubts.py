"""Reasons why an efficiency may not mean what it says. The first sentence of each names its kind, and has no figure."""

from .score import OFF_CURVE, Score

FASTER_WAYS = (
    "let passive parts make the curve, with --wiring covered-module or --wiring resistor:OHMS, "
    "or use a solar array simulator"
)

_TOO_OFTEN_OFF_CURVE = 0.25
_SETTLING_READINGS = 5  # a software loop may need these to find the curve, however calm its load
_TOO_OFTEN_LATE, _FEW_LATE = 0.05, 2
_MOST_ABOVE_ALL = 0.0005  # a perfect load may read above 100 % by this much, if its uncertainty allows that too
_ROUNDING = 1e-6
_LEAST_SCORED = 0.25  # of the energy on offer
_MOST_EXCUSED = 1e-4
_LITTLE_LEFT = "The device was limiting for so long that little is left to score."
_OWN_WORD = "Time was set apart on nothing but the device's own word that it was limiting."
_TOO_MUCH_UNDRAWN = 0.01  # of the energy that the module would have offered


def doubts_on(score: Score, speed: float) -> list[str]:
    """`speed` is profile seconds for each second that the device under test lives through."""
    found = (_outrun(score, speed), _late(score), _above_all(score), _sped_up(speed), _too_dim(score))
    return [doubt for doubt in found if doubt]


def judge_limiting(*scores: Score) -> None:
    """Each afresh, since a sum may have much left to score although one of its stages had little."""
    for score in scores:
        others = [doubt for doubt in score.doubts if not doubt.startswith((_LITTLE_LEFT, _OWN_WORD))]
        score.doubts = others + _limiting(score)


def _limiting(score: Score) -> list[str]:
    if not score.limited_s:
        return []
    whole = f"Over the whole time it drew {score.energy_drawn_Wh / score.energy_available_Wh:.2%} of what was on offer."
    if score.energy_scored_Wh < _LEAST_SCORED * score.energy_available_Wh:
        return [
            f"{_LITTLE_LEFT} Only "
            f"{score.energy_scored_Wh / score.energy_available_Wh:.0%} of the energy was offered while it tracked. "
            f"{whole} Raise its limit, or use a smaller array or an emptier battery."
        ]
    if score.energy_excused_Wh > _MOST_EXCUSED * score.energy_scored_Wh:
        return [
            f"{_OWN_WORD} {whole} In simulation, "
            "give the plant its current_limit, voltage_limit or power_limit, and the word is checked. On a real bench, "
            "keep the battery from filling, with a DC load."
        ]
    return []


def counter_doubt(counted: float, sampled: float) -> str:
    return (
        f"The source's energy counter disagrees with its readings. It gives {counted:.2%}, and they give "
        f"{sampled:.2%}, which is the figure shown. See that nothing resets the counter, or add a power meter."
    )


def _outrun(score: Score, speed: float) -> str | None:
    if score.off_curve_readings <= max(_TOO_OFTEN_OFF_CURVE * score.steered_readings, _SETTLING_READINGS):
        return None
    rate_hz = score.updates / score.duration_s * speed
    return (
        "The load or the light is too fast for the software loop, so the efficiency means little. "
        f"{score.off_curve_readings / score.steered_readings:.0%} of the readings were over {OFF_CURVE:.0%} off the "
        f"curve, or found that the load had moved again before the {rate_hz:.1f} Hz loop could answer. Slow the "
        f"tracker to {rate_hz / 4:.2g} steps a second (in simulation: --load perturb-observe:rate={rate_hz / 4:.2g}), "
        f"or {FASTER_WAYS}."
    )


def _late(score: Score) -> str | None:
    missed, due = score.late_updates + score.skipped_updates, score.updates + score.skipped_updates
    if missed <= max(_TOO_OFTEN_LATE * due, _FEW_LATE):
        return None
    return f"Many updates were late, so the light did not follow the profile. {lateness(score)}"


def lateness(score: Score) -> str:
    return (
        f"Of {score.updates + score.skipped_updates} updates that were due, {score.late_updates} came late and "
        f"{score.skipped_updates} were skipped. Lower --rate, or use a faster link or a less busy computer."
    )


def _above_all(score: Score) -> str | None:
    if score.mppt_efficiency <= 1 + min(score.uncertainty, _MOST_ABOVE_ALL) + _ROUNDING:
        return None
    return (
        f"More energy was drawn than the curve offers. No load can reach {score.mppt_efficiency:.2%}, so the source "
        "was off the curve, or reads high. Use a source that takes a table, or add a power meter."
    )


def _sped_up(speed: float) -> str | None:
    if speed == 1:
        return None
    return (
        f"The profile was not played in real time. At --speed {speed:g} a real device sees other times and slopes "
        "than the profile names. Leave --speed out."
    )


def _too_dim(score: Score) -> str | None:
    whole_Wh = score.energy_available_Wh + score.energy_too_dim_Wh
    if score.energy_too_dim_Wh <= _TOO_MUCH_UNDRAWN * whole_Wh:
        return None
    return (
        "The source cannot draw curves as dim as some that were asked for. Its output was off for "
        f"{score.energy_too_dim_Wh / whole_Wh:.0%} of the module's energy, which is left out of the efficiency. "
        "Use a larger array or a smaller source."
    )
