/* The inner loop of a frontier's table: to[c] = max(to[c], from[c - weight] + value).
 *
 * It takes whole words of 64 cells, from the last to the first, so `from` may be `to`. Bit c of
 * `gains` tells whether cell c rose. No cell may lie below `weight`. */
#ifndef KNAPCORE_TABLE_H
#define KNAPCORE_TABLE_H

#include <stdint.h>
#include "processor.h"

typedef void (*RaiseCells)(void *to, const void *from, int64_t value, int64_t words,
                           uint64_t *gains);

/* The first two loops are written so that compilers turn them into vector instructions. */
#define PORTABLE_RAISE(name, Cell)                                                             \
    static void name(void *to, const void *from, int64_t value, int64_t words,                 \
                     uint64_t *gains) {                                                        \
        while (words--) {                                                                      \
            Cell *cells = (Cell *)to + 64 * words, offers[64];                                 \
            uint8_t rose[64];                                                                  \
            uint64_t bits = 0;                                                                 \
            for (int i = 0; i < 64; i++)                                                       \
                offers[i] = ((const Cell *)from)[64 * words + i] + (Cell)value;                \
            for (int i = 0; i < 64; i++) {                                                     \
                rose[i] = offers[i] > cells[i];                                                \
                cells[i] = offers[i] > cells[i] ? offers[i] : cells[i];                        \
            }                                                                                  \
            for (int i = 0; i < 64; i += 8) bits |= pack_flags(rose + i) << i;                 \
            gains[words] = bits;                                                               \
        }                                                                                      \
    }

/* Eight bytes of 0 or 1 as eight bits. The product moves each to its own bit of the top byte. */
static inline uint64_t pack_flags(const uint8_t *f) {
    uint64_t bytes = (uint64_t)f[0] | (uint64_t)f[1] << 8 | (uint64_t)f[2] << 16 |
                     (uint64_t)f[3] << 24 | (uint64_t)f[4] << 32 | (uint64_t)f[5] << 40 |
                     (uint64_t)f[6] << 48 | (uint64_t)f[7] << 56;
    return bytes * 0x0102040810204080ULL >> 56;
}

PORTABLE_RAISE(portable_raise_32, int32_t)
PORTABLE_RAISE(portable_raise_64, int64_t)

#ifdef KNAPCORE_X86
ENABLE("avx2")
static void avx2_raise_32(void *to, const void *from, int64_t value, int64_t words,
                          uint64_t *gains) {
    const __m256i values = _mm256_set1_epi32((int32_t)value);
    while (words--) {
        __m256i *cells = (__m256i *)to + 8 * words, offers[8], rose[8];
        __m256i any = _mm256_setzero_si256();
        uint64_t bits = 0;
        for (int i = 0; i < 8; i++) {
            offers[i] = _mm256_loadu_si256((const __m256i *)from + 8 * words + i);
            offers[i] = _mm256_add_epi32(offers[i], values);
            rose[i] = _mm256_cmpgt_epi32(offers[i], _mm256_loadu_si256(cells + i));
            any = _mm256_or_si256(any, rose[i]);
        }
        /* In most words nothing rises, and then nothing need be stored. */
        if (!_mm256_testz_si256(any, any)) {
            for (int i = 0; i < 8; i++) {
                __m256i best = _mm256_max_epi32(offers[i], _mm256_loadu_si256(cells + i));
                _mm256_storeu_si256(cells + i, best);
                bits |= (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(rose[i])) << 8 * i;
            }
        }
        gains[words] = bits;
    }
}

ENABLE("avx2")
static void avx2_raise_64(void *to, const void *from, int64_t value, int64_t words,
                          uint64_t *gains) {
    const __m256i values = _mm256_set1_epi64x(value);
    while (words--) {
        uint64_t bits = 0;
        for (int64_t i = 16 * words + 15; i >= 16 * words; i--) {
            __m256i cells = _mm256_loadu_si256((const __m256i *)to + i);
            __m256i offers = _mm256_add_epi64(_mm256_loadu_si256((const __m256i *)from + i), values);
            __m256i rose = _mm256_cmpgt_epi64(offers, cells);
            _mm256_storeu_si256((__m256i *)to + i, _mm256_blendv_epi8(cells, offers, rose));
            bits = bits << 4 | (uint64_t)_mm256_movemask_pd(_mm256_castsi256_pd(rose));
        }
        gains[words] = bits;
    }
}

static RaiseCells find_raise(int avx2, int cell_bytes) {
    if (avx2) return cell_bytes == 4 ? avx2_raise_32 : avx2_raise_64;
    return cell_bytes == 4 ? portable_raise_32 : portable_raise_64;
}
#else
static RaiseCells find_raise(int avx2, int cell_bytes) {
    (void)avx2;
    return cell_bytes == 4 ? portable_raise_32 : portable_raise_64;
}
#endif

#endif
