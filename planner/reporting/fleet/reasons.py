"""The recommendation for several pools in sentences, and what it takes for granted."""

from planner.optimizer.fleet.problem import Measure
from planner.optimizer.fleet.solution import FleetSolution
from planner.reporting.design.assumptions import assumptions as pool_assumptions
from planner.reporting.fleet.words import LIMIT_NAMES, FleetWords
from planner.reporting.formats import rate_text
from planner.wording import counted, listed

UNKNOWN = "Whether the plan holds on other days is unknown: a busier day may miss the targets."


def headline(words: FleetWords, solution: FleetSolution) -> str:
    totals = solution.totals
    size = f"{words.amount(Measure.SERVERS, totals[Measure.SERVERS])} in {counted(len(solution.designs), 'pool')}"
    waiting = totals[Measure.COST] - totals[Measure.PAID]
    extra = f" Waiting adds {words.money.cost(waiting)}." if words.has_waiting_cost else ""
    return f"Run {size}, for {words.cost(totals[Measure.PAID])}.{extra}"


def sentences(words: FleetWords, solution: FleetSolution) -> list[str]:
    counting = ", waiting counted as a cost," * words.has_waiting_cost
    proof = f"No cheaper plan{counting} meets every target." if solution.proved else "This plan meets every target."
    return [" ".join([proof, *_limits(words, solution)]), *_time(words, solution)]


def unproved_warning(words: FleetWords, solution: FleetSolution) -> str:
    return (
        "The search stopped at its limit before it proved this plan the cheapest. "
        f"No plan costs less than {words.cost(solution.lower_bound)}."
    )


def _limits(words: FleetWords, solution: FleetSolution) -> list[str]:
    if not solution.extra_cost:
        return ["The shared limits add no cost: each pool is as cheap as on its own."] if solution.limits else []
    binding = [f"the {LIMIT_NAMES[each.measure]}" for each in solution.limits if each.binding]
    subject = listed(binding or ["the shared limits"]).capitalize()
    return [
        f"{subject} {'adds' if len(binding) == 1 else 'add'} {words.cost(solution.extra_cost)} to the total cost, "
        "against sizing each pool on its own."
    ]


def _time(words: FleetWords, solution: FleetSolution) -> list[str]:
    if not solution.path:
        return []
    judged, about = solution.totals[Measure.TIME], "about " * (solution.path_method != "exact")
    text = f"A request takes {about}{words.amount(Measure.TIME, solution.time_all_up)} on average from end to end"
    if words.path_has_failures:
        text += (
            f", and {about}{words.amount(Measure.TIME, judged)} if all pools have their planned-for failures at once"
        )
    pool, design = max(solution.path, key=lambda row: row[0].time(row[1]))
    most = f" The largest part, {pool.time(design) / judged:.0%}, is spent in {pool.name}." * (len(solution.path) > 1)
    return [f"{text}.{most}"]


def caveat(words: FleetWords, solution: FleetSolution) -> str:
    rough = [pool.name for pool in solution.problem.pools if solution.method(pool) != "exact"]
    method = f"approximate for {listed(rough)}" if rough else "exact under the stated assumptions"
    slots = " A slot is room for one request at a time." * (words.has_slots or Measure.SLOTS in words.problem.limits)
    return f"Costs are {words.money.cost_unit}. Figures are long-run averages at steady demand, and {method}.{slots}"


def assumptions(words: FleetWords, solution: FleetSolution, request_rate: float) -> list[str]:
    path, limits = solution.path, solution.problem.limits
    shared = {
        f"Requests arrive at random (Poisson) at a steady {rate_text(request_rate, words.time_unit)}. None is lost. "
        "A request makes its visits one after another and holds a slot in only one pool at a time.": path,
        "The end-to-end time is the sum over pools of visits times mean response time. It leaves out calls made "
        "in parallel and time on the network.": path,
        "The mean times of a chain of exponential pools (a Jackson network) are exact.": (
            len(path) > 1 and solution.arrivals_hold
        ),
        "Service is not exponential in every pool that a request visits, so the pools after it are not fed at "
        "random. They are sized as if they were, which makes their figures and the end-to-end time approximate.": (
            not solution.arrivals_hold
        ),
        "The end-to-end time is judged with the failed servers of all pools gone at once.": words.path_has_failures,
        "The budget covers what is paid for servers, spares included, and not the cost of waiting.": (
            Measure.PAID in limits
        ),
        "The quota counts spare servers too.": Measure.SERVERS in limits or Measure.SLOTS in limits,
        "Each pool has servers of one option, and shares them with no other pool.": True,
    }
    by_pool = {}
    for pool, design in solution.rows:
        own = by_pool[pool.name] = pool_assumptions(words.pools[pool.index], design)
        if pool.visits and not solution.arrivals_hold:
            # What the pool's own model says of its accuracy no longer holds.
            own[:] = [text for text in own if not text.startswith("The model is")]
            own.append(f"The model is {design.queue.model}. Its figures are approximate long-run averages.")
    common = [text for text in by_pool[solution.problem.pools[0].name] if all(text in own for own in by_pool.values())]
    parts = [("In every pool", common), *((name, [t for t in own if t not in common]) for name, own in by_pool.items())]
    return [
        *(sentence for sentence, applies in shared.items() if applies),
        *(f"{name}: {' '.join(texts)}" for name, texts in parts if texts),
    ]
