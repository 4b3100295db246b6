"""What simulation showed of a design, as sentences, a table and plain values."""

import math
from typing import Any

from planner.optimizer.design.candidate import Design
from planner.optimizer.design.simulated import SimulatedDesign
from planner.optimizer.design.verification import Verification
from planner.optimizer.sla import Limit
from planner.reporting.design.records import design_record
from planner.reporting.design.words import DesignWords
from planner.reporting.layout import Block, Text
from planner.reporting.verification import RANGE_NOTE, Check, verification_table
from planner.simulation.confidence import MET, MISSED


def checks(words: DesignWords, simulated: SimulatedDesign, predicted: Design | None) -> dict[str, Check]:
    """By the SLA's keys, and then by the names of the usual figures that it does not limit."""
    problem = simulated.problem
    usual = ["max_mean_wait", "max_wait_probability"]
    usual += ["max_block_probability"] * (problem.capacity < math.inf)
    usual += ["max_abandon_probability"] * (problem.patience < math.inf)

    def check(limit: Limit, *, is_target: bool) -> Check:
        expected = predicted.reached(limit) if predicted else None
        return Check.of(limit, words.sla.label(limit), expected, simulated.interval(limit), is_target=is_target)

    found = {limit.name: check(limit, is_target=True) for limit in problem.sla}
    return found | {
        key.removeprefix("max_"): check(Limit(key, 1), is_target=False) for key in usual if key not in found
    }


def check_blocks(words: DesignWords, simulated: SimulatedDesign, predicted: Design | None) -> list[Block]:
    table = verification_table(list(checks(words, simulated, predicted).values()), words.time_unit)
    state = f" with {words.lost(simulated)}" if words.has_failures else ""
    subject = f"For {words.design(simulated)}{state}."
    return [
        table,
        Text(f"{subject} {RANGE_NOTE}", "note", technical=f"{subject} {simulated.degraded.method_note}".strip()),
    ]


class VerificationReport:
    def __init__(self, words: DesignWords, verification: Verification) -> None:
        self._words, self._verification = words, verification
        self._predicted, self._simulated = verification.predicted, verification.simulated

    @property
    def confirms(self) -> bool:
        return self._simulated.verdict == MET

    def sentence(self) -> str:
        words, simulated = self._words, self._simulated
        if self._verification.instead:
            return f"The approximation chose {words.design(simulated)}, but in simulation {words.misses(simulated)}."
        if self.confirms:
            return f"Simulation confirms that this design {words.holds}{' at the forecast' * self._has_chances}."
        if self._verification.is_exact:
            seen = "suggests a miss" if simulated.verdict == MISSED else "is too close to call"
            return f"Simulation {seen}: {words.misses(simulated)}. The predicted figures are exact, so they stand."
        fallback = self._verification.fallback
        advice = "To be sure, add a server"
        if fallback:
            advice = f"Simulation does show that {words.design(fallback)} holds, at {words.cost(fallback.total_cost)}"
        return f"Simulation finds this design too close to call: {words.misses(simulated)}. {advice}."

    def warnings(self) -> list[str]:
        verdict, verification = self._simulated.verdict, self._verification
        if verification.instead and (confidence := self._predicted.problem.confidence):
            return [
                f"The confidence of {confidence:.1%} is not assured: only the approximation that missed says that "
                "these designs reach it. No chances are given."
            ]
        if verification.instead:
            return ["No chances are given: they would rest on the approximation that missed."] * self._has_chances
        if verification.is_exact:
            rare = "Simulation disagrees with exact figures, as it will now and then by chance. Try another --seed."
            return [rare] * (verdict == MISSED)
        return ["Simulation could not confirm this design, whose figures are approximate."] * (verdict != MET)

    def blocks(self) -> list[Block]:
        title = "The approximation's choice, in simulation" if self._verification.instead else "Checked by simulation"
        return [Text(title, "heading"), *check_blocks(self._words, self._simulated, self._predicted)]

    def record(self) -> dict[str, Any]:
        found = checks(self._words, self._simulated, self._predicted)
        return {
            "verdict": self._simulated.verdict,
            "design": design_record(self._predicted, self._words.month),
            "replaced": bool(self._verification.instead),
            "seed": self._verification.seed,
            "figures": {key: check.record() for key, check in found.items()},
        }

    @property
    def _has_chances(self) -> bool:
        return bool(self._predicted.problem.uncertainty)
