"""A frontier as a staircase: the best value against the capacity."""

import math
import warnings
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from knapcore._cli.frontier_report import Curve
from knapcore._cli.output import replacing, suffix
from knapcore._cli.report import percent
from knapcore._cli.terminal import shortened

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_MARKED_POINTS = 150
# Far more columns than the picture has pixels, so that dropping points within one cannot be seen.
_COLUMNS = 4000
# Between these, ticks are whole numbers that are read best in full, with thousands separators.
_PLAIN_SPAN, _LONGEST_TICK = 1e3, 1e9
_COLOUR, _GRID = "#0072B2", "#E6E6E6"


def write_curve(path: str, curve: Curve) -> None:
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # of a script that the font lacks
        draw_curve(curve).savefig(file, format=suffix(path)[1:], dpi=150)


def draw_curve(curve: Curve) -> "Figure":
    from matplotlib.figure import Figure

    frontier, last = curve
    weights, values = frontier.weights.astype(float), frontier.values.astype(float)
    drawn = _visible_points(weights)
    capacity = float(last.problem.capacity)
    end = weights[-1] if capacity == math.inf else capacity
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    axes = figure.add_subplot()
    steps = np.append(weights[drawn], end), np.append(values[drawn], values[-1])
    axes.plot(*steps, drawstyle="steps-post", color=_COLOUR, linewidth=1.4)
    if len(weights) <= _MOST_MARKED_POINTS:
        axes.plot(weights, values, "o", color=_COLOUR, markersize=4, markeredgewidth=0)
    accuracy = f"within {percent(frontier.gap)}" if frontier.gap else "proved optimal"
    points = f"{len(weights):,} point{'s' * (len(weights) > 1)}"
    axes.set_title(f"The best value at every capacity: {points}, {accuracy}", loc="left")
    heading = shortened(last.heading("weight"), 40)
    # Users' text is never TeX, whatever dollar signs it holds.
    axes.set_xlabel("capacity" + f": {heading}" * (heading != "weight"), parse_math=False)
    axes.set_ylabel(shortened(last.heading("value"), 40), parse_math=False)
    for axis, numbers in zip((axes.xaxis, axes.yaxis), steps, strict=True):
        if np.ptp(numbers) >= _PLAIN_SPAN and abs(numbers).max() < _LONGEST_TICK:
            axis.set_major_formatter("{x:,.0f}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=_GRID)
    axes.margins(0.02)
    return figure


def _visible_points(weights: NDArray[np.float64]) -> NDArray[np.intp]:
    """The first and the last point in each column."""
    if len(weights) <= 2 * _COLUMNS:
        return np.arange(len(weights))
    firsts = np.searchsorted(weights, np.linspace(weights[0], weights[-1], _COLUMNS))
    return np.unique(np.clip([*firsts, *(firsts - 1), len(weights)], 0, len(weights) - 1))
