"""Where a forecast came from, and how its method fared on past weeks."""

from typing import Any

import numpy as np

from planner.optimizer.forecast.backtest import Backtest, Trial
from planner.optimizer.forecast.outlook import Outlook
from planner.reporting.formats import FINE_CHANGE, percent, target_text
from planner.reporting.layout import Block, Chart, Column, Sheet, Table, Text
from planner.reporting.plain import advised
from planner.reporting.sla_words import yes_no
from planner.reporting.staffing.columns import Columns, numbers
from planner.reporting.staffing.risk import chance_text
from planner.wording import counted, first_few


def forecast_sentence(outlook: Outlook, monthly_growth: float | None) -> str:
    rate = monthly_growth or 0
    growth = f", {'grown' if rate > 0 else 'reduced'} by {abs(rate):.1%} a month" if rate else ""
    odd = f" Left out as unusual: {first_few(outlook.odd_days)}." if outlook.odd_days else ""
    return (
        f"The calls are a forecast from the last {counted(outlook.weeks, 'week')} of the file{growth}. "
        f"It knows of no holiday or campaign in the coming week.{odd}"
    )


class BacktestReport:
    def __init__(self, columns: Columns, backtest: Backtest) -> None:
        self._columns, self._test = columns, backtest
        self._confidence = columns.staffing.rules.config.confidence
        self._several_queues = np.unique(backtest.real.queue).size > 1

    def record(self) -> dict[str, Any]:
        test = self._test
        plan, plain, padded = (
            {"share_met": float(trial.met.mean()), "agent_hours": test.real.hours(trial.agents)}
            for trial in (test.plan, test.plain, test.padded)
        )
        return {
            "method": "approximate",
            "days": test.real.count,
            "plan": plan,
            "plain": plain,
            "flat_padding": padded | {"padding": test.padding},
        }

    def sentences(self) -> list[Block]:
        test = self._test
        count, met, share = test.real.count, int(test.plan.met.sum()), float(test.plan.met.mean())
        days = counted(count, "past day") + " of all queues" * self._several_queues
        sentence = (
            f"In a trial on earlier weeks (a backtest), plans made this way met the targets on "
            f"{met:,} of {days} ({share:.0%}). Those weeks had forecasts of their own, and their plans "
            f"promised {chance_text(test.chance)}."
        )
        # Queues tend to be busy together, so only distinct dates count as evidence.
        margin = 2 * np.sqrt(test.chance * (1 - test.chance) / np.unique(test.real.date).size)
        if share < test.chance - margin:
            return [Text(f"{sentence} That is further short than luck explains: trust the backtest.", "warning")]
        return [Text(f"{sentence} Luck alone can move that share by {counted(max(round(margin * 100), 1), 'point')}.")]

    def table(self) -> Table:
        trials = self._trials()
        hours = np.array([self._test.real.hours(trial.agents) for trial in trials.values()])
        columns = [
            Column("Plan", list(trials)),
            numbers("Days met", np.array([trial.met.sum() for trial in trials.values()])),
            numbers("Share of days", np.array([trial.met.mean() for trial in trials.values()]), percent(1)),
            numbers("Hours on the phones", hours),
            numbers("Against forecast only", hours / hours[0] - 1, FINE_CHANGE),
        ]
        return Table(columns, highlight=1 if self._confidence else None)

    def sheets(self) -> list[Sheet]:
        test, real = self._test, self._test.real
        day = self._columns.day(real.date)
        calls = [numbers("Calls", real.volume), numbers("Forecast", test.forecast.volume)]
        columns = [
            *[Column("Queue", real.queue.tolist())] * self._several_queues,
            day,
            *calls,
            numbers("Against forecast", real.volume / test.forecast.volume - 1, FINE_CHANGE),
            numbers("Hours on the phones", real.sum(test.plan.agents) * real.interval / 3600),
            *self._columns.figures(real.figures(test.plan.agents)),
            Column("Meets targets", list(map(yes_no, test.plan.met))),
        ]
        note = Text(
            "Each week was planned from earlier weeks only, and then given the calls that came. The figures are "
            "approximate, and are for agents per interval, without shifts.",
            "note",
        )
        compared = "The flat padding is the least that would have held as often, which only hindsight can tell."
        advice = (
            Text(compared)
            if self._confidence
            else advised("", "Add --confidence 90% to backtest a plan that holds more often.")
        )
        blocks: list[Block] = [Text("Backtest", "title"), *self.sentences(), note, self.table(), advice]
        if not self._several_queues:
            blocks.append(Chart("Calls against their forecast", day, calls, "Calls", "lines"))
        overload = Text("An unbounded wait means that at least one interval of that day was overloaded.", "note")
        days: list[Block] = [Text("The backtest, day by day", "title"), note, overload, Table(columns, filtered=True)]
        return [Sheet("Backtest", blocks), Sheet("Backtest days", days)]

    def _trials(self) -> dict[str, Trial]:
        test, model = self._test, "A" if self._test.real.calls.patience else "C"
        trials = {f"Forecast only (Erlang {model})": test.plain}
        if self._confidence:
            trials[f"Confidence {target_text(self._confidence)}"] = test.plan
            trials[f"Flat {test.padding:.1%} more calls, in hindsight"] = test.padded
        return trials
