"""The result of `planner.design()` for a config with a demand file."""

from typing import Any, Self

from planner.inputs.design_config import DesignConfig
from planner.inputs.design_files import DesignFiles
from planner.inputs.document import Document
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.solution import Solution
from planner.optimizer.scaling.solution import Scaling
from planner.reporting.book import LIKELIHOOD, first_sheet
from planner.reporting.design.plan import DesignPlan
from planner.reporting.design.risk import UNKNOWN
from planner.reporting.design.scaling_tables import ScalingTables
from planner.reporting.design.scaling_words import ScalingWords, peak_sentence
from planner.reporting.layout import Block, Sheet, Text
from planner.reporting.plain import advised
from planner.reporting.scenarios.outcome import Outcome


class ScalingPlan(DesignPlan):
    """Puts the whole period in front of the design for its peak."""

    def __init__(
        self, solution: Solution, config: DesignConfig, document: Document, files: DesignFiles, scaling: Scaling
    ) -> None:
        super().__init__(solution, config, document, files)
        self._scaling = scaling
        self._scaling_words = ScalingWords(self._words, scaling)
        self._scaling_tables = ScalingTables(self._scaling_words, scaling)
        self.warnings += self._scaling_words.warnings()

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self._scaling_tables.record()

    def _outcome(self, base: Self, kept: Design | None) -> Outcome:
        headline, record = self._scaling_words.headline(), self._scaling_tables.summary_record()
        return self._comparison(base).over_time(self._scaling, headline, record, kept)

    def _over_time(self) -> list[Block]:
        words = self._scaling_words
        return [self._title, Text(words.headline(), "headline"), *map(Text, words.sentences())]

    def _recommendation(self) -> list[Block]:
        return [Text(self._reasons.headline("For the peak alone, use")), *map(Text, self._reasons.sentences())]

    def _likelihood(self) -> list[Block]:
        return [LIKELIHOOD, advised(UNKNOWN, "To find out for the peak, give it as demand.rate, and add uncertainty.")]

    def _summary(self) -> list[Block]:
        peak = Text("A fixed pool for the peak", "heading")
        return [*self._over_time(), *self._scaling_tables.comparison(), peak, *super()._summary()]

    def _first_sheets(self) -> list[Sheet]:
        tables = self._scaling_tables
        evidence = [*self._likelihood(), *tables.comparison(), *tables.charts()]
        first = first_sheet("Recommendation", self._over_time(), self.warnings, self._document, evidence)
        peak = [Text("A fixed pool for the peak", "title"), *self._recommendation(), *self._evidence()]
        return [first, *tables.sheets(), Sheet("Peak", peak)]

    def _what_if_origin(self) -> str:
        return (
            f"{peak_sentence(self._scaling.traffic)} It starts from a fixed pool for that, "
            f"{self._words.design(self._designs[0])} at the on-demand price, so its costs are without the savings "
            "from scaling down or reserving."
        )

    def _assumptions(self) -> list[str]:
        return [*self._scaling_words.assumptions(), *super()._assumptions()]
