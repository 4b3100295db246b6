"""The name of a queue, the same whether a formula or the simulator answers it."""

import math

from planner.queues.kendall import Kendall


def queue_name(
    kendall: Kendall,
    *,
    unequal_servers: bool = False,
    patience: float = math.inf,
    balking: float = 0.0,
    speedup: float = 0.0,
    routing: str = "",
) -> str:
    """Kendall's notation, then what it cannot say. `routing` is in words."""
    extras = {
        "unequal servers": unequal_servers,
        "impatience": patience < math.inf,
        "balking": balking,
        "speed-up": speedup,
        routing: routing,
    }
    present = " and ".join(extra for extra, given in extras.items() if given)
    return f"{kendall} with {present}" if present else str(kendall)
