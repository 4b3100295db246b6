"""The parts of a report that describe one queue: its figures and its distributions."""

import math
import statistics
from collections.abc import Callable, Sequence

from planner.errors import UnsupportedError
from planner.queues.counts import CountDistribution
from planner.queues.result import QueueResult
from planner.reporting.formats import WHOLE, TimeScale, decimals_for, fixed, percent, round_step, share_decimals
from planner.reporting.layout import Block, Chart, Column, Sheet, Styled, Table, Text

QUANTILES = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)
_CURVE_POINTS = 25
_MOST_BARS = 60


def figures_table(queue: QueueResult, unit: str) -> Table:
    """Its columns are the figure in words, the textbook's term, and the value."""

    def share(value: float) -> Styled:
        return Styled(value, percent(max(share_decimals(value), 2)))

    def amount(value: float, name: str = "") -> Styled:
        return Styled(value, fixed(min(decimals_for([value], 4), 6), name))

    def time(value: float) -> Styled:
        scale = TimeScale.suited_to(max(value, queue.mean_response / 100), unit)
        return amount(value * scale.factor, scale.name)

    rows = [
        ("Servers busy", "utilization", share(queue.utilization)),
        ("Customers served", "throughput", amount(queue.throughput, f"per {unit}")),
        ("Average number in the system", "L", amount(queue.mean_in_system)),
        ("Average number waiting", "Lq", amount(queue.mean_in_queue)),
        ("Average total time", "W", time(queue.mean_response)),
        ("Average wait", "Wq", time(queue.mean_wait)),
        ("Have to wait", "of admitted", share(queue.wait_probability)),
        ("Turned away", "of offered", share(queue.block_probability)),
        ("Give up waiting", "of offered", share(queue.abandon_probability)),
    ]
    return Table(
        [
            Column(title, values)
            for title, values in zip(("Figure", "Term", "Value"), zip(*rows, strict=True), strict=True)
        ]
    )


def quantile_blocks(queue: QueueResult, unit: str) -> list[Block]:
    """Says so where the distributions cannot be had."""
    try:
        waits = [queue.wait_quantile(p) for p in QUANTILES]
        responses = [queue.response_quantile(p) for p in QUANTILES]
    except UnsupportedError as error:
        return [Text(f"No percentiles: {error}", "warning")]
    columns = [time_column("Wait at most", waits, unit), time_column("Total time at most", responses, unit)]
    return [Table([Column("Share of customers", QUANTILES, percent()), *columns])]


def classes_table(queue: QueueResult, names: Sequence[str], unit: str) -> Table:
    parts = queue.classes
    rates, waiting = [part.offered_rate for part in parts], [part.mean_in_queue for part in parts]
    in_system = [part.mean_in_system for part in parts]
    count = fixed(decimals_for(in_system, 4))
    columns = [
        Column("Class", names),
        Column(f"Arrivals per {unit}", rates, fixed(decimals_for(rates, 4))),
        Column("Have to wait", [part.wait_probability for part in parts], percent()),
        time_column("Average wait", [part.mean_wait for part in parts], unit),
        time_column("Average total time", [part.mean_response for part in parts], unit),
        Column("Number waiting", waiting, count),
        Column("Number in the system", in_system, count),
    ]
    return Table(columns)


def waits_sheet(queue: QueueResult, unit: str, subject: str, class_names: Sequence[str] = ()) -> Sheet:
    note = (
        f"For {subject}. Shares are of admitted customers; total time is wait plus service. Figures are {queue.method}."
    )
    blocks: list[Block] = [Text("How long customers wait", "title"), Text(note, "note")]
    for name, part in zip(class_names, queue.classes, strict=False):
        blocks += [Text(name, "heading"), *(quantile_blocks(part, unit) if part.stable else [Text("Overloaded.")])]
    if not queue.stable:
        return Sheet("Waits", blocks)
    quantiles = quantile_blocks(queue, unit)
    blocks += [Text("All customers", "heading")] * bool(class_names) + quantiles
    if isinstance(quantiles[0], Table):
        if queue.wait_probability > 1e-6:
            blocks += _cdf_blocks("Wait", queue, queue.wait_quantile(1 - queue.wait_probability / 200), unit)
        blocks += _cdf_blocks("Total time", queue, queue.response_quantile(0.995), unit)
    return Sheet("Waits", blocks)


def counts_blocks(distribution: Callable[[], CountDistribution]) -> list[Block]:
    try:
        counts = distribution()
    except UnsupportedError as error:
        return [Text(str(error), "warning")]
    low, high = counts.quantile(1e-4), max(counts.quantile(1 - 1e-4), 3)
    states = range(low, high + 1, math.ceil((high - low + 1) / _MOST_BARS))
    shares = [counts.pmf(n) for n in states]
    n = Column("Customers in the system", states, WHOLE)
    share = Column("Probability", shares, percent(max(decimals_for(shares) - 2, 1)))
    note = "The numbers of customers that are seen 99.98% of the time"
    note += f"; one number in {states.step:,} is listed." if states.step > 1 else "."
    return [Text(note, "note"), Chart("How full the system is", n, [share], "Probability", "bars"), Table([n, share])]


def _cdf_blocks(name: str, queue: QueueResult, longest: float, unit: str) -> list[Block]:
    scale = TimeScale.suited_to(longest, unit)
    step = round_step(longest * scale.factor / _CURVE_POINTS)
    times = [step * index for index in range(math.ceil(longest * scale.factor / step) + 1)]
    cdf = queue.wait_cdf if name == "Wait" else queue.response_cdf
    x = Column(f"{name} ({scale.name})", times, fixed(decimals_for([step], 1)))
    share = Column("Share within this time", [cdf(time / scale.factor) for time in times], percent(2))
    return [
        Chart(f"{name}: share of customers within a given time", x, [share], "Share of customers"),
        Table([x, share]),
    ]


def time_column(title: str, times: Sequence[float | None], unit: str) -> Column:
    scale = TimeScale.suited_to(
        statistics.median_high([time for time in times if time and time < math.inf] or [0]), unit
    )
    scaled = [time and time * scale.factor for time in times]
    return Column(f"{title} ({scale.name})", scaled, fixed(decimals_for(scaled, 4)))
