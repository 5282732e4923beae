/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/screen_door/subsets.h"

void
silk_make_subsets(silk_subsets subsets, unsigned samples)
{
   uint32_t draws = 0;
   for (unsigned i = 0; i < SILK_SHUFFLES; i++) {
      unsigned chosen = 0;
      for (unsigned n = 0; n <= samples; n++) {
         subsets[i][n] = chosen;
         unsigned left = ~chosen;
         for (unsigned skip = n < samples ? silk_scramble(++draws) % (samples - n) : 0; skip;
              skip--)
            left &= left - 1;
         chosen |= left & -left;
      }
   }
}
