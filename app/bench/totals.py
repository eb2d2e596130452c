"""From what each input scored and said, to the whole bench's."""

from collections.abc import Iterable, Mapping

from ...emulator.control.metered_score import doubts_on_conversion
from ...emulator.control.score import Score


def total_score(scores: Mapping[str, Score]) -> Score:
    """Of inputs that played side by side, by name. Every input's doubts stand."""
    if len(scores) == 1:
        return next(iter(scores.values()))
    total = Score()
    for score in scores.values():
        total.add(score)
    total.duration_s = max(score.duration_s for score in scores.values())
    total.limited_s = max(score.limited_s for score in scores.values())
    # One device moves all inputs, and they may be read at the same instants, so no error is taken to cancel.
    total.uncertainty_Wh = {
        cause: sum(score.uncertainty_Wh.get(cause, 0.0) for score in scores.values()) for cause in total.uncertainty_Wh
    }
    if (by_all_Wh := next(iter(scores.values())).energy_delivered_by_all_Wh) is not None:
        total.energy_delivered_Wh = by_all_Wh
    as_read = {name: score.from_readings for name, score in scores.items() if score.from_readings}
    total.from_readings = total_score(as_read) if len(as_read) == len(scores) else None
    total.doubts = attributed({name: score.doubts for name, score in scores.items()})
    if by_all_Wh is not None:
        total.add_doubts(doubts_on_conversion(total))
    return total


def attributed(sentences: Mapping[str, Iterable[str]]) -> list[str]:
    """Each sentence once, after the names of the inputs that it is about."""
    about: dict[str, list[str]] = {}
    for name, own in sentences.items():
        for sentence in own:
            about.setdefault(sentence, []).append(name)
    return [f"Input{'s' * (len(names) > 1)} {', '.join(names)}: {sentence}" for sentence, names in about.items()]
