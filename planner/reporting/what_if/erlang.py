"""Erlang C as cells: the service that a number of servers gives, and the fewest that meet the targets."""

from collections.abc import Mapping
from dataclasses import dataclass

from planner.reporting.formulas import ABS, AND, EXP, GAMMADIST, IF, MAX, POISSON, Cell, Formula, Term, rounded_up

OVERLOADED = "overloaded"
MOST_SERVERS = 5000
# Servers times slots. This is as far as POISSON is tested.
MOST_SLOTS = 1_000_000


@dataclass(frozen=True)
class Target:
    """With `within` it is a share to reach, else a ceiling."""

    level: Cell
    within: Cell | None = None

    @staticmethod
    def unset(is_share: bool) -> float:
        """The level that everything meets."""
        return 0 if is_share else 1e99

    @property
    def is_set(self) -> Formula:
        return self.level > 0 if self.within else self.level < self.unset(False)

    def is_met_by(self, figure: Formula) -> Formula:
        """A figure that equals its target in exact arithmetic meets it."""
        return figure >= self.level - 1e-13 if self.within else figure <= self.level * (1 + 1e-12)


@dataclass(frozen=True)
class Pool:
    """The inputs, in one unit of time. What a plan does not have is None."""

    rate: Formula  # at one center
    handle_time: Cell
    servers: Cell
    targets: Mapping[str, Target]  # by SLA key
    most: int = MOST_SERVERS
    fewest: Cell | None = None
    slots: Cell | None = None
    fractional_slots: bool = False
    spare: Cell | None = None
    zones: Cell | None = None
    queue_per_server: bool = False

    def can_reach(self, key: str) -> Formula:
        """With enough servers waiting rounds to 0, but a target that allows none is still missed."""
        target = self.targets[key]
        if key == "response_time" and target.within:
            return target.level <= (1 - EXP(-target.within / self.handle_time)) * (1 - 1e-12)
        if key == "max_mean_response":
            return target.level > self.handle_time * (1 + 1e-10)
        return target.level < 1 if target.within else target.level > 0


@dataclass(frozen=True)
class Trial:
    """One number of servers. Its figures hold a word where it cannot keep up."""

    servers: Cell
    up: Cell
    keeps_up: Cell
    meets: Cell
    figures: dict[str, Cell]  # by SLA key
    steps: dict[str, Cell]  # every cell, by its title in the workings


def trial(pool: Pool, count: Term, load: Cell, reachable: Cell) -> Trial:
    """`load` is in erlangs, and `reachable` says whether any number can meet the targets."""
    steps: dict[str, Cell] = {}

    def step(title: str, formula: Term) -> Cell:
        return steps.setdefault(title, Cell(formula))

    up = slots = servers = step("Servers", count)
    if pool.spare:
        lost = MAX(pool.spare, rounded_up(servers / pool.zones)) if pool.zones else pool.spare
        up = slots = step("Still up", MAX(servers - lost, 0))
    if pool.queue_per_server:
        slots, load = step("Slots of a queue", pool.slots or 1), step("Load of a queue", load / MAX(up, 1))
    elif pool.slots:
        slots = step("Slots", up * pool.slots)
    keeps_up = step("Keeps up", AND(up >= 1, slots > load * (1 + 1e-13)))

    def figure(title: str, formula: Formula) -> Cell:
        return step(title, IF(keeps_up, formula, OVERLOADED))

    idle = slots - load
    blocked = figure("Erlang B", IF(load > 0, _erlang_b(slots, load, pool.fractional_slots), 0))
    waits = figure("Erlang C", slots * blocked / (idle + load * blocked))
    wait = figure("Average wait", waits * pool.handle_time / idle)
    figures = {
        "max_wait_probability": waits,
        "max_mean_wait": wait,
        "max_mean_response": figure("Average total time", wait + pool.handle_time),
        "max_utilization": figure("Occupancy", load / slots),
    }
    for key, target in pool.targets.items():
        if target.within:
            title, late = _LATE[key]
            figures[key] = figure(title, 1 - late(waits, idle, target.within / pool.handle_time))
    met = (target.is_met_by(figures[key]) for key, target in pool.targets.items())
    meets = step("Meets targets", IF(keeps_up, AND(reachable, *met), False))
    return Trial(servers, up, keeps_up, meets, figures, steps)


def search(pool: Pool, load: Cell, reachable: Cell) -> tuple[list[Trial], Formula]:
    """Bisection, as strides that halve. Gives its trials, and a count that is past `pool.most` if none will do."""
    trials: list[Trial] = []
    too_few: Cell | int = -1
    for power in reversed(range((pool.most + 1).bit_length())):
        tried = trial(pool, too_few + 2**power, load, reachable)
        too_few = tried.steps["Too few"] = Cell(IF(tried.meets, too_few, tried.servers))
        trials.append(tried)
    return trials, trials[-1].steps["Too few"] + 1


def _erlang_b(slots: Cell, load: Cell, fractional: bool) -> Formula:
    """There are more slots than load, so the divisor is above a third."""
    if fractional:
        # The same ratio, for counts that POISSON would round down.
        return GAMMADIST(load, slots + 1, 1, False) / (1 - GAMMADIST(load, slots + 1, 1, True))
    return POISSON(slots, load, False) / POISSON(slots, load, True)


def _starts_late(waits: Cell, idle: Formula, time: Formula) -> Formula:
    """`time` is in handle times."""
    return waits * EXP(-time * idle)


def _ends_late(waits: Cell, idle: Formula, time: Formula) -> Formula:
    """The tail of wait plus service. With one slot idle both have the same rate, and the quotient is 0 over 0."""
    quotient = IF(ABS(idle - 1) < 1e-7, time * EXP(-time), (EXP(-time) - EXP(-time * idle)) / (idle - 1))
    return EXP(-time) + waits * quotient


_LATE = {"service_level": ("Started in time", _starts_late), "response_time": ("Finished in time", _ends_late)}
