"""Plots with matplotlib, which is an extra. Each draws on the axes given, or on new ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np

from reservar_xl.core.arrays import Floats, Label
from reservar_xl.core.display.formats import formatted, numbers
from reservar_xl.core.errors import InputError, ReservarError
from reservar_xl.core.table import TEXT, Table, amount_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

NAVY, SHADE = "#1F3864", "#4472C4"
_LEVELS = (5.0, 75.0, 95.0, 99.5)
_MOST_LABELS, _MOST_COLUMNS = 15, 4


def development(
    ax: Axes | None, values: Floats, origins: Sequence[Label], ages: Sequence[float], kind: str
) -> Axes:
    """A line for each origin, which darkens towards the newest."""
    ax = _axes(ax, f"Cumulative {kind} by origin", "Age", "")
    from matplotlib import colormaps

    step = -(-len(origins) // _MOST_LABELS)
    for at, row in enumerate(values):
        known, colour = ~np.isnan(row), colormaps["viridis_r"](0.1 + 0.9 * at / len(values))
        name = _plain(origins[at]) if (len(values) - 1 - at) % step == 0 else None
        marker = "." * int(step == 1 or known.sum() == 1)  # one amount makes no line
        ax.plot(np.array(ages)[known], row[known], marker=marker, c=colour, label=name)
    return _finished(ax, ax.yaxis)


def distribution(
    ax: Axes | None, total: Floats, estimates: Mapping[str, float], subject: str
) -> Axes:
    """A histogram of the total, with its mean, its key percentiles and the models' estimates."""
    ax = _axes(ax, "The distribution of the total", subject, "")
    shares = np.full(len(total), 1 / len(total))
    low, high = np.percentile(total, [0.05, 99.9])
    span = (low, high) if high > low else (low - 1 - abs(low) / 100, high + 1 + abs(high) / 100)
    ax.hist(total, 60, range=span, weights=shares, histtype="stepfilled", color=SHADE, alpha=0.35)
    peak = ax.get_ylim()[1]
    marks = {f"{level:g}%": float(np.percentile(total, level)) for level in _LEVELS}
    marks["Mean"] = total.mean()
    pattern = amount_unit(list(marks.values()))
    # The labels step down from left to right, so that no line crosses one.
    for at, (name, amount) in enumerate(sorted(marks.items(), key=lambda mark: mark[1])):
        top = peak * (1.4 - 0.09 * at)
        ax.vlines(amount, 0, top, color=NAVY, linewidth=1.75 if name == "Mean" else 0.75)
        ax.text(amount, top, f" {name}: {formatted(amount, pattern)}", va="top", size="small")
    for at, (name, amount) in enumerate(estimates.items()):
        ax.plot(amount, peak * 0.06 * (at + 1), "o", color=f"C{at}", label=_plain(name))
    ax.set(ylim=(0, 1.45 * peak), yticks=[])
    ax.spines["left"].set_visible(False)
    return _finished(ax, ax.xaxis)


def ranges(
    ax: Axes | None,
    origins: Sequence[Label],
    mean: Floats,
    bands: Mapping[str, Sequence[Floats]],
    estimates: Mapping[str, Floats],
    subject: str,
) -> Axes:
    """A bar for each origin between the two ends of each band, and the models' estimates."""
    ax, places = _axes(ax, subject, "", ""), np.arange(len(origins))
    ax.use_sticky_edges = False
    for at, (name, (low, high)) in enumerate(bands.items()):
        ax.bar(places, high - low, 0.6, low, color=SHADE, alpha=0.25 + 0.15 * at, label=name)
    ax.hlines(mean, places - 0.3, places + 0.3, color=NAVY, label="Mean")
    sideways = np.linspace(-0.3, 0.3, len(estimates) + 2)[1:-1]
    for at, (name, amounts) in enumerate(estimates.items()):
        ax.plot(places + sideways[at], amounts, ".", color=f"C{at}", label=_plain(name))
    _label_places(ax, origins)
    return _finished(ax, ax.yaxis)


def fan(
    ax: Axes | None,
    past: tuple[Floats, Floats],
    future: tuple[Floats, Floats],
    bands: Mapping[str, Sequence[Floats]],
    time_title: str,
) -> Axes:
    """Times and amounts so far, then times and means to come within their bands."""
    ax = _axes(ax, "Cumulative payments: so far, and to come", time_title, "Paid on all origins")
    for at, (name, (low, high)) in enumerate(bands.items()):
        ax.fill_between(future[0], low, high, color=SHADE, alpha=0.25 + 0.15 * at, lw=0, label=name)
    ax.plot(*future, "--", color=NAVY, label="Mean")
    ax.plot(*past, ".-", color="black", label="Paid so far")
    return _finished(ax, ax.yaxis)


def central_bands(percentiles: Floats) -> dict[str, Sequence[Floats]]:
    """The bands of the 5th, 25th, 75th and 95th percentiles."""
    low, lower, upper, high = percentiles
    return {"Central 90% of outcomes": (low, high), "Central 50%": (lower, upper)}


def exceedance(
    ax: Axes | None, claims: tuple[Floats, Floats], fitted: tuple[Floats, Floats], name: str
) -> Axes:
    """The chance that a claim passes each amount, in the data and by the fit, on log scales."""
    ax = _axes(ax, "The claims and their fitted distribution", "Size of loss", "Share above it")
    amounts, found = claims
    ax.step(amounts, np.where(found > 0, found, np.nan), where="post", c="black", label="Claims")
    ax.plot(*fitted, color=SHADE, label=f"Fitted {name}")
    ax.set(xscale="log", yscale="log")
    return _finished(ax, ax.xaxis)


def bars(ax: Axes | None, table: Table) -> Axes:
    """A table's ``plotted`` columns, or else its first column of figures and the next few of the
    same unit. The total is left out, and so is a row that has none of these figures."""
    fields = table.pick(*table.plotted).fields or table.fields
    figures = [each for each in fields if each.unit != TEXT and numbers(each)]
    if not figures:
        raise InputError("This table has no figures to plot. Choose another of tables().")
    alike = [each for each in figures if each.unit == figures[0].unit][:_MOST_COLUMNS]
    body = replace(table, fields=alike).body()[: len(table.labels) - table.has_total or None]
    cells = np.array([[e if isinstance(e, int | float) else np.nan for e in row] for row in body])
    shown = np.flatnonzero(np.isfinite(cells).any(axis=1))
    labels = [table.labels[at] for at in shown.tolist()]
    ax, width = _axes(ax, table.title, table.corner, ""), 0.8 / len(alike)
    for at, (column, heights) in enumerate(zip(alike, cells[shown].T, strict=True)):
        places = np.arange(len(heights)) - 0.4 + width * (at + 0.5)
        finite = np.where(np.isfinite(heights), heights, np.nan)
        ax.bar(places, finite, width, label=_plain(column.heading))
    _label_places(ax, labels)
    return _finished(ax, ax.yaxis, percent=figures[0].unit.endswith("%"))


def _axes(ax: Axes | None, title: str, x: str, y: str) -> Axes:
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError:
            raise ReservarError("Plots need matplotlib. Run: pip install matplotlib") from None
        ax = pyplot.figure(figsize=(8, 4.5), layout="constrained").add_subplot()
    ax.set(title=fill(_plain(title), 60), xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _label_places(ax: Axes, labels: Sequence[Label]) -> None:
    step = -(-len(labels) // (2 * _MOST_LABELS)) or 1
    shown = [_plain(each) for each in labels[::step]]
    look = {"rotation": 45, "ha": "right"} if sum(map(len, shown)) > 60 else {}
    ax.set_xticks(range(0, len(labels), step), shown, minor=False, **look)


def _finished(ax: Axes, amounts: Axis, percent: bool = False) -> Axes:
    from matplotlib.ticker import FuncFormatter, PercentFormatter

    plain = FuncFormatter(lambda value, _: f"{round(value, 10):,.15g}")
    amounts.set_major_formatter(PercentFormatter(1) if percent else plain)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return ax


def _plain(text: object) -> str:
    """matplotlib reads dollar signs as mathematics, and hides a label that starts with _."""
    return str(text).replace("$", r"\$").replace("_", " " if str(text)[:1] == "_" else "_", 1)
