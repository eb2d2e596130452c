"""A device's output, in a command's summary."""

from ..bench.storage.record import OutputFigures
from ..bench.words.output_text import limiting_text, output_lines


def output_summary(figures: OutputFigures, label_width: int) -> str:
    """Whole lines; none where the output is unknown."""
    lines = [f"{label:<{label_width}}{value}" for label, value in output_lines(figures)]
    return "".join(f"{line}\n" for line in (*lines, limiting_text(figures)) if line)
