/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Small helpers for code that is built without Mesa. */
#pragma once

#define SILK_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SILK_MAX(a, b) ((a) > (b) ? (a) : (b))
#define SILK_INLINE    static inline __attribute__((always_inline))

/* Asks for a conditional move in place of a branch. */
#define SILK_UNPREDICTABLE(condition) __builtin_expect_with_probability(!!(condition), 0, 0.5)

#define SILK_COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define silk_foreach_bit(i, set)                                                    \
   for (unsigned i##_left = (set), i; i##_left && (i = __builtin_ctz(i##_left), 1); \
        i##_left &= i##_left - 1)

static inline unsigned
silk_count_bits(unsigned set)
{
   return __builtin_popcount(set);
}

static inline unsigned
silk_round_up(unsigned value, unsigned step)
{
   return (value + step - 1) / step * step;
}

/* NaN gives 0. */
static inline float
silk_saturate(float value)
{
   return value > 0 ? SILK_MIN(value, 1) : 0;
}

/* Includes x0 and y0, excludes x1 and y1. */
struct silk_rect {
   int x0, y0, x1, y1;
};

static inline struct silk_rect
silk_rect_intersect(struct silk_rect a, struct silk_rect b)
{
   return (struct silk_rect){SILK_MAX(a.x0, b.x0), SILK_MAX(a.y0, b.y0), SILK_MIN(a.x1, b.x1),
                             SILK_MIN(a.y1, b.y1)};
}

static inline _Bool
silk_rect_is_empty(struct silk_rect r)
{
   return r.x0 >= r.x1 || r.y0 >= r.y1;
}
