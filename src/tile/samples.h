/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: a pixel's samples as vectors, and writes that keep a tile compressed. */
#pragma once

#include "base/simd.h"
#include "tile/worker.h"

/* silk_depth_quantize(), within a viewport's range. */
SILK_INLINE vi
silk_quantize(struct silk_depth_format format, vf scaled, float low, float high)
{
   scaled = vf_clamp(scaled, vf_splat(low), vf_splat(high));
   return format.is_float ? (vi)scaled : vf_round(scaled);
}

/* Works on sixteen pixels as well as on sixteen samples. */
SILK_INLINE void
silk_store_masked(uint32_t *to, unsigned mask, const vi value[SILK_PARTS])
{
   silk_foreach_part (p)
      vi_store(to, p, vi_select(vi_mask(mask, p), value[p], vi_load(to, p)));
}

/* One word of every sample of a colour or stencil pixel. */
SILK_INLINE void
silk_load_samples(const struct silk_tile *tile, unsigned word, unsigned pixel, bool spilled,
                  vi out[SILK_PARTS])
{
   silk_foreach_part (p) {
      out[p] = spilled ? vi_load(tile->sample[word][pixel], p)
                       : vi_splat((int32_t)tile->pixel[word][pixel]);
   }
}

/* Gives some samples of a pixel one value, whose words are `stride` apart. */
SILK_INLINE void
silk_write_samples(const struct silk_tile_worker *w, struct silk_tile *tile, unsigned words,
                   unsigned pixel, unsigned mask, const uint32_t *value, size_t stride)
{
   const unsigned all = w->all_samples;
   const bool may_join = w->compress || all == 1;
   unsigned same = all;

   if (mask != all || !may_join) {
      const bool spilled = silk_tile_is_spilled(tile, pixel);
      for (unsigned word = 0; word < words; word++) {
         const vi fresh = vi_splat((int32_t)value[word * stride]);
         vi old[SILK_PARTS];
         silk_load_samples(tile, word, pixel, spilled, old);
         unsigned equal = mask;
         silk_foreach_part (p) {
            equal |= vi_bits(old[p] == fresh, p);
            vi_store(tile->sample[word][pixel], p, vi_select(vi_mask(mask, p), fresh, old[p]));
         }
         same &= equal;
      }
   }

   /* A spilled pixel's own words mean nothing, so they can be written either way. */
   for (unsigned word = 0; word < words; word++)
      tile->pixel[word][pixel] = value[word * stride];
   silk_tile_set_spilled(tile, pixel, same != all || !may_join);
}
