"""Finds the columns that make up the handle time."""

from collections.abc import Container

from planner.errors import InputError
from planner.inputs.demand.source import Source
from planner.inputs.demand.vocabulary import may_be_hold_or_wait, names_hold, names_queue
from planner.inputs.tables.column import Column
from planner.inputs.tables.words import folded
from planner.wording import first_few


def handle_time_columns(source: Source, among: Container[Column]) -> list[Column]:
    """Those that the user names, or else the handle time `among` some columns, or else its parts."""
    if named := source.named("handle_time"):
        return named

    def likeliest(role: str) -> list[Column]:
        columns = [column for column in source.having(role) if column in among and len(column.sample.cells)]

        def doubt(column: Column) -> tuple:
            meant = source.meanings[column]
            # Genesys calls its count of holds `Hold`, beside `Total Hold` and `Avg Hold`.
            is_bare = not meant.total and len(folded(column.name).split()) == 1 and not meant.average
            return meant.rank, not meant.average, is_bare

        best = [column for column in columns if doubt(column) == min(map(doubt, columns))]
        if len(best) > 1:
            raise InputError(
                f"{source.place} has {len(best)} columns that could be the handle time or the same part of it: "
                f"{first_few([column.label for column in best])}. Choose with "
                f"{source.terms.column('handle_time', best[0].name)}; {source.terms.give_several} for parts to add up."
            )
        return best

    whole = likeliest("handle_time")
    if whole and not source.meanings[whole[0]].rank:
        return whole
    talk = whole or likeliest("talk") or likeliest("call_length")
    if not talk:
        return []
    hold, wrap = [] if whole else likeliest("hold"), likeliest("wrap")
    if not whole:
        hold = _settled_hold(source, talk[0], hold, [c for c in source.having("wait") if c in among])
    if not wrap:
        source.notes.warn(
            f"The handle time is {' + '.join(column.label for column in talk + hold)}, with no column for "
            "work after the call. If agents have such work, give the whole time with "
            f"{source.terms.setting('handle_time')}."
        )
    return talk + hold + wrap


def _settled_hold(source: Source, talk: Column, hold: list[Column], waits: list[Column]) -> list[Column]:
    """Time on hold is an agent's work and time in the queue is not, but some headers fit both."""
    if not hold and names_queue(talk):
        # In `Queue 1 Talk` and `Queue 1 Hold`, the word is part of the queue's name.
        hold = list(filter(names_hold, waits))[:1]
    for column in filter(may_be_hold_or_wait, hold or waits):
        reading = "time on hold and added to" if hold else "time in the queue and left out of"
        source.notes.warn(
            f"{source.place}: {column.label} may be time on hold or in the queue. It is read as {reading} the "
            f"handle time. If that is wrong, name each part to add up with {source.terms.column('handle_time')}."
        )
    return hold
