"""knapcore against its peers on Pisinger's 13 classes, in four shapes each.

    python benchmarks/classes.py --peers combo.so bouknap.so --json classes.jsonl --plot classes.png

`--release FOLDER` times another version of knapcore on the same instances. To tune without waiting
for the peers, take their times and optima from an earlier run:

    python benchmarks/classes.py --earlier classes.jsonl --family 'circle|^strongly' --shape 5-10
"""

from pathlib import Path

import rows
from race import Race
from rows import Score

KINDS = (
    "uncorrelated",
    "weakly-correlated",
    "strongly-correlated",
    "inverse-strongly-correlated",
    "almost-strongly-correlated",
    "subset-sum",
    "similar-weights",
    "spanner-uncorrelated",
    "spanner-weakly-correlated",
    "spanner-strongly-correlated",
    "multiple-strongly-correlated",
    "profit-ceiling",
    "circle",
)
SHAPES = (10**3, 10**6, 1), (10**4, 10**3, 1), (10**4, 10**4, 1), (10**4, 10**4, (5, 10))
STYLES = ("o", "#0072b2"), ("s", "#e69f00"), ("^", "#009e73"), ("D", "#cc79a7")


def plot(scores: list[Score], path: Path) -> None:
    """One mark for each row, at its speed-up over the faster peer."""
    from matplotlib.figure import Figure

    families = list(dict.fromkeys(score.row.family for score in scores))
    shapes = dict.fromkeys(score.row.shape for score in scores)
    figure = Figure(figsize=(8.5, 1.6 + 0.33 * len(families)), layout="constrained")
    axes = figure.subplots()
    for shape, (marker, colour) in zip(shapes, STYLES, strict=False):
        shown = [score for score in scores if score.row.shape == shape]
        heights = [families.index(score.row.family) for score in shown]
        speedups = [score.speedup for score in shown]
        axes.scatter(speedups, heights, marker=marker, color=colour, label=shape, zorder=3)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.axvline(1, color="black", linewidth=1)
    axes.set_xlabel("the faster peer's time / knapcore's time (left of 1, knapcore loses)")
    axes.set_yticks(range(len(families)), families)
    axes.invert_yaxis()
    axes.grid(color="0.9")
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = rows.options(__doc__, cap=2)
    parser.add_argument("--plot", type=Path, help="draw the speed-ups into this file")
    parser.add_argument(
        "--most-slow",
        type=int,
        default=2,
        help="a peer leaves a row after so many instances of over 0.1 s; 0 for never (%(default)s)",
    )
    parser.set_defaults(instances=20)
    settings = parser.parse_args()
    every_row = (rows.class_row(kind, *shape) for kind in KINDS for shape in SHAPES)
    race = Race(settings, expected=("combo", "bouknap", "ortools", "milp"))
    if settings.plot and not race.peers:
        parser.error("--plot needs a peer")
    scores = rows.run(
        race, rows.selected(every_row, settings), settings.instances, settings.most_slow
    )
    rows.summarise(scores)
    if settings.plot:
        plot([score for score in scores if score.speedup], settings.plot)
    race.finish()


if __name__ == "__main__":
    main()
