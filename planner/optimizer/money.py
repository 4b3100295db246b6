"""Costs without the noise of floating point."""


def rounded_cost(cost: float) -> float:
    """To twelve digits, so that costs which are equal in exact arithmetic tie, and 8 h at 20/h is 160 exactly."""
    return float(f"{cost:.12g}")
