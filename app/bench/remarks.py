"""What a reader must know to trust a run's figures."""

from ...emulator.control.loop import Loop
from ...emulator.control.score import OFF_CURVE

_TOO_OFTEN_OFF_CURVE = 0.25
_SETTLING_READINGS = 5  # a software loop may need these to find the curve, however calm its load
_TOO_OFTEN_LATE = 0.01
_NOTICEABLE_DEVIATION, _LARGE_DEVIATION = 1e-3, 0.05  # of Isc
_IMPOSSIBLE_EFFICIENCY = 1.005


def remarks_on(loop: Loop) -> tuple[list[str], list[str]]:
    """Notes and warnings."""
    score, notes, warnings = loop.total, [], []
    if score.mean_curve_error is not None:
        rate_hz = score.updates / score.duration_s * loop.speed
        off_share = score.off_curve_readings / score.steered_readings
        notes.append(
            f"The software loop ran at {rate_hz:.1f} Hz, and its readings lay {score.mean_curve_error:.2%} from the "
            "curve on average (V over Voc, I over Isc)."
        )
        if off_share > _TOO_OFTEN_OFF_CURVE and score.off_curve_readings > _SETTLING_READINGS:
            warnings.append(
                f"{off_share:.0%} of the readings were over {OFF_CURVE:.0%} off the curve, or found that the load had "
                f"moved again before the loop could answer. The load or the light is too fast for a {rate_hz:.1f} Hz "
                f"loop, and the efficiency means little. Slow the tracker to {rate_hz / 4:.2g} steps a second (in "
                f"simulation: --load perturb-observe:rate={rate_hz / 4:.2g}), or use a solar array simulator."
            )
    if loop.largest_deviation > _NOTICEABLE_DEVIATION:
        eased = loop.source.spec.kind == "table"
        cause = "slope limit eased the curve's steepest part" if eased else "own shape differs from the model's"
        (warnings if loop.largest_deviation > _LARGE_DEVIATION else notes).append(
            f"The source's {cause} by up to {loop.largest_deviation:.1%} of Isc. "
            "Efficiency is counted against the peak of the curve that it held."
        )
    if score.late_updates > _TOO_OFTEN_LATE * score.updates:
        warnings.append(f"{score.late_updates} updates were late or skipped, and {score.updates} made. Lower --rate.")
    if loop.output.reconnects:
        warnings.append(
            f"The link to the source failed and was restored {loop.output.reconnects} time(s). Check the cable."
        )
    if score.mppt_efficiency > _IMPOSSIBLE_EFFICIENCY:
        warnings.append("More energy was read than the curve offers: the source was off the curve, or reads high.")
    if score.updates and not score.energy_available_Wh:
        warnings.append("The source was dark throughout, so there is no efficiency to give. It is shown as 0.")
    return notes, warnings
