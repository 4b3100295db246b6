"""All demand, or all service times, changed by a factor. It also reaches the figures that files gave."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

from planner.errors import UnsupportedError

if TYPE_CHECKING:
    from planner.inputs.demand.series import Demand
    from planner.inputs.design_config import DesignConfig
    from planner.inputs.fields import Section
    from planner.inputs.fleet_config import FleetConfig
    from planner.inputs.stream_config import Stream
    from planner.inputs.traffic import Traffic

Model = TypeVar("Model", bound="Section")


@dataclass(frozen=True)
class Adjustment:
    volume: float = 1.0
    handle_time: float = 1.0

    def __bool__(self) -> bool:
        return (self.volume, self.handle_time) != (1, 1)

    def times(self, kind: str, factor: float) -> "Adjustment":
        return replace(self, **{kind: getattr(self, kind) * factor})

    def sentences(self) -> list[str]:
        named = {"All demand is": self.volume, "All service times are": self.handle_time}
        return [
            f"{subject} {'raised' if factor > 1 else 'lowered'} by {abs(factor - 1) * 100:.6g}% for this plan."
            for subject, factor in named.items()
            if factor != 1
        ]

    def of_demand(self, demand: "Demand") -> "Demand":
        if not self:
            return demand
        handle_time = None if demand.handle_time is None else demand.handle_time * self.handle_time
        # The logged calls are no longer the demand, so they cannot be replayed.
        return replace(demand, volume=demand.volume * self.volume, handle_time=handle_time, log=None)

    def of_traffic(self, traffic: "Traffic") -> "Traffic":
        finer = traffic.finer and replace(traffic.finer, volume=traffic.finer.volume * self.volume)
        return replace(traffic, volume=traffic.volume * self.volume, finer=finer)

    def of_streams(self, streams: "list[Stream]") -> "list[Stream]":
        def scaled(stream: "Stream") -> "Stream":
            rates = stream.rate and [rate * self.volume for rate in stream.rate]
            classes = stream.classes and [_times(each, rate=self.volume) for each in stream.classes]
            return stream.model_copy(update={"rate": rates, "classes": classes})

        return list(map(scaled, streams))

    def of_design(self, config: "DesignConfig") -> "DesignConfig":
        """For a config whose files have been read."""
        if not self:
            return config
        servers, slower = config.servers, self.handle_time
        if servers.service_rate and slower != 1:
            message = "the search chooses the speed from this range, so times cannot be scaled. Change its cost."
            raise UnsupportedError(message, key=("servers", "service_rate"))

        def slowed(owner: Any, **speeds: float) -> Any:
            time = owner.service_time and _times(owner.service_time, mean=slower, p50=slower, p99=slower)
            return _times(owner, **speeds).model_copy(update={"service_time": time})

        listed = servers.options if isinstance(servers.options, list) else []
        options = [slowed(option, service_rate=1 / slower, bandwidth=1 / slower) for option in listed]
        servers = slowed(servers).model_copy(update={"options": options or servers.options})
        return config.model_copy(update={"demand": self.of_streams(config.demand), "servers": servers})

    def of_fleet(self, config: "FleetConfig") -> "FleetConfig":
        """For a config whose pools are complete in themselves."""
        demand = config.demand and self.of_streams(config.demand)
        return config.model_copy(update={"demand": demand, "pools": list(map(self.of_design, config.pools))})


def _times(model: Model, **factors: float) -> Model:
    values = {name: getattr(model, name) * factor for name, factor in factors.items() if getattr(model, name)}
    return model.model_copy(update=values)
