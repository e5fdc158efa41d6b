/* The vector instructions that each compiler offers, and which of them this processor runs.
 * The build is for the baseline processor: only functions marked ENABLE("...") may use more. */
#ifndef KNAPCORE_PROCESSOR_H
#define KNAPCORE_PROCESSOR_H

#if defined(__aarch64__) || defined(_M_ARM64)
#define KNAPCORE_ARM64
#include <arm_neon.h>

#elif defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define KNAPCORE_X86
#include <immintrin.h>

/* clang-cl has the library of MSVC, and the attributes and assembler of GCC. */
#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif
#if defined(_MSC_VER) && defined(__clang__)
/* There immintrin.h leaves out whatever the baseline processor lacks. */
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <avx512fintrin.h>
#endif

#if defined(_MSC_VER) && !defined(__clang__)
#define ENABLE(features)
static inline unsigned saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
#define ENABLE(features) __attribute__((target(features)))
static inline unsigned saved_registers(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

enum { CPUID_EAX, CPUID_EBX, CPUID_ECX, CPUID_EDX };
enum { BASIC_LEAF = 1, XGETBV_BIT = 27 };                   /* in ECX */
enum { EXTENDED_LEAF = 7, AVX2_BIT = 5, AVX512F_BIT = 16 }; /* in EBX */
enum { AVX_REGISTERS = 0x06, AVX512_REGISTERS = 0xE6 };     /* as XGETBV lists them */

static inline unsigned ask_cpuid(int leaf, int which) {
    unsigned found[4];
#ifdef _MSC_VER
    __cpuidex((int *)found, leaf, 0);
#else
    __cpuid_count(leaf, 0, found[0], found[1], found[2], found[3]);
#endif
    return found[which];
}

/* Whether the processor has the feature, and the system saves the registers that it needs. */
static inline int processor_has(int feature_bit, unsigned registers) {
    return ask_cpuid(0, CPUID_EAX) >= EXTENDED_LEAF
        && (ask_cpuid(BASIC_LEAF, CPUID_ECX) >> XGETBV_BIT & 1)
        && (ask_cpuid(EXTENDED_LEAF, CPUID_EBX) >> feature_bit & 1)
        && (saved_registers() & registers) == registers;
}

static inline int has_avx2(void) { return processor_has(AVX2_BIT, AVX_REGISTERS); }
static inline int has_avx512(void) { return processor_has(AVX512F_BIT, AVX512_REGISTERS); }
#endif

#endif
