"""Finds the columns of figures: one stream of demand for each column of volumes."""

import itertools
import re
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field

from planner.errors import InputError, quoted
from planner.inputs.demand.handle_time_columns import handle_time_columns
from planner.inputs.demand.source import Source, is_numeric
from planner.inputs.demand.vocabulary import (
    any_word,
    is_share_abandoned,
    meaning_of,
    own_words,
)
from planner.inputs.demand.when import When
from planner.inputs.tables.column import Column
from planner.inputs.tables.moments import read_moments
from planner.inputs.tables.sheet import column_letter
from planner.inputs.tables.words import MONTHS, WEEKDAYS, folded, names_a_total
from planner.wording import first_few

# Figures that differ by one of these words are versions of the same demand, not separate queues.
VERSION = re.compile(
    any_word(
        r"forecast* fcst actuals? plan* budget* predicted expected adjusted revised original raw net gross old "
        r"new final draft copy kopie copia copie v\d+ scenario low high base* lower upper real* previst* "
        r"previs* pronost* prevus? reels? ist soll prognose \d{4} ly ty today yesterday"
    )
)
_PERIOD = re.compile(
    any_word(
        r"(?:weeks?|wk|w(?=_?\d)|semanas?|sem(?=_?\d)|semaine|woche|[kc]w|days?|dia|tag|jour"
        r"|month|mes|monat|mois)\d{0,4} "
        r"year ano jahr annee quarter trimestre quartal fy\d{0,4} \d\d?_\d\d? "
        + " ".join(rf"{name}\d{{0,4}}" for name in (*MONTHS, *WEEKDAYS) if len(name) > 2)
    )
)
_USUAL_QUEUE = re.compile(
    any_word(
        "sales support billing service* retention claims technical tech orders complaints collections "
        "english spanish french german ventas soporte facturacion vendas suporte vertrieb verkauf technik "
        "ventes facturation queue skill cola fila"
    )
)


@dataclass(frozen=True)
class Stream:
    volume: list[Column]  # to be added up: handled and abandoned calls, where offered ones are missing
    handle_time: list[Column] = field(default_factory=list)  # to be added up
    handled: Column | None = None
    queue: str | None = None
    label: int | None = None  # in a grid, the index of its date or time among the labels


def are_periods(names: list[str]) -> bool:
    """`Week 1` and `Week 2` follow one another, so their calls must not be served at once."""
    return sum(bool(_PERIOD.search(folded(name))) for name in names) >= 2


def count_columns(source: Source, when: When) -> list[Column]:
    """The columns whose header or place says that they count demand; the likeliest kind only."""
    if named := source.named("volume"):
        return named
    if when.labelled:
        return [c for c in when.labelled if not c.group or meaning_of(c).role in ("volume", None)] or [
            c for c in when.labelled if meaning_of(c).role == "handled"
        ]
    volumes = [c for c in source.having("volume") if not read_moments(c.sample).found.any() or is_numeric(c)]
    volumes = [c for c in volumes if c not in when.columns]
    volumes = [c for c in volumes if is_numeric(c)] or [c for c in volumes if source.meanings[c].rank < 3]
    handled = [c for c in source.named("handled") or source.having("handled") if is_numeric(c)]
    if handled:
        volumes = [column for column in volumes if not _counts_something_else(source, column, handled)]
        if not volumes:
            plain = [column for column in handled if not own_words(column.header)]
            return plain if len(plain) == 1 else handled
    if volumes and source.meanings[volumes[0]].rank == 3 and (by_name := _queue_columns(source, when)):
        return by_name
    # A forecast beside the calls offered is a rival, however weak its header.
    return [
        column
        for column in volumes
        if source.meanings[column].rank == source.meanings[volumes[0]].rank or VERSION.search(folded(column.name))
    ]


def _counts_something_else(source: Source, column: Column, handled: list[Column]) -> bool:
    """Beside handled calls, `Total Calls` are the offered ones, but `Flow In Calls` and `Value` are not."""
    words, rank = own_words(column.name), source.meanings[column].rank
    is_plain = not words or names_a_total(words) or words in [own_words(other.name) for other in handled]
    return rank == 3 or (rank == 2 and not is_plain and not VERSION.search(folded(words)))


def find_streams(source: Source, when: When, counts: list[Column], *, with_handle_time: bool) -> list[Stream]:
    if when.labels:
        _refuse_unlabelled(source, when)
        counts = [column for column in counts if column in when.labelled] or when.labelled
        names: list[str | None] = [None] * len(counts)
    else:
        counts = counts or _unnamed_counts(source, when)
        counts, names = _as_queues(source, counts)
    named_times = source.named("handle_time")
    streams = []
    companions = _companions(source, when, counts, names)
    for position, (column, name, among) in enumerate(zip(counts, names, companions, strict=True)):
        handled = source.named("handled") or [c for c in source.having("handled") if c in among]
        times = handle_time_columns(source, among) if with_handle_time else []
        if len(counts) > 1 and len(named_times) == len(counts) and with_handle_time:
            times = [named_times[position]]
        label = when.labelled.index(column) if when.labels else None
        volume = _with_abandoned(source, column, among)
        streams.append(Stream(volume, times, min(handled, key=_plainness, default=None), name, label))
    return streams


def _refuse_unlabelled(source: Source, when: When) -> None:
    """A mistyped date at the top of a grid must not make its day vanish."""
    for column in _other_numbers(source, when):
        is_inside = when.labelled[0].index < column.index < when.labelled[-1].index
        if (
            column not in when.labelled
            and (is_inside or column.header[:1].isdigit())
            and not names_a_total(column.name)
        ):
            raise InputError(
                f"{source.place}, row {source.table.header_row}, column {column_letter(column.index)}: "
                f"{quoted(column.header)} is not a day or a time like the other headers. Correct it."
            )


def _plainness(column: Column) -> int:
    return len(own_words(column.name))


def _other_numbers(source: Source, when: When) -> list[Column]:
    roles = ("queue", "group", None, *(("other",) if source.is_profile else ()))
    columns = [c for c in source.having(*roles) if c not in when.columns and is_numeric(c)]
    return sorted((c for c in columns if not _numbers_the_rows(c)), key=lambda column: column.index)


def _numbers_the_rows(column: Column) -> bool:
    texts = list(column.sample.texts()[:10])
    return len(texts) > 2 and any(texts == [str(first + n) for n in range(len(texts))] for first in (0, 1))


def _queue_columns(source: Source, when: When) -> list[Column]:
    columns = _other_numbers(source, when)
    usual = [column for column in columns if _USUAL_QUEUE.search(folded(column.name))]
    is_id = any(re.search(any_word("id number no"), folded(column.name)) for column in columns)
    return columns if len(columns) > 1 and len(usual) * 2 >= len(columns) and not is_id else []


def _unnamed_counts(source: Source, when: When) -> list[Column]:
    if by_name := _queue_columns(source, when):
        return by_name
    columns = _other_numbers(source, when)
    if len(columns) == 1 and (source.is_profile or source.meanings[columns[0]].role != "queue"):
        if not source.is_profile:
            source.notes.warn(f"No header names the volume, so {columns[0].label} is taken for it.")
        return columns
    several = f" {source.terms.give_several.capitalize()} if each queue has a column." if len(columns) > 1 else ""
    raise InputError(
        f"{source.place} has no column that is clearly the number of {source.terms.calls} offered, among "
        f"{source.table.column_list}. Add {source.terms.column('volume')}.{several}"
    )


def _as_queues(source: Source, counts: list[Column]) -> tuple[list[Column], list[str | None]]:
    """Several columns of counts are queues if their headers differ by names."""
    if len(counts) == 1:
        return counts, [None]
    if not source.named("volume"):
        parts = [column for column in counts if not names_a_total(column.name)]
        names = [folded(own_words(column.name)) for column in parts]
        # `Web` beside `Web Repeat` may be a whole and its part.
        words = [set(name.split()) for name in names]
        is_distinct = len(parts) > 1 and not any(a <= b for a, b in itertools.permutations(words, 2))
        if are_periods(names):
            raise InputError(
                f"{source.place}: {first_few([column.label for column in parts])} look like different periods, not "
                f"queues. Choose one with {source.terms.column('volume', parts[0].name)}, or head each with its date "
                f"alone, or {source.terms.give_several} if each is a queue."
            )
        if not is_distinct or any(VERSION.search(name) for name in names):
            raise InputError(
                f"{source.place} has {len(counts)} columns that could be the volume: "
                f"{first_few([column.label for column in counts])}. Choose one with "
                f"{source.terms.column('volume', counts[0].name)}, or {source.terms.give_several} if each is a queue."
            )
        counts = parts
    short = [own_words(column.name) for column in counts]
    return counts, list(short if all(short) and len(set(short)) == len(short) else (c.name for c in counts))


def _companions(source: Source, when: When, counts: list[Column], names: list[str | None]) -> list[set[Column]]:
    """For each column of counts, the columns that describe the same calls."""
    columns = set(source.meanings)
    if when.labels:
        shared = columns - set(when.labelled)
        return [shared | {c for c in when.labelled if c.group and c.group == count.group} for count in counts]
    longest_first = sorted(filter(None, names), key=len, reverse=True)
    owned: dict[str | None, set[Column]] = defaultdict(set)
    for column in columns - set(counts):
        words = f" {folded(column.name)} "
        owned[next((name for name in longest_first if f" {folded(name)} " in words), None)].add(column)
    shared = {column for column in owned[None] if not own_words(column.name)}
    return [(owned[name] or shared) if name else columns for name in names]


def _with_abandoned(source: Source, column: Column, among: Container[Column]) -> list[Column]:
    if column not in source.named("handled") + source.having("handled") or source.named("volume"):
        return [column]
    abandoned = [c for c in source.having("abandoned") if c in among and is_numeric(c)]
    if abandoned:
        return [column, min(abandoned, key=lambda c: len(c.name))]
    shares = [c.label for c in source.having("other") if is_share_abandoned(c)]
    lack = f"{shares[0]} is a share, which is not used" if shares else "there is no column of offered or abandoned ones"
    calls = source.terms.calls
    mend = f" Add a column of {calls} offered: those handled, divided by 1 minus that share." * bool(shares)
    source.notes.warn(
        f"{column.label} counts handled {calls}, and {lack}. "
        f"Callers who gave up are missing, so the plan may be too small.{mend}"
    )
    return [column]
