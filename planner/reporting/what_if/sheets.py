"""Puts the sheet What if, and its workings, into a workbook."""

from collections.abc import Sequence

from planner.reporting.layout import Block, Sheet, Text
from planner.reporting.what_if.case import Case
from planner.reporting.what_if.section import Section

HOW_TO = Text(
    "Change the yellow cells, and the results follow (in Excel, choose Enable Editing first). "
    "To go back, type in the plan's value. The other sheets keep showing the plan.",
    "note",
)


def with_what_if(sheets: Sequence[Sheet], case: Case) -> list[Sheet]:
    section = Section(case)
    return with_live_sheets(sheets, section.blocks(HOW_TO), section.workings())


def with_live_sheets(sheets: Sequence[Sheet], blocks: Sequence[Block], workings: Sequence[Block]) -> list[Sheet]:
    note = Text(
        "The steps behind the sheet What if; there is nothing to change here. Times, rates and costs are converted "
        "to one unit of time. Erlang B is a ratio of Poisson chances, and Erlang C follows from it. The search halves "
        "its stride until it has the fewest servers.",
        "note",
    )
    return [
        sheets[0],
        Sheet("What if", [Text("What if", "title"), *blocks], "lets you try figures of your own"),
        *sheets[1:],
        Sheet("Workings", [Text("Workings", "title"), note, *workings]),
    ]
