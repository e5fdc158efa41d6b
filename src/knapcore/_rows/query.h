/* The layout of the table that the search meets in the middle, and of a query to it. */
#ifndef KNAPCORE_QUERY_H
#define KNAPCORE_QUERY_H

#include <stdint.h>

enum { FAN = 16, MOST_AXES = 13, MOST_PENDING = 192 };

typedef struct { uint16_t lane[FAN]; } Lanes;

/* A node of the table holds FAN boxes, or FAN entries if it is a leaf, as consecutive Lanes:
 * two of 32-bit references, one of least losses, and for each axis the least and then the greatest
 * coordinates. A leaf has each axis once. A reference is twice a node's place, plus 1 for a leaf. */
enum { REFERENCES_AT = 0, LOSSES_AT = 2, AXES_AT = 3 };

/* A search for the entries that are at most `top` on every axis, at most `width` below `nearest`, and
 * whose loss plus the sum of (nearest - coordinate) * price / 2^16 is at most `allowance`. */
typedef struct {
    Lanes top[MOST_AXES], nearest[MOST_AXES], width[MOST_AXES], price[MOST_AXES];
    const Lanes *nodes;
    int64_t axes, allowance, visits, pending;
    uint32_t stack[MOST_PENDING];
    uint32_t found[FAN];
} Query;

#endif
