/* Signed 128-bit integers, so that products of two int64 numbers compare exactly.
 * KNAPCORE_PLAIN_WIDE forces the fallback that needs no help from the compiler. */
#ifndef KNAPCORE_WIDE_H
#define KNAPCORE_WIDE_H

#include <stdint.h>
#ifdef _MSC_VER
#include <intrin.h>
#endif

/* Both need a number above zero. */
#ifdef _MSC_VER
static inline int lowest_bit(uint64_t x) {
    unsigned long at;
    _BitScanForward64(&at, x);
    return (int)at;
}
static inline int highest_bit(uint64_t x) {
    unsigned long at;
    _BitScanReverse64(&at, x);
    return (int)at;
}
#else
static inline int lowest_bit(uint64_t x) { return __builtin_ctzll(x); }
static inline int highest_bit(uint64_t x) { return 63 - __builtin_clzll(x); }
#endif

/* clang-cl has __int128, but the runtime of MSVC cannot divide one. */
#if defined(__SIZEOF_INT128__) && !defined(_MSC_VER) && !defined(KNAPCORE_PLAIN_WIDE)

typedef __int128 Wide;

static inline Wide widen(int64_t x) { return x; }
static inline uint64_t wide_low(Wide x) { return (uint64_t)x; }
static inline int64_t wide_high(Wide x) { return (int64_t)(x >> 64); }
static inline Wide wide_product(int64_t a, int64_t b) { return (Wide)a * b; }
static inline Wide wide_times(Wide a, int64_t b) { return a * b; }
static inline Wide wide_add(Wide a, Wide b) { return a + b; }
static inline Wide wide_subtract(Wide a, Wide b) { return a - b; }
static inline int wide_less(Wide a, Wide b) { return a < b; }
static inline Wide wide_shift_right(Wide x, int bits) { return x >> bits; }
static inline uint64_t wide_divide(Wide x, int64_t by) {
    return (uint64_t)((unsigned __int128)x / (uint64_t)by);
}

#else

typedef struct { uint64_t low, high; } Wide; /* two's complement */

static inline Wide wide_from(uint64_t high, uint64_t low) {
    Wide x = {low, high};
    return x;
}
static inline Wide widen(int64_t x) { return wide_from((uint64_t)(x >> 63), (uint64_t)x); }
static inline uint64_t wide_low(Wide x) { return x.low; }
static inline int64_t wide_high(Wide x) { return (int64_t)x.high; }

static inline uint64_t unsigned_high_product(uint64_t a, uint64_t b) {
#if defined(_MSC_VER) && !defined(KNAPCORE_PLAIN_WIDE) && (defined(_M_X64) || defined(_M_ARM64))
    return __umulh(a, b);
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (uint32_t)middle) >> 32);
#endif
}

static inline Wide wide_times(Wide a, int64_t b) {
    Wide by = widen(b);
    return wide_from(unsigned_high_product(a.low, by.low) + a.high * by.low + a.low * by.high,
                     a.low * by.low);
}
static inline Wide wide_product(int64_t a, int64_t b) { return wide_times(widen(a), b); }
static inline Wide wide_add(Wide a, Wide b) {
    return wide_from(a.high + b.high + (a.low + b.low < a.low), a.low + b.low);
}
static inline Wide wide_subtract(Wide a, Wide b) {
    return wide_from(a.high - b.high - (a.low < b.low), a.low - b.low);
}
static inline int wide_less(Wide a, Wide b) {
    return (wide_high(a) < wide_high(b)) | ((a.high == b.high) & (a.low < b.low));
}
static inline Wide wide_shift_right(Wide x, int bits) {
    if (bits >= 64) return widen(wide_high(x) >> (bits - 64));
    if (bits == 0) return x;
    return wide_from((uint64_t)(wide_high(x) >> bits), x.low >> bits | x.high << (64 - bits));
}
static inline uint64_t wide_divide(Wide x, int64_t by) {
    uint64_t rest = x.high, quotient = 0;
    if (rest == 0) return x.low / (uint64_t)by;
    for (int bit = 63; bit >= 0; bit--) {
        rest = rest << 1 | (x.low >> bit & 1);
        quotient = quotient << 1 | (rest >= (uint64_t)by);
        if (quotient & 1) rest -= (uint64_t)by;
    }
    return quotient;
}

#endif

/* The nearest number that int64 holds, with the least one left out so that it can be negated. */
static inline int64_t wide_clamp(Wide x) {
    int64_t low = (int64_t)wide_low(x);
    if (wide_high(x) == low >> 63 && low != INT64_MIN) return low;
    return wide_high(x) < 0 ? -INT64_MAX : INT64_MAX;
}

/* floor(x / by) for x >= 0 and by > 0, or INT64_MAX where that is less. */
static inline int64_t wide_quotient(Wide x, int64_t by) {
    if (wide_high(x) >= by) return INT64_MAX;
    uint64_t quotient = wide_divide(x, by);
    return quotient > INT64_MAX ? INT64_MAX : (int64_t)quotient;
}

/* The number of binary digits of x >= 0. */
static inline int wide_length(Wide x) {
    if (wide_high(x)) return 65 + highest_bit((uint64_t)wide_high(x));
    return wide_low(x) ? 1 + highest_bit(wide_low(x)) : 0;
}

/* A sum of numbers up to 2^63 that sticks at 2^63 instead of wrapping. */
static inline uint64_t capped_sum(uint64_t total, uint64_t more) {
    const uint64_t cap = (uint64_t)1 << 63;
    return more < cap - total ? total + more : cap;
}

#endif
