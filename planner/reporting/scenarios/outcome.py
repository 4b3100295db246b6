"""What one scenario comes to, in the terms that all kinds of plan share."""

from dataclasses import dataclass, field
from typing import Any

Figures = dict[str, Any]  # text or `Styled`, by label


@dataclass(frozen=True)
class Kept:
    """The base plan, left as it is in a scenario."""

    holds: bool
    verdict: str  # a sentence
    figures: Figures
    record: dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    decision: str  # a sentence
    amount_label: str  # of the figure that scenarios are compared by
    figures: Figures
    record: dict[str, Any]
    kept: Kept | None  # None if it cannot be judged


@dataclass(frozen=True)
class Case:
    name: str
    changes: dict[str, str] = field(default_factory=dict)
    outcome: Outcome | None = None
    failure: str = ""  # why there is no plan, or only a partial one
    warnings: list[str] = field(default_factory=list)

    @property
    def kept(self) -> Kept | None:
        """Where no plan will do, the base plan does not either."""
        return self.outcome.kept if self.outcome else Kept(False, "", {}, {})
