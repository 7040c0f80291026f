"""Traces of several runs, and measurements, drawn over one another."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from transient.plotting.style import BLUE, GREEN, GREY, PURPLE, RED, Sheet, legend, styled
from transient.results.display import Display, time_scale
from transient.support.typing import Floats

MOST_PANELS = 4
MOST_DOTS = 150  # more would hide the runs


class Curve(NamedTuple):
    label: str
    x: Floats
    values: Floats
    is_measured: bool


class Panel(NamedTuple):
    """Curves in the SI `units`, against the `axis` "time" or "length"."""

    name: str
    axis: str
    kind: str
    units: str
    curves: Sequence[Curve]


def _draw(axes: Axes, panel: Panel, display: Display) -> None:
    runs = [curve for curve in panel.curves if not curve.is_measured]
    start, end = min(curve.x[0] for curve in runs), max(curve.x[-1] for curve in runs)
    is_time = panel.axis == "time"
    label, scale, _ = time_scale(end or 1.0) if is_time else display.scale("length")

    def draw(curve: Curve, style: str, **look: object) -> None:
        values = display.value(panel.kind, curve.values) if panel.kind else curve.values
        axes.plot(curve.x / scale, values, style, label=curve.label, **look)  # type: ignore[arg-type]

    # B is dashed, so that A shows through where they agree, and on paper.
    for curve, style, colour in zip(runs, ("-", "--"), (BLUE, RED), strict=False):
        draw(curve, style, color=colour, zorder=3)
    for number, curve in enumerate(curve for curve in panel.curves if curve.is_measured):
        style = "o" if len(curve.x) <= MOST_DOTS else "-"
        colour = ("black", GREEN, PURPLE)[number % 3]
        draw(curve, style, color=colour, markersize=3, linewidth=0.7, zorder=2.5)
    if is_time and end > start:  # a logger may run for far longer than the event
        axes.set_xlim(start / scale, end / scale)
    unit = display.label(panel.kind) if panel.kind else panel.units
    unit += " abs" if panel.kind == "pressure" and not display.scale("pressure")[2] else ""
    quantity = (panel.kind or panel.name.partition(".")[0].replace("_", " ")).capitalize()
    axes.set_title(panel.name[:90], loc="left", fontsize=10, color=GREY)
    axes.set_xlabel(f"{'Time' if is_time else 'Distance along the pipe'} ({label})")
    axes.set_ylabel(quantity if unit == "1" else f"{quantity} ({unit})")
    legend(axes)


def figures(
    panels: Sequence[Panel], display: Display, titles: Mapping[str, str]
) -> dict[str, Figure]:
    """Histories apart from profiles, a few panels to a figure. `titles` are the runs'."""
    drawn: dict[str, Figure] = {}
    lines = [f"{run}: {textwrap.shorten(title, 90)}" for run, title in titles.items() if title]
    for axis, stem in (("time", "compare_histories"), ("length", "compare_profiles")):
        alike = [panel for panel in panels if panel.axis == axis]
        for page, first in enumerate(range(0, len(alike), MOST_PANELS), 1):
            some = alike[first : first + MOST_PANELS]
            with styled():
                figure = Sheet(figsize=(9, 1.6 + 2.4 * len(some)), layout="constrained")
                figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=10, weight="bold")
                for row, panel in enumerate(some, 1):
                    _draw(figure.add_subplot(len(some), 1, row), panel, display)
            drawn[stem if page == 1 else f"{stem}_{page}"] = figure
    return drawn
