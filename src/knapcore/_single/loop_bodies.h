/* Included by loop_paths.h once for each instruction set. Each loop takes the n <= CHUNK items from
 * `first` on of a narrow knapsack. Its other arrays start at that item, unless a struct has them. */

/* The chunk's copies as an array, which is `spare` where all items have the same. */
TARGET static inline const int64_t *NAMED(copies_of)(const Knapsack *items, int64_t first, int n,
                                                     int64_t *spare) {
    const int64_t common = items->copies[0];
    if (items->copies_mask) return items->copies + first;
    for (int i = 0; i < n; i++) spare[i] = common;
    return spare;
}

/* Writes the gains without a second row, and returns the heaviest weight. */
TARGET static int64_t NAMED(plain_gains)(const Knapsack *items, int64_t first, int n,
                                         const SmallPrices *given, int64_t *__restrict gains) {
    const int64_t *values = items->values + first, *weights = items->weights + first;
    const SmallPrices prices = *given;
    const int32_t scale = (int32_t)prices.scale, price = (int32_t)prices.price;
    int32_t heaviest = 0;
    for (int i = 0; i < n; i++) {
        const int32_t value = (int32_t)values[i], weight = (int32_t)weights[i];
        const int64_t gain = (int64_t)value * scale - (int64_t)weight * price;
        gains[i] = small_loss(gain, prices.largest, prices.left_shift);
        heaviest = GREATER_OF(heaviest, weight);
    }
    return heaviest;
}

/* As `coefficient` in bounds/second_row.pxd. `packed` has the break solution's counts. */
TARGET static void NAMED(cut_coefficients)(const int64_t *weights, const int64_t *packed, int n,
                                           SmallCut cut, int32_t *__restrict coefficients) {
    const double inverse = 1.0 / cut.modulus;
    for (int i = 0; i < n; i++) {
        const int32_t removing = -(int32_t)packed[i] >> 31;
        const int32_t amount = NEGATED_IF(removing, (int32_t)weights[i] * cut.multiple);
        /* The estimate is the quotient rounded down or up, and the rest tells which. */
        int32_t whole = (int32_t)(amount * inverse), rest = amount - whole * cut.modulus;
        whole += rest >> 31;
        rest += (cut.modulus & rest >> 31) - cut.threshold;
        whole = whole * (cut.modulus - cut.threshold) + GREATER_OF(rest, 0);
        coefficients[i] = NEGATED_IF(removing, whole);
    }
}

/* Writes what moving a copy from the break solution gains; says whether any may be above zero. */
TARGET static int NAMED(item_pulls)(const Knapsack *items, int64_t first, int n,
                                    const int64_t *packed, const int32_t *coefficients,
                                    const RoughPrices *given, double *__restrict pulls) {
    const int64_t *values = items->values + first, *weights = items->weights + first;
    const RoughPrices prices = *given;
    int32_t all_negative = -1;
    for (int i = 0; i < n; i++) {
        const int32_t removing = -(int32_t)packed[i] >> 31;
        const double pull = NEGATED_IF(removing, (int32_t)values[i])
                          - NEGATED_IF(removing, (int32_t)weights[i]) * prices.price
                          - NEGATED_IF(removing, coefficients[i]) * prices.row_price - prices.noise;
        pulls[i] = pull;
        all_negative &= bits_of_float((float)pull);
    }
    return all_negative >= 0;
}

/* Writes the gains with a second row, and returns all that moving from the base could gain. */
TARGET static Wide NAMED(row_gains)(const Knapsack *items, int64_t first, int n,
                                    const int64_t *base, const int32_t *coefficients,
                                    const SmallPrices *given, int64_t *__restrict gains) {
    const int64_t *values = items->values + first, *weights = items->weights + first;
    const SmallPrices prices = *given;
    const int scale_bits = lowest_bit((uint64_t)prices.scale);
    int64_t spare[CHUNK];
    const int64_t *copies = NAMED(copies_of)(items, first, n, spare);
    uint64_t low = 0, high = 0; /* the sum, by the halves of the gains */
    for (int i = 0; i < n; i++) {
        const int64_t gain = (values[i] << scale_bits) - weights[i] * prices.price
                           - coefficients[i] * prices.row_price;
        const int64_t losing = ALL_IF(gain < 0);
        const uint64_t size = (uint64_t)NEGATED_IF(losing, gain);
        const uint32_t moves = (uint32_t)SELECT(losing, base[i], copies[i] - base[i]);
        gains[i] = small_loss(gain, prices.largest, prices.left_shift);
        low += (uint64_t)(uint32_t)size * moves;
        high += (uint64_t)(uint32_t)(size >> 32) * moves;
    }
    return wide_add(wide_product((int64_t)high, (int64_t)1 << 32), widen((int64_t)low));
}

/* Which of the variables gains about the most by moving, beyond its noise; -1 if none gains. */
TARGET static int NAMED(strongest_pull)(const Columns *columns, int64_t first, int n, double price,
                                        double row_price, double noise) {
    const double *value = columns->value + first, *weight = columns->weight + first;
    const double *coefficient = columns->coefficient + first;
    const double *rises = columns->rises + first, *falls = columns->falls + first;
    const double noise_of_weight = noise * fabs(price);
    int32_t best = 0; /* a pull's high bits, above the variable's number */
    for (int i = 0; i < n; i++) {
        const double pull = value[i] - price * weight[i] - row_price * coefficient[i];
        const double least = noise * fabs(value[i]) + noise_of_weight * weight[i];
        const int32_t up = bits_of_float((float)(pull * rises[i] - least));
        const int32_t down = bits_of_float((float)(-pull * falls[i] - least));
        const int32_t key = (GREATER_OF(up, down) & -CHUNK) | i;
        best = GREATER_OF(best, key);
    }
    return best >= CHUNK ? best % CHUNK : -1;
}

/* Marks the items that need a closer look: those that may enter the core, and those that can move
 * both ways. Adds the other items that can move to `outside`. Says whether it marked any. */
TARGET static int NAMED(screen_movers)(const Knapsack *items, int64_t first, int n,
                                       const Ranking *given, Outside *outside,
                                       int32_t *__restrict marks) {
    const Ranking ranking = *given;
    const int64_t *weights = items->weights + first, *base = ranking.base + first;
    const int64_t *gains = ranking.gains + first, *tie_breaks = ranking.tie_breaks + first;
    int64_t spare[CHUNK];
    const int64_t *copies = NAMED(copies_of)(items, first, n, spare);
    int32_t losses[CHUNK], ways[CHUNK], marked = 0; /* ways: 1 to remove, 2 to add, or 0 */
    for (int i = 0; i < n; i++) {
        const int64_t removing = ALL_IF(base[i] > 0), loss = NEGATED_IF(~removing, gains[i]);
        const int64_t tie = NEGATED_IF(ALL_IF(tie_breaks[i] < 0), tie_breaks[i]);
        const int64_t key = NEGATED_IF(ALL_IF(loss < 0), loss)
            + (int64_t)((uint64_t)(tie + ranking.tie_offset) >> ranking.tie_shift & ranking.tie_mask);
        const int64_t bar = SELECT(removing, ranking.first_outside[0], ranking.first_outside[1]);
        const int64_t moves = ALL_IF(loss <= ranking.allowed);
        const int64_t mark = (moves & ALL_IF(key < bar)) | (removing & ALL_IF(base[i] < copies[i]));
        marks[i] = (int32_t)mark;
        marked |= (int32_t)mark;
        ways[i] = (int32_t)((2 + removing) & moves & ~mark);
        losses[i] = (int32_t)((uint64_t)(loss & ALL_IF(loss > 0)) >> COARSE_LOSS_SHIFT);
    }
    for (int way = 0; way < 2; way++) {
        int32_t least = INT32_MAX, rate = bits_of_float(outside[way].rate);
        uint64_t weight = 0;
        for (int i = 0; i < n; i++) {
            const int32_t counts = -(ways[i] == way + 1), own_weight = (int32_t)weights[i];
            const int32_t own_rate = bits_of_float((float)losses[i] / (float)own_weight);
            const int32_t own_least = SELECT(counts, losses[i], INT32_MAX);
            const int32_t counted_rate = SELECT(counts, own_rate, INT32_MAX);
            least = LESSER(least, own_least);
            rate = LESSER(rate, counted_rate);
            weight += (uint64_t)(uint32_t)(own_weight & counts) * (uint32_t)copies[i];
        }
        outside[way].loss = LESSER(outside[way].loss, (int64_t)least << COARSE_LOSS_SHIFT);
        outside[way].rate = float_of_bits(rate);
        outside[way].weight += (int64_t)weight;
    }
    return marked != 0;
}

TARGET static uint32_t NAMED(largest_quotient)(const int64_t *numbers, int n, uint32_t inverse,
                                               int twos) {
    uint32_t largest = 0;
    for (int i = 0; i < n; i++) {
        const uint32_t quotient = small_quotient(numbers[i], inverse, twos);
        largest = GREATER_OF(largest, quotient);
    }
    return largest;
}

TARGET static void NAMED(divide_exactly)(int64_t *numbers, int n, uint32_t inverse, int twos) {
    for (int i = 0; i < n; i++) numbers[i] = small_quotient(numbers[i], inverse, twos);
}

static const Loops NAMED(loops) = {
    NAMED(plain_gains),    NAMED(cut_coefficients), NAMED(item_pulls),       NAMED(row_gains),
    NAMED(strongest_pull), NAMED(screen_movers),    NAMED(largest_quotient), NAMED(divide_exactly),
};

#undef NAMED
#undef TARGET
