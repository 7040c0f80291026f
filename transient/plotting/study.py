"""The figures of a study: curves, maps and distributions."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from transient.plotting.style import BLUE, GREY, ORANGE, RED, SKY, legend, level, mark, sheet
from transient.results.display import figure as number

MOST_MARKERS = 80
MOST_DOTS = 900
MOST_BARS = 10


@dataclass(frozen=True)
class Series:
    """Values in the unit that is shown. A flag's are 0 and 1."""

    name: str
    unit: str
    values: np.ndarray
    is_flag: bool = False

    @property
    def is_text(self) -> bool:
        return self.values.dtype == object

    @property
    def label(self) -> str:
        return textwrap.fill(self.name[:120] + (f" ({self.unit})" if self.unit else ""), 60)


def _place(axis: Axis, series: Series) -> tuple[np.ndarray, np.ndarray]:
    """Label an axis. Returns the rising positions of the values, and their order."""
    axis.set_label_text(series.label)
    if not series.is_text:
        order = np.argsort(series.values)
        return series.values[order], order
    order = np.arange(series.values.size)
    axis.set_ticks(order, [text[:30] for text in series.values], parse_math=False)
    return order, order


def curves(title: str, subject: str, x: Series, y: Series, by: Series | None = None) -> Figure:
    """`y` against `x`, with a curve for each value of `by`."""
    figure, (axes,) = sheet(title, textwrap.fill(subject[:300], 100))
    places, order = _place(axes.xaxis, x)
    values = y.values.reshape(places.size, -1)[order]
    for column, curve in enumerate(values.T):
        (line,) = axes.plot(places, curve, "o" if x.is_text or y.is_flag else "-", markersize=4)
        if places.size <= MOST_MARKERS:
            line.set_marker("o")
        if by is not None:
            value = by.values[column]
            line.set_label(f"{value if by.is_text else number(value)} {by.unit}".strip())
    if (gaps := np.isnan(values).any(axis=1)).any():
        floor = np.full(gaps.sum(), 0.02)
        along = axes.get_xaxis_transform()
        axes.plot(places[gaps], floor, "x", color=RED, transform=along, label="No value")
    axes.set_ylabel(y.label)
    axes.margins(x=0.03)
    if y.is_flag:
        axes.set_yticks([0, 1], ["false", "true"])
    if by is not None or gaps.any():
        legend(axes)
    if by is not None and (box := axes.get_legend()):
        box.set_title(textwrap.fill(by.name[:120], 28))
    return figure


def add_target(figure: Figure, target: float, answers: np.ndarray) -> None:
    axes = figure.axes[0]
    level(axes, target, "Target")
    for index, answer in enumerate(answers):
        mark(axes, answer, target, "_child" if index else "Answer")
    legend(axes)


def grid_map(title: str, subject: str, x: Series, z: Series, y: Series) -> Figure:
    """A cell for each run. Nothing is interpolated: a limit may lie anywhere between two runs."""
    figure, (axes,) = sheet(title, textwrap.fill(subject[:300], 100))
    (across, columns), (up, rows) = _place(axes.xaxis, x), _place(axes.yaxis, y)
    values = z.values[np.ix_(columns, rows)].T
    axes.grid(False)
    mesh = axes.pcolormesh(_edges(across), _edges(up), values, cmap="viridis")
    if z.is_flag:
        mesh.set(cmap=ListedColormap([SKY, ORANGE]), clim=(-0.5, 1.5))
    bar = figure.colorbar(mesh, ax=axes, label=z.label)
    if z.is_flag:
        bar.set_ticks([0, 1], labels=["false", "true"])
    for series, places, limit in ((x, across, axes.set_xlim), (y, up, axes.set_ylim)):
        if places.size > 1 and not series.is_text:  # claim little beyond the outermost runs
            pad = min(0.03 * np.ptp(places), np.diff(places).min() / 2)
            limit(places[0] - pad, places[-1] + pad)
    row, column = np.nonzero(np.isfinite(values))
    if values.size <= MOST_DOTS:
        axes.plot(across[column], up[row], ".", color="white", markersize=4)
    row, column = np.nonzero(np.isnan(values))
    if row.size:
        axes.plot(across[column], up[row], "x", color=RED, label="No value")
        figure.legend(loc="outside lower right")
    return figure


def _edges(centres: np.ndarray) -> np.ndarray:
    halves = np.diff(centres) / 2 if centres.size > 1 else np.array([0.5])
    inner = centres[:-1] + np.diff(centres) / 2
    return np.array([centres[0] - halves[0], *inner, centres[-1] + halves[-1]])


def distribution(
    title: str,
    subject: str,
    output: Series,
    percentiles: Mapping[str, float],
    shares: Mapping[str, float],
) -> Figure:
    """A histogram, and beneath it the inputs by their share of its variance."""
    figure, (above,) = sheet(title, subject)
    values = output.values[np.isfinite(output.values)]
    if output.is_flag:
        above.bar(["false", "true"], [(values == 0).sum(), (values == 1).sum()], color=SKY)
    else:
        pad = 1e-6 * (np.abs(values).max() or 1.0)
        span = values.min() - pad, values.max() + pad
        above.hist(values, min(60, round(values.size**0.5) + 1), range=span, color=SKY)
        for (name, value), dashes in zip(percentiles.items(), (":", "-", "--"), strict=True):
            label = f"{name}%: {number(value)} {output.unit}"
            above.axvline(value, color=GREY, linestyle=dashes, label=label)
        above.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
    above.set(xlabel=output.label, ylabel="Runs")
    if shares:
        figure.set_figheight(6.4)
        grid = figure.add_gridspec(2, height_ratios=(2, 1))
        above.set_subplotspec(grid[0])
        below = figure.add_subplot(grid[1])
        names = list(shares)[:MOST_BARS]
        below.barh(range(len(names)), [100 * shares[name] for name in names], color=BLUE)
        below.set_yticks(range(len(names)), [name[-40:] for name in names], parse_math=False)
        below.set(xlabel="Share of the variance (%)", xlim=(0, 100))
        below.invert_yaxis()
    return figure
