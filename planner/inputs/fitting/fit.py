"""From a file to all the estimates that it allows."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.logs import bin_length
from planner.inputs.demand.notes import Notes
from planner.inputs.demand.profile import needless_profile
from planner.inputs.demand.read import read_demand
from planner.inputs.demand.terms import FIT
from planner.inputs.fitting.effects import Effects, compare_models
from planner.inputs.fitting.estimate import Estimate, mean_of
from planner.inputs.fitting.little import Little, check_little
from planner.inputs.fitting.log import CountsError, Log, read_log
from planner.inputs.fitting.options import LogFile
from planner.inputs.fitting.patience import Patience, estimate_patience
from planner.inputs.fitting.rates import Rates, estimate_rates, grid_of_counts, grid_of_log
from planner.inputs.fitting.service import Service, estimate_service
from planner.inputs.fitting.variability import Variability, estimate_variability, warn_of_holes
from planner.inputs.units import DAY
from planner.queues.general.shape import EXPONENTIAL, MOST_CV, Shape, shape_of
from planner.wording import first_few


@dataclass(frozen=True)
class Fit:
    """A part is None where the file cannot show it."""

    files: list[Path]
    is_log: bool
    dated: bool
    account: list[str]
    warnings: list[str]
    rates: Rates
    service: Service | None
    variability: Variability | None = None
    patience: Patience | None = None
    little: Little | None = None

    @property
    def arrival_shape(self) -> Shape:
        if not self.variability or self.variability.is_poisson:
            return EXPONENTIAL
        return shape_of(cv=round(min(self.variability.cv.value, MOST_CV), 2))

    @property
    def patience_wins(self) -> bool:
        """A formula takes patience or shapes, not both."""
        # Without a service time the two cannot be weighed. Leaving out patience errs toward more servers.
        wins = self.effects.patience_wins if self.effects else self.arrival_shape == EXPONENTIAL
        return bool(self.patience) and wins

    @property
    def formula_shape(self) -> Shape:
        """Of the service times, in the config that a formula solves."""
        return self.service.shape if self.service and not self.patience_wins else EXPONENTIAL

    @cached_property
    def understated(self) -> list[float]:
        """The percentiles at which that shape falls short. If there are any, the config takes the log's own times."""
        return self.service.understated_by(self.formula_shape) if self.service else []

    @cached_property
    def effects(self) -> Effects | None:
        if not self.service:
            return None
        time = self.service.mean.value
        patience = self.patience.mean.value / time if self.patience else None
        return compare_models(self.rates.peak.value * time, self.arrival_shape, self.service.shape, patience)


def fit_file(options: LogFile) -> Fit:
    notes = Notes(FIT)
    try:
        log = read_log(options, notes)
    except CountsError as counts:
        has_handle_time = counts.has_handle_time
    else:
        return _of_log(log, options, notes)
    return _of_counts(options, has_handle_time)


def _of_log(log: Log, options: LogFile, notes: Notes) -> Fit:
    if options.profile:
        raise needless_profile(options.file, notes.terms)
    frame = log.frame
    starts, twice = frame["start"].to_numpy(), frame["twice"].to_numpy()
    _warn_of_pooling(frame["queue"].unique(), notes)
    step = bin_length(starts, options.interval, options.file, notes)
    if options.handle_time:
        service: Service | None = Service(Estimate(options.handle_time))
        notes.tell("Service", f"{options.handle_time:g}s, as given")
    else:
        service = estimate_service(frame, notes)
    variability = estimate_variability(starts[~twice], step, service.mean.value if service else None)
    cv = variability.cv.value if variability else 1.0
    warn_of_holes(starts, cv, notes)
    rates = estimate_rates(grid_of_log(starts, twice, step, options.file), cv, notes)
    if service and service.cv:
        _warn_of_peak_service(frame, rates, service, notes)
    patience, little = estimate_patience(frame, notes), check_little(frame, notes)
    read = ([options.path(Path())], True, log.dated, notes.account(), notes.all_warnings())
    return Fit(*read, rates, service, variability, patience, little)


def _of_counts(options: LogFile, has_handle_time: bool) -> Fit:
    demand = read_demand(
        options, folder=Path(), handle_time=options.handle_time, need_handle_time=has_handle_time, terms=FIT
    )
    if not demand.volume.any():
        raise InputError(f"{options.file} counts no arrivals at all. Export a time with traffic.")
    notes = Notes(FIT, list(demand.warnings))
    _warn_of_pooling(pd.unique(demand.queue), notes)
    service = None
    if demand.handle_time is not None:
        service = Service(Estimate(float(np.average(demand.handle_time, weights=demand.volume))))
    rates = estimate_rates(grid_of_counts(demand, options.file), 1.0, notes)
    return Fit(demand.files, False, demand.dated, demand.account, notes.all_warnings(), rates, service)


def _warn_of_pooling(queues: np.ndarray, notes: Notes) -> None:
    if len(queues) > 1:
        notes.warn(
            f"The {len(queues):,} queues ({first_few(sorted(map(str, queues)))}) are fitted as one. If each has "
            f"servers of its own, choose one with {notes.terms.setting('queues', 'NAME')}."
        )


def _warn_of_peak_service(frame: pd.DataFrame, rates: Rates, service: Service, notes: Notes) -> None:
    """The config pairs the peak's rate with the whole log's service time."""
    since_peak = (frame["start"].to_numpy() - rates.clock[rates.peak_index]) % DAY
    times = frame["service"].to_numpy()[since_peak < rates.step]
    times = times[times >= service.times[0]]
    if times.size >= 100 and (at_peak := mean_of(times)).differs_from(service.mean.value, by=0.1):
        ratio = at_peak.value / service.mean.value
        notes.warn(
            f"At the peak the mean service time is {at_peak.value:,.4g} s, {ratio:.2f} times that of the whole "
            f"log, which the config uses. A design from it may be too {'small' if ratio > 1 else 'large'}."
        )
