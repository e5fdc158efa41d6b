"""The share of mixed, everyday problems that each solver proves within a time.

    python benchmarks/mixed.py --peers combo.so bouknap.so --plot mixed.svg
    python benchmarks/mixed.py --release ../earlier/src --problems 3000

Published classes vary one thing at a time. These problems cross ten laws of weights with eleven of
values, and with sizes, copies and capacities, as mixtures.py describes. Most are easy for every
solver. What this measures is how often a solver meets one that it cannot finish.
"""

import argparse
from collections import Counter
from pathlib import Path
from statistics import median

import numpy as np

import race
from contender import SOLVED
from mixtures import mixture
from race import Heat, Race
from solvers import OURS
from timing import Table, duration, figure

MARKS = 1e-3, 1e-2, 1e-1  # seconds
# A problem is listed where knapcore takes longer than this, and a peer is so many times faster.
NOTICEABLE_SECONDS = 0.01
FAR_FASTER = 3
LISTED_LAWS = 5


def proof_times(contest: Race, name: str) -> np.ndarray:
    """The solver's seconds for each problem, rising, with infinity where it proved nothing."""
    results = (heat[name] for heat in contest.heats.values() if name in heat)
    return np.sort([each.seconds if each.ending == SOLVED else np.inf for each in results])


def show_counts(contest: Race) -> None:
    table = Table("solver", "median", *(f"over {duration(mark)}" for mark in MARKS), "unproved")
    for name in [OURS, *contest.peers]:
        seconds = proof_times(contest, name)
        slower = (int(np.sum(seconds > mark)) for mark in MARKS)
        table.row(name, duration(median(seconds)), *slower, int(np.isinf(seconds).sum()))
    print()


def faster_peers(heat: Heat) -> list[str]:
    ours = heat[OURS].seconds
    return [
        f"{name} {duration(result.seconds)}"
        for name, result in heat.items()
        if result.ending == SOLVED and ours > max(NOTICEABLE_SECONDS, FAR_FASTER * result.seconds)
    ]


def show_losses(contest: Race) -> None:
    losses = {key: peers for key, heat in contest.heats.items() if (peers := faster_peers(heat))}
    print(
        f"knapcore takes over {duration(NOTICEABLE_SECONDS)} and another solver is {FAR_FASTER}"
        f" times as fast on {len(losses)} of {len(contest.heats)}."
    )
    for key, peers in losses.items():
        print(f"- {key}: {duration(contest.heats[key][OURS].seconds)}; {', '.join(peers)}")


def plot(contest: Race, path: Path) -> None:
    """The axis of the share is stretched towards 100%, where the solvers differ."""
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(7, 4.2), layout="constrained")
    axes, total = drawing.subplots(), len(contest.heats)
    settings = contest.settings
    for name in [OURS, *contest.peers]:
        seconds = proof_times(contest, name)
        cap = settings.own_cap if name.startswith(OURS) else settings.cap
        proved = seconds[np.isfinite(seconds)]
        # Half a problem is held back, since that axis has no place for 100%.
        shares = (np.arange(len(proved)) + 0.5) / len(seconds)
        steps = np.append(proved, cap), np.append(shares, shares[-1:] if len(shares) else 0)
        axes.step(*steps, where="post", label=name, linewidth=2.5 if name == OURS else 1.5)
    ticks = 0.1, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999
    axes.set(xscale="log", yscale="logit", xlabel="seconds", ylabel="proved within that time")
    axes.set_yticks(ticks, [f"{figure(100 * tick)}%" for tick in ticks])
    axes.set_yticks([], minor=True)
    axes.set(ylim=(0.1, 1 - 0.4 / total), title=f"{total:,} mixed problems")
    axes.set_xlim(1e-5, max(settings.cap, settings.own_cap))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    drawing.savefig(path)


def options() -> argparse.ArgumentParser:
    parser = race.options(__doc__, cap=1)
    parser.add_argument("--problems", type=int, default=1000, help="how many (%(default)s)")
    parser.add_argument("--plot", type=Path, help="draw the shares into this .svg, .png or .pdf")
    return parser


def main() -> None:
    settings = options().parse_args()
    contest = Race(settings, expected=("combo", "bouknap"))
    contest.warm_up_on()
    slow: Counter[str] = Counter()
    for number in range(settings.problems):
        problem = mixture(settings.seed, number)
        if contest.run(problem.name, problem.instance)[OURS].seconds > MARKS[-1]:
            slow.update([f"{problem.weights} weights", f"{problem.values} values"])
    show_counts(contest)
    if slow:
        laws = ", ".join(f"{law} ({count})" for law, count in slow.most_common(LISTED_LAWS))
        print(f"The commonest laws where knapcore takes over {duration(MARKS[-1])}: {laws}.")
    show_losses(contest)
    if settings.plot:
        plot(contest, settings.plot)
    contest.finish()


if __name__ == "__main__":
    main()
