"""What a user can say about a price list. Each key overrides one of the reader's guesses."""

from pathlib import Path

from planner.inputs.demand.options import DECIMAL, Decimal, FilePath
from planner.inputs.fields import (
    Section,
    Text,
    TimeUnit,
    Written,
    optional,
    required,
)
from planner.inputs.files import path_from


class PriceColumns(Section):
    """The header text or column letter that plays each role."""

    name: Text | None = optional("Column of names", "The column that names each machine.", "Instance type")
    slots: Text | None = optional("Column of slots", "The column of requests handled at once.", "vCPUs")
    cost: Text | None = optional("Column of prices", "The column of prices, if several could be.", "On demand")
    reserved_cost: Text | None = optional(
        "Column of reserved prices", "The column of prices paid for the whole period.", "Reserved"
    )
    service_time: Text | None = optional("Column of service times", "The column of mean service times.", "Latency")
    p50: Text | None = optional("Column of medians", "The column of median service times.", "Median")
    p99: Text | None = optional("Column of p99s", "The column of 99th percentiles of the service time.", "p99")
    cv: Text | None = optional("Column of cvs", "The column of standard deviations over means.", "cv")
    bandwidth: Text | None = optional("Column of bandwidths", "The column of link speeds.", "Link speed")


class PriceListFile(Section):
    file: FilePath = required(
        "Price list", "A CSV file or workbook with a row for each option, from this file's folder.", "prices.csv"
    )
    sheet: Text | None = optional("Sheet of prices", "The sheet to read, if there is a choice.", "Europe")
    columns: PriceColumns = optional(
        "Columns",
        "The header or letter of a column that is not recognized.",
        {"cost": "On demand"},
        default=PriceColumns.model_construct(),
    )
    cost_per: TimeUnit | None = optional(
        "Prices are per", "The period of prices for which the list gives none.", "month"
    )
    decimal: Decimal | None = DECIMAL
    short_form = Written("path")

    def path(self, folder: Path) -> Path:
        return path_from(folder, self.file)


def setting(key: str, value: str) -> str:
    """How to set a key, for a message. A bare path has no room for keys, so the whole form is shown."""
    section, _, role = key.partition(".")
    written = f"{section}: {{{role}: {value}}}" if role else f"{key}: {value}"
    return f"servers.options.{key}, as in options: {{file: ..., {written}}}"
