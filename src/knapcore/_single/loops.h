/* The stages' loops over a chunk of small numbers, and what they take and give.
 *
 * They are plain C without branches, which a compiler turns into vector code. loop_bodies.h is
 * compiled for the baseline processor and for AVX2, and both give the same results to the bit. */
#ifndef KNAPCORE_LOOPS_H
#define KNAPCORE_LOOPS_H

#include "knapsack.h"

enum {
    CHUNK = 128, /* the most that a loop takes at once: its scratch arrays stay in the first cache */
    /* A cut's coefficients are below 8 weights, and must fit in 32 bits. */
    SMALL_WEIGHT_BITS = 27,
    /* A chunk's sum of 32-bit numbers times such copies fits in 64 bits. */
    SMALL_COPIES_BITS = 24,
    /* A loss has 61 bits. The bits above these make a 32-bit number, which converts to a float. */
    COARSE_LOSS_SHIFT = 31
};

/* Gomory's cut, as in bounds/second_row.pxd. */
typedef struct { int32_t multiple, modulus, threshold; } SmallCut;

/* An item's gain is value * scale - weight * price - coefficient * row_price, and fits in int64.
 * As a loss it is cut off at +-largest, and then shifted left. */
typedef struct { int64_t scale, price, row_price, largest; int left_shift; } SmallPrices;

/* The same in floating point. A pull that is no larger than the noise may be rounding alone. */
typedef struct { double price, row_price, noise; } RoughPrices;

/* The variables of the simplex method. `rises` and `falls` are 1 where it may move so, else 0. */
typedef struct { double *value, *weight, *coefficient, *rises, *falls; } Columns;

/* How core/lots.pxd ranks the items, and the rank from which each way leaves them outside. */
typedef struct {
    const int64_t *gains, *tie_breaks, *base;
    int64_t tie_mask, tie_offset, allowed, first_outside[2];
    int tie_shift;
} Ranking;

/* Of the items that can move one way and stay outside: the least loss, the least coarse loss for
 * each unit of weight, and the weight of all their copies. */
typedef struct { int64_t loss, weight; float rate; } Outside;

typedef struct {
    int64_t (*plain_gains)(const Knapsack *, int64_t, int, const SmallPrices *, int64_t *);
    void (*cut_coefficients)(const int64_t *, const int64_t *, int, SmallCut, int32_t *);
    int (*item_pulls)(const Knapsack *, int64_t, int, const int64_t *, const int32_t *,
                      const RoughPrices *, double *);
    Wide (*row_gains)(const Knapsack *, int64_t, int, const int64_t *, const int32_t *,
                      const SmallPrices *, int64_t *);
    int (*strongest_pull)(const Columns *, int64_t, int, double, double, double);
    int (*screen_movers)(const Knapsack *, int64_t, int, const Ranking *, Outside *, int32_t *);
    uint32_t (*largest_quotient)(const int64_t *, int, uint32_t, int);
    void (*divide_exactly)(int64_t *, int, uint32_t, int);
} Loops;

#endif
