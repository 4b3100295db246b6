"""Reads the files that a `design` config names, and puts their figures into it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TypeVar

from planner.errors import InputError, about
from planner.inputs.design_config import DesignConfig, ServerTraits
from planner.inputs.document import Document
from planner.inputs.pool_fields import LoggedTime, ServiceTime
from planner.inputs.price_list.options import PriceListFile
from planner.inputs.traffic import Traffic
from planner.inputs.units import SECONDS

Traits = TypeVar("Traits", bound=ServerTraits)
# For each default of the options, the keys with which an option overrides it.
_OWN_INSTEAD = {
    "service_time": ("service_time", "service_rate", "bandwidth"),
    "slots": ("slots",),
    "cv": ("cv", "distribution"),
}


@dataclass
class DesignFiles:
    """What the files gave. Empty for a config that names none."""

    paths: list[Path] = field(default_factory=list)
    account: list[str] = field(default_factory=list)  # what was understood
    warnings: list[str] = field(default_factory=list)
    traffic: Traffic | None = None
    option_places: list[str] = field(default_factory=list)

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """An error about an option from a price list names its row."""
        try:
            yield
        except InputError as error:
            match error._key:
                case ("servers", "options", int(index), *_) if self.option_places:
                    raise type(error)(f"{self.option_places[index]}: {error}") from None
            raise


def with_files(config: DesignConfig, folder: Path) -> tuple[DesignConfig, DesignFiles]:
    """The config with the rows of its price list as options, and the peak of its demand file as the rate.

    The readers are imported only when needed, because pandas takes longer to load than most designs to solve.
    """
    files, stream = DesignFiles(), config.demand[0]
    if isinstance(source := config.servers.options, PriceListFile):
        from planner.inputs.price_list.read import read_price_list

        prices = read_price_list(source, config, folder)
        files = DesignFiles([source.path(folder)], prices.account, prices.warnings, None, prices.places)
        servers = config.servers.model_copy(update={"options": prices.options})
        config = config.model_copy(update={"servers": servers, "currency": config.currency or prices.currency})
    config = _with_logged_times(config, folder, files)
    if stream.file:
        from planner.inputs.traffic_file import read_traffic

        files.traffic, paths, account, warnings = read_traffic(stream.file, folder, config.time_unit)
        files.paths += paths
        files.account += account
        files.warnings += warnings
        peak = stream.model_copy(update={"rate": [float(files.traffic.rates.max())]})
        config = config.model_copy(update={"demand": [peak]})
    elif isinstance(options := config.servers.options, list) and any(o.reserved_cost is not None for o in options):
        files.warnings.append("reserved_cost is not used without demand.file. For steady demand, give it as cost.")
    return config, files


def unused_defaults(config: DesignConfig, document: Document, *above: str | int) -> list[str]:
    """Warnings of keys beside the options that no option falls back on. A change to one would change nothing."""
    options = config.servers.options if isinstance(config.servers.options, list) else []
    warnings = []
    for name, own in _OWN_INSTEAD.items():
        overridden = (any(getattr(option, each) is not None for each in own) for option in options)
        if options and getattr(config.servers, name) is not None and all(overridden):
            if document.is_edited(key := (*above, "servers", name)):
                mend = f"Change servers.options.{name} instead, or the price list if there is one."
                raise InputError(f"every option has its own, so this changes nothing. {mend}", key=key)
            warnings.append(f"servers.{name} is not used, because every option has its own.")
    return warnings


def _with_logged_times(config: DesignConfig, folder: Path, files: DesignFiles) -> DesignConfig:
    options = config.servers.options if isinstance(config.servers.options, list) else []
    if not any(each.service_time and each.service_time.file for each in (config.servers, *options)):
        return config
    from planner.inputs.demand.notes import Notes
    from planner.inputs.demand.terms import DESIGN
    from planner.inputs.service_samples import read_samples

    @cache
    def logged(source: ServiceTime) -> LoggedTime:
        notes = Notes(DESIGN)
        seconds, path = read_samples(source, folder, notes)
        files.paths.append(path)
        files.account += notes.account()
        files.warnings += notes.all_warnings()
        mean = float(seconds.mean() / float(SECONDS[config.time_unit]))
        return LoggedTime.model_construct(mean=mean, times=tuple(seconds.tolist()))

    def read(owner: Traits, *key: str | int) -> Traits:
        if not (owner.service_time and owner.service_time.file):
            return owner
        with about("servers", *key, "service_time"):
            return owner.model_copy(update={"service_time": logged(owner.service_time)})

    listed = [read(option, "options", index) for index, option in enumerate(options)]
    servers = read(config.servers).model_copy(update={"options": listed})
    return config.model_copy(update={"servers": servers})
