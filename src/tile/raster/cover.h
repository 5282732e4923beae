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

/* `offsets` are each edge's at each sample, and `values` at the pixels' centres. */
SILK_INLINE vi
cover_by_offsets(unsigned samples, int edges, const int32_t offsets[4][SILK_MAX_SAMPLES],
                 const vi values[4])
{
   vi cover = {0};
   for (unsigned first = 0; first < samples; first += 4) {
      vi four = {0};
      silk_unrolled (i, 4) {
         vi is_inside = vi_splat(-1);
         silk_unrolled (k, edges)
            is_inside &= ~values[k] < offsets[k][first + i];
         four |= is_inside & 1 << i;
      }
      cover |= four << first;
   }
   return cover;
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
      const vi cover = cover_by_offsets(draw->pattern->count, edges, offsets, values);
      f.masks &= vi_pair(cover, cover) | is_settled >> 31;
      out = silk_append_fragments(out, f, silk_first_lanes(end - in));
   }
   return out;
}
