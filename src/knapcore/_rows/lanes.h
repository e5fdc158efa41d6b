/* The general solver's two inner loops, for any processor and for AVX2. Both give the same bits. */
#ifndef KNAPCORE_LANES_H
#define KNAPCORE_LANES_H

#include <stdint.h>
#include <string.h>
#include "processor.h"
#include "query.h"
#include "wide.h"

enum { COLUMNS_AT_ONCE = 16, LAST_COLUMNS_AT_ONCE = 4 };

/* Each sum takes its terms row by row, so the width of the vectors changes no rounding. */
#define COMBINE_BLOCKS(WIDTH)                                                 \
    for (; j + WIDTH <= columns; j += WIDTH) {                                \
        double block[WIDTH] = {0};                                            \
        for (int64_t i = 0; i < rows; i++) {                                  \
            const double *row = matrix + i * columns + j, by = factors[i];    \
            for (int k = 0; k < WIDTH; k++) block[k] += by * row[k];          \
        }                                                                     \
        for (int k = 0; k < WIDTH; k++) sums[j + k] = block[k];               \
    }

static void portable_combine_rows(const double *matrix, const double *factors, int64_t rows,
                                  int64_t columns, double *sums) {
    int64_t j = 0;
    COMBINE_BLOCKS(COLUMNS_AT_ONCE)
    COMBINE_BLOCKS(LAST_COLUMNS_AT_ONCE)
    COMBINE_BLOCKS(1)
}

static inline uint16_t excess(uint16_t a, uint16_t b) { return (uint16_t)((a > b ? a : b) - b); }

/* Two bits for each box of the node that the query reaches. */
static inline uint32_t portable_reached(const Query *query, const Lanes *node, int leaf) {
    Lanes outside = {{0}}, left;
    const Lanes *least = node + AXES_AT;
    uint32_t bits = 0;
    for (int k = 0; k < FAN; k++)
        left.lane[k] = excess((uint16_t)(query->allowance + 1), node[LOSSES_AT].lane[k]);
    for (int64_t axis = 0; axis < query->axes; axis++, least += 2 - leaf) {
        const Lanes *most = least + 1 - leaf;
        for (int k = 0; k < FAN; k++) {
            uint16_t below = excess(query->nearest[axis].lane[k], most->lane[k]);
            uint16_t loss = (uint16_t)((uint32_t)below * query->price[axis].lane[k] >> 16);
            outside.lane[k] |= excess(least->lane[k], query->top[axis].lane[k]);
            outside.lane[k] |= excess(below, query->width[axis].lane[k]);
            left.lane[k] = excess(left.lane[k], loss);
        }
    }
    for (int k = 0; k < FAN; k++)
        bits |= (uint32_t)((outside.lane[k] == 0) & (left.lane[k] != 0)) * 3 << 2 * k;
    return bits;
}

static inline uint32_t reference_at(const Lanes *node, int k) {
    uint32_t reference;
    memcpy(&reference, (const char *)(node + REFERENCES_AT) + k * sizeof reference, sizeof reference);
    return reference;
}

/* Goes on to the next leaf with entries that the query reaches, and gives their number, or 0. */
#define FIND_ENTRIES(reached, prefetch)                                           \
    int64_t pending = query->pending, visits = 0, found = 0;                      \
    while (pending && !found) {                                                   \
        uint32_t bits, reference = query->stack[--pending];                       \
        const Lanes *node = query->nodes + (reference >> 1);                      \
        visits++;                                                                 \
        if (reference & 1) {                                                      \
            for (bits = reached(query, node, 1) & 0x55555555; bits; bits &= bits - 1) \
                query->found[found++] = reference_at(node, lowest_bit(bits) / 2); \
            continue;                                                             \
        }                                                                         \
        for (bits = reached(query, node, 0) & 0x55555555; bits; bits &= bits - 1) { \
            reference = reference_at(node, lowest_bit(bits) / 2);                 \
            query->stack[pending++] = reference;                                  \
            prefetch(query, query->nodes + (reference >> 1));                     \
        }                                                                         \
    }                                                                             \
    query->pending = pending, query->visits += visits;                            \
    return found;

#define NO_PREFETCH(query, node)
static int64_t portable_find_entries(Query *query) { FIND_ENTRIES(portable_reached, NO_PREFETCH) }

#ifdef KNAPCORE_X86
#define LOAD_LANES(from) _mm256_loadu_si256((const __m256i *)(from))
#define ADD_TERMS(sum, from) sum = _mm256_add_pd(sum, _mm256_mul_pd(by, _mm256_loadu_pd(from)))

ENABLE("avx2")
static void avx2_combine_rows(const double *matrix, const double *factors, int64_t rows,
                              int64_t columns, double *sums) {
    int64_t j = 0;
    for (; j + COLUMNS_AT_ONCE <= columns; j += COLUMNS_AT_ONCE) {
        __m256d a = _mm256_setzero_pd(), b = a, c = a, d = a;
        for (int64_t i = 0; i < rows; i++) {
            const double *row = matrix + i * columns + j;
            __m256d by = _mm256_set1_pd(factors[i]);
            ADD_TERMS(a, row), ADD_TERMS(b, row + 4), ADD_TERMS(c, row + 8), ADD_TERMS(d, row + 12);
        }
        _mm256_storeu_pd(sums + j, a), _mm256_storeu_pd(sums + j + 4, b);
        _mm256_storeu_pd(sums + j + 8, c), _mm256_storeu_pd(sums + j + 12, d);
    }
    /* The last block may overlap the one before. */
    for (; j < columns && columns >= LAST_COLUMNS_AT_ONCE; j += LAST_COLUMNS_AT_ONCE) {
        __m256d a = _mm256_setzero_pd();
        if (j > columns - LAST_COLUMNS_AT_ONCE) j = columns - LAST_COLUMNS_AT_ONCE;
        for (int64_t i = 0; i < rows; i++) {
            __m256d by = _mm256_set1_pd(factors[i]);
            ADD_TERMS(a, matrix + i * columns + j);
        }
        _mm256_storeu_pd(sums + j, a);
    }
    COMBINE_BLOCKS(1)
}

ENABLE("avx2")
static inline uint32_t avx2_reached(const Query *query, const Lanes *node, int leaf) {
    __m256i zero = _mm256_setzero_si256(), outside = zero;
    __m256i left = _mm256_subs_epu16(_mm256_set1_epi16((short)(query->allowance + 1)),
                                     LOAD_LANES(node + LOSSES_AT));
    const Lanes *least = node + AXES_AT;
    for (int64_t axis = 0; axis < query->axes; axis++, least += 2 - leaf) {
        __m256i below = _mm256_subs_epu16(LOAD_LANES(query->nearest + axis),
                                          LOAD_LANES(least + 1 - leaf));
        __m256i above = _mm256_subs_epu16(LOAD_LANES(least), LOAD_LANES(query->top + axis));
        __m256i beyond = _mm256_subs_epu16(below, LOAD_LANES(query->width + axis));
        outside = _mm256_or_si256(outside, _mm256_or_si256(above, beyond));
        left = _mm256_subs_epu16(left, _mm256_mulhi_epu16(below, LOAD_LANES(query->price + axis)));
    }
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_andnot_si256(_mm256_cmpeq_epi16(left, zero), _mm256_cmpeq_epi16(outside, zero)));
}

#define PREFETCH_NODE(query, node)                             \
    for (int64_t at = LOSSES_AT; at < AXES_AT + query->axes; at += 2) \
        _mm_prefetch((const char *)(node + at), _MM_HINT_T0)

ENABLE("avx2")
static int64_t avx2_find_entries(Query *query) { FIND_ENTRIES(avx2_reached, PREFETCH_NODE) }

#else
#define avx2_combine_rows portable_combine_rows
#define avx2_find_entries portable_find_entries
#endif

#endif
