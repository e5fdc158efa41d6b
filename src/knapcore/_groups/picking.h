/* The pass that finds each menu's best option at a slope. Every path picks the same option. */
#ifndef KNAPCORE_PICKING_H
#define KNAPCORE_PICKING_H

#include <stddef.h>
#include "menus.h"
#include "processor.h"
#include "wide.h"

/* The size of a shifted score is below 2^KEY_BITS. */
enum { KEY_BITS = 60 };

/* For i below n, picks[i] becomes the first option of the highest score in menu which[i]. NOTHING
 * counts as the last option. Unless `barred` is NULL, the option barred[i] is picked only where
 * its menu has no other. */
typedef void (*PickPass)(const Menus *menus, const int64_t *which, int64_t n, Slope slope,
                         const int64_t *barred, int64_t *picks);

/* No option has this number. */
enum { NONE_BARRED = -2 };

static void pick_wide(const Menus *menus, const int64_t *which, int64_t n, Slope slope,
                      const int64_t *barred, int64_t *picks) {
    const int64_t *values = menus->values, *weights = menus->weights;
    const Wide lowest = wide_product(INT64_MAX, -INT64_MAX);
    for (int64_t i = 0; i < n; i++) {
        int64_t menu = which[i], bar = barred ? barred[i] : NONE_BARRED, pick = bar;
        Wide best = lowest;
        for (int64_t at = menus->starts[menu], end = menus->starts[menu + 1]; at < end; at++) {
            Wide score = wide_subtract(wide_product(values[at], slope.run),
                                       wide_product(weights[at], slope.rise));
            int better = wide_less(best, score) & (at != bar);
            best = better ? score : best;
            pick = better ? at : pick;
        }
        int nothing = menus->optional[menu] & (bar != NOTHING) & wide_less(best, widen(0));
        picks[i] = nothing ? NOTHING : pick;
    }
}

/* A key is KEY_ORIGIN + score * 2^place_bits + the option's distance from the end of its menu, so
 * the highest key names the pick, and NOTHING has the key KEY_ORIGIN. A barred option's key is 0.
 * The origin makes every key the bit pattern of a normal double, and those order as keys do. */
#define KEY_ORIGIN ((int64_t)1 << (KEY_BITS + 1))

static inline int64_t highest_key(const Menus *menus, int64_t first, int64_t end, Slope shifted,
                                  int64_t bar) {
    int64_t best = 0;
    for (int64_t at = first; at < end; at++) {
        int64_t key = menus->values[at] * shifted.run - menus->weights[at] * shifted.rise;
        key = (key + KEY_ORIGIN + (end - at)) & -(int64_t)(at != bar);
        best = key > best ? key : best;
    }
    return best;
}

static inline int64_t option_of_key(const Menus *menus, int64_t menu, int64_t key, int64_t bar) {
    int64_t nothing = menus->optional[menu] & (bar != NOTHING) & (key < KEY_ORIGIN);
    int64_t option = menus->starts[menu + 1] - (key & (((int64_t)1 << menus->place_bits) - 1));
    return (key ? option : bar) | -nothing;
}

static inline Slope shifted_slope(const Menus *menus, Slope slope) {
    Slope shifted = {slope.rise << menus->place_bits, slope.run << menus->place_bits};
    return shifted;
}

static void pick_narrow(const Menus *given, const int64_t *which, int64_t n, Slope slope,
                        const int64_t *barred, int64_t *picks) {
    const Menus menus = *given;
    const Slope shifted = shifted_slope(&menus, slope);
    for (int64_t i = 0; i < n; i++) {
        int64_t menu = which[i], bar = barred ? barred[i] : NONE_BARRED;
        int64_t key = highest_key(&menus, menus.starts[menu], menus.starts[menu + 1], shifted, bar);
        picks[i] = option_of_key(&menus, menu, key, bar);
    }
}

#ifdef KNAPCORE_X86
#define FOR_AVX2 ENABLE("avx2")

enum { PICK_LANES = 4, MENUS_PER_BLOCK = 64 };

/* Four entries from place s on keep the last s lanes. */
static const int64_t LAST_LANES[2 * PICK_LANES] = {0, 0, 0, 0, -1, -1, -1, -1};
static const int64_t KEY_OF_NOTHING[2] = {0, KEY_ORIGIN};

FOR_AVX2 static inline __m256i load_four(const int64_t *from) {
    return _mm256_loadu_si256((const __m256i *)from);
}

FOR_AVX2 static inline __m256i higher_keys(__m256i a, __m256i b) {
    return _mm256_castpd_si256(_mm256_max_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b)));
}

/* The keys of four options from `at` on. `bases` are their keys at a score of 0. */
FOR_AVX2 static inline __m256i four_keys(const Menus *menus, int64_t at, Slope slope, __m256i bases,
                                         int bars, __m256i barred_base) {
    __m256i gains = _mm256_mul_epi32(load_four(menus->values + at), _mm256_set1_epi64x(slope.run));
    __m256i costs = _mm256_mul_epi32(load_four(menus->weights + at), _mm256_set1_epi64x(slope.rise));
    __m256i keys = _mm256_add_epi64(
        _mm256_sllv_epi64(_mm256_sub_epi64(gains, costs), _mm256_set1_epi64x(menus->place_bits)),
        bases);
    return bars ? _mm256_andnot_si256(_mm256_cmpeq_epi64(bases, barred_base), keys) : keys;
}

/* Four keys, of which the highest is the menu's. It goes backwards through the menu, and its last
 * step overlaps the one before, so that no remainder is left. */
FOR_AVX2 static inline __m256i leading_keys(const Menus *menus, int64_t first, int64_t end,
                                            Slope slope, int bars, int64_t bar) {
    const __m256i last_four =
        _mm256_set_epi64x(KEY_ORIGIN + 1, KEY_ORIGIN + 2, KEY_ORIGIN + 3, KEY_ORIGIN + 4);
    const __m256i barred_base = _mm256_set1_epi64x(KEY_ORIGIN + end - bar);
    int64_t at = end - PICK_LANES;
    if (at < 0)
        return _mm256_set1_epi64x(highest_key(menus, first, end, shifted_slope(menus, slope), bar));
    __m256i bases = last_four, best = four_keys(menus, at, slope, bases, bars, barred_base);
    if (at <= first) return _mm256_and_si256(best, load_four(LAST_LANES + (end - first)));
    while ((at -= PICK_LANES) > first) {
        bases = _mm256_add_epi64(bases, _mm256_set1_epi64x(PICK_LANES));
        best = higher_keys(best, four_keys(menus, at, slope, bases, bars, barred_base));
    }
    bases = _mm256_add_epi64(last_four, _mm256_set1_epi64x(end - first - PICK_LANES));
    return higher_keys(best, four_keys(menus, first, slope, bases, bars, barred_base));
}

/* Lane i receives the highest lane of keys[i]. */
FOR_AVX2 static inline __m256i highest_of_each(const __m256i *keys) {
    __m256i front = higher_keys(_mm256_unpacklo_epi64(keys[0], keys[1]),
                                _mm256_unpackhi_epi64(keys[0], keys[1]));
    __m256i back = higher_keys(_mm256_unpacklo_epi64(keys[2], keys[3]),
                               _mm256_unpackhi_epi64(keys[2], keys[3]));
    return higher_keys(_mm256_permute2x128_si256(front, back, 0x20),
                       _mm256_permute2x128_si256(front, back, 0x31));
}

/* As a PickPass, for a multiple of four menus that fits in a block. */
FOR_AVX2 static inline void pick_block(const Menus *menus, const int64_t *which, int64_t n,
                                       Slope slope, int bars, const int64_t *barred,
                                       int64_t *picks) {
    const __m256i places = _mm256_set1_epi64x(((int64_t)1 << menus->place_bits) - 1);
    const __m256i zero = _mm256_setzero_si256();
    __m256i keys[MENUS_PER_BLOCK];
    int64_t ends[MENUS_PER_BLOCK];
    for (int64_t i = 0; i < n; i++) {
        int64_t menu = which[i], bar = bars ? barred[i] : NONE_BARRED, end = menus->starts[menu + 1];
        int may_skip = menus->optional[menu] & (bar != NOTHING);
        keys[i] = higher_keys(leading_keys(menus, menus->starts[menu], end, slope, bars, bar),
                              _mm256_set1_epi64x(KEY_OF_NOTHING[may_skip]));
        ends[i] = end;
    }
    for (int64_t i = 0; i < n; i += PICK_LANES) {
        __m256i best = highest_of_each(keys + i), distances = _mm256_and_si256(best, places);
        __m256i options = _mm256_or_si256(_mm256_sub_epi64(load_four(ends + i), distances),
                                          _mm256_cmpeq_epi64(distances, zero));
        if (bars)
            options =
                _mm256_blendv_epi8(options, load_four(barred + i), _mm256_cmpeq_epi64(best, zero));
        _mm256_storeu_si256((__m256i *)(picks + i), options);
    }
}

FOR_AVX2 static void pick_avx2(const Menus *given, const int64_t *which, int64_t n, Slope slope,
                               const int64_t *barred, int64_t *picks) {
    const Menus menus = *given;
    const int64_t whole = n & -PICK_LANES;
    for (int64_t done = 0; done < whole; done += MENUS_PER_BLOCK) {
        int64_t size = whole - done < MENUS_PER_BLOCK ? whole - done : MENUS_PER_BLOCK;
        if (barred)
            pick_block(&menus, which + done, size, slope, 1, barred + done, picks + done);
        else
            pick_block(&menus, which + done, size, slope, 0, NULL, picks + done);
    }
    pick_narrow(given, which + whole, n - whole, slope, barred ? barred + whole : NULL,
                picks + whole);
}

static inline PickPass narrow_pass(int vectors) { return vectors ? pick_avx2 : pick_narrow; }
#else
static inline PickPass narrow_pass(int vectors) { return (void)vectors, pick_narrow; }
#endif

#endif
