"""Prints a digest of the counts for each of many instances. Every build must print the same."""

import hashlib
from collections.abc import Iterator
from itertools import product

import knapcore
from knapcore._generate import ALL_KINDS, KINDS

# n, size, copies: within one vector word, across many, and too wide for the vector paths.
SHAPES = (30, 1000, 1), (1000, 1000, 1), (5000, 10**4, (1, 10)), (24, 10**12, 1), (300, 100, 1000)


def problems() -> Iterator[tuple[str, knapcore.Problem]]:
    classes = [kind for kind in KINDS if kind != "tiered"]
    for kind, (n, size, copies), seed in product(classes, SHAPES, range(2)):
        problem = knapcore.generate(kind, n, seed=seed, size=size, copies=copies)
        yield f"{kind} n={n} size={size} copies={copies} seed={seed}", problem
    for tiers, copies, seed in product((5, 9), (1, 3), range(2)):
        problem = knapcore.generate("tiered", 200, seed=seed, tiers=tiers, noise=100, copies=copies)
        yield f"tiered tiers={tiers} copies={copies} seed={seed}", problem


def with_rules() -> Iterator[tuple[str, list[knapcore.Solution]]]:
    for kind, n in product([kind for kind in ALL_KINDS if kind not in KINDS], (30, 100)):
        best = knapcore.solve(knapcore.generate(kind, n), alternatives=3 * (n == 30))
        yield f"{kind} n={n}", [best, *best.alternatives]


def frontiers() -> Iterator[tuple[str, list[knapcore.Solution]]]:
    kinds = "uncorrelated", "weakly-correlated", "groups-zig-zag"
    for kind, size, gap in product(kinds, (1000, 10**6), (0, 0.01)):
        curve = knapcore.frontier(knapcore.generate(kind, 60, size=size), gap=gap)
        capacities = curve.weights[:: -1 - len(curve.weights) // 50]
        yield f"frontier {kind} size={size} gap={gap}", [curve.at(each) for each in capacities]


def main() -> None:
    for label, problem in problems():
        digest = hashlib.sha256()
        for method in knapcore.greedy, knapcore.improve, knapcore.solve:
            solution = method(problem)
            digest.update(solution.counts.astype("<i8").tobytes())
        print(label, solution.status, solution.value, digest.hexdigest()[:16])
    for label, solutions in (*with_rules(), *frontiers()):
        counts = b"".join(solution.counts.astype("<i8").tobytes() for solution in solutions)
        print(label, solutions[0].value, hashlib.sha256(counts).hexdigest()[:16])


if __name__ == "__main__":
    main()
