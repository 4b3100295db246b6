"""The sheets that all kinds of plan have, and how they are put together."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from planner.inputs.document import Document, key_text, leaves
from planner.reporting.layout import Block, Column, Sheet, Style, Table, Text, section
from planner.reporting.plain import plainly
from planner.reporting.setting_words import setting_name
from planner.version import __version__
from planner.wording import first_few

LIKELIHOOD = Text("How likely is it to hold?", "heading")
GIVEN = "For steady demand, and given what the sheet Assumptions says"
_NOTES, _ASSUMPTIONS = "Notes", "Assumptions"


def first_sheet(
    name: str, opening: Sequence[Block], warnings: Sequence[str], document: Document | None, evidence: Sequence[Block]
) -> Sheet:
    """`opening` starts with the title and the headline. Every warning that it does not hold follows it."""
    alerts = [Text(sentence, "warning") for sentence in _changes_for_this_run(document)] if document else []
    reasons = _first_of_style(opening, "body")
    opening = [*opening[:reasons], *alerts, *opening[reasons:]]
    said = {block.in_full for block in opening if isinstance(block, Text)}
    cautions = [plainly(warning, "caution") for warning in warnings if warning not in said]
    return Sheet(name, [*opening, *section("Take care", cautions), *evidence])


def _changes_for_this_run(document: Document) -> list[str]:
    edited = [key for key, origin in document.edits if origin and key[0] not in ("top", "scenarios")]
    # An edit may bring a whole section, or remove a key.
    held = [key for key, _ in leaves(document.data, ())] if edited else []
    keys = (key for start in edited for key in [each for each in held if each[: len(start)] == start] or [start])
    names = dict.fromkeys(setting_name(key_text(tuple(part for part in key if isinstance(part, str)))) for key in keys)
    sentence = (
        f"Changed for this run only: {first_few(list(names), separator='; ')}. The sheet {_ASSUMPTIONS} has the values."
    )
    return [*document.adjustment.sentences(), *[sentence] * bool(names)]


def notes_sheet(account: Iterable[str] = (), more: Sequence[Block] = ()) -> Sheet:
    return Sheet(_NOTES, [Text(_NOTES, "title"), *section("What was read", map(Text, account)), *more])


def assumptions_sheet(assumptions: Sequence[str], source: str, settings: Sequence[tuple[str, str]]) -> Sheet:
    rows = [("Made by", f"planner {__version__}"), ("Read from", source), *settings]
    inputs = Table([Column("Input", [key for key, _ in rows]), Column("As given", [value for _, value in rows])])
    return Sheet(_ASSUMPTIONS, [Text(_ASSUMPTIONS, "title"), *map(Text, assumptions), *section("Inputs", [inputs])])


def closing_sheets(
    document: Document, assumptions: Sequence[str], notes: Sheet, source: str | None = None
) -> list[Sheet]:
    source = source or (document.path.name if document.path else "Python")
    return [notes, assumptions_sheet([*document.adjustment.sentences(), *assumptions], source, document.settings())]


def bound(sheets: Sequence[Sheet]) -> list[Sheet]:
    """The first sheet points to those that invite the reader, and all technical wording is collected on Notes."""
    places = dict(each for sheet in sheets for each in _technical(sheet))
    table = Table([Column("Where", list(places.values())), Column("In full", list(places))])
    advice = section("For whoever runs planner", [table] * bool(places))
    first, *others = (
        replace(sheet, blocks=[*filter(_is_shown, sheet.blocks), *(advice if sheet.name == _NOTES else ())])
        for sheet in sheets
    )
    others = [sheet for sheet in others if sheet.name != _NOTES or len(sheet.blocks) > 1]
    return [_with_signpost(first, others), *others]


def _technical(sheet: Sheet) -> Iterator[tuple[str, str]]:
    """Each technical wording, and the heading that it stands under."""
    place = sheet.name
    for text in (block for block in sheet.blocks if isinstance(block, Text)):
        if text.style == "heading":
            place = text.text
        if text.technical:
            yield text.technical, place


def _first_of_style(blocks: Sequence[Block], style: Style) -> int:
    rows = (row for row, block in enumerate(blocks) if isinstance(block, Text) and block.style == style)
    return next(rows, len(blocks))


def _is_shown(block: Block) -> bool:
    return not isinstance(block, Text) or bool(block.text)


def _with_signpost(first: Sheet, others: Sequence[Sheet]) -> Sheet:
    if not (invitations := [f"the sheet {sheet.name} {sheet.invitation}" for sheet in others if sheet.invitation]):
        return first
    sentence, blocks = ", and ".join(invitations), list(first.blocks)
    blocks.insert(_first_of_style(blocks, "heading"), Text(f"T{sentence[1:]}.", "note"))
    return replace(first, blocks=blocks)
