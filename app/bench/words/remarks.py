"""What a reader must know to trust a run's figures."""

from ....emulator.control.doubts import lateness
from ....emulator.control.loop import Loop

_OFTEN_LATE = 0.01
_NOTICEABLE_DEVIATION = 1e-3  # of Isc
_LARGE_DISPLACEMENT = 0.05  # of a curve, in V/Voc and I/Isc
_NO_ACCURACY = "No manual at hand gives the accuracy of this source's readings, so the uncertainty leaves it out."


def remarks_on(loop: Loop) -> tuple[list[str], list[str]]:
    """Notes and warnings."""
    score, notes, warnings = loop.total, [], list(loop.total.doubts)
    if score.energy_available_Wh and not loop.source.spec.accuracy and not score.from_readings:
        notes.append(_NO_ACCURACY)
    if score.mean_curve_error is not None:
        rate_hz = score.updates / score.duration_s * loop.speed
        notes.append(
            f"The software loop ran at {rate_hz:.1f} Hz, and its readings lay {score.mean_curve_error:.2%} from the "
            "curve on average (V over Voc, I over Isc)."
        )
    if loop.largest_deviation > _NOTICEABLE_DEVIATION:
        eased = loop.source.spec.kind == "table" and loop.source.spec.swaps_tables
        cause = "slope limit eased the curve's steepest part" if eased else "own shape differs from the model's"
        (warnings if loop.largest_displacement > _LARGE_DISPLACEMENT else notes).append(
            f"The source's {cause} by up to {loop.largest_deviation:.1%} of Isc. "
            "Efficiency is counted against the peak of the curve that it held."
        )
    if score.late_updates > _OFTEN_LATE * score.updates and not any(lateness(score) in doubt for doubt in warnings):
        warnings.append(lateness(score))
    if loop.output.reconnects:
        warnings.append(
            f"The link to the source failed and was restored {loop.output.reconnects} time(s). Check the cable."
        )
    if score.updates and not score.energy_available_Wh:
        warnings.append("The source was dark throughout, so there is no efficiency to give. It is shown as 0.")
    return notes, warnings
