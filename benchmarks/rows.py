"""Races over rows of random instances, with a table of geometric means."""

import argparse
import re
import zlib
from collections.abc import Callable, Iterable
from statistics import geometric_mean, median
from typing import NamedTuple

import knapcore
import race
from contender import SOLVED
from race import Heat, Race
from solvers import OURS, RELEASE, Instance
from timing import Table, duration, figure

# The capacity's share of the total weight, for a row's first instance, its second, and so on.
FILLS = 0.5, 0.1, 0.9, 0.3, 0.7, 0.2, 0.8, 0.4, 0.6
SLOW_SECONDS = 0.1


class Row(NamedTuple):
    family: str
    shape: str
    make: Callable[[int, float], Instance]  # from a seed and a fill
    without: tuple[str, ...] = ()  # peers that cannot take this row

    @property
    def label(self) -> str:
        return f"{self.family} {self.shape}"

    def instance(self, seed: int, index: int) -> Instance:
        own_seed = zlib.crc32(f"{self.label} {seed} {index}".encode())
        return self.make(own_seed, FILLS[index % len(FILLS)])


class Score(NamedTuple):
    row: Row
    seconds: dict[str, float]  # geometric means, by solver

    @property
    def speedup(self) -> float | None:
        """How many times faster knapcore is than the row's fastest peer."""
        peers = [seconds for name, seconds in self.seconds.items() if not name.startswith(OURS)]
        return min(peers) / self.seconds[OURS] if peers else None

    @property
    def gain(self) -> float | None:
        """How many times faster knapcore is than the release."""
        return self.seconds[RELEASE] / self.seconds[OURS] if RELEASE in self.seconds else None


def shape_of(n: int, size: int, copies: int | tuple[int, int]) -> str:
    """Such as "n=1e4 R=1e4 copies=5-10"."""
    n_text, size_text = (
        re.sub(r"^1(0{3,})$", lambda zeros: f"1e{len(zeros[1])}", str(number))
        for number in (n, size)
    )
    copies_text = "-".join(map(str, copies)) if isinstance(copies, tuple) else copies
    return f"n={n_text} R={size_text} copies={copies_text}"


def generated(kind: str, n: int, **recipe) -> Instance:
    problem = knapcore.generate(kind, n, **recipe)
    return Instance.of(problem.values, problem.weights, problem.capacity, problem.copies)


def class_row(kind: str, n: int, size: int, copies: int | tuple[int, int] = 1) -> Row:
    def make(seed: int, fill: float) -> Instance:
        return generated(kind, n, seed=seed, size=size, copies=copies, fill=fill)

    return Row(kind, shape_of(n, size, copies), make)


def options(description: str, cap: float, own_cap: float | None = None) -> argparse.ArgumentParser:
    parser = race.options(description, cap, own_cap)
    add = parser.add_argument
    add("--instances", type=int, default=5, help="instances a row (%(default)s)")
    add("--family", default="", help="only families that this regular expression finds")
    add("--shape", default="", help="only shapes that this one finds, such as 'R=1e6|5-10'")
    return parser


def selected(rows: Iterable[Row], settings: argparse.Namespace) -> list[Row]:
    return [
        row
        for row in rows
        if re.search(settings.family, row.family) and re.search(settings.shape, row.shape)
    ]


def _mean(heats: list[Heat], name: str) -> float:
    """A peer that left the row keeps the ratio to knapcore that it had on its own instances."""
    ratio = geometric_mean(
        heat[name].seconds / heat[OURS].seconds for heat in heats if name in heat
    )
    return ratio * geometric_mean(heat[OURS].seconds for heat in heats)


def _too_slow(contest: Race, heats: list[Heat], most: int | None) -> list[str]:
    """The peers that have had their share of slow instances in this row."""
    return [
        name
        for name in (contest.peers if most else ())
        if not name.startswith(OURS)
        and sum(heat[name].seconds > SLOW_SECONDS for heat in heats if name in heat) >= most
    ]


def _cell(heats: list[Heat], name: str) -> str:
    """The mean time, and how many of its instances were not solved."""
    results = [heat[name] for heat in heats if name in heat]
    if not results:
        return ""
    unsolved = sum(result.ending != SOLVED for result in results)
    ran = f" [{len(results)}]" if len(results) < len(heats) else ""
    mean = geometric_mean(result.seconds for result in results)
    return duration(mean) + (f" ({unsolved}*)" if unsolved else "") + ran


def _change(contest: Race, keys: list[str], seconds: float) -> float | str:
    if not all(OURS in contest.earlier.get(key, {}) for key in keys):
        return ""
    return seconds / _mean([contest.earlier[key] for key in keys], OURS)


def run(
    contest: Race, rows: Iterable[Row], instances: int, most_slow: int | None = None
) -> list[Score]:
    """Race on each row and print its line. A peer leaves a row after `most_slow` slow instances."""
    names = [OURS, *contest.peers]
    seed = contest.settings.seed
    extra = ["time / earlier time"] if contest.earlier else []
    extra += ["times the release"] if RELEASE in names else []
    table = Table("family", "shape", OURS, "its slowest", *contest.peers, "times faster", *extra)
    scores = []
    for row in rows:
        contest.warm_up_on(row.instance(seed, -1))
        keys = [f"{row.label} seed={seed} #{index}" for index in range(instances)]
        heats: list[Heat] = []
        for index, key in enumerate(keys):
            without = [*row.without, *_too_slow(contest, heats, most_slow)]
            heats.append(contest.run(key, row.instance(seed, index), without))
        ran = [name for name in names if any(name in heat for heat in heats)]
        score = Score(row, {name: _mean(heats, name) for name in ran})
        ours, *theirs = (_cell(heats, name) for name in names)
        slowest = duration(max(heat[OURS].seconds for heat in heats))
        change = [_change(contest, keys, score.seconds[OURS])] if contest.earlier else []
        change += [score.gain or ""] if RELEASE in names else []
        table.row(row.family, row.shape, ours, slowest, *theirs, score.speedup or "", *change)
        scores.append(score)
    print(f"\nGeometric means of {instances} instances a row; (k*) marks k that were not solved.")
    if most_slow:
        print("[k] marks a slow peer that ran only the first k; its ratio is to our time on those.")
    return scores


def summarise(scores: list[Score]) -> None:
    _summarise("the faster peer", {s.row.label: s.speedup for s in scores if s.speedup})
    _summarise("the release", {s.row.label: s.gain for s in scores if s.gain})


def _summarise(rival: str, ratios: dict[str, float]) -> None:
    if not ratios:
        return
    mean, middle = geometric_mean(ratios.values()), median(ratios.values())
    worst = min(ratios, key=ratios.__getitem__)
    lost = [label for label, ratio in ratios.items() if ratio < 1]
    print(f"\nOver {len(ratios)} rows, knapcore is {figure(mean)} times as fast as {rival}.")
    print(f"That is the geometric mean; the median row is at {figure(middle)} times.")
    print(f"The worst row is {worst}, at {figure(ratios[worst])} times.")
    print(f"Rows lost: {'; '.join(lost) or 'none'}.")
