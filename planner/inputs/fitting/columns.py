"""What the columns of a log mean: the reader's vocabulary, and the words of request logs on top of it."""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.errors import InputError
from planner.inputs.demand.source import Source, is_numeric
from planner.inputs.demand.vocabulary import Meaning, any_word, meaning_of
from planner.inputs.tables.column import Column
from planner.inputs.tables.moments import HOUR, read_moments
from planner.inputs.tables.numbers import NumberStyle, read_durations
from planner.inputs.tables.words import folded
from planner.wording import first_few

_MICROSECONDS, _NANOSECONDS = "us μs usecs? micros microseconds?", "ns nanos nanoseconds?"
_SPAN = any_word(f"time duration dur s secs? seconds ms msec millis* mins? minutes {_MICROSECONDS} ns")
_WORK = any_word("service svc processing process proc execution exec run compute work handler busy inference")
# For columns of lengths of time. The first pattern that a header fits gives its role and rank.
_SPANS = [
    (role, rank, re.compile(pattern))
    for role, rank, pattern in (
        ("other", 0, any_word("size bytes tokens depth queue_len* request_length header handshake dns ttfb")),
        ("other", 0, any_word("(?:request|response)_processing upstream_connect first_byte")),
        ("other", 0, any_word(r"max* p\d\d limit timeout target_(?!processing)\w+ slo sla")),
        ("other", 0, any_word("request_(?:number|no|num|seq|index|code|type)")),
        ("menu", 0, f"{any_word('vru ivr')}.*{_SPAN}"),
        ("wait", 0, f"{any_word('q queue* queuing pending')} (?:{_SPAN}|latency)"),
        # A proxy's clock also runs while the request queues at the server behind it.
        ("response_time", 0, f"{any_word('upstream backend target_processing')}.*(?:{_SPAN}|latency)"),
        ("handle_time", 0, f"{_WORK} {_SPAN}|{any_word('runtime servicetime')}"),
        (
            "response_time",
            1,
            any_word("latency elapsed took time_taken responsetime sojourn turnaround ^rt$ time_in_system")
            + f"|{any_word('response resp request req total')} {_SPAN}|^dur\\b",
        ),
    )
]
# nginx, Rails and AWS load balancers document these as seconds.
_IN_SECONDS = re.compile("upstream response time|request time|target processing time")
_ARRIVES = re.compile(
    any_word("arriv* enqueue* queued submit* created received entry entered offered request* ^queue_time$")
)
_STARTS = re.compile(any_word("start* begin* began"))
_SERVED = re.compile(f"{any_word('answer* dispatch* dequeue* connect*')}|(?:{_WORK}|\\bser|talk) {_STARTS.pattern}")
_LEAVES = re.compile(any_word("depart* finish* complet* done left leave hangup hang_up endtime closed respon*"))
_OF_QUEUE = re.compile(any_word("q queue vru ivr hold wrap*"))
_NAMED = ("wait", "response_time", "service_start", "departure")


class LogSource(Source):
    """Adds the roles response_time, menu (time in a voice menu), service_start and departure."""

    @cached_property
    def meanings(self) -> dict[Column, Meaning]:
        usual = Source(self.table, self.options, self.notes).meanings
        moments = [column for column in usual if _holds_moments(column)]
        stamped = any(_holds_stamps(column) for column in moments)
        meanings = {
            column: _as_moment(column, meant) if column in moments else _as_figure(column, meant, stamped)
            for column, meant in usual.items()
        }
        times = [column for column in moments if meanings[column].role in ("time", None)]
        named_arrival = bool(self.named("start") or self.named("time"))
        # A bare `start` is the arrival, unless another column is.
        has_arrival = named_arrival or any(_ARRIVES.search(folded(column.name)) for column in times)
        for column in times if named_arrival or len(times) > 1 else ():
            words = folded(column.name)
            starts = has_arrival and _STARTS.search(words) and not _ARRIVES.search(words)
            if (starts or _SERVED.search(words)) and not _OF_QUEUE.search(words):
                meanings[column] = Meaning("service_start")
        for role in _NAMED:
            if named := self.named(role):
                meanings = {column: meant for column, meant in meanings.items() if meant.role != role}
                meanings |= dict.fromkeys(named, Meaning(role))
        return meanings

    def only(self, role: str) -> list[Column]:
        """The columns that the user names, or else the one that has the role, if any."""
        found = [column for column in self.having(role) if len(column.sample.cells)]
        best = [column for column in found if self.meanings[column].rank == self.meanings[found[0]].rank]
        if len(best) > 1 and not self.named(role):
            raise InputError(
                f"{self.place} has {len(best)} columns that could be the {role.replace('_', ' ')}: "
                f"{first_few([column.label for column in best])}. Choose with {self.terms.column(role, best[0].name)}."
            )
        return best


def unit_of(column: Column) -> str | None:
    """The unit that a header gives."""
    words = folded(column.name)
    for spellings, unit in ((_MICROSECONDS, "microsecond"), (_NANOSECONDS, "nanosecond")):
        if re.search(any_word(spellings) + "$", words):
            return unit
    return meaning_of(column).unit or ("second" if _IN_SECONDS.fullmatch(words) else None)


def _holds_moments(column: Column) -> bool:
    """`response_time` and `answer_time` are lengths in one log and moments in the next."""
    sample = column.sample
    if not len(sample.cells):
        return False
    moments = read_moments(sample)
    if (moments.has_date & moments.has("clock")).mean() > 0.5:
        return True
    lengths = read_durations(sample, NumberStyle("point"))
    if (unix := lengths.bare[lengths.bare > 6e8]).size > len(sample.cells) / 2:
        return bool(np.quantile(unix, 0.1) > 0.9 * np.quantile(unix, 0.9))
    clocks = moments.clock[moments.clock > 0]
    role, words = meaning_of(column).role, folded(column.name)
    if not _span_role(column) and (role in ("time", "end") or (role is None and _LEAVES.search(words))):
        return bool(clocks.size) or _holds_stamps(column)
    return bool(clocks.size and np.median(clocks) > 3 * HOUR and (clocks % 60).any())


def _holds_stamps(column: Column) -> bool:
    moments = read_moments(column.sample, "date")
    stamps = moments.has_date & moments.has("clock")
    return bool(stamps.sum() * 2 > stamps.size and np.ptp(moments.clock[stamps]))


def _as_moment(column: Column, meant: Meaning) -> Meaning:
    words = folded(column.name)
    if meant.role == "end" or _LEAVES.search(words):
        return Meaning("end")
    if _ARRIVES.search(words):
        return Meaning("time")
    return meant if meant.role in ("time", "date", "day", "other", None) else Meaning("time", 3)


def _span_role(column: Column) -> tuple[str, int] | None:
    words = folded(column.name)
    return next(((role, rank) for role, rank, rule in _SPANS if rule.search(words)), None)


def _as_figure(column: Column, meant: Meaning, stamped: bool) -> Meaning:
    if meant.role in ("handle_time", "talk", "hold", "wrap", "wait") and "upstream" not in folded(column.name):
        return meant
    if found := _span_role(column):
        return replace(meant, role=found[0], rank=found[1])
    # Whole numbers under `service` may name services, but fractions do not.
    if folded(column.name) == "service" and is_numeric(column) and not all(map(str.isdecimal, column.sample.texts())):
        return replace(meant, role="handle_time")
    if meant.role == "call_length":
        return replace(meant, role="response_time", rank=2)
    # `request` holds a URL and not a count; beside a timestamp, `db_time` is not a time of day.
    if (meant.role == "volume" and not is_numeric(column)) or (
        meant.role in ("time", "end") and stamped and is_numeric(column) and not _holds_stamps(column)
    ):
        return Meaning("other")
    return meant
