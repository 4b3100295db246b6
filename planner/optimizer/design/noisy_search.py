"""The cheapest designs that simulation shows to meet the SLA, in few runs.

Each family starts from a formula's guess. It climbs in doubling steps until a design holds, then follows the cost
downhill. That takes a family's cost to have one minimum, and costs are estimates, so the ranking is not proved.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress

from planner.errors import UnsupportedError
from planner.optimizer.design.bounds import WORSE_IF_HASTY
from planner.optimizer.design.first_guess import first_guess, generous_count
from planner.optimizer.design.search import Family
from planner.optimizer.design.simulated import FIRST_LOOK, OutOfBudgetError, SimulatedDesign, Simulator
from planner.optimizer.money import rounded_cost
from planner.optimizer.sla import Limit

_MOST_CLOSER_LOOKS = 4
_NOBODY = 1e-5


class Ladder:
    """The server counts of one family, with what is known of each."""

    def __init__(self, family: Family, simulator: Simulator, start: int | None) -> None:
        self.family, self._simulator, self.option = family, simulator, family.top_speed
        self.start = start or first_guess(family)
        # With a queue per server somebody always waits, so nothing else would end a climb.
        self.most = min(family.most, max(100 * generous_count(family, 1), family.fewest + 1000))
        self.tried: dict[int, SimulatedDesign | None] = {}  # None: its queue did not settle
        self.unsettled: UnsupportedError | None = None
        self.searched = False  # in full, and not only as far as it could compete

    def at(self, servers: int) -> SimulatedDesign | None:
        if servers not in self.tried:
            try:
                design = self._simulator.design(self.option, self.family.siting, servers)
                design.queue  # noqa: B018 - run now, so that no report has to simulate
            except UnsupportedError as error:
                design, self.unsettled = None, error
            self.tried[servers] = design
        return self.tried[servers]

    def allows(self, servers: int) -> bool:
        return self.family.fewest <= servers <= self.most

    def cost(self, servers: int) -> float:
        """Infinite unless the design is shown to hold."""
        design = self.at(servers) if self.allows(servers) else None
        return design.total_cost if design and design.meets_sla else math.inf

    @property
    def holding(self) -> list[SimulatedDesign]:
        designs = (design for servers, design in self.tried.items() if self.cost(servers) < math.inf)
        return sorted(filter(None, designs), key=_rank)

    def least_cost(self, servers: int) -> float:
        """Known without a run."""
        problem, siting = self.family.problem, self.family.siting
        if not problem.waiting.never_negative:
            return -math.inf
        travel = siting.travel_price * siting.travel_time * problem.arrival_rate * (problem.population == math.inf)
        return self.family.price * servers + siting.center_price * siting.centers + travel

    def search(self, ceiling: float) -> None:
        """Finds the best count, unless it would cost more than `ceiling`."""
        family, most = self.family, self.most
        if family.price and self.least_cost(most) > ceiling:
            most = math.floor((ceiling - self.least_cost(0)) / family.price + 1e-9)
        found = self._climb(min(self.start, most), most) if most >= family.fewest else None
        if found:
            self._descend(found)
        self.searched |= bool(found) or most == self.most

    def _climb(self, servers: int, most: int) -> int | None:
        """Some count that holds."""
        sla = self.family.problem.sla
        if self.family.problem.patience * self.option.service_rate < 1 and any(x.key in WORSE_IF_HASTY for x in sla):
            # More servers can break these limits, so a long step could pass over all the counts that hold.
            helped = [limit for limit in sla if limit.key not in WORSE_IF_HASTY]
            if not (enough := self._first(lambda count: self._meets(count, helped), servers, most)):
                return None
            servers = self._lowest(lambda count: self._meets(count, helped), enough)
        return self._first(lambda count: self.cost(count) < math.inf, servers, most)

    def _first(self, passes: Callable[[int], bool], servers: int, most: int) -> int | None:
        step = 1
        while not passes(servers):
            if servers >= most or self._is_hopeless(servers):
                return None
            servers, step = min(servers + step, most), 2 * step
        return servers

    def _lowest(self, passes: Callable[[int], bool], good: int) -> int:
        """Steps down from a count that passes, then bisects. Runs near overload are long, so it nears that slowly."""
        step, bad = 1, self.family.fewest - 1
        while good - bad > 1:
            gap = good - bad
            trial = good - (gap // 2 if bad >= self.family.fewest else max(min(step, gap // 4), 1))
            good, bad, step = (trial, bad, 2 * step) if passes(trial) else (good, trial, step)
        return good

    def _descend(self, best: int) -> None:
        if self.family.problem.waiting.is_free:
            missed = max((count for count in self.tried if count < best and self.cost(count) == math.inf), default=0)
            self._lowest(lambda count: count > missed and self.cost(count) < math.inf, best)
            return
        step = 1
        while step:
            trials = (n for n in (best - step, best + step) if self.least_cost(n) < self.cost(best))
            better = next((count for count in trials if self.cost(count) < self.cost(best)), None)
            best, step = (better, 2 * step) if better else (best, step // 2)

    def _meets(self, servers: int, limits: list[Limit]) -> bool:
        design = self.at(servers)
        return bool(
            design and all(x <= 0 for s, x in zip(design.problem.sla, design.excesses, strict=True) if s in limits)
        )

    def _is_hopeless(self, servers: int) -> bool:
        """Whether a limit is broken that more servers cannot mend."""
        if not (design := self.at(servers)) or not design.degraded.stable:
            return False
        queue, broken = design.degraded, [limit for limit in design.broken if limit.key != "max_utilization"]
        if design.problem.patience == math.inf and any(map(self.option.is_too_slow_for, broken)):
            return True
        return bool(broken) and queue.wait_probability + queue.block_probability < _NOBODY


def _rank(design: SimulatedDesign) -> tuple[float, int]:
    return rounded_cost(design.total_cost), design.servers * design.siting.centers


class NoisyRanking:
    def __init__(self, simulator: Simulator, searched: list[Family], top: int, starts: Mapping[Family, int]) -> None:
        """`starts` are better guesses than a Markov model's, for the families that have one."""
        self._simulator, self._top = simulator, top
        ladders = (Ladder(family, simulator, starts.get(family)) for family in searched if family.fewest <= family.most)
        self.ladders = sorted(ladders, key=lambda ladder: ladder.least_cost(ladder.start))
        self.finished = False  # within the budget
        with suppress(OutOfBudgetError):
            self._find_the_best()
            self._fill()
            self.finished = True

    @property
    def designs(self) -> list[SimulatedDesign]:
        return sorted((design for ladder in self.ladders for design in ladder.holding), key=_rank)[: self._top]

    @property
    def tried(self) -> list[SimulatedDesign]:
        return [design for x in self.ladders for count, design in x.tried.items() if design and x.allows(count)]

    @property
    def undecided(self) -> list[SimulatedDesign]:
        """Too close to call, and cheaper than any design that is shown to hold."""
        best = min((design.total_cost for design in self.designs), default=math.inf)
        return sorted((design for design in self.tried if design.is_undecided and design.total_cost < best), key=_rank)

    def _find_the_best(self) -> None:
        """The winner, and whatever might beat it, get a longer run. That can change the order, so it is repeated."""
        looked: set[SimulatedDesign] = set()
        for looks in range(_MOST_CLOSER_LOOKS + 1):
            for ladder in self.ladders:
                ladder.search(self._ceiling())
            # Of one option's undecided counts, the highest is the likeliest to hold.
            doubtful = [design for design in self.undecided[::-1] if design not in looked][: _MOST_CLOSER_LOOKS - looks]
            pending = [design for design in (*doubtful, *self.designs[:1]) if design not in looked]
            if not pending or looks == _MOST_CLOSER_LOOKS:
                return
            design = pending[0]
            with suppress(UnsupportedError):
                budget = FIRST_LOOK * (4 if design.is_undecided else 2)
                design = self._simulator.look_closer(design, budget, precise=not design.is_undecided)
                self.ladder_of(design).tried[design.servers] = design
            looked.add(design)

    def _ceiling(self) -> float:
        """About what the last ranked design will cost: each further server adds at most its price."""
        bests = ((ladder, best) for ladder in self.ladders for best in ladder.holding[:1])
        costs = sorted(
            best.total_cost + more * ladder.family.price
            for ladder, best in bests
            for more in range(min(self._top, ladder.most - best.servers + 1))
        )
        return costs[self._top - 1] if len(costs) >= self._top else math.inf

    def _fill(self) -> None:
        """Tries the neighbours of the ranked designs, the cheapest first, until none of them could be ranked."""
        while designs := self.designs:
            last = designs[-1].total_cost if len(designs) == self._top else math.inf
            untried = [
                (ladder.least_cost(count), index, count, ladder)
                for index, (design, ladder) in enumerate((each, self.ladder_of(each)) for each in designs)
                for count in (design.servers - 1, design.servers + 1)
                if count not in ladder.tried and design.can_have(count)
                # The winner's neighbours explain it, even where they cannot be ranked.
                if not index or (ladder.allows(count) and ladder.least_cost(count) < last)
            ]
            if not untried:
                return
            *_, count, ladder = min(untried, key=lambda trial: trial[:3])
            ladder.at(count)

    def ladder_of(self, design: SimulatedDesign) -> Ladder:
        return next(x for x in self.ladders if (x.option, x.family.siting) == (design.option, design.siting))
