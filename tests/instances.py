"""Random instances of many kinds and shapes, each with its optimum from an oracle.

A *kind* ties values to weights. A *shape* sets the sizes, and so which oracle can answer. One run
of an oracle serves several capacities, so a shape gives several instances on the same items.
"""

import math
import random

import numpy as np

import oracles
from oracles import Instance

LARGEST_TOTAL = 2**62
CAPACITIES = 10


def up_to(rng, most):
    """A whole number from 1 to `most`, of any magnitude alike."""
    return min(int((most + 1) ** rng.random()), most)


def some_weights(rng, n, size):
    spread = rng.random()
    if spread < 0.15:
        return [up_to(rng, size) for _ in range(n)]
    least = 1 if spread < 0.8 else size - up_to(rng, size) + 1
    return [rng.randint(least, size) for _ in range(n)]


def uncorrelated(rng, n, size):
    return [(rng.randint(1, size), weight) for weight in some_weights(rng, n, size)]


def correlated(rng, n, size):
    """Weakly, strongly, inversely or almost: a line, with or without an offset and noise."""
    slope = rng.choice([1, 1, 2, 3, 7])
    offset = rng.choice([-1, 0, 1, 1]) * up_to(rng, size // 3 + 1)
    noise = rng.choice([0, 0, 1, size // 500, size // 10])
    weights = some_weights(rng, n, size)
    return [(slope * weight + offset + rng.randint(-noise, noise), weight) for weight in weights]


def subset_sum(rng, n, size):
    """Often with a common divisor, so that the capacity cannot be filled."""
    divisor = min(rng.choice([1, 1, 2, 3, 10]), size)
    return [(weight * divisor,) * 2 for weight in some_weights(rng, n, size // divisor)]


def modular(rng, n, size):
    """Profit ceiling, or multiple strongly correlated, with any modulus."""
    modulus, weights = rng.randint(2, 9), some_weights(rng, n, size)
    if rng.random() < 0.5:
        return [(weight + -weight % modulus, weight) for weight in weights]
    offsets = up_to(rng, size), up_to(rng, size)
    return [(weight + offsets[weight % modulus == 0], weight) for weight in weights]


def curved(rng, n, size):
    weights = some_weights(rng, n, size)
    if rng.random() < 0.5:
        return [(math.isqrt(4 * weight * (4 * size - weight)) // 3, weight) for weight in weights]
    power = rng.choice([0.5, 0.9, 1.1, 2])
    return [(int(size * (weight / size) ** power), weight) for weight in weights]


def spanner(rng, n, size):
    """Multiples of a few items, so many ratios tie."""
    most = min(rng.choice([2, 4, 10]), size)
    bases = rng.choice([uncorrelated, correlated])(rng, rng.randint(1, 4), size // most)
    picks = [(rng.choice(bases), rng.randint(1, most)) for _ in range(n)]
    return [(value * times, weight * times) for (value, weight), times in picks]


def duplicates(rng, n, size):
    distinct = rng.choice([uncorrelated, correlated, curved])(rng, up_to(rng, n), size)
    return rng.choices(distinct, k=n)


def tiered(rng, n, size):
    """After Jooken, Leyman and De Causmaecker: tiers of nearly equal items, and tiny ones."""
    ratio, noise = rng.choice([1.5, 2, 2, 3, 4]), up_to(rng, size // 20 + 1)
    excess = rng.choice([0, 1e-4, 1e-2])
    levels = [int(size * 0.9 * (ratio**-tier + excess)) for tier in range(rng.randint(1, 8))]
    picks = rng.choices([*levels, 0], k=n)
    return [(level + rng.randint(1, noise), level + rng.randint(1, noise)) for level in picks]


def hidden(rng, n, size):
    """Weights near the multiples of a unit, or in clusters. A few may lie anywhere."""
    unit, noise = size / rng.uniform(2, 30), up_to(rng, size // 100 + 1)
    centres = [int(unit * multiple) for multiple in range(1, int((size - noise) / unit) + 1)]
    if rng.random() < 0.4 or not centres:
        centres = some_weights(rng, rng.randint(2, 5), max(size - noise, 1))
    weights = [max(centre + rng.randrange(noise), 1) for centre in rng.choices(centres, k=n)]
    if rng.random() < 0.4:
        weights = [
            rng.randint(1, size) if rng.random() < 0.1 else max(weight - weight % noise, 1)
            for weight in weights
        ]
    bonus, spread = rng.choice([-1, 0, 0, 1]) * up_to(rng, size), up_to(rng, noise)
    return [(weight + bonus + rng.randrange(spread), weight) for weight in weights]


KINDS = (
    uncorrelated,
    correlated,
    correlated,
    subset_sum,
    modular,
    curved,
    spanner,
    duplicates,
    tiered,
    hidden,
)


def some_items(rng, n, size):
    """Positive values and weights. Now and then a few items break their kind's pattern."""
    items = rng.choice(KINDS)(rng, n, size)
    if rng.random() < 0.2:
        for stray in uncorrelated(rng, rng.randint(1, 3), size):
            items[rng.randrange(n)] = stray
    return [max(value, 1) for value, _ in items], [weight for _, weight in items]


def some_copies(rng, n, most):
    most = rng.choice([1, up_to(rng, most), most])
    return [most] * n if rng.random() < 0.3 else [rng.randint(1, most) for _ in range(n)]


def some_capacities(rng, weights, copies, most=LARGEST_TOTAL):
    """Any share of the total weight; some are the weight of a choice, or one short of it."""
    whole = oracles.total(weights, copies)
    capacities = [rng.randint(0, min(whole, most)) for _ in range(CAPACITIES - 3)]
    chosen = oracles.total(weights, [rng.randint(0, count) for count in copies])
    return [
        *capacities,
        up_to(rng, min(whole, most)),
        min(chosen, most),
        min(abs(chosen - 1), most),
    ]


def enlarged(rng, values, copies):
    """The values times a large factor, with or without noise; their total stays within 2^62."""
    factor = max(LARGEST_TOTAL // (oracles.total(values, copies) + sum(copies)), 1)
    factor = rng.choice([factor, up_to(rng, factor)])
    noise = rng.choice([1, up_to(rng, factor)])
    return [value * factor + rng.randrange(noise) for value in values]


def disguised(rng, instance):
    """The same feasible choices, with far larger weights that have no common divisor."""
    values, weights, capacity, copies = instance
    factor = LARGEST_TOTAL // (max(capacity, *weights) + 1)
    factor = rng.choice([factor, up_to(rng, factor)])
    noise = (factor - 1) // sum(copies) + 1
    weights = [weight * factor + rng.randrange(noise) for weight in weights]
    return Instance(values, weights, capacity * factor + factor - 1, copies)


def by_table(rng, n, size, most_copies, most_capacity):
    values, weights = some_items(rng, n, size)
    copies = some_copies(rng, n, most_copies)
    if rng.random() < 0.2:
        values = enlarged(rng, values, copies)
    capacities = some_capacities(rng, weights, copies, most_capacity)
    best = oracles.table(values, weights, max(capacities), copies)
    for capacity in capacities:
        instance = Instance(values, weights, capacity, copies)
        yield disguised(rng, instance) if rng.random() < 0.15 else instance, int(best[capacity])


def by_frontier(rng, values, weights, copies):
    """The last item may have any copies: it takes what each choice of the others leaves."""
    capacities = some_capacities(rng, weights, copies)
    worth, heft = oracles.frontier(values[:-1], weights[:-1], max(capacities), copies[:-1])
    for capacity in capacities:
        fits = heft <= capacity
        counts = np.minimum((capacity - heft[fits]) // weights[-1], copies[-1])
        optimum = int((worth[fits] + counts * values[-1]).max())
        yield Instance(values, weights, capacity, copies), optimum


def tiny(rng):
    return by_table(rng, rng.randint(1, 8), up_to(rng, 60), 6, 1000)


def small(rng):
    return by_table(rng, rng.randint(5, 40), 5 + up_to(rng, 1000), 12, 10_000)


def medium(rng):
    return by_table(rng, rng.randint(40, 400), 10 + up_to(rng, 2000), 10, 50_000)


def large(rng):
    return by_table(rng, rng.randint(400, 3000), 10 + up_to(rng, 200), 2, 30_000)


def many_copies(rng):
    return by_table(rng, rng.randint(2, 12), 20 + up_to(rng, 1000), 1000, 50_000)


def unlimited(rng):
    """As many copies of each item as fit. Now and then a few items have fewer."""
    n, size = rng.randint(2, 40), 5 + up_to(rng, 2000)
    values, weights = some_items(rng, n, size)
    most = min(size * up_to(rng, 100), 20_000)
    copies = [most // weight + 1 for weight in weights]
    for i in rng.sample(range(n), rng.choice([0, 0, 0, 1, 2])):
        copies[i] = up_to(rng, copies[i])
    if rng.random() < 0.3:
        values = enlarged(rng, values, copies)
    best = oracles.table(values, weights, most, copies)
    for capacity in (rng.randint(0, most) for _ in range(CAPACITIES)):
        instance = Instance(values, weights, capacity, copies)
        yield disguised(rng, instance) if rng.random() < 0.1 else instance, int(best[capacity])


def wide(rng):
    """Few items with numbers of any size."""
    n = rng.randint(2, 14)
    copies = some_copies(rng, n, 3 if n < 9 else 1)
    most = LARGEST_TOTAL // (9 * sum(copies))
    return by_frontier(rng, *some_items(rng, n, rng.choice([most, up_to(rng, most)])), copies)


def heavy(rng):
    """The total weight passes 64 bits, and only a few items fit."""
    n = rng.randint(4, 13)
    values, weights = some_items(rng, n, LARGEST_TOTAL)
    copies = some_copies(rng, n, 2 if n < 9 else 1)
    fitting = sum(min(most, LARGEST_TOTAL // w) for most, w in zip(copies, weights, strict=True))
    divisor = -(-max(values) * max(fitting, 1) // LARGEST_TOTAL)
    return by_frontier(rng, [max(value // divisor, 1) for value in values], weights, copies)


def huge_copies(rng):
    """Small weights, and up to 10^15 copies of each item."""
    n = rng.randint(2, 8)
    values, weights = some_items(rng, n, 2 + up_to(rng, 30))
    copies = [up_to(rng, 10 ** rng.choice([3, 9, 15])) for _ in range(n)]
    if rng.random() < 0.2:
        values = enlarged(rng, values, copies)
    for capacity in some_capacities(rng, weights, copies):
        instance = Instance(values, weights, capacity, copies)
        yield instance, oracles.optimum_by_digits(*instance)


def one_without_end(rng):
    """Large weights; one item has huge copies, and one other up to thousands."""
    n = rng.randint(2, 5)
    values, weights = some_items(rng, n, up_to(rng, 10**8))
    copies = [*some_copies(rng, n - 2, 2), up_to(rng, 3000), up_to(rng, 10**9)]
    return by_frontier(rng, values, weights, copies)


SHAPES = {
    tiny: 21,
    small: 36,
    medium: 2,
    large: 0.3,
    many_copies: 5,
    unlimited: 8,
    wide: 20,
    heavy: 5,
    huge_copies: 5,
    one_without_end: 6,
}


def solved(seed, shape=None):
    """The seed's pairs of an instance and its optimum. The shapes mix in the shares above."""
    rng = random.Random(seed)
    drawn = rng.choices(list(SHAPES), list(SHAPES.values()))[0]
    return list((shape or drawn)(rng))


def in_positive_form(instance):
    """Without the copies, and the items, that can never fit."""
    capacity = instance.capacity
    kept = [i for i, weight in enumerate(instance.weights) if weight <= capacity]
    weights = [instance.weights[i] for i in kept]
    copies = [min(instance.copies[i], capacity // instance.weights[i]) for i in kept]
    return Instance([instance.values[i] for i in kept], weights, capacity, copies)


def some_start(rng, instance):
    """Feasible counts, from a greedy fill in a random order."""
    start, room = [0] * len(instance.values), instance.capacity
    for i in rng.sample(range(len(start)), len(start)):
        start[i] = min(instance.copies[i], room // instance.weights[i])
        room -= start[i] * instance.weights[i]
    return start


def intractable(n=100):
    """Nearly a subset sum of 54-bit weights: no search ends, and its states fill any memory."""
    rng = random.Random(n)
    weights = [rng.randrange(1, LARGEST_TOTAL // (2 * n)) for _ in range(n)]
    values = [weight + rng.randrange(1000) for weight in weights]
    return Instance(values, weights, sum(weights) // 2, [1] * n)


def endless_trials():
    """Equal ratios, huge copies, and a bound that parity keeps out of reach."""
    rng = random.Random(0)
    weights = [2 * rng.randrange(10**7, 10**8) for _ in range(1000)]
    return Instance(weights, weights, 10**6 * sum(weights) // 3 | 1, [10**6] * 1000)
