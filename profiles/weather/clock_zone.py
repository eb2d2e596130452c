"""The zone that a file's clock keeps. A zone applies only to the column that it names."""

import re
from collections.abc import Iterator

from ...emulator.vocabulary.evidence import Clue, Rank, quoted, weigh
from ..options import ProfileOptions
from . import terms
from .origin import Origin
from .prose import without_prose
from .record import Remarks
from .table import Column, Table
from .zones import Zone, zone_named, zone_within

_UNIVERSAL = r"\(?(utc\b(?! ?[-+])|(coordinated )?universal time)"
_ALL_IN_UTC = re.compile(rf"\b(times?|\w*stamps?|zeit\w*)( reference| are| is| given)*( in|:)? {_UNIVERSAL}", re.I)


def clock_zones(
    table: Table, columns: list[Column], origin: Origin, options: ProfileOptions, remarks: Remarks
) -> tuple[Zone | None, Zone | None]:
    """The zone of the clock in `columns`, and the site's, as far as the file gives them."""
    if options.stamp_tz is not None:
        return None, origin.site_zone
    clues = list(_of_columns(table, columns))
    is_local = any(column.plain.has(terms.LOCAL) for column in columns)
    for line in [] if is_local else table.margin_lines:
        if _ALL_IN_UTC.search(line) or "universal time" in line.lower():
            clues.append(Clue(Zone(), Rank.STATED if _ALL_IN_UTC.search(line) else Rank.PROSE, quoted(line)))
    site_zone, of_file = origin.site_zone, origin.clock_zone
    is_universal = bool(clues) and clues[0].answer == Zone() and clues[0].rank == Rank.STATED
    if of_file is not None and is_universal:
        site_zone = site_zone or (None if of_file == Zone() else of_file)  # so the other zone is the site's
    elif of_file is not None:
        clues.insert(0, Clue(of_file, Rank.STATED, "the lines above the table"))
    if not clues:
        return None, site_zone
    clues.append(Clue(None, Rank.ASSUMED))
    best = weigh("the clock's zone", clues, "--stamp-tz", remarks.warnings.append, agree=_agree, wary=True)
    return best.answer, site_zone


def _of_columns(table: Table, columns: list[Column]) -> Iterator[Clue[Zone | None]]:
    """In a column of its own; in the time's name, cells or legend; or in a line that names the time's column."""
    for column in table.columns:
        is_zone = terms.ZONE.fullmatch(column.words) and len(set(column.sample)) == 1
        if is_zone and (zone := zone_named(column.sample[0])):
            yield Clue(zone, Rank.STATED, str(column))
    for column in columns:
        legend = "" if re.search(r"\d\d[-/:]\d\d[-/:]", column.legend) else column.legend
        cells = [cell for cell in column.sample[:1] if not column.kind or "/" in cell]
        named = re.compile(rf"(?<![\w-]){re.escape(column.name)}(?: is)? in ([A-Z][\w/+:-]+)")
        lines = [found[0] for line in table.margin_lines if column.name and (found := named.search(line))]
        stated = [(Rank.STATED, text) for text in (column.name, *cells, *lines, without_prose(legend))]
        for rank, text in (*stated, (Rank.PROSE, column.label), (Rank.PROSE, legend)):
            if zone := zone_within(re.sub(r"\bnot (in )?(UTC|GMT)", "", text)):
                yield Clue(zone, rank, quoted(text))
                break


def _agree(one: Zone | None, other: Zone | None) -> bool:
    """A place's name and its standard offset do."""
    return one is not None and other is not None and one.standard_at(1.7e9) == other.standard_at(1.7e9)
