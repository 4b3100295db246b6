"""The `uncertainty` and `confidence` keys, which `design` and `staff` share."""

from typing import Annotated

from pydantic import AfterValidator

from planner.errors import InputError
from planner.inputs.fields import (
    Section,
    Share,
    optional,
)


def _plannable(confidence: float) -> float:
    if not 0.5 <= confidence <= 0.999:
        raise InputError(f"{confidence * 100:g}% is out of range. Write a confidence from 50% to 99.9%.")
    return confidence


Confidence = Annotated[Share, AfterValidator(_plannable)]


class Uncertainty(Section):
    """How days differ from the forecast: by two independent lognormal factors with mean 1, each for a whole day.

    A value is its factor's standard deviation. It leaves out the chance variation of random arrivals, which the
    queue models hold already.
    """

    volume: Share = optional(
        "Uncertainty of volume",
        "How far a whole day's volume differs from the plan: a standard deviation.",
        "6%",
        default=0.0,
        written="0%",
    )
    handle_time: Share = optional(
        "Uncertainty of handle time",
        "How far a whole day's handle or service time differs from the plan.",
        "3%",
        default=0.0,
        written="0%",
    )


UNCERTAINTY = optional(
    "Uncertainty", "How far days differ from the plan, which gives its chance to hold.", {"volume": "6%"}
)
CONFIDENCE = optional("Confidence", "Meet the targets on this share of days. Needs an uncertainty.", "90%")
