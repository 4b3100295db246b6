"""The result of `planner.design()` where simulation chose the design."""

from functools import cached_property
from typing import Any

from planner.inputs.design_config import DesignConfig
from planner.inputs.design_files import DesignFiles
from planner.inputs.document import Document
from planner.optimizer.design.simulated_solution import Simulated
from planner.reporting.book import LIKELIHOOD
from planner.reporting.design.checks import VerificationReport, check_blocks
from planner.reporting.design.plan import DesignPlan
from planner.reporting.design.reasons import Reasons
from planner.reporting.layout import Block, Sheet, Text
from planner.reporting.plain import advised
from planner.wording import counted, first_few

_LEFT_OUT = ("demand_headroom", "sensitivity", "frontier", "growth", "confidence", "confidence_steps")


class SimulatedReasons(Reasons):
    def _choice(self) -> str:
        shown = f"among those that simulation shows to {'meet the targets' if self._problem.sla else 'keep up'}"
        return f"This is the cheapest design found {shown}."

    def _headroom(self) -> str:
        return ""


class SimulatedPlan(DesignPlan):
    def __init__(
        self,
        simulated: Simulated,
        config: DesignConfig,
        document: Document,
        files: DesignFiles,
        check: VerificationReport | None,
    ) -> None:
        assert simulated.solution
        super().__init__(simulated.solution, config, document, files, check)
        self._simulator, self._ranking = simulated.simulator, simulated.ranking
        self.warnings += self._search_warnings()

    def to_dict(self) -> dict[str, Any]:
        simulator = self._simulator
        return super().to_dict() | {
            "simulation": {
                "seed": simulator.settings.seed,
                "runs": simulator.runs,
                "customers": simulator.customers,
                "finished": self._ranking.finished,
                "too_close_to_call": [self._record(design) for design in self._ranking.undecided],
                "left_out": list(_LEFT_OUT),
            }
        }

    def _outlook_record(self) -> dict[str, Any]:
        return {}

    @cached_property
    def _outlook(self) -> None:
        return None

    @cached_property
    def _reasons(self) -> Reasons:
        return SimulatedReasons(self._words, self._explanation, None)

    def _recommendation(self) -> list[Block]:
        simulator = self._simulator
        how = (
            f"{'' if self._check else 'Formulas do not cover this case. '}The ranking comes from "
            f"{counted(simulator.runs, 'simulation')}, and is not proved."
        )
        if dropped := len(self._ranking.ladders) - len(self._explanation.best_by_option):
            how += f" The search left {counted(dropped, 'option')} unfinished, with nothing cheap enough to be ranked."
        more = (
            f"The seed is {simulator.settings.seed}. Room for growth, other levels of demand and the price of better "
            "service are left out: each would take a search."
        )
        return [*super()._recommendation(), advised(how, more)]

    def _likelihood(self) -> list[Block]:
        text = (
            f"If demand and service times are just as forecast, it {self._words.holds}, as far as the figures below "
            "can tell. How often it does so on real days, which differ from the forecast, is unknown."
        )
        return [LIKELIHOOD, advised(text, "To see what a busy day takes, run again with that day's rate.")]

    def _targets(self) -> list[Block]:
        if (best := self._ranking.designs[0]).degraded.method == "exact":
            return super()._targets()
        own = check_blocks(self._words, best, None)
        return [Text("Service targets", "heading"), *own, *(self._check.blocks() if self._check else [])]

    def _outlook_sheets(self) -> list[Sheet]:
        return []

    def _search_warnings(self) -> list[str]:
        words, ranking, best = self._words, self._ranking, self._designs[0]
        close = first_few([f"{words.design(each)} ({words.cost(each.total_cost)})" for each in ranking.undecided], 3)
        unsettled = [
            f"{count:,} × {ladder.option.name}"
            for ladder in ranking.ladders
            for count, design in ladder.tried.items()
            if not design and ladder.least_cost(count) < best.total_cost and self._may_win_near_overload
        ]
        longer = "A longer --simulation-time or a finer --precision may settle that."
        cases = {
            f"Cheaper, but too close to call: {close}. {longer}": close,
            f"Passed over, as too close to overload to simulate: {first_few(unsettled, 3)}. {longer}": unsettled,
            f"The search stopped at its limit, so cheaper designs may be missing. {longer}": not ranking.finished,
            "demand.growth is not worked out by simulation. Give the rate that you expect as demand.rate.": (
                self._config.demand[0].growth
            ),
            "Very long services were seen too seldom, so waits may be longer than the figures say.": (
                "too seldom" in best.degraded.method_note
            ),
        }
        return [text for text, applies in cases.items() if applies]

    @property
    def _may_win_near_overload(self) -> bool:
        """Not if the design just below the best is shown to miss."""
        fewer = self._explanation.one_fewer
        return not fewer or fewer.meets_sla or fewer.is_undecided
