"""The items by weight and value, in a panel for each weight, with the chosen ones marked."""

import importlib
import math
import warnings
from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

import knapcore
from knapcore._cli.answer import Answer, WeightRow, by_row, written
from knapcore._cli.output import replacing, suffix
from knapcore._cli.terminal import shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Annotation

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_LABELS = 30
_MOST_VECTOR_POINTS = 5000
_MOST_PANELS = 6
_PANELS_ACROSS = 3
_MOST_JOINED = 12  # groups, beyond which the lines that join their items would hide the points
_SIDES = ((7, 0), (-7, 0), (0, 7), (0, -7), (5, 4), (-5, 4), (5, -4), (-5, -4))  # in points
# Blue and orange stay apart for colour-blind readers.
_CHOSEN, _LEFT_OUT, _RATIO = "#0072B2", "#A6A6A6", "#D55E00"


def require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib.figure")
    except ImportError:
        raise ValueError(
            "--plot needs matplotlib, from the extra 'plot': python -m pip install matplotlib"
        ) from None


def write_plot(path: str, answers: Sequence[Answer]) -> None:
    (answer,) = answers
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # of a script that the font lacks
        draw(answer).savefig(file, format=suffix(path)[1:], dpi=150)


def draw(answer: Answer) -> "Figure":
    from matplotlib.figure import Figure

    rows, totals = answer.rows[:_MOST_PANELS], by_row(answer.solution.weight)
    down = math.ceil(len(rows) / _PANELS_ACROSS)
    across = math.ceil(len(rows) / down)
    figure = Figure(figsize=(3.5 + 4.5 * across, 2 + 3.5 * down), layout="constrained")
    panels = [figure.add_subplot(down, across, at + 1) for at in range(len(rows))]
    values = answer.problem.values.astype(float)
    points = [np.column_stack((row.weights.astype(float), values)) for row in rows]
    for axes, row, where, total in zip(panels, rows, points, totals, strict=False):
        _draw_panel(axes, answer, row, where)
        if len(answer.rows) > 1:
            axes.set_title(
                f"{_brief(total)} in all, for {_limits(answer, row)}", loc="left", size=10
            )
    if len(answer.rows) == 1:
        panels[0].set_title(_title(answer, f" for {_limits(answer, rows[0])}"), loc="left")
    else:
        more = f" (the first {len(rows)} of {len(answer.rows)} weights)"
        figure.suptitle(_title(answer, "") + more * (len(rows) < len(answer.rows)))
    entries = panels[0].get_legend_handles_labels()
    legend = figure.legend(*entries, loc="outside lower center", ncols=3, frameon=False)
    for handle in legend.get_lines():
        handle.set_markersize(7)
    if len(values) <= _MOST_LABELS:
        figure.draw_without_rendering()
        for axes, where in zip(panels, points, strict=True):
            _label_items(axes, where, answer)
    return figure


def _title(answer: Answer, limits: str) -> str:
    verdict = "proved optimal" if answer.solution.optimal else "not proved optimal"
    total = f"{answer.question.value or 'total'} {written(answer.solution.value)}"
    return f"{total.capitalize()}{limits}, {verdict}"


def _limits(answer: Answer, row: WeightRow) -> str:
    sides = {answer.question.ceiling[0].lower(): row.capacity, "demand": row.demand}
    limits = [f"{name} {_brief(limit)}" for name, limit in sides.items() if limit is not None]
    return " and ".join(limits) or "no limit"


def _brief(number: object) -> str:
    return shortened(written(number), 24)


def _draw_panel(axes: "Axes", answer: Answer, row: WeightRow, points: NDArray[np.float64]) -> None:
    _draw_items(axes, points, answer.solution.counts > 0)
    if answer.problem.groups is not None:
        _draw_groups(axes, points, answer.problem.groups.tolist())
    elif not answer.has_rules:  # With rules, no one line parts the chosen items from the others.
        _draw_break_ratio(axes, answer, row)
    # Users' text is never TeX, whatever dollar signs it holds.
    axes.set_xlabel(shortened(answer.heading(row.part), 40), parse_math=False)
    axes.set_ylabel(shortened(answer.heading("value"), 40), parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_groups(axes: "Axes", points: NDArray[np.float64], groups: list[object]) -> None:
    labels = [label for label in dict.fromkeys(groups) if label is not None]
    if len(labels) > _MOST_JOINED or len(points) > _MOST_JOINED**2:
        return
    for label in labels:
        members = points[[each == label for each in groups]]
        legend = "same group" if label == labels[0] else None
        path = members[np.lexsort(members.T[::-1])].T
        axes.plot(*path, color=_LEFT_OUT, linewidth=0.7, zorder=1, label=legend)


def _draw_items(axes: "Axes", points: NDArray[np.float64], chosen: NDArray[np.bool_]) -> None:
    size = float(np.clip(120 / np.sqrt(len(points) + 1), 1, 8))
    groups = [("chosen", chosen, _CHOSEN), ("left out", ~chosen, _LEFT_OUT)]
    for label, group, colour in groups:
        axes.plot(
            *points[group].T,
            "o",
            color=colour,
            markersize=size,
            markeredgewidth=0,
            label=f"{label} ({np.count_nonzero(group):,})",
            zorder=3 if label == "chosen" else 2,
            rasterized=len(points) > _MOST_VECTOR_POINTS,
        )
    axes.margins(0.08 if len(points) <= _MOST_LABELS else 0.03)


def _draw_break_ratio(axes: "Axes", answer: Answer, row: WeightRow) -> None:
    problem = answer.problem
    values, weights, capacity = problem.values, row.weights, row.capacity
    if answer.question.amount == "demand" and row.demand is not None:
        values, weights, capacity = -values, -weights, -row.demand  # a knapsack, every sign turned
    elif capacity is None:
        return
    relaxed = knapcore.relax(values, weights, capacity, problem.copies)
    if relaxed.break_item is not None:
        axes.axline(
            (float(row.weights[relaxed.break_item]), float(problem.values[relaxed.break_item])),
            slope=relaxed.price,
            color=_RATIO,
            linewidth=1.2,
            zorder=4,
            label=f"break ratio ({relaxed.price:.4g})",
        )


def _label_items(axes: "Axes", points: NDArray[np.float64], answer: Answer) -> None:
    """Name each point that has room beside it, the chosen ones first."""
    from matplotlib.transforms import Bbox

    frame = axes.get_window_extent()
    taken = [Bbox([at - 5, at + 5]) for at in axes.transData.transform(points)]
    ratio = [line.get_transform().transform_path(line.get_path()) for line in axes.lines[2:]]
    for position in np.argsort(answer.solution.counts == 0, kind="stable").tolist():
        count = int(answer.solution.counts[position])
        text = shortened(answer.name(position), 24) + (f" ×{count}" if count > 1 else "")
        for avoided, side in product((ratio, []), _SIDES):
            label = _label(axes, text, points[position], side, _CHOSEN if count else "#666666")
            box = label.get_window_extent()
            crossed = any(path.intersects_bbox(box, filled=False) for path in avoided)
            inside = frame.x0 <= box.x0 and box.x1 <= frame.x1
            if inside and not crossed and not box.count_overlaps(taken):
                taken.append(box)
                break
            label.remove()


def _label(
    axes: "Axes", text: str, point: NDArray[np.float64], side: tuple[int, int], colour: str
) -> "Annotation":
    return axes.annotate(
        text,
        (point[0], point[1]),
        side,
        textcoords="offset points",
        ha=("center", "left", "right")[np.sign(side[0])],
        va=("center", "bottom", "top")[np.sign(side[1])],
        fontsize=8,
        color=colour,
        parse_math=False,
        in_layout=False,
        zorder=5,
    )
