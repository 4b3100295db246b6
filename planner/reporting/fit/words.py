"""The estimates in plain words: where the usual assumptions fail, and what that does to the answer."""

from planner.inputs.demand.notes import length_text
from planner.inputs.fitting.effects import YARDSTICK
from planner.inputs.fitting.fit import Fit
from planner.inputs.fitting.service import Service
from planner.inputs.service_samples import FEWEST_SAMPLES
from planner.inputs.units import SECONDS
from planner.queues.general.shape import EXPONENTIAL, Shape
from planner.reporting.fit.own_times import can_save_times
from planner.reporting.formats import TimeScale, number_text, share_text
from planner.wording import counted

ESTIMATED = (
    "Every figure is estimated from the file. The true value lies within two standard errors about 95% of the "
    "time, if the file is typical of the demand to plan for."
)


def time_scale(typical: float) -> TimeScale:
    # Handle times are quoted in seconds, up to many minutes.
    return TimeScale("s", 1.0) if 2 <= typical < 1000 else TimeScale.suited_to(typical, "second")


def seconds_text(seconds: float) -> str:
    scale = time_scale(seconds)
    return f"{number_text(seconds * scale.factor)} {scale.name}"


def clock_text(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def rate_unit(fit: Fit) -> tuple[str, float]:
    """Requests come per second and calls per hour. The name, and its seconds."""
    unit = "second" if fit.rates.peak.value >= 1 else "hour"
    return unit, float(SECONDS[unit])


def shape_text(shape: Shape) -> str:
    return f"erlang with {round(shape.cv**-2)} phases" if shape.name == "erlang" else str(shape.name)


def peak_text(fit: Fit) -> str:
    rates = fit.rates
    days = f", averaged over {counted(rates.busy_days, 'day')}" if rates.busy_days > 1 else ""
    if quiet := rates.days - rates.busy_days:
        days += f", leaving out {counted(quiet, 'quiet day')}"
    return f"the {length_text(rates.step)} from {clock_text(rates.clock[rates.peak_index])}{days}"


def headline(fit: Fit) -> str:
    unit, seconds = rate_unit(fit)
    text = f"About {number_text(fit.rates.peak.value * seconds)} arrivals per {unit} at the peak"
    if not fit.service:
        return f"{text}. The service time is not known."
    time, limit = fit.service.mean.value, "at most " * fit.service.includes_wait
    load = number_text(fit.rates.peak.value * time)
    return f"{text}, {limit or 'at '}{seconds_text(time)} each: enough to keep {limit}{load} servers busy."


def cautions(fit: Fit) -> list[str]:
    """What the file cannot show. These are warnings, so that they reach those who read only the JSON."""
    found = []
    if not fit.is_log:
        found.append(
            "The file has counts per interval, not a row for each arrival. It gives rates, but not the "
            "variability of arrivals or service, nor patience."
        )
    elif not fit.variability:
        found.append(
            "The log has too few arrivals per interval, or too coarse times, to show how bursty they are. The "
            "config takes them as Poisson. A longer --interval may help."
        )
    elif fit.variability.understated:
        found.append(
            "Arrivals are bursty and few in each interval, so long pauses pass for changes of rate and the true "
            "cv may be well above the estimate. Compare with a longer --interval, such as 2h."
        )
    if not fit.service:
        found.append(
            "The file gives no service time. Fill it in in the config, give it with --aht, or name its column "
            "with --column service=HEADER."
        )
    elif fit.service.includes_wait:
        found.append(
            "The log has only the whole time of each request, and a latency that includes queueing is not a "
            "service time. It is used as an upper bound, so a design from it may be too large, and its cv and "
            "shape are not those of the service. Add --column wait=HEADER, or, if the time holds no queueing, "
            "--column service=HEADER."
        )
    if fit.service and fit.understated:
        found.append(_tail_warning(fit, fit.service))
    return found


def _tail_warning(fit: Fit, service: Service) -> str:
    p, shape = fit.understated[-1], fit.formula_shape
    floor = "" if service.includes_wait else " No number of such servers brings response times below those."
    mend = "The config that -o FILE.yaml writes therefore takes the log's own times, and design simulates them."
    if not can_save_times(service):
        mend = f"The config therefore leaves the service time open. Fit a log of {FEWEST_SAMPLES} times or more."
    which = "fitted distribution" if shape == service.shape else "distribution that formulas take with patience"
    return (
        f"The {which} ({shape_text(shape)}) understates the slow service times: its p{p * 100:g} is "
        f"{seconds_text(shape.quantile(p) * service.mean.value)}, so a design from it may pass a target on response "
        f"time that cannot be met. The log has {percentiles_text(service)}.{floor} {mend}"
    )


def percentiles_text(service: Service) -> str:
    return ", ".join(f"p{p * 100:g} {seconds_text(time.value)}" for p, time in service.quantiles.items())


def findings(fit: Fit) -> list[str]:
    found = [_arrivals(fit), _service(fit), _patience(fit), _choice(fit), _little(fit)]
    return [sentence for sentence in found if sentence]


def yardstick(fit: Fit) -> list[str]:
    effects = fit.effects
    if not effects or not (effects.shapes or effects.patience):
        return []
    return [
        f"Effects are approximate. They compare with Poisson arrivals, exponential service and nobody giving up "
        f"(M/M/s), at the peak and for a mean wait of {share_text(YARDSTICK)} of a service time. Your SLA may "
        "give other counts."
    ]


def _effect(fit: Fit, cause: str) -> str:
    if not fit.effects or not (effect := getattr(fit.effects, cause)):
        return ""
    plain = fit.effects.plain_servers
    servers = f"still {plain:,}" if effect.servers == plain else f"{effect.servers:,} and not {plain:,}"
    return f" That makes the mean wait {effect.wait_factor:.2f} times as long; the servers needed are {servers}."


def _arrivals(fit: Fit) -> str:
    if not (found := fit.variability):
        return ""
    cv = f"cv {found.cv.value:.2f}, where Poisson has 1"
    if found.is_poisson:
        if found.cv.error > 0.1:
            return f"The log is too short to tell its arrivals from Poisson ones ({cv})."
        return f"Within intervals, arrivals are close to Poisson ({cv})."
    bursty = found.cv.value > 1
    text = f"Arrivals are {'burstier' if bursty else 'more regular'} than Poisson ({cv})."
    if found.clustered and found.window:
        text += f" They come in clusters, which show in counts per {seconds_text(found.window)}."
    plain = f" A Poisson model {'understates' if bursty else 'overstates'} the waits."
    return text + (_effect(fit, "arrivals") or plain)


def _service(fit: Fit) -> str:
    service = fit.service
    if not service or not service.cv:
        return ""
    times = "Response times" if service.includes_wait else "Service times"
    cv = f"cv {service.cv.value:.2f}, where exponential has 1"
    if service.shape == EXPONENTIAL:
        few = service.cv.error > 0.1
        return f"{times} are {'too few to tell from' if few else 'close to'} exponential ({cv})."
    text = f"{times} are not exponential ({cv}); {shape_text(service.shape)} fits best."
    text += _effect(fit, "service")
    if not service.fits(service.shape):
        fitted = service.shape.quantile(0.99) * service.mean.value
        text += (
            f" Even that fit is poor, so percentiles from it are rough: its shares are off by up to "
            f"{service.distances[service.shape] * 100:.0f} points. Its p99 is {seconds_text(fitted)} "
            f"and the log's is {seconds_text(service.quantiles[0.99].value)}."
        )
    return text


def _patience(fit: Fit) -> str:
    if not (patience := fit.patience):
        return ""
    text = (
        f"{share_text(patience.abandoned_share)} gave up, after {seconds_text(patience.abandoned_wait)} on average. "
        f"Those who were served would have waited longer than they had to, so mean patience is "
        f"{seconds_text(patience.mean.value)}.{_effect(fit, 'patience')}"
    )
    if (at := patience.worst) is not None:
        observed, fitted = 1 - patience.willing[at], 1 - patience.fitted[at]
        text += (
            f" Patience is not exponential: {observed:.0%} would give up within {seconds_text(patience.times[at])}, "
            f"where the model has {fitted:.0%}. The mean suits waits like those in this log, and misjudges how "
            "many give up when waits are much shorter or longer."
        )
    return text


def _choice(fit: Fit) -> str:
    effects = fit.effects
    if not effects or not effects.shapes or not effects.patience or fit.understated:
        return ""
    kept, dropped, effect = "the variability", "patience", effects.patience
    if effects.patience_wins:
        kept, dropped, effect = dropped, kept, effects.shapes
    result = "too short, and a design may be too small"
    if effect.wait_factor < 1:
        result = "too long, and a design may be too large"
    return (
        f"No formula takes both patience and times that are not exponential. The config keeps {kept}, which "
        f"matters more here. Without {dropped}, waits come out {result}. With both, the design is simulated."
    )


def _little(fit: Fit) -> str:
    if not (little := fit.little):
        return ""
    product = number_text(little.rate * little.response.value)
    verdict = "holds" if little.holds else "fails"
    text = f"Little's law {verdict}: L is {number_text(little.in_system)} and λW is {product}."
    if little.holds and not little.independent:
        text += " Both come from the same arrivals and departures, so this checks little."
    return text
