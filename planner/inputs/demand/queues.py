"""The queue of each row, from columns or from headings between blocks of rows."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.errors import InputError, closest, quoted
from planner.inputs.demand.not_demand import direction_columns, not_inbound
from planner.inputs.demand.source import Source, is_numeric
from planner.inputs.demand.timeline import Timeline
from planner.inputs.demand.vocabulary import meaning
from planner.inputs.demand.when import When
from planner.inputs.tables.column import Column, Mask, as_text, filled_down, tidy
from planner.inputs.tables.words import folded
from planner.wording import first_few

NO_QUEUE = "(no queue)"
ALL_QUEUES = re.compile(
    r"(?:grand |sub)?tota(?:l|ls|les|is|ux)(?: general| geral)?|all(?: queues| skills)?|overall|summary|combined"
    r"|gesamt|summe|alle|tod[ao]s|tous|toutes"
)
Names = NDArray[np.object_]


def interval_queues(source: Source, timeline: Timeline, taken: list[Column]) -> Names:
    """The queue of each row, or "". More columns join the name only while rows would otherwise collide."""
    if named := source.named("queue"):
        return _joined(source, named, [_carried_down(column) for column in named])
    data = timeline.data
    candidates = [c for c in source.having("queue", "group") if c not in taken and len(c.sample.cells)]
    chosen = [column for column in candidates[:1] if source.meanings[column].role == "queue"]
    keys = [pd.factorize(timeline.start[data])[0], *(_carried_down(column)[data] for column in chosen)]
    collisions = pd.MultiIndex.from_arrays(keys).duplicated().sum()
    for column in candidates[len(chosen) :]:
        if collisions and (source.meanings[column].role == "queue" or not is_numeric(column)):
            more = [*keys, _carried_down(column)[data]]
            if (fewer := pd.MultiIndex.from_arrays(more).duplicated().sum()) < collisions:
                chosen, keys, collisions = [*chosen, column], more, fewer
    if not chosen:
        return _from_headings(source, data)
    return _joined(source, chosen, [_carried_down(column) for column in chosen])


def log_queues(source: Source) -> Names:
    columns = source.named("queue") or [c for c in source.having("queue") if len(c.sample.cells)][:1]
    if not columns:
        return np.full(len(source.table.columns[0].cells), "", dtype=object)
    return _joined(source, columns, [_names(column) for column in columns])


def outbound_intervals(source: Source, rows: Mask) -> Mask:
    marked = np.zeros(len(rows), dtype=bool)
    for column in direction_columns(source):
        marked |= not_inbound(column, rows)[filled_down(~column.blank)]
    return marked


def _carried_down(column: Column) -> Names:
    """Reports and merged cells name a queue only on its first row."""
    names = _names(column)
    return names[filled_down(names != NO_QUEUE)]


def _names(column: Column) -> Names:
    # As a queue, NA is North America and not a missing value.
    return np.where(column.cells == "NA", "NA", np.where(column.blank, NO_QUEUE, column.texts()))


def _joined(source: Source, columns: list[Column], texts: list[Names]) -> Names:
    source.notes.tell("Volume", f"queues from {' + '.join(column.label for column in columns)}")
    names = texts[0]
    for more in texts[1:]:
        names = names + " / " + more
    return one_spelling(names)


def one_spelling(names: Names) -> Names:
    """`Sales` and `sales` are one queue, typed twice."""
    codes, spellings = pd.factorize(names)
    first: dict[str, str] = {}
    return np.array([first.setdefault(name.casefold(), name) for name in spellings], dtype=object)[codes]


def _from_headings(source: Source, data: Mask) -> Names:
    """Lines such as `Split/Skill: Sales`, above the table or between its blocks."""
    names = np.full(len(data), "", dtype=object)
    for position in np.flatnonzero(~data)[:5000]:
        names[position] = _heading([as_text(tidy(c.cells[position])) for c in source.table.columns])
    titles = source.table.sheet.cells[: len(source.table.titles)]
    above = [_heading([as_text(tidy(cell)) for cell in row]) for row in titles]
    names[0] = names[0] or next(filter(None, reversed(above)), "")
    return names[filled_down(names != "")]


def _heading(cells: list[str]) -> str:
    parts = [part.strip() for cell in cells for part in cell.split(":", 1) if part.strip()]
    is_labelled = len(parts) == 2 and ":" in "".join(cells) and meaning(parts[0]).role == "queue"
    return parts[1] if is_labelled else ""


def sums_other_queues(names: Names, data: Mask) -> Mask:
    distinct = pd.unique(names[data])
    sums = [name for name in distinct if any(ALL_QUEUES.fullmatch(folded(p)) for p in name.split(" / "))]
    return pd.Series(names).isin(sums if len(sums) < len(distinct) else []).to_numpy()


def collision_mend(source: Source, when: When) -> str:
    """What to tell the user if two rows turn out to have the same start and queue."""
    for column in source.having("queue", "group", "outcome", None):
        if not is_numeric(column) and len(column.sample.distinct[1]) > 1 and column not in when.columns:
            return f"If {column.label} tells them apart, add {source.terms.column('queue', column.name)}."
    return f"Delete one of them, or name the column that tells them apart with {source.terms.column('queue')}."


def keep_queues(frame: pd.DataFrame, wanted: tuple[str, ...], place: str) -> pd.DataFrame:
    """All of them if none is wanted. The one queue of a file that names none is called `all`."""
    if (unnamed := frame["queue"] == "").any():
        frame = frame.assign(queue=frame["queue"].mask(unnamed, "all"))
    if not wanted:
        return frame
    known = {name.casefold(): name for name in frame["queue"].unique()}
    for name in wanted:
        if name.casefold() not in known:
            guess = closest(name, known.values())
            mend = f"Did you mean {quoted(guess)}?" if guess else f"It has {first_few(list(known.values()), 12)}."
            raise InputError(f"{place} has no queue {quoted(name)}. {mend}")
    return frame[frame["queue"].isin([known[name.casefold()] for name in wanted])]
