/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: the mean of the samples that a fragment covers, which is inside its primitive as
 * they are. */
#pragma once

#include "base/bits.h"
#include "base/simd.h"
#include "surface/pattern.h"

/* For each lane, its samples' number, and the sum of their offsets as x + 65536 * y. */
struct silk_covers {
   int32_t counts[SILK_LANES], sums[SILK_LANES];
};

SILK_INLINE void
silk_set_cover(struct silk_covers *covers, unsigned lane, const struct silk_pattern *pattern,
               unsigned cover)
{
   int32_t sum = 0;
   silk_unrolled (k, 4)
      sum += pattern->subset_sums[k][cover >> 4 * k & 15];
   covers->sums[lane] = sum;
   covers->counts[lane] = (int32_t)silk_count_bits(cover);
}

/* From the pixel's centre, in subpixels. With all of its samples or none, that is the centre. */
SILK_INLINE void
silk_find_centroids(const struct silk_covers *covers, unsigned samples, vf offset[2])
{
   const vi count = vi_load(covers->counts, 0),
            sum = vi_load(covers->sums, 0) & (count != (int32_t)samples);
   const vi y = (sum + 0x8000) >> 16;
   const vf share = 1.0f / vf_from_int(vi_max(count, vi_splat(1)));
   offset[0] = vf_from_int(sum - y * 0x10000) * share;
   offset[1] = vf_from_int(y) * share;
}
