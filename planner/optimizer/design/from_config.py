"""A validated config as a design problem, or the reason why it is not one."""

import math
from dataclasses import replace
from functools import lru_cache

from planner.costs.waiting import WaitingCost
from planner.errors import InputError, UnsupportedError, about
from planner.inputs.design_config import DesignConfig, ServerChoices, ServerOption
from planner.inputs.pool_fields import LoggedTime
from planner.inputs.price_list.options import PriceListFile
from planner.inputs.stream_config import Stream
from planner.optimizer.design.problem import DesignProblem, Failures, Option, Siting, SpeedChoice
from planner.optimizer.sla import sla_from
from planner.optimizer.waiting import waiting_cost_from
from planner.queues.general.shape import DETERMINISTIC, EXPONENTIAL, Shape, shape_of
from planner.queues.kendall import MOST_SERVERS
from planner.simulation.draws import Samples

MOST_COMBINATIONS = 5000


def problem_from(config: DesignConfig) -> DesignProblem:
    stream, servers = config.demand[0], config.servers
    if stream.file and stream.rate is None:
        raise UnsupportedError("a demand file cannot be used here. Give the peak as rate.", key=("demand", "file"))
    classes = stream.classes or []
    population = stream.population or math.inf
    capacity = config.queue.capacity or math.inf
    class_sla = (limit for index, each in enumerate(classes) for limit in sla_from(each.sla, index, each.name))
    merged_rate = math.fsum(rate for each in config.demand for rate in each.rate or ())
    with about("demand", "cv"):
        arrivals = shape_of(stream.distribution, stream.cv)
    problem = DesignProblem(
        arrival_rates=tuple(each.rate for each in classes) or (merged_rate,),
        options=_options(servers, stream),
        sitings=_sitings(config, population),
        waiting=_waiting(config, min(population, capacity)),
        sla=(*sla_from(config.sla), *class_sla),
        class_names=tuple(each.name for each in classes),
        arrivals=arrivals,
        discipline=config.queue.discipline or ("PR" if classes else "FCFS"),
        population=population,
        patience=stream.patience or math.inf,
        capacity=capacity,
        routing=servers.routing,
        failures=Failures(servers.spare, servers.zones),
        fewest_servers=servers.count.min,
        most_servers=servers.count.max or MOST_SERVERS,
        uncertainty=config.uncertainty if config.is_uncertain else None,
        confidence=config.confidence,
    )
    _check_model(problem)
    _check_size(problem)
    return problem


def reserved_prices(config: DesignConfig, problem: DesignProblem) -> dict[str, float]:
    """By the names that the options have in the problem."""
    pairs = zip(problem.options, _listed(config.servers), strict=True)
    return {option.name: given.reserved_cost for option, given in pairs if given.reserved_cost is not None}


def _listed(servers: ServerChoices) -> list[ServerOption]:
    if isinstance(servers.options, PriceListFile):
        raise UnsupportedError("a price list cannot be used here. List the options.", key=("servers", "options"))
    return servers.options or []


def _options(servers: ServerChoices, stream: Stream) -> tuple[Option | SpeedChoice, ...]:
    with about("servers", "cv"):
        # A distribution named for all may get its cv from each option.
        shared = shape_of(servers.distribution, servers.cv) if servers.service_rate else EXPONENTIAL
    if speed := servers.service_rate:
        with about("servers", "service_rate", "cost"):
            return (SpeedChoice(speed.min, speed.max, speed.cost, servers.slots or 1, shared),)
    listed = _listed(servers)
    options = []
    for index, option in enumerate(listed):
        with about("servers", "options", index):
            name = option.name or ("server" if len(listed) == 1 else f"option {index + 1}")
            options.append(_option(name, option, servers, stream.message_size))
    return tuple(options)


def _option(name: str, option: ServerOption, shared: ServerChoices, message_size: float | None) -> Option:
    """What the option leaves unsaid comes from the keys beside the list."""
    spread = option if option.cv is not None or option.distribution else shared
    distribution = spread.distribution or (shared.distribution if option.cv is not None else None)
    cv, slots = spread.cv, option.slots or shared.slots or 1
    if option.bandwidth:
        if not message_size:
            raise InputError("a bandwidth needs the mean size of a message. Add demand.message_size, such as 1500B.")
        rate = option.bandwidth / message_size
    elif option.service_rate:
        rate = option.service_rate
    elif time := option.service_time or shared.service_time:
        mean, implied_cv = time.mean_and_cv()
        rate = 1 / mean
        if isinstance(time, LoggedTime):
            if cv is not None or distribution:
                raise InputError("the times in the file already fix the spread. Remove cv and distribution.")
            samples = _samples(time)
            return Option(name, rate, option.cost, slots, Shape(None, samples.cv), samples)
        if implied_cv is not None:
            if cv is not None or distribution not in (None, "lognormal"):
                raise InputError("p50 and p99 already fix a lognormal spread. Remove cv and distribution.")
            distribution, cv = "lognormal", implied_cv
    else:
        raise InputError("this option has no speed. Add service_time, such as 60ms.")
    return Option(name, rate, option.cost, slots, shape_of(distribution, cv))


@lru_cache(maxsize=1)
def _samples(time: LoggedTime) -> Samples:
    """One object for the options that share a log, so that they can share their simulations."""
    return Samples(time.times)


def _sitings(config: DesignConfig, population: float) -> tuple[Siting, ...]:
    if not (centers := config.centers):
        return (Siting(),)
    for index, option in enumerate(centers.options):
        if population < math.inf and population % option.count:
            raise UnsupportedError(
                f"a population of {population} does not split evenly over {option.count} centers. "
                "List only counts that divide it.",
                key=("centers", "options", index, "count"),
            )
    return tuple(Siting(each.count, centers.cost, each.travel_time, centers.travel_cost) for each in centers.options)


def _waiting(config: DesignConfig, largest: float) -> WaitingCost:
    by_class = tuple(
        waiting_cost_from(each.waiting_cost, key=("demand", "classes", index, "waiting_cost"))
        for index, each in enumerate(config.demand[0].classes or [])
    )
    return replace(waiting_cost_from(config.waiting_cost, largest), classes=by_class)


def _check_model(problem: DesignProblem) -> None:
    """Refuses, before any search, a combination that neither formulas nor simulation answer."""
    if problem.queue_per_server and not problem.waiting.rising:
        message = "a queue per server cannot be combined with a waiting cost that falls somewhere. Leave one out."
        raise UnsupportedError(message, key=("servers", "routing"))
    for index, each in enumerate(problem.waiting.classes):
        if each.g and not each.g.line:
            raise UnsupportedError(
                "for one class, g must be linear in n or in q. Put a nonlinear cost in h, which any class can have.",
                key=("demand", "classes", index, "waiting_cost", "g"),
            )
    for shape in {option.shape for option in problem.options}:
        for place, cost in problem.waiting.functions():
            if cost.growth_rate and shape.name == "lognormal":
                message = "an exponential cost has no finite expectation with lognormal service times. Use a power."
                raise InputError(message, key=place)
        if isinstance(problem.options[0], SpeedChoice) and shape not in (EXPONENTIAL, DETERMINISTIC):
            message = "a range of speeds is searched for exponential or constant times only. List speeds as options."
            raise UnsupportedError(message, key=("servers", "service_rate"))


def _check_size(problem: DesignProblem) -> None:
    if (combinations := len(problem.options) * len(problem.sitings)) > MOST_COMBINATIONS:
        raise InputError(
            f"server options times center options make {combinations:,} combinations; "
            f"the limit is {MOST_COMBINATIONS:,}. Shorten one list.",
            key=("centers", "options"),
        )
    smallest = problem.failures.servers_for(1)
    if smallest > problem.most_servers:
        raise InputError(f"no server would survive a failure. Allow at least {smallest}.", key=("servers", "count"))
    if all(problem.most_that_fit(option) < max(problem.fewest_servers, smallest) for option in problem.options):
        raise InputError(
            f"{problem.capacity} is fewer than the smallest allowed design serves at once, yet it counts those "
            "in service too. Raise it.",
            key=("queue", "capacity"),
        )
    unlimited = min(problem.most_servers, problem.capacity, problem.population) == MOST_SERVERS
    for index, option in enumerate(problem.options):
        if isinstance(option, Option) and not option.price and unlimited and not problem.waiting.is_free:
            message = "with servers at 0, more is always better. Give a cost or servers.count.max."
            raise InputError(message, key=("servers", "options", index, "cost"))
    fastest = [option if isinstance(option, Option) else option.at(option.fastest) for option in problem.options]
    centers = max(siting.centers for siting in problem.sitings)
    if (load := min(problem.load(option, centers) * option.slots for option in fastest)) >= MOST_SERVERS:
        raise InputError(
            f"this demand keeps {load:.3g} servers or slots busy, and the limit is {MOST_SERVERS:,}. "
            "Check the units of the rate and of the service time.",
            key=("demand", "rate"),
        )
