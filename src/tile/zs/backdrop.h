/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: a primitive mostly lies over one depth word, such as the clear value or a floor.
 * If it is sure to pass against that word, its blocks there need no other test. */
#pragma once

#include "tile/common/samples.h"
#include "tile/zs/kernels.h"

struct silk_backdrop {
   uint32_t word;
   bool is_beaten;
};

/* The least depth of any sample in a box, or with a positive `sign` the greatest. */
SILK_INLINE int32_t
silk_box_extreme(struct silk_depth_format format, struct silk_plane plane, struct silk_rect box,
                 int sign)
{
   const int x = (plane.dx > 0) == (sign > 0) ? box.x1 - 1 : box.x0,
             y = (plane.dy > 0) == (sign > 0) ? box.y1 - 1 : box.y0;
   const float depth = SILK_PLANE_DEPTH(plane, SILK_PLANE_DZ(plane, (float)x, (float)y),
                                        (float)sign * silk_plane_sample_dz(plane));
   return silk_quantize_one(format, depth, 0, format.scale);
}

/* For a draw that keeps planes, and has a depth test alone. The word is that in the middle of the
 * primitive's box. */
SILK_INLINE struct silk_backdrop
silk_find_backdrop(const struct silk_tile_ctx *ctx, const struct silk_tile *tile, unsigned func,
                   struct silk_plane plane, struct silk_rect box)
{
   const struct silk_depth_format format = ctx->target->depth_format;
   const uint32_t word =
      tile->pixel[0][silk_pixel_at[(box.y0 + box.y1) / 2 * SILK_TILE_SIZE + (box.x0 + box.x1) / 2]];
   const int sign = func & SILK_LESS ? 1 : -1;
   int32_t stored = (int32_t)word;
   if (word & SILK_PLANE_FLAG) {
      const uint32_t index = word & ~SILK_PLANE_FLAG;
      if (index >= tile->plane_count || !silk_plane_is_finite(tile->planes[index]))
         return (struct silk_backdrop){0};
      stored = silk_box_extreme(format, tile->planes[index], box, -sign);
   }
   return (struct silk_backdrop){word, (func & (SILK_LESS | SILK_GREATER)) &&
                                          silk_plane_is_finite(plane) &&
                                          sign * silk_box_extreme(format, plane, box, sign) <
                                             sign * stored};
}

/* Tests a block, or returns false. */
SILK_INLINE bool
silk_test_against_backdrop(struct silk_backdrop backdrop, struct silk_tile *tile, bool writes,
                           struct silk_setup *setup, struct silk_prim_block *block)
{
   uint32_t *words = &tile->pixel[0][(size_t)16 * block->number];
   const unsigned expanded = silk_tile_expanded_set(tile, block->number), whole = block->whole;
   unsigned same = 0;
   silk_foreach_part (p)
      same |= vi_equal(vi_load(words, p), vi_splat((int32_t)backdrop.word), p);
   if ((whole & (~same | expanded)) | (block->partial & ~same & ~expanded))
      return false;

   if (writes && whole) {
      vi fresh[SILK_PARTS];
      silk_foreach_part (p)
         fresh[p] = vi_splat((int32_t)silk_plane_word(tile, setup));
      silk_store_masked(words, whole, fresh);
   }
   block->known = writes || (block->partial & expanded) ? 0 : SILK_KNOWN_PASS;
   return true;
}
