"""The estimates as tables and charts."""

import numpy as np

from planner.inputs.demand.notes import length_text, moment_text
from planner.inputs.fitting.estimate import Estimate
from planner.inputs.fitting.fit import Fit
from planner.inputs.fitting.patience import Patience
from planner.inputs.fitting.service import Service, share_above
from planner.queues.general.shape import EXPONENTIAL
from planner.reporting.fit.words import clock_text, peak_text, rate_unit, seconds_text, shape_text, time_scale
from planner.reporting.formats import WHOLE, decimals_for, fixed, percent
from planner.reporting.layout import Block, Chart, Column, Sheet, Styled, Table, Text

_Row = tuple[str, Styled | str, Styled | str]
_POINTS = 40


def _row(name: str, estimate: Estimate, factor: float = 1, unit: str = "") -> _Row:
    value, error = estimate.value * factor, estimate.error * factor
    decimals = decimals_for([value])
    # An error is never shown as 0 for want of decimals.
    error_decimals = max(decimals, decimals_for([error], 1)) if error > 0 else decimals
    return name, Styled(value, fixed(decimals, unit)), Styled(error, fixed(error_decimals, unit))


def _time_row(name: str, time: Estimate, typical: float) -> _Row:
    scale = time_scale(typical)
    return _row(name, time, scale.factor, scale.name)


def figures_table(fit: Fit) -> Table:
    rates, service, patience, little = fit.rates, fit.service, fit.patience, fit.little
    unit, seconds = rate_unit(fit)
    per = seconds, f"per {unit}"
    rows: list[_Row] = [
        ("Arrivals", Styled(round(rates.count), WHOLE), ""),
        _row("Mean arrival rate", rates.mean, *per),
        _row(f"Peak rate, from {clock_text(rates.clock[rates.peak_index])}", rates.peak, *per),
    ]
    if rates.days > 1:
        rows.append(_row(f"Highest rate, {moment_text(rates.highest_start)}", Estimate(rates.highest), *per))
    if fit.variability:
        rows.append(_row("Arrival cv, within intervals", fit.variability.cv))
    if service:
        name, mean = _time_name(service), service.mean.value
        rows.append(_time_row(f"{name}, mean", service.mean, mean))
        if service.cv:
            rows.append(_row(f"{name}, cv", service.cv))
            rows += [_time_row(f"{name}, p{p * 100:g}", time, mean) for p, time in service.quantiles.items()]
    if patience:
        rows.append(_time_row("Patience, mean", patience.mean, patience.mean.value))
    if little:
        rows += [
            _row("L, mean number in the system", Estimate(little.in_system)),
            _row("λ, from first to last arrival", Estimate(little.rate), *per),
            _time_row("W, mean time in the system", little.response, little.response.value),
        ]
    names, values, errors = zip(*rows, strict=True)
    return Table([Column("Figure", names), Column("Estimate", values), Column("Standard error", errors)])


def _time_name(service: Service) -> str:
    return "Response time" if service.includes_wait else "Service time"


def time_of_day(fit: Fit) -> tuple[Chart, Table]:
    rates = fit.rates
    unit, seconds = rate_unit(fit)
    shown = fixed(decimals_for([rates.peak.value * seconds]))
    clock = Column("Time of day", [clock_text(time) for time in rates.clock])
    series = [Column(f"Arrivals per {unit}", (rates.rate * seconds).tolist(), shown)]
    if rates.busy_days < rates.days:
        series = [
            Column(f"All days, per {unit}", (rates.all_days * seconds).tolist(), shown),
            Column(f"Busy days, per {unit}", series[0].values, shown),
        ]
    error = Column("Standard error", (rates.error * seconds).tolist(), shown)
    chart = Chart("Arrivals by time of day", clock, series, f"Arrivals per {unit}", "lines")
    return chart, Table([clock, *series, error], highlight=rates.peak_index)


def arrivals_sheet(fit: Fit, chart: Chart, table: Table) -> Sheet:
    note = f"Estimated per {length_text(fit.rates.step)}. The shaded row is the peak: {peak_text(fit)}."
    return Sheet("Arrivals", [Text(chart.title, "title"), Text(note, "note"), chart, table])


def service_sheet(service: Service) -> Sheet:
    mean, name = service.mean.value, _time_name(service)
    scale = time_scale(mean)
    shapes = list(dict.fromkeys([EXPONENTIAL, service.shape]))
    observed = np.array([time.value for time in service.quantiles.values()])
    shown = fixed(decimals_for(observed * scale.factor), scale.name)
    ranked = sorted(service.distances, key=service.distances.__getitem__)
    columns = [
        Column("Distribution", ["observed", *map(shape_text, ranked)]),
        Column("Largest gap in share", [None, *(service.distances[shape] for shape in ranked)], percent()),
    ]
    for p, time in service.quantiles.items():
        values = [time.value, *(shape.quantile(p) * mean for shape in ranked)]
        columns.append(Column(f"p{p * 100:g}", [value * scale.factor for value in values], shown))

    points = np.linspace(0, max(observed[-1], 1.5 * mean), _POINTS + 1)
    x = Column(f"Time ({scale.name})", (points * scale.factor).tolist(), fixed(decimals_for(points * scale.factor)))
    longer = 1 - np.searchsorted(service.times, points, side="right") / service.times.size
    series = [Column(shape_text(s).capitalize(), share_above(s, points / mean).tolist(), percent()) for s in shapes]
    series.append(Column("Observed", longer.tolist(), percent()))
    note = (
        f"Estimated from {service.times.size:,} times. Each distribution has their mean, and their cv where it can. "
        "The gap is the most by which its share of longer times differs from the log's. The shaded one is chosen."
    )
    blocks: list[Block] = [
        Text(f"{name}s, observed and fitted", "title"),
        Text(note, "note"),
        Table(columns, highlight=1 + ranked.index(service.shape)),
        Chart("Share that take longer", x, series, "Share"),
        Table([x, *series]),
    ]
    return Sheet(f"{name}s", blocks)


def patience_sheet(patience: Patience) -> Sheet:
    scale = time_scale(patience.times[-1] / 4)
    times = patience.times * scale.factor
    x = Column(f"Wait ({scale.name})", times.tolist(), fixed(decimals_for(times)))
    series = [
        Column("Exponential", patience.fitted.tolist(), percent()),
        Column("Observed", patience.willing.tolist(), percent()),
    ]
    note = (
        f"Estimated from {patience.abandoned:,} who gave up, and from the waits of those who were served, who count "
        f"for as long as they waited (Kaplan-Meier). The exponential has a mean of {seconds_text(patience.mean.value)}."
    )
    blocks: list[Block] = [
        Text("Patience", "title"),
        Text(note, "note"),
        Chart("Share who would wait longer", x, series, "Share"),
        Table([x, *series, Column("Standard error", patience.errors.tolist(), percent())]),
    ]
    return Sheet("Patience", blocks)
