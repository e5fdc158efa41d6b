/* The instruction sets that passes.h is compiled for. */
#ifndef KNAPCORE_VECTOR_H
#define KNAPCORE_VECTOR_H

#include <stddef.h>
#include "knapsack.h"
#include "processor.h"

typedef struct {
    int64_t (*survey)(const int64_t *, int64_t, int64_t);
    void (*split)(const Knapsack *, int64_t, int64_t, const Line *, const Line *, Totals *,
                  uint64_t *);
    void (*fill)(const Knapsack *, int64_t, int64_t, const Line *, int64_t *);
    void (*lower_by)(const int64_t *, const int64_t *, int64_t, int64_t, int64_t, int64_t *,
                     uint64_t *);
} Passes;

/* One item at a time, in 128 bits: the only path that takes numbers of any size. */
#define NAMED(name) portable_##name
#define TARGET
#define LANES 1
#define VECTOR uint64_t
#define MASK uint64_t
#define LOAD(from) ((uint64_t)*(from))
#define STORE(to, x) (*(to) = (int64_t)(x))
#define SPLAT(x) ((uint64_t)(x))
#define ADD(a, b) ((a) + (b))
#define SUBTRACT(a, b) ((a) - (b))
#define TIMES(a, b) ((a) * (b))
#define EITHER(a, b) ((a) | (b))
#define GREATER(a, b) (uint64_t)((int64_t)(a) > (int64_t)(b))
#define KEEP(mask, x) ((0 - (mask)) & (x))
#define BITS(mask) (mask)
#define BAR_MARGIN Wide
#define PREPARE_MARGIN(margin, ties_pass) ((void)(ties_pass), (margin))
#define CROSS_ABOVE(values, weights, index, bar)                                              \
    (uint64_t)wide_less(                                                                      \
        wide_add(wide_product((int64_t)(weights), (int64_t)(bar).value), (bar).margin),       \
        wide_add(wide_product((int64_t)(values), (int64_t)(bar).weight),                      \
                 widen((index) < (bar).position)))
#define ACCUMULATE capped_sum
#include "passes.h"

#ifdef KNAPCORE_X86
#define NAMED(name) avx2_##name
#define TARGET ENABLE("avx2")
#define LANES 4
#define VECTOR __m256i
#define MASK __m256i
#define LOAD(from) _mm256_loadu_si256((const __m256i *)(from))
#define STORE(to, x) _mm256_storeu_si256((__m256i *)(to), x)
#define SPLAT _mm256_set1_epi64x
#define ADD _mm256_add_epi64
#define SUBTRACT _mm256_sub_epi64
#define TIMES _mm256_mul_epu32
#define EITHER _mm256_or_si256
#define GREATER _mm256_cmpgt_epi64
#define KEEP _mm256_and_si256
#define BITS(mask) (uint64_t)_mm256_movemask_pd(_mm256_castsi256_pd(mask))
#include "passes.h"

#define NAMED(name) avx512_##name
#define TARGET ENABLE("avx512f")
#define LANES 8
#define VECTOR __m512i
#define MASK __mmask8
#define LOAD _mm512_loadu_si512
#define STORE _mm512_storeu_si512
#define SPLAT _mm512_set1_epi64
#define ADD _mm512_add_epi64
#define SUBTRACT _mm512_sub_epi64
#define TIMES _mm512_mul_epu32
#define EITHER _mm512_or_si512
#define GREATER _mm512_cmpgt_epi64_mask
#define KEEP _mm512_maskz_mov_epi64
#define BITS(mask) (uint64_t)(mask)
#include "passes.h"

static const Passes *find_avx2(void) { return has_avx2() ? &avx2_passes : NULL; }
static const Passes *find_avx512(void) { return has_avx512() ? &avx512_passes : NULL; }
#else
static const Passes *find_avx2(void) { return NULL; }
static const Passes *find_avx512(void) { return NULL; }
#endif

#ifdef KNAPCORE_ARM64
#define NAMED(name) neon_##name
#define TARGET
#define LANES 2
#define VECTOR int64x2_t
#define MASK uint64x2_t
#define LOAD vld1q_s64
#define STORE vst1q_s64
#define SPLAT vdupq_n_s64
#define ADD vaddq_s64
#define SUBTRACT vsubq_s64
#define TIMES(a, b) vmull_s32(vmovn_s64(a), vmovn_s64(b))
#define EITHER vorrq_s64
#define GREATER vcgtq_s64
#define KEEP(mask, x) vandq_s64(vreinterpretq_s64_u64(mask), x)
#define BITS(mask) ((vgetq_lane_u64(mask, 0) & 1) | (vgetq_lane_u64(mask, 1) & 2))
#include "passes.h"

static const Passes *find_neon(void) { return &neon_passes; }
#else
static const Passes *find_neon(void) { return NULL; }
#endif

#endif
