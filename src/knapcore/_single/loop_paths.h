/* The loops of loops.h, for each instruction set. */
#ifndef KNAPCORE_LOOP_PATHS_H
#define KNAPCORE_LOOP_PATHS_H

#include <math.h>
#include <string.h>
#include "loops.h"
#include "processor.h"

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER_OF(a, b) ((a) > (b) ? (a) : (b))
#define ALL_IF(condition) (-(int64_t)(condition))
#define SELECT(mask, a, b) ((b) ^ (((a) ^ (b)) & (mask)))
#define NEGATED_IF(mask, x) (((x) ^ (mask)) - (mask))

/* The bits of floats above zero order as those do, and the bits of all others are not above 0. */
static inline int32_t bits_of_float(float x) {
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline float float_of_bits(int32_t bits) {
    float x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

static inline int64_t small_loss(int64_t gain, int64_t largest, int left_shift) {
    gain = LESSER(gain, largest);
    return (int64_t)((uint64_t)GREATER_OF(gain, -largest) << left_shift);
}

/* As `quotient` in reduce/parts.pyx, in 32 bits. */
static inline uint32_t small_quotient(int64_t number, uint32_t inverse, int twos) {
    uint32_t product = (uint32_t)number * inverse;
    return product >> twos | product << (31 - twos) << 1;
}

#define NAMED(name) baseline_##name
#define TARGET
#include "loop_bodies.h"

#ifdef KNAPCORE_X86
#define NAMED(name) avx2_##name
#define TARGET ENABLE("avx2")
#include "loop_bodies.h"
#else
#define avx2_loops baseline_loops
#endif

#endif
