/* The pass that finds each menu's best option at a slope. Every path picks the same option. */
#ifndef KNAPCORE_PICKING_H
#define KNAPCORE_PICKING_H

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

enum { PICK_LANES = 4 };

/* The keys of four options from `at` on. `bases` are their keys at a score of 0. */
FOR_AVX2 static inline __m256i four_keys(const Menus *menus, int64_t at, Slope slope,
                                         __m256i bases) {
    __m256i values = _mm256_loadu_si256((const __m256i *)(menus->values + at));
    __m256i weights = _mm256_loadu_si256((const __m256i *)(menus->weights + at));
    __m256i scores = _mm256_sub_epi64(_mm256_mul_epi32(values, _mm256_set1_epi64x(slope.run)),
                                      _mm256_mul_epi32(weights, _mm256_set1_epi64x(slope.rise)));
    return _mm256_add_epi64(_mm256_sllv_epi64(scores, _mm256_set1_epi64x(menus->place_bits)), bases);
}

/* Goes backwards through a menu of at least four options. The last step overlaps the one before,
 * so that no remainder is left. */
FOR_AVX2 static inline int64_t highest_key_avx2(const Menus *menus, int64_t first, int64_t end,
                                                Slope slope, int bars, int64_t bar) {
    const __m256i last_four = _mm256_set_epi64x(KEY_ORIGIN + 1, KEY_ORIGIN + 2, KEY_ORIGIN + 3,
                                                KEY_ORIGIN + 4);
    const __m256i barred_base = _mm256_set1_epi64x(KEY_ORIGIN + end - bar);
    __m256i bases = _mm256_add_epi64(last_four, _mm256_set1_epi64x(end - first - PICK_LANES));
    __m256i keys = four_keys(menus, first, slope, bases);
    if (bars) keys = _mm256_andnot_si256(_mm256_cmpeq_epi64(bases, barred_base), keys);
    __m256d best = _mm256_castsi256_pd(keys);
    bases = last_four;
    for (int64_t at = end - PICK_LANES; at > first; at -= PICK_LANES) {
        keys = four_keys(menus, at, slope, bases);
        if (bars) keys = _mm256_andnot_si256(_mm256_cmpeq_epi64(bases, barred_base), keys);
        best = _mm256_max_pd(best, _mm256_castsi256_pd(keys));
        bases = _mm256_add_epi64(bases, _mm256_set1_epi64x(PICK_LANES));
    }
    __m128d half = _mm_max_pd(_mm256_castpd256_pd128(best), _mm256_extractf128_pd(best, 1));
    return _mm_cvtsi128_si64(_mm_castpd_si128(_mm_max_sd(half, _mm_unpackhi_pd(half, half))));
}

FOR_AVX2 static inline int64_t pick_one_avx2(const Menus *menus, int64_t menu, Slope slope,
                                             int bars, int64_t bar) {
    int64_t first = menus->starts[menu], end = menus->starts[menu + 1];
    int64_t key = end - first < PICK_LANES
                      ? highest_key(menus, first, end, shifted_slope(menus, slope), bar)
                      : highest_key_avx2(menus, first, end, slope, bars, bar);
    return option_of_key(menus, menu, key, bar);
}

FOR_AVX2 static void pick_avx2(const Menus *given, const int64_t *which, int64_t n, Slope slope,
                               const int64_t *barred, int64_t *picks) {
    const Menus menus = *given;
    if (barred)
        for (int64_t i = 0; i < n; i++)
            picks[i] = pick_one_avx2(&menus, which[i], slope, 1, barred[i]);
    else
        for (int64_t i = 0; i < n; i++)
            picks[i] = pick_one_avx2(&menus, which[i], slope, 0, NONE_BARRED);
}

static inline PickPass narrow_pass(int vectors) { return vectors ? pick_avx2 : pick_narrow; }
#else
static inline PickPass narrow_pass(int vectors) { return (void)vectors, pick_narrow; }
#endif

#endif
