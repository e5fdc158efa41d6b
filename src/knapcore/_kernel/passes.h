/* The passes over all items, written once. vector.h includes this file for each instruction set,
 * after the macros that spell the operations on LANES numbers at a time. It undefines them. */

/* A vector path takes only runs of items that lie on one side of each line's position, so that
 * the rule for ties is the same for all and goes into the margin. */
#ifndef CROSS_ABOVE
#define BAR_MARGIN VECTOR
#define PREPARE_MARGIN(margin, ties_pass) SPLAT(wide_clamp(wide_subtract(margin, widen(ties_pass))))
#define CROSS_ABOVE(values, weights, i, bar) \
    GREATER(SUBTRACT(TIMES(values, (bar).weight), TIMES(weights, (bar).value)), (bar).margin)
#define ACCUMULATE ADD
#endif

typedef struct { VECTOR value, weight; BAR_MARGIN margin; int64_t position; } NAMED(Bar);

TARGET static inline NAMED(Bar) NAMED(prepare)(const Line *line, int64_t first) {
    NAMED(Bar) bar;
    bar.value = SPLAT(line->value);
    bar.weight = SPLAT(line->weight);
    bar.position = line->position;
    bar.margin = PREPARE_MARGIN(line->margin, first < line->position);
    return bar;
}

TARGET static inline uint64_t NAMED(add_lanes)(uint64_t total, VECTOR sums) {
    int64_t lanes[LANES];
    STORE(lanes, sums);
    for (int lane = 0; lane < LANES; lane++) total = capped_sum(total, (uint64_t)lanes[lane]);
    return total;
}

/* Negative if a number is below 1; otherwise at least the largest, and less than twice it. */
TARGET static int64_t NAMED(survey)(const int64_t *numbers, int64_t first, int64_t last) {
    VECTOR seen = SPLAT(0), also_seen = SPLAT(0); /* two chains, which do not wait for each other */
    int64_t lanes[LANES], all = 0;
    const int64_t half = (last - first + LANES) / (2 * LANES) * LANES, second = last - half;
    for (int64_t i = 0; i < half; i += LANES) {
        VECTOR some = LOAD(numbers + first + i), others = LOAD(numbers + second + i);
        seen = EITHER(seen, EITHER(some, SUBTRACT(some, SPLAT(1))));
        also_seen = EITHER(also_seen, EITHER(others, SUBTRACT(others, SPLAT(1))));
    }
    STORE(lanes, EITHER(seen, also_seen));
    for (int lane = 0; lane < LANES; lane++) all |= lanes[lane];
    return all;
}

/* Adds the items above `upper` to `totals`, and sets a bit of `band` for each other item that is
 * above `lower`. The bits before `first` stay as they are. */
TARGET static void NAMED(split)(const Knapsack *knapsack, int64_t first, int64_t last,
                                const Line *upper, const Line *lower, Totals *totals,
                                uint64_t *band) {
    const Knapsack items = *knapsack;
    const NAMED(Bar) high = NAMED(prepare)(upper, first), low = NAMED(prepare)(lower, first);
    VECTOR values = SPLAT(0), weights = SPLAT(0);
    for (int64_t word = first & ~63; word < last; word += 64) {
        const int width = last - word < 64 ? (int)(last - word) : 64;
        uint64_t bits = word < first ? band[word / 64] : 0;
        for (int at = word < first ? (int)(first - word) : 0; at < width; at += LANES) {
            const int64_t i = word + at;
            VECTOR value = LOAD(items.values + i), weight = LOAD(items.weights + i);
            MASK taken = CROSS_ABOVE(value, weight, i, high);
            VECTOR counts = KEEP(taken, LOAD(items.copies + (i & items.copies_mask)));
            values = ACCUMULATE(values, TIMES(value, counts));
            weights = ACCUMULATE(weights, TIMES(weight, counts));
            bits |= (BITS(CROSS_ABOVE(value, weight, i, low)) & ~BITS(taken)) << at;
        }
        band[word / 64] = bits;
    }
    totals->value = NAMED(add_lanes)(totals->value, values);
    totals->weight = NAMED(add_lanes)(totals->weight, weights);
}

/* Takes every copy of the items above `line`, and none of the others. */
TARGET static void NAMED(fill)(const Knapsack *knapsack, int64_t first, int64_t last,
                               const Line *line, int64_t *counts) {
    const Knapsack items = *knapsack;
    const NAMED(Bar) bar = NAMED(prepare)(line, first);
    for (int64_t i = first; i < last; i += LANES) {
        VECTOR value = LOAD(items.values + i), weight = LOAD(items.weights + i);
        MASK taken = CROSS_ABOVE(value, weight, i, bar);
        STORE(counts + i, KEEP(taken, LOAD(items.copies + (i & items.copies_mask))));
    }
}

/* out = min(kept, other + step), with a bit set in `lowered` where the second is less. The bits
 * before `first` stay as they are. */
TARGET static void NAMED(lower_by)(const int64_t *kept, const int64_t *other, int64_t step,
                                   int64_t first, int64_t last, int64_t *out, uint64_t *lowered) {
    for (int64_t word = first & ~63; word < last; word += 64) {
        const int width = last - word < 64 ? (int)(last - word) : 64;
        uint64_t bits = word < first ? lowered[word / 64] : 0;
        for (int at = word < first ? (int)(first - word) : 0; at < width; at += LANES) {
            VECTOR old = LOAD(kept + word + at), rival = ADD(LOAD(other + word + at), SPLAT(step));
            MASK less = GREATER(old, rival);
            STORE(out + word + at, ADD(old, KEEP(less, SUBTRACT(rival, old))));
            bits |= BITS(less) << at;
        }
        lowered[word / 64] = bits;
    }
}

static const Passes NAMED(passes) = {NAMED(survey), NAMED(split), NAMED(fill), NAMED(lower_by)};

#undef NAMED
#undef TARGET
#undef LANES
#undef VECTOR
#undef MASK
#undef LOAD
#undef STORE
#undef SPLAT
#undef ADD
#undef SUBTRACT
#undef TIMES
#undef EITHER
#undef GREATER
#undef KEEP
#undef BITS
#undef BAR_MARGIN
#undef PREPARE_MARGIN
#undef CROSS_ABOVE
#undef ACCUMULATE
