from collections.abc import Callable
from contextlib import closing
from typing import Annotated, Any

import typer

from planner.cli.output import AsJson, Output, Value, Values, check_output, deliver, flag
from planner.cli.progress import ProgressLine
from planner.cli.simulation_flags import Cluster, Precision, Seed, SimulationTime, Verify, Workers, simulation_settings
from planner.errors import InputError


def analyze(
    context: typer.Context,
    model: Annotated[str, typer.Argument(metavar="MODEL", help="Kendall's A/B/s/K/N/D, such as M/M/3 or M/D/2.")],
    arrival_rate: Annotated[list[str], flag("RATE", "Such as 120/h. Repeat for priority classes, highest first.")],
    service_time: Annotated[Values, flag("TIME", "The mean, such as 1min. Repeat for unequal servers.")] = None,
    service_rate: Annotated[Values, flag("RATE", "Per server, instead of --service-time.")] = None,
    arrival_cv: Annotated[Value, flag("CV", "For G: standard deviation over mean, between arrivals.")] = None,
    service_cv: Annotated[Value, flag("CV", "For G: the same for service times.")] = None,
    service_distribution: Annotated[Value, flag("NAME", "For G: lognormal, gamma or hyperexponential.")] = None,
    patience: Annotated[Value, flag("TIME", "How long customers will wait, on average.")] = None,
    balking: Annotated[Value, flag("A", "Arrivals join at the rate times (s/(n+1))^A.")] = None,
    speedup: Annotated[Value, flag("B", "With a queue, servers work (n/s)^B times as fast.")] = None,
    within: Annotated[Value, flag("TIME", "Also give the service level at this time.")] = None,
    transient: Annotated[Value, flag("TIME", "Also follow the system from its start up to this time.")] = None,
    start: Annotated[Value, flag("N", "Customers in the system at that start (default: 0).")] = None,
    time_unit: Annotated[Value, flag("UNIT", "Of bare numbers and of results (results: hour).")] = None,
    verify: Verify = False,
    seed: Seed = None,
    precision: Precision = None,
    simulation_time: SimulationTime = None,
    workers: Workers = None,
    cluster: Cluster = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """One queue's figures: waits, queue lengths, percentiles.

    With a finite population, the arrival rate is per customer outside the system.
    A combination that has no formula is simulated.
    """
    from planner import analyze_job
    from planner.inputs import units
    from planner.queues.analysis import read_queue

    check_output(output)
    given = [("MODEL", model)]

    def every(name: str, parse: Callable[[str], Any], *, zero: bool = True) -> list[Any]:
        spelled, texts = f"--{name.replace('_', '-')}", context.params[name] or []
        values = []
        for text in [texts] if isinstance(texts, str) else texts:
            given.append((spelled, text))
            try:
                values.append(parse(text))
                if not values[-1] and not zero:
                    raise InputError(f"{text} is too small. Write a value above zero.")
            except InputError as error:
                raise InputError(f"{spelled}: {error}") from None
        return values

    def one(
        name: str, parse: Callable[[str], Any] = lambda text: float(units.number(text)), *, zero: bool = True
    ) -> Any:
        return next(iter(every(name, parse, zero=zero)), None)

    if bool(service_time) == bool(service_rate):
        raise InputError("give either --service-time or --service-rate.")
    bare = one("time_unit", units.unit_name)
    convert = units.Units(bare or "hour", bare, bare_mend=", or add --time-unit")
    arrivals, means = every("arrival_rate", convert.rate), every("service_time", convert.duration, zero=False)
    queue = read_queue(
        model,
        arrival_rate=arrivals,
        service_rate=[1 / mean for mean in means] or every("service_rate", convert.rate, zero=False),
        arrival_cv=one("arrival_cv"),
        service_cv=one("service_cv"),
        service_distribution=one("service_distribution", str),
        patience=one("patience", convert.duration, zero=False),
        balking=one("balking"),
        speedup=one("speedup"),
    )
    threshold = one("within", convert.duration)
    backlog = None
    if transient or start:
        backlog = analyze_job.Backlog(one("start") or 0, one("transient", convert.duration, zero=False))
    with closing(ProgressLine()) as progress:
        settings = simulation_settings(seed, precision, simulation_time, workers, cluster, progress)
        progress("Solving", 0, 0)
        report = analyze_job.run(
            queue, settings, unit=convert.result, within=threshold, backlog=backlog, checked=verify, flags=given
        )
        deliver(report, output, as_json, progress)
