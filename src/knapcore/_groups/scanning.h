/* Passes over all the items, each in a plain form and for AVX2. */
#ifndef KNAPCORE_SCANNING_H
#define KNAPCORE_SCANNING_H

#include "processor.h"
#include "wide.h"

/* Has a bit wherever some number's bit differs from the one below it. */
static inline uint64_t bit_changes_plain(const int64_t *numbers, int64_t n) {
    uint64_t changes = 0;
    for (int64_t i = 0; i < n; i++) changes |= (uint64_t)numbers[i] ^ (uint64_t)numbers[i] << 1;
    return changes;
}

/* Has every bit that is set in some step from a number to the next. */
static inline uint64_t step_bits_plain(const int64_t *numbers, int64_t n) {
    uint64_t steps = 0;
    for (int64_t i = 1; i < n; i++) steps |= (uint64_t)numbers[i] - (uint64_t)numbers[i - 1];
    return steps;
}

/* Lists each i from `first` up to `last` whose label is negative or differs from label i - 1, and
 * gives their number. `first` is at least 1, and `starts` has room for one more. */
static inline int64_t list_runs_plain(const int64_t *labels, int64_t first, int64_t last,
                                      int64_t *starts) {
    int64_t size = 0;
    for (int64_t i = first; i < last; i++) {
        starts[size] = i;
        size += (labels[i] != labels[i - 1]) | (labels[i] < 0);
    }
    return size;
}

#ifdef KNAPCORE_X86
enum { SCAN_LANES = 4, LABELS_PER_MASK = 64 };

ENABLE("avx2") static inline uint64_t bits_of_lanes(__m256i bits) {
    uint64_t lanes[SCAN_LANES];
    _mm256_storeu_si256((__m256i *)lanes, bits);
    return lanes[0] | lanes[1] | lanes[2] | lanes[3];
}

ENABLE("avx2") static uint64_t bit_changes_avx2(const int64_t *numbers, int64_t n) {
    __m256i front = _mm256_setzero_si256(), back = front;
    int64_t i = 0;
    for (; i + 2 * SCAN_LANES <= n; i += 2 * SCAN_LANES) {
        __m256i four = _mm256_loadu_si256((const __m256i *)(numbers + i));
        __m256i more = _mm256_loadu_si256((const __m256i *)(numbers + i + SCAN_LANES));
        front = _mm256_or_si256(front, _mm256_xor_si256(four, _mm256_add_epi64(four, four)));
        back = _mm256_or_si256(back, _mm256_xor_si256(more, _mm256_add_epi64(more, more)));
    }
    return bits_of_lanes(_mm256_or_si256(front, back)) | bit_changes_plain(numbers + i, n - i);
}

ENABLE("avx2") static uint64_t step_bits_avx2(const int64_t *numbers, int64_t n) {
    __m256i steps = _mm256_setzero_si256();
    int64_t i = 0;
    for (; i + SCAN_LANES < n; i += SCAN_LANES) {
        __m256i own = _mm256_loadu_si256((const __m256i *)(numbers + i));
        __m256i next = _mm256_loadu_si256((const __m256i *)(numbers + i + 1));
        steps = _mm256_or_si256(steps, _mm256_sub_epi64(next, own));
    }
    return bits_of_lanes(steps) | step_bits_plain(numbers + i, n - i);
}

ENABLE("avx2") static int64_t list_runs_avx2(const int64_t *labels, int64_t first, int64_t last,
                                             int64_t *starts) {
    int64_t size = 0;
    for (; first + LABELS_PER_MASK <= last; first += LABELS_PER_MASK) {
        uint64_t goes_on = 0;
        for (int i = 0; i < LABELS_PER_MASK; i += SCAN_LANES) {
            __m256i own = _mm256_loadu_si256((const __m256i *)(labels + first + i));
            __m256i before = _mm256_loadu_si256((const __m256i *)(labels + first + i - 1));
            __m256i same = _mm256_andnot_si256(own, _mm256_cmpeq_epi64(own, before));
            goes_on |= (uint64_t)_mm256_movemask_pd(_mm256_castsi256_pd(same)) << i;
        }
        for (uint64_t begins = ~goes_on; begins; begins &= begins - 1)
            starts[size++] = first + lowest_bit(begins);
    }
    return size + list_runs_plain(labels, first, last, starts + size);
}
#else
#define bit_changes_avx2 bit_changes_plain
#define step_bits_avx2 step_bits_plain
#define list_runs_avx2 list_runs_plain
#endif

#endif
