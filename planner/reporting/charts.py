"""Native Excel charts."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart, Series
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.marker import Marker
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
    RichTextProperties,
)
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.utils.units import cm_to_EMU

from planner.reporting.formats import printable, round_step
from planner.reporting.formulas import Cell
from planner.reporting.layout import Chart, Column

BLUE = "1F4E79"
# The last series is the one that matters most, and gets the darkest colour.
_COLOURS = (BLUE, "E69F00", "56B4E9", "999999", "CC79A7", "8C6D31")
_PALE = ("CFDAE6",)
_GREEN = "2E9E4F"


class Place(NamedTuple):
    """Where a column's values stand."""

    page: Any
    column: int
    header_row: int
    length: int

    def cells(self, rows: range | None) -> Reference:
        rows, top = rows or range(self.length), self.header_row + 1
        return Reference(self.page, self.column, top + rows[0], self.column, top + rows[-1])


def native_chart(chart: Chart, places: Mapping[Column, Place]) -> Any:
    front = _plot(chart, places)
    drawn = front
    if chart.behind:
        # Excel draws the second axis on top, so the bars take the first.
        bars = replace(chart, series=[chart.behind], y_title=chart.behind.title, kind="bars")
        drawn = _plot(bars, places, _PALE)
        front.x_axis.axId, front.x_axis.crossAx, front.x_axis.delete, front.x_axis.title = (
            500,
            200,
            True,
            None,
        )
        front.y_axis.axId, front.y_axis.crossAx, front.y_axis.majorGridlines = 200, 500, None
        front.y_axis.crosses, front.y_axis.axPos = "max", "r"
        drawn += front
    drawn.title, drawn.roundedCorners = _title(chart.title, 1200), False
    if len(front.series) > 1 or chart.behind:
        drawn.legend.position, drawn.legend.overlay = "b", False
    else:
        drawn.legend = None
    return drawn


def anchor(drawn: Any, row: int) -> None:
    """A little below the top of the row, or its border would be printed on the page before."""
    size = XDRPositiveSize2D(cm_to_EMU(drawn.width), cm_to_EMU(drawn.height))
    drawn.anchor = OneCellAnchor(AnchorMarker(row=row - 1, rowOff=cm_to_EMU(0.1)), size)


def _plot(chart: Chart, places: Mapping[Column, Place], colours: Sequence[str] = _COLOURS) -> Any:
    numeric_x = chart.kind in ("curve", "points")
    if numeric_x:
        plot = ScatterChart(scatterStyle="lineMarker")
    elif chart.kind == "stacks":
        plot = BarChart(gapWidth=30, grouping="stacked", overlap=100)
    else:
        plot = BarChart(gapWidth=30) if chart.kind == "bars" else LineChart()
    x = places[chart.x].cells(chart.rows)
    for index, column in enumerate(chart.series):
        series = Series(places[column].cells(chart.rows), x if numeric_x else None, title=printable(column.title))
        colour = colours[(len(chart.series) - 1 - index) % len(colours)]
        if chart.kind in ("bars", "stacks"):
            series.graphicalProperties = GraphicalProperties(solidFill=colour, ln=LineProperties(noFill=True))
        else:
            series.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=colour, w=22000))
            dotted = chart.kind == "points" or len(chart.rows or column.values) == 1
            series.marker, series.smooth = _marker("circle", 6, colour) if dotted else Marker("none"), False
        plot.series.append(series)
    if chart.marked is not None:
        row = range(chart.marked, chart.marked + 1)
        mark = Series(places[chart.series[-1]].cells(row), places[chart.x].cells(row), title="Recommended")
        mark.marker, mark.smooth = _marker("diamond", 12, _GREEN), False
        mark.graphicalProperties = GraphicalProperties(ln=LineProperties(noFill=True))
        plot.series.append(mark)
    if numeric_x:
        _fit_axis(plot.x_axis, chart.x)
    else:
        plot.set_categories(x)
        plot.y_axis.scaling.min = 0
        _space_labels(plot.x_axis, len(chart.rows or chart.x.values), slanted=chart.kind != "stacks")
    plot.varyColors = False
    _label_axes(plot, chart)
    return plot


def _label_axes(plot: Any, chart: Chart) -> None:
    for axis, title, column in (
        (plot.x_axis, chart.x.title, chart.x),
        (plot.y_axis, chart.y_title, chart.series[-1]),
    ):
        axis.title, axis.delete, axis.number_format = _title(title, 1000), False, _axis_format(column)
        axis.numFmt.sourceLinked = False
    plot.x_axis.axPos, plot.x_axis.tickLblPos, plot.x_axis.majorGridlines = "b", "low", None
    plot.y_axis.crosses, plot.y_axis.tickLblPos = "min", "nextTo"
    plot.y_axis.majorGridlines = ChartLines(GraphicalProperties(ln=LineProperties(solidFill="E3E3E3")))
    shares = [value for column in chart.series for value in column.values if isinstance(value, float)]
    live = isinstance(chart.series[-1].values[0], Cell)
    if chart.series[-1].format.excel.endswith("%") and (live or max(shares, default=0) > 0.85):
        plot.y_axis.scaling.max = 1


def _axis_format(column: Column) -> str:
    """Ticks are round, so a wide range needs none of the column's decimals."""
    shown = column.format.excel.replace("ddd yyyy-mm-dd", "d mmm")
    numbers = [value for value in column.values if isinstance(value, int | float) and math.isfinite(value)]
    spread = (max(numbers, default=0) - min(numbers, default=0)) * (100 if shown.endswith("%") else 1)
    return re.sub(r"\.0+", "", shown) if spread >= 12 else shown


def _space_labels(axis: Any, count: int, *, slanted: bool) -> None:
    axis.tickLblSkip = axis.tickMarkSkip = math.ceil(count / 16)
    if slanted and count > 8:
        # LibreOffice ignores the skip, and runs level labels into each other.
        style = Paragraph(ParagraphProperties(defRPr=CharacterProperties(sz=900)), endParaRPr=CharacterProperties())
        axis.txPr = RichText(RichTextProperties(rot=-45 * 60_000), p=[style])


def _fit_axis(axis: Any, column: Column) -> None:
    """Excel would start at 0, which squeezes a curve from 1,100 to 1,170 servers into a corner."""
    low, high = min(column.values), max(column.values)
    if high > low:
        step = round_step((high - low) / 10)
        axis.majorUnit = step = max(step, 1) if isinstance(low, int) else step
        axis.scaling.min, axis.scaling.max = (
            math.floor(low / step + 1e-9) * step,
            math.ceil(high / step - 1e-9) * step,
        )


def _marker(symbol: str, size: int, colour: str) -> Marker:
    return Marker(symbol, size, GraphicalProperties(solidFill=colour, ln=LineProperties(solidFill=colour)))


def _title(text: str, size: int) -> Title:
    font = CharacterProperties(sz=size, b=size > 1000)
    paragraph = Paragraph(ParagraphProperties(defRPr=font), r=[RegularTextRun(font, printable(text))])
    return Title(Text(rich=RichText(p=[paragraph])), overlay=False)
