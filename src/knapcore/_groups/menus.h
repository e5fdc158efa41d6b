/* The structures that the pass of picking.h shares with the Cython stages. */
#ifndef KNAPCORE_MENUS_H
#define KNAPCORE_MENUS_H

#include <stdint.h>

/* The option of taking nothing, which has no value and no weight. */
enum { NOTHING = -1 };

/* Exactly one option is taken from each menu. Menu m has the options from starts[m] up to
 * starts[m + 1], at least one, and also NOTHING if optional[m] is set. */
typedef struct {
    const int64_t *values, *weights, *starts;
    const uint8_t *optional;
    int64_t count;
    /* If not 0, every number and every difference of two fits in int32, and a score still fits in
     * a key after a shift by this many bits, which hold the option's place in its menu. */
    int place_bits;
} Menus;

/* The value `rise` for each `run` of weight. An option scores value * run - weight * rise. */
typedef struct { int64_t rise, run; } Slope;

#endif
