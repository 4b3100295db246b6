"""What the reader has to tell the user, gathered while it works."""

from dataclasses import dataclass, field

import numpy as np

from planner.inputs.demand.terms import STAFF, Terms
from planner.wording import first_few

_TOPICS = ("Read", "Time", "Volume", "Handle time", "Service", "Wait", "Departure", "Not used")


@dataclass
class Notes:
    terms: Terms = STAFF
    warnings: list[str] = field(default_factory=list)
    _facts: dict[str, list[str]] = field(default_factory=lambda: {topic: [] for topic in _TOPICS})
    _left_out: dict[str, tuple[int, str]] = field(default_factory=dict)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def tell(self, topic: str, fact: str) -> None:
        """Adds to the line of the account that starts with `topic`."""
        if fact not in (facts := self._facts[topic]):
            facts.append(fact)

    def leave_out(self, what: str, place: str, rows: np.ndarray) -> None:
        """Counts rows over all sheets, for one warning that points to the first of them."""
        if rows.size:
            count, first = self._left_out.get(what, (0, f"{place}, row {rows[0]}"))
            self._left_out[what] = (count + rows.size, first)

    def account(self) -> list[str]:
        return [f"{topic}: {first_few(facts, 5, '; ')}" for topic, facts in self._facts.items() if facts]

    def all_warnings(self) -> list[str]:
        left_out = [
            f"Left out 1 row {what} ({first})."
            if count == 1
            else f"Left out {count:,} rows {what} (the first: {first})."
            for what, (count, first) in self._left_out.items()
        ]
        return left_out + self.warnings


def length_text(seconds: float) -> str:
    """An interval length as the user would type it."""
    size, unit = next(pair for pair in ((3600, "h"), (60, "min"), (1, "s")) if seconds % pair[0] == 0 or pair[0] == 1)
    return f"{seconds / size:g}{unit}"


def moment_text(seconds: float) -> str:
    text = str(np.datetime64(int(seconds), "s")).replace("T", " ").removesuffix(":00")
    # The reader's placeholder dates would only puzzle.
    return text[11:] if text.startswith("2001-01-0") else text


def labels(names: list[str]) -> str:
    return first_few([repr(name) for name in names])
