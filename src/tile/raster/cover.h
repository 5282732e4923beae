/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: the samples that one primitive covers, in pixels that are already listed. */
#pragma once

#include "tile/common/fragments.h"
#include "tile/raster/edges.h"

/* These take the fragments from `first` up to `end`, whose masks are the enabled samples. They
 * leave blocks as they are, drop the pixels that have no sample inside, and return the new end. */

/* The plain way, for any pattern. */
SILK_INLINE struct silk_fragment *
cover_singly(const struct silk_active_draw *draw, const struct edge *e, int edges,
             struct silk_rect box, struct silk_fragment *first, const struct silk_fragment *end)
{
   struct silk_fragment *out = first;
   for (const struct silk_fragment *in = first; in != end; in++) {
      struct silk_fragment f = *in;
      const int pixel = f.pixel % SILK_TILE_PIXELS, x = SILK_PIXEL_X(pixel),
                y = SILK_PIXEL_Y(pixel);
      if (!(f.pixel & SILK_BLOCK) &&
          (edges == 4 || !draw->rate_map || draw->rate_map->rows[y] >> x & 1)) {
         silk_foreach_part (p) {
            vi signs = {0};
            silk_unrolled (k, edges)
               signs |= sample_offsets(&e[k], silk_pattern_at(draw->pattern, pixel), p) +
                        (e[k].c + e[k].step_x * (x - box.x0) + e[k].step_y * (y - box.y0));
            f.cover = f.mask &= ~vi_bits(signs, p);
         }
      }
      *out = f;
      out += f.mask != 0;
   }
   return out;
}

/* What a sample adds to each edge: from a table if all the lanes have one primitive, and otherwise
 * from their edges' coefficients. */
struct sample_offsets {
   int32_t (*table)[SILK_MAX_SAMPLES];
   const struct silk_pattern *pattern;
   const vi *pairs;
};

/* Negative in the lanes where a sample is outside. A triangle's edges add up to the same
 * everywhere, as do the opposite ones of a parallelogram, which spares products. */
SILK_INLINE vi
judge_sample(unsigned sample, int edges, struct sample_offsets from, const vi values[4],
             const vi sums[2])
{
   vi at[4];
   const int found = from.table ? edges : 2;
   silk_unrolled (k, found)
      at[k] = values[k] +
              (from.table ? vi_splat(from.table[k][sample])
                          : vi_dot_pairs(from.pairs[k], vi_splat(from.pattern->xy_pairs[sample])));
   if (!from.table) {
      at[2] = edges == 3 ? sums[0] - at[0] - at[1] : sums[0] - at[0];
      at[3] = sums[1] - at[1];
   }
   return at[0] | at[1] | at[2] | (edges == 4 ? at[3] : (vi){0});
}

/* The samples that are inside all the edges, and any that the pattern lacks. `values` are at the
 * pixels' centres. Sums and signs are quicker than comparisons. */
SILK_INLINE vi
cover_samples(unsigned samples, int edges, struct sample_offsets from, const vi values[4])
{
   const vi sums[2] = {values[0] + values[2] + (edges == 3 ? values[1] : (vi){0}),
                       edges == 4 ? values[1] + values[3] : (vi){0}};
   vi outside = {0};
   silk_unrolled (four, SILK_MAX_SAMPLES / 4) {
      if (4u * four >= samples)
         break;
      vi these = {0};
      silk_unrolled (i, 4)
         these |= judge_sample(4 * four + i, edges, from, values, sums) >> 31 & 1 << i;
      outside |= these << 4 * four;
   }
   return ~outside;
}

/* For a pattern that does not vary. A pixel takes a lane. */
SILK_INLINE struct silk_fragment *
cover_in_lanes(const struct silk_active_draw *draw, const struct edge *e, int edges,
               struct silk_rect box, struct silk_fragment *first, const struct silk_fragment *end)
{
   alignas(64) int32_t offsets[4][SILK_MAX_SAMPLES];
   silk_unrolled (k, edges) {
      silk_foreach_part (p)
         vi_store(offsets[k], p, sample_offsets(&e[k], draw->pattern, p));
   }

   struct silk_fragment *out = first;
   for (const struct silk_fragment *in = first; in < end; in += SILK_LANES) {
      struct silk_fragments f = silk_load_fragments(in);
      const vi x = SILK_PIXEL_X(f.keys >> 16), y = SILK_PIXEL_Y(f.keys >> 16);
      vi values[4], is_settled = f.keys;
      silk_unrolled (k, edges)
         values[k] = e[k].c + e[k].step_x * (x - box.x0) + e[k].step_y * (y - box.y0);
      if (edges == 3 && draw->rate_map)
         is_settled |= ~silk_look_up_rates(draw->rate_map, x, y);
      const vi cover = cover_samples(draw->pattern->count, edges,
                                     (struct sample_offsets){.table = offsets}, values);
      f.masks &= vi_pair(cover, cover) | is_settled >> 31;
      out = silk_append_fragments(out, f, silk_first_lanes(end - in));
   }
   return out;
}
