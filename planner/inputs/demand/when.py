"""Finds the columns that say when: by what they hold first, and by their headers second."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.inputs.demand.source import NotDemandError, Source, without_print_date
from planner.inputs.demand.vocabulary import any_word, meaning_of
from planner.inputs.tables.column import Column, Mask, as_text, filled_down, tidy
from planner.inputs.tables.moments import Expected, Moments, read_moments
from planner.inputs.tables.words import folded

_MONTH_NAMES = "january february march april may june july august september october november december".split()  # noqa: SIM905
_HOUR_WORDS = re.compile(any_word("hours? hr time horas? stunde uhrzeit heures? start*"))
_DATE_IN_TEXT = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}"
    r"|\b\d{1,2}(?:st|nd|rd|th|er|\.)?[ -](?:de |of )?[^\W\d]{3,10}\.?,?[ -](?:de )?\d{4}"
    r"|\b[^\W\d]{3,10}\.? \d{1,2}(?:st|nd|rd|th)?,? \d{4}"
)


@dataclass(frozen=True)
class When:
    """One column may be both `date` and `clock`. In a grid, `labels` has the other half of each start."""

    date: Column | None
    clock: Column | None
    end: Column | None
    labels: Moments | None
    labelled: list[Column]  # the column below each of the labels
    day_numbers: Column | None  # 1, 2, 3 ... in a table that has no dates

    @property
    def columns(self) -> list[Column]:
        return list(dict.fromkeys(column for column in (self.date, self.clock) if column))

    @property
    def has_clock(self) -> bool:
        return self.clock is not None or (self.labels is not None and bool(self.labels.has("clock").any()))


@dataclass(frozen=True)
class _Content:
    kind: str | None  # stamp (date and clock), date, clock or weekday
    varies: bool


def find_when(source: Source) -> When:
    contents = {
        column: _content(column, _expected(source, column))
        for column in source.having("time", "date", "day", "month", "end", None)
    }
    ranked = sorted(contents, key=lambda column: _unlikeliness(source, column, contents[column]))

    def best(*kinds: str) -> Column | None:
        return next((column for column in ranked if contents[column].kind in kinds), None)

    start, date, clock = (next(iter(source.named(role)), None) for role in ("start", "date", "time"))
    if start:
        kind = _content(start, "date").kind
        date, clock = date or (start if kind != "clock" else None), start if kind != "date" else clock
    clock = clock or _with_half_of_day(source, _with_minutes(source, best("stamp", "clock")))
    if clock in contents and not start and _is_print_time(clock, best("date")):
        clock = None
    if clock and not date and _content(clock, "date").kind == "stamp":
        date = clock
    date = date or _from_parts(source) or best("date", "stamp")
    weekday = best("weekday")
    date = _with_weekday(date, weekday) if date and weekday and date is not clock else date or weekday
    labels, labelled = _grid_labels(source, clock is None)
    if labels and labels.has("clock").any():
        clock = None
    if not date and not clock:
        raise NotDemandError(_nothing_found(source))
    ends = [
        c for c in source.having("end") if contents[c].kind in ("stamp", "clock") and clock and c.index != clock.index
    ]
    day_numbers = None if date or labels else _day_numbers(source)
    return When(date, clock, next(iter(ends), None), labels, labelled, day_numbers)


def _is_print_time(clock: Column, date: Column | None) -> bool:
    """One and the same time beside a run of dates is when the report was made."""
    return (
        date is not None
        and len(clock.sample.distinct[1]) == 1
        and len(set(date.sample.texts())) == len(date.sample.cells) > 1
    )


def _nothing_found(source: Source) -> str:
    if not source.table.columns:
        return f"{source.place} is empty. Export it again."
    if not any(len(column.sample.cells) for column in source.table.columns):
        return f"{source.place} has a header but no rows of data. Export it again."
    return (
        f"{source.place} has no column of dates or times among {source.table.column_list}. Write them like "
        f"2026-03-12 08:30, or add {source.terms.column('start')}."
    )


def _expected(source: Source, column: Column) -> Expected:
    role = source.meanings[column].role
    is_small = all(text.isdecimal() and len(text) <= 2 for text in column.sample.texts()[:10])
    if is_small and not _HOUR_WORDS.search(folded(column.name)) and "0" not in column.sample.texts():
        return None  # `Period` 1, 2, 3 numbers the intervals, and does not say how long they are
    return "clock" if role in ("time", "end") else "date" if role in ("date", "day", "month") else None


def _content(column: Column, expected: Expected) -> _Content:
    moments = read_moments(column.sample, expected)
    # Times with a date only on each day's first row are few; dates among notes and totals are not rare.
    if not moments.found.any() or moments.found.mean() < (0.25 if expected else 0.6):
        return _Content(None, False)
    clock, date = moments.has("clock"), moments.has_date
    varies = len(np.unique(moments.clock[clock])) > 1
    if (clock & date).any() and (varies or moments.clock[clock].any()):
        return _Content("stamp", varies)
    if (clock & ~date).sum() * 2 >= moments.found.sum():
        return _Content("clock", varies)
    return _Content("date" if date.any() else "weekday", len(column.sample.distinct[1]) > 1)


def _unlikeliness(source: Source, column: Column, content: _Content) -> tuple:
    meant = source.meanings[column]
    rank = {"time": meant.rank, "date": 1, "day": 1, None: 2}.get(meant.role, 4)
    words = folded(column.name).split()
    # `Date` has more values than the `Week` beside it, and `Interval` more than `Hour`.
    detail = len(column.sample.distinct[1]) if rank else 0
    return not content.varies, max(rank, 1), "utc" in words or "gmt" in words, rank, -detail, column.index


def _joined(columns: list[Column], texts: list[np.ndarray], separator: str) -> Column:
    cells = np.array([separator.join(parts).strip() for parts in zip(*texts, strict=True)], dtype=object)
    return replace(columns[0], header=" + ".join(column.name for column in columns), group="", cells=cells)


def _with_minutes(source: Source, hours: Column | None) -> Column | None:
    minutes = source.having("minute")
    if not hours or not minutes or not all(map(str.isdecimal, minutes[0].sample.texts())):
        return hours
    padded = np.array([text.zfill(2) for text in minutes[0].texts()], dtype=object)
    texts = hours.texts()[filled_down(~hours.blank)]
    joined = _joined([hours, minutes[0]], [texts, padded], ":")
    return replace(joined, cells=np.where(minutes[0].blank, hours.cells, joined.cells))


def _with_half_of_day(source: Source, clock: Column | None) -> Column | None:
    """AM or PM may stand in a later column: alone, or as Avaya splits `1:00 - 1:30PM` over three."""
    for later in source.table.columns:
        if not clock or not 0 < later.index - clock.index <= 2 or not len(later.sample.cells):
            continue
        is_alone = later.sample.matches(re.compile("(?i)[ap]m").fullmatch).all()
        if is_alone or (not later.header and read_moments(later.sample).has("pm").any()):
            joined = _joined([clock, later], [clock.texts(), later.texts()], " " if is_alone else "-")
            return replace(clock, cells=np.where(later.blank | clock.blank, clock.cells, joined.cells))
    return clock


def _day_numbers(source: Source) -> Column | None:
    for column in source.having("day"):
        first = column.sample.texts()[:3]
        if first.size and all(text.isdecimal() and len(text) <= 3 for text in first):
            return column
    return None


def _from_parts(source: Source) -> Column | None:
    """One date from columns of day, month and year, each of which may be given only when it changes."""
    day = _day_numbers(source)
    month, year = (next(iter(source.having(role)), None) for role in ("month", "year"))
    others = [column for column in source.having("date", "day", "time") if column is not day]
    if not month or any(_content(column, None).kind in ("date", "stamp") for column in others):
        return None
    columns = [column for column in (day, month, year) if column]
    if len(columns) == 1:
        return None
    names = {str(number): name for number, name in enumerate(_MONTH_NAMES, 1)}
    texts = [column.texts()[filled_down(~column.blank)] for column in columns]
    texts[columns.index(month)] = np.array([names.get(t.lstrip("0"), t) for t in texts[columns.index(month)]])
    joined = _joined(columns, texts, " ")
    return replace(joined, cells=np.where(np.all([c.blank for c in columns], axis=0), "", joined.cells))


def _with_weekday(date: Column, weekday: Column) -> Column:
    """Weekdays can settle the order of day and month, and a missing year."""
    sample = read_moments(date.sample)
    if sample.has("weekday").any() or not (sample.has_date & ~sample.has("year")).any():
        return date
    numbers = read_moments(weekday).part("weekday")
    rows = read_moments(date).has_date & ~np.isnan(numbers)
    names = np.array([" mon", " tue", " wed", " thu", " fri", " sat", " sun"], dtype=object)
    cells = date.cells.copy()
    rows &= np.array([isinstance(cell, str) for cell in cells], dtype=bool)
    cells[rows] = date.texts()[rows] + names[numbers[rows].astype(int)]
    return replace(date, cells=cells)


def _grid_labels(source: Source, clocks_expected: bool) -> tuple[Moments | None, list[Column]]:
    columns = source.table.columns
    for texts in ([column.header for column in columns], [column.group for column in columns]):
        headers = Column.of(source.place, texts, source.table.header_row)
        expected: Expected = "clock" if clocks_expected else "date"
        found = np.flatnonzero(read_moments(headers, expected).found)
        if len(found) >= 2 or (len(found) and not source.having("volume", "handled") and not source.named("volume")):
            return read_moments(headers.take(found), expected), [columns[index] for index in found]
    return None, []


def dates_from_headings(source: Source, headings: Mask) -> Column | None:
    """A date column for a table that has its date in a title, the sheet's name or rows between blocks."""
    table = source.table
    cells = np.full(len(headings), "", dtype=object)
    for position in np.flatnonzero(headings)[:5000]:
        texts = [as_text(tidy(column.cells[position])) for column in table.columns]
        cells[position] = _only_date([without_print_date(" ".join(texts).strip()), *texts[:1]])
    rows = table.columns[0].rows.copy()
    if not cells[0]:
        cells[0] = _only_date(source.titles) or _only_date([table.sheet.name])
        rows[0] = next((row for row, title in enumerate(source.titles, 1) if cells[0] in title), 1)
    return Column(source.place, -1, "", "", cells, rows) if (cells != "").any() else None


def _only_date(texts: list[str]) -> str:
    """The one date or weekday in some lines; nothing if they name several, as a range does."""
    phrases = {
        phrase.strip()
        for text in map(without_print_date, texts)
        for phrase in _DATE_IN_TEXT.findall(text[:300]) or [text]
    }
    moments = read_moments(Column.of("", sorted(phrases)))
    dates = moments.column.cells[(moments.has("day") | moments.has("first") | moments.has("weekday"))]
    return dates[0] if len(dates) == 1 else ""


def is_end(column: Column) -> bool:
    return meaning_of(column).role == "end"
