"""How the design report names designs, costs and misses."""

import math
import re
from collections.abc import Iterable

from planner.inputs.units import SECONDS
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.problem import DesignProblem, Failures, SpeedChoice
from planner.reporting.formats import Format, money_format, money_text, rate_text
from planner.reporting.sla_words import SlaWords
from planner.wording import counted, listed


def servers_text(count: int, option: str) -> str:
    return counted(count, "server") if option == "server" else f"{count:,} × {option}"


class DesignWords:
    def __init__(self, problem: DesignProblem, time_unit: str, currency: str | None) -> None:
        self.problem, self.time_unit, self.sla = problem, time_unit, SlaWords(time_unit)
        self.currency = currency or ""
        # Nobody budgets by the second.
        period = time_unit if SECONDS[time_unit] >= SECONDS["hour"] else "hour"
        self.cost_factor = float(SECONDS[period] / SECONDS[time_unit])
        self.month = float(SECONDS["month"] / SECONDS[time_unit])
        self.cost_unit = f"{self.currency} per {period}".strip()
        self.free_speed = isinstance(problem.options[0], SpeedChoice)
        self.has_centers = any(s.centers > 1 or s.center_price or s.travel_price for s in problem.sitings)
        self.has_slots = any(option.slots > 1 for option in problem.options)
        self.has_failures = problem.failures != Failures()
        fast = all(isinstance(o, SpeedChoice) or o.service_rate * 5 > SECONDS[time_unit] for o in problem.options)
        # Machines are paid for around the clock; a crew at its peak hour is not.
        machines = self.has_slots or self.has_failures or problem.queue_per_server or (fast and not self.free_speed)
        self.shows_month = machines and period != "month"
        self.holds = "meets the targets" if problem.sla else "keeps up with demand"

    def design(self, design: Design) -> str:
        text = servers_text(design.servers, design.option.name)
        if self.free_speed:
            text += f" of speed {rate_text(design.option.service_rate, self.time_unit)}"
        if design.siting.centers > 1:
            return f"{text} at each of {design.siting.centers:,} centers"
        return f"{text} at one center" if self.has_centers else text

    def cost_format(self, typical: float) -> Format:
        return money_format(typical * self.cost_factor)

    def monthly_format(self, typical: float) -> Format:
        return money_format(typical * self.month, 100, 2)

    def amount(self, cost: float) -> str:
        text = self.cost_format(cost).text(cost * self.cost_factor)
        return re.sub(r"(\.\d\d\d*?)0+$", r"\1", text)

    def cost(self, cost: float) -> str:
        return f"{self.amount(cost)} {self.cost_unit}"

    def monthly(self, cost: float) -> str:
        return f"{money_text(cost * self.month, self.currency)} a month"

    def chance(self, chance: float) -> str:
        """Rounded down, so that a chance just short of a confidence never looks like it."""
        return "over 99.9%" if chance > 0.999 else f"{math.floor(chance * 1000) / 10:g}%"

    def lost(self, design: Design) -> str:
        zone = design.servers - design.survivors > self.problem.failures.spare
        return "a zone lost" if zone else f"{counted(design.servers - design.survivors, 'server')} lost"

    def misses(self, design: Design) -> str:
        state = f" with {self.lost(design)}" if self.has_failures else ""
        if not design.degraded.stable:
            return f"the queue grows without bound{state}"
        return listed(self.sla.against_target(limit, design.reached(limit)) for limit in design.broken) + state

    def method(self, designs: Iterable[Design | None]) -> str:
        """`exact` only if all of them are."""
        methods = {design.method for design in designs if design}
        order: list[str] = [method for method in ("exact", "approximate", "simulated") if method in methods]
        return order[0] if len(order) == 1 else listed(f"partly {method}" for method in order or ["unknown"])
