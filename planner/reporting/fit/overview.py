"""The estimates for a reader who knows no queueing theory."""

from planner.inputs.fitting.fit import Fit
from planner.reporting.fit.words import rate_unit, seconds_text
from planner.reporting.formats import number_text, share_text
from planner.wording import counted


def sentences(fit: Fit) -> list[str]:
    unit, seconds = rate_unit(fit)
    rates, service, bursts = fit.rates, fit.service, fit.variability
    mean = number_text(rates.mean.value * seconds)
    found = [f"The file holds {counted(rates.count, 'arrival')}, {mean} per {unit} on average."]
    if bursts and not bursts.is_poisson and bursts.cv.value > 1:
        found.append("They come in bursts, which makes waits longer than the usual formulas say.")
    if service and service.cv:
        usual, slow = (seconds_text(service.quantiles[share].value) for share in (0.5, 0.99))
        found.append(f"Half take under {usual}, and 1 in 100 takes over {slow}.")
    if service and service.includes_wait:
        found.append("These times include any waiting, so a plan from them may be too large.")
    if patience := fit.patience:
        found.append(
            f"{share_text(patience.abandoned_share)} gave up. On average, customers are willing to wait "
            f"{seconds_text(patience.mean.value)}."
        )
    return found
