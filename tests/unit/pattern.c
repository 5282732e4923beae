/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The default sample patterns. */
#include <math.h>

#include "check.h"
#include "surface/pattern.h"

static void
check_rooks(const struct silk_pattern *pattern)
{
   const int cell = SILK_SUBPIXELS / (int)pattern->count;
   unsigned columns = 0, rows = 0;
   for (unsigned i = 0; i < pattern->count; i++) {
      const int x = pattern->x_sub[i] + SILK_SUBPIXELS / 2,
                y = pattern->y_sub[i] + SILK_SUBPIXELS / 2;
      CHECK(x % cell == cell / 2 && y % cell == cell / 2, "sample %u is off its cell's centre", i);
      columns |= 1u << x / cell;
      rows |= 1u << y / cell;
   }
   CHECK(columns == (1u << pattern->count) - 1 && rows == columns, "%u samples", pattern->count);
}

/* The first n samples are about as far apart, and as near the centre on average, as n can be. */
static void
check_prefixes(const struct silk_pattern *pattern)
{
   for (unsigned n = 2; n <= pattern->count; n++) {
      double nearest = 1, x = 0, y = 0;
      for (unsigned i = 0; i < n; i++) {
         x += pattern->x_px[i] / (double)n;
         y += pattern->y_px[i] / (double)n;
         for (unsigned j = 0; j < i; j++)
            nearest = fmin(nearest, hypotf(pattern->x_px[i] - pattern->x_px[j],
                                           pattern->y_px[i] - pattern->y_px[j]));
      }
      CHECK(nearest * sqrt(n) > 0.55, "the first %u of %u are %.3f apart", n, pattern->count,
            nearest);
      CHECK(hypot(x, y) < 0.35 / n + 0.03, "the first %u of %u are off centre", n, pattern->count);
   }
}

int
main(void)
{
   for (unsigned count = 1; count <= SILK_MAX_SAMPLES; count *= 2) {
      const struct silk_pattern *pattern = silk_pattern_default(count);
      CHECK(pattern->count == count, "%u samples", count);
      check_rooks(pattern);
      check_prefixes(pattern);
   }
   return 0;
}
