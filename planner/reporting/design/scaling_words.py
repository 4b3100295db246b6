"""Demand over time in plain sentences."""

from planner.inputs.traffic import Traffic
from planner.inputs.units import DAY, SECONDS
from planner.optimizer.scaling.bursts import SERVICE_TIMES_TO_SETTLE
from planner.optimizer.scaling.purchase import Purchase
from planner.optimizer.scaling.solution import Scaling
from planner.reporting.design.words import DesignWords, servers_text
from planner.reporting.formats import MomentFormat, money_text, number_text, serial_days, share_text, time_text
from planner.wording import counted

_WAYS = {
    "fixed": "Fixed pool, on demand",
    "fixed_reserved": "Fixed pool, reserved",
    "scaling": "Scaling, on demand",
    "reserved_and_scaling": "Reserved base and scaling",
}


def moment_format(traffic: Traffic, *, day: bool = True, clock: bool = True) -> MomentFormat:
    """Dates that the file did not give are placeholders, and are never shown."""
    parts = []
    if day and traffic.dated:
        parts.append(("ddd yyyy-mm-dd", "{0:%a %Y-%m-%d}"))
    elif day and traffic.weekdays_known:
        parts.append(("ddd", "{0:%a}"))
    elif day and traffic.start[0] // DAY != traffic.start[-1] // DAY:
        parts.append(('"day "d', "day {0.day}"))
    if clock:
        parts.append(("hh:mm:ss", "{0:%H:%M:%S}") if (traffic.start % 60).any() else ("hh:mm", "{0:%H:%M}"))
    return MomentFormat(*(" ".join(each) for each in zip(*parts, strict=True)))


def moment_text(traffic: Traffic, row: int) -> str:
    return moment_format(traffic).text(serial_days(traffic.start[[row]])[0])


def peak_sentence(traffic: Traffic) -> str:
    requests, length = counted(round(traffic.volume.max()), "request"), time_text(traffic.seconds, "second")
    return f"This is for the peak: {requests} in the {length} from {moment_text(traffic, traffic.peak)}."


def way(purchase: Purchase) -> str:
    return _WAYS[purchase.kind]


def method(purchase: Purchase) -> str:
    return "exact" if purchase.exact else "approximate"


class ScalingWords:
    def __init__(self, words: DesignWords, scaling: Scaling) -> None:
        self.design, self._scaling, self._traffic = words, scaling, scaling.traffic
        traffic = scaling.traffic
        self.interval, self.period = time_text(traffic.seconds, "second"), time_text(traffic.period, words.time_unit)
        # A rate is easiest to judge in the shortest unit in which it is not a fraction.
        peak = traffic.volume.max() / traffic.seconds
        self.rate_unit = next((unit for unit in ("second", "minute") if peak * SECONDS[unit] >= 1), "hour")
        self.rate_factor = float(SECONDS[self.rate_unit] / SECONDS[words.time_unit])

    def headline(self) -> str:
        best = self._scaling.best
        return f"{self._instruction(best)}, at {self._costs(best)}."

    def sentences(self) -> list[str]:
        scaling, traffic = self._scaling, self._traffic
        best, fixed_pool, schedule = scaling.best, scaling.purchases[0], scaling.schedule
        mean = traffic.volume.sum() / traffic.period
        sentences = [
            f"Demand averages {self._rate(mean)} over {self.period}. It peaks at {self._rate(traffic.rates.max())}, "
            f"in the {self.interval} from {moment_text(traffic, traffic.peak)}."
        ]
        if best is fixed_pool:
            sentences.append("Scaling would save nothing, so a fixed pool is the simplest choice.")
        else:
            saving = share_text(1 - best.cost / fixed_pool.cost)
            sentences.append(
                f"A fixed pool for the peak, {self.design.design(scaling.peak)} on demand, costs "
                f"{self._costs(fixed_pool)}. The plan above saves {saving} of that."
            )
        if best is schedule:
            changes = int((best.on_demand[1:] != best.on_demand[:-1]).sum())
            other = " It uses another option than the fixed pool on demand." * (best.option != fixed_pool.option)
            sentences.append(
                f"The pool changes size {counted(changes, 'time')}, and new servers must be ready when their "
                f"interval starts.{other}"
            )
        if best.kind == "reserved_and_scaling":
            share = share_text(best.reserved_price / best.option.price)
            sentences.append(f"Reserving a server pays if it is needed for more than {share} of the time.")
        return sentences

    def note(self) -> str:
        methods = sorted({method(purchase) for purchase in self._scaling.purchases})
        said = methods[0] if len(methods) == 1 else "partly exact and partly approximate"
        return (
            f"Server counts are {said}, if demand is steady within each interval. "
            "A month is 730 hours at the average cost of the period."
        )

    def warnings(self) -> list[str]:
        return list(filter(None, (self._bursts(), self._outlier(), self._closed(), self._unsteady(), self._short())))

    def assumptions(self) -> list[str]:
        return [
            f"Each interval of {self.interval} is a steady state at its own mean rate. No queue carries over from "
            "one to the next, and every interval must meet the targets.",
            "The ranked designs, and all sheets about them, are for the peak interval at on-demand prices.",
            "Counts in the file are taken as true rates. Small counts vary by chance, which raises the peak.",
            "Servers start and stop at once, and are billed by the interval. All are of one option.",
            "At least one working server runs at all times, with its spares, and no fewer than servers.count.min.",
            "The period runs from the first interval to the end of the last. Gaps that were filled in count like "
            "other intervals. Closed and skipped ones have no demand, and keep the smallest allowed pool.",
            "A fixed pool and reserved servers are paid for the whole period, closed intervals included.",
        ]

    def _instruction(self, purchase: Purchase) -> str:
        name, low, high = purchase.option.name, int(purchase.servers.min()), int(purchase.servers.max())

        def servers(count: int) -> str:
            return servers_text(count, name)

        if purchase.reserved == high:
            return f"Reserve {servers(high)}"
        if purchase.reserved:
            return f"Reserve {servers(purchase.reserved)} and add up to {high - purchase.reserved:,} on demand"
        low = min(low, purchase.idle_servers) if self._traffic.closed else low
        return f"Use {servers(high)}" if low == high else f"Scale between {low:,} and {servers(high)}"

    def _costs(self, purchase: Purchase) -> str:
        whole = money_text(purchase.cost, self.design.currency)
        return f"{self.design.monthly(purchase.cost_rate)} ({whole} for these {self.period})"

    def _rate(self, rate: float) -> str:
        return f"{number_text(rate * self.rate_factor)} per {self.rate_unit}"

    def _bursts(self) -> str:
        if not (effect := self._scaling.burst_effect):
            return ""
        traffic, rates, peak = self._traffic, effect.bursts.rates, self._scaling.peak
        window, top = time_text(effect.bursts.seconds, "second"), int(rates.argmax())
        text = f"Intervals of {self.interval} hide bursts of {window} that chance does not explain. "
        if rates[top] > traffic.rates.max():
            needed = "more servers than are possible"
            if effect.at_peak and effect.at_peak.servers == peak.servers:
                needed = "no more servers than the peak interval"
            elif effect.at_peak:
                needed = f"{self.design.design(effect.at_peak)}, against {peak.servers:,} for the peak interval"
            text += (
                f"The highest, in the interval from {moment_text(traffic, top)}, runs at about "
                f"{self._rate(rates[top])}, {rates[top] / traffic.rates.max() - 1:.0%} above the peak interval. "
                f"Kept up, that takes {needed}. "
            )
        else:
            text += "None exceeds the rate of the peak interval. "
        if effect.short_intervals == 0:
            return f"{text}The planned servers can take them."
        if effect.short_intervals:
            text += (
                f"During such bursts the plan is short of servers in about {effect.short_intervals:,} of "
                f"{counted(len(rates), 'interval')}. "
            )
        return f"{text}To plan for them, set demand.interval to {window.replace(' ', '')}."

    def _outlier(self) -> str:
        if not (outlier := self._scaling.outlier):
            return ""
        traffic, peak, words = self._traffic, self._scaling.peak, self.design
        return (
            f"One interval sets the peak: {moment_text(traffic, traffic.peak)} has {self._rate(traffic.rates.max())}, "
            f"and the next busiest {self._rate(outlier.next_rate)}. Without it, a fixed pool would be "
            f"{words.design(outlier.without)} and cost {1 - outlier.without.total_cost / peak.total_cost:.0%} less. "
            "Check that it is real; the plan covers it."
        )

    def _closed(self) -> str:
        if not (closed := self._traffic.closed):
            return ""
        share = share_text(closed / (closed + len(self._traffic.start)))
        return (
            f"The file has no demand for {counted(closed, 'interval')} ({share} of the period). Scaling keeps "
            f"{counted(self._scaling.schedule.idle_servers, 'server')} then. If there was demand, it costs more."
        )

    def _unsteady(self) -> str:
        service_time = 1 / self._scaling.best.option.service_rate
        if self._traffic.length >= SERVICE_TIMES_TO_SETTLE * service_time:
            return ""
        return (
            f"Intervals of {self.interval} are short against a service time of "
            f"{time_text(service_time, self.design.time_unit)}. Work carries over between them, so the counts are "
            "too high at peaks and too low just after. Set a longer demand.interval."
        )

    def _short(self) -> str:
        if self._traffic.period * self._traffic.time_unit_seconds >= DAY:
            return ""
        return (
            f"The file covers only {self.period}. Monthly costs and reservations assume the same demand around the "
            "clock. A week or more gives a better picture."
        )
