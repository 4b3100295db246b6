"""The mends in messages speak of text files and flags. This puts them in terms of a workbook's cells."""

import re
from collections.abc import Callable

from planner.errors import Key
from planner.inputs.document import key_text

# These are as wrong for a flag as for a cell.
_OF_TEXT_FILES = {
    "Check its indentation. ": "",
    "Check the indentation and the space after colons.": "Give each of them by its whole key.",
}
_FOR_CELLS = {
    "this key is missing. Add it; `planner init` writes a starter that shows how.": "this is missing. Fill it in.",
    "this key is missing. Add one": "this is missing. Fill in one",
    "Give each of them by its whole key.": "Give each of them a row of its own.",
    "Remove this key": "Empty this cell",
    "Remove this one": "Empty this cell",
    "remove this key": "empty this cell",
    "Write true or false.": "Write one of the two.",
    ", or set time_unit": "",
    ", or add --service-level 80/20": "",
    "Set this to 80/20 or the like": "Fill in one, such as 80% within 20s",
    "without --forecast and --backtest": "without forecast and backtest",
}
_FLAG = re.compile(r"""--[a-z-]+(?: (?:\w+=)?("[^"]*"|'[^']*'|[^\s(]+))? \(config: ([\w.]+)\)""")


def for_a_flag(message: str) -> str:
    return _replaced(message, _OF_TEXT_FILES)


def for_a_cell(message: str, key: Key, place_of: Callable[[Key], str | None]) -> str:
    """`key` is the one at fault, if that is known."""

    def row(*other: str | int) -> str:
        return f"{key_text(other)} ({place_of(other) or 'a new row under More settings'})"

    def for_flag(found: re.Match[str]) -> str:
        return " as ".join(filter(None, [found[1], row(*found[2].split("."))]))

    own = key_text(key)
    with_rows = {
        "time_unit, such as 'time_unit: hour', at the top": f"a unit such as hour as {row('time_unit')}",
        "to the config a line such as 'uncertainty: {volume: 10%, handle_time: 5%}'": (
            f"a share such as 10% as {row('uncertainty', 'volume')}"
        ),
        "Add --forecast": f"Add yes as {row('forecast')}",
        "or --forecast if": f"or yes as {row('forecast')} if",
        "Add --interval 15min.": f"Add 15min as {row('demand', 'interval')}.",
        "give the time as within": f"give the time as {row(*key[:-1], 'within')}",
        "write {p50: 40ms, p99: 250ms}": f"empty this cell and give {own}.p50 and {own}.p99 under More settings",
    }
    return _FLAG.sub(for_flag, _replaced(message, _OF_TEXT_FILES | _FOR_CELLS | with_rows))


def _replaced(message: str, rewordings: dict[str, str]) -> str:
    for old, new in rewordings.items():
        message = message.replace(old, new)
    return message
