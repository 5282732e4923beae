/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/zs/centers.h"

#include "tile/zs/fragment.h"

SILK_INLINE float
center_depth(const struct silk_setup *setup, size_t pixel)
{
   const float *at = silk_pixel_xy[pixel];
   return SILK_PLANE_DEPTH(setup->plane, SILK_PLANE_DZ(setup->plane, at[0], at[1]), 0.0f);
}

/* Returns 1 if the scaled `depth` passes, and otherwise 0. */
SILK_INLINE int32_t
test_center(int32_t *stored, struct silk_comparison comparison, struct mode mode,
            const struct silk_setup *setup, float depth)
{
   const struct silk_depth_format format = {.is_float = mode.is_float};
   const int32_t fresh = silk_quantize_one(format, depth, setup->z_min, setup->z_max),
                 old = *stored, passes = silk_passes(comparison, fresh, old);
   if (mode.writes)
      *stored = old ^ ((fresh ^ old) & -passes);
   return passes;
}

SILK_INLINE void
test_centers(const struct silk_active_draw *draw, const struct silk_tile_buffers *buffers,
             struct silk_fragment_list *list, struct mode mode)
{
   const struct silk_comparison comparison = silk_comparison_for(draw->state->zs.early.depth_func);
   int32_t *depths = (int32_t *)buffers->tiles[SILK_DEPTH].pixel[0];

   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];
   for (const struct silk_fragment *in = out; in != end; in++) {
      /* Read after the copy, its fields would wait for the previous test to settle `out`. */
      const struct silk_fragment f = *in;
      const struct silk_setup *setup = &list->setups[f.setup];
      *out = f;
      out += (f.pixel & SILK_BLOCK) ? 1
                                    : test_center(&depths[f.pixel], comparison, mode, setup,
                                                  center_depth(setup, f.pixel));
   }
   list->fragment_count = out - list->fragments;
}

void
silk_depth_centers_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                          struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                          struct silk_write *first, const struct silk_write *end)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const struct mode mode = {ctx->target->depth_format.is_float, .writes = zs->late.writes_depth};
   const struct silk_comparison comparison = silk_comparison_for(zs->late.depth_func);
   const bool is_exported = zs->exports_depth;
   int32_t *depths = (int32_t *)buffers->tiles[SILK_DEPTH].pixel[0];
   unsigned passed = 0;
   for (struct silk_write *write = first; write != end; write++) {
      const struct silk_setup *setup = batch->setup[write->lane];
      const float depth = is_exported ? silk_exported_depth(ctx, batch, write->lane)
                                      : center_depth(setup, write->pixel);
      write->mask = test_center(&depths[write->pixel], comparison, mode, setup, depth);
      passed += write->mask;
   }
   ctx->tally->samples_passed += zs->late.counts ? passed : 0;
}

void
silk_depth_centers_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const bool writes = draw->state->zs.early.writes_depth;
   if (ctx->target->depth_format.is_float)
      test_centers(draw, buffers, list, (struct mode){true, .writes = writes});
   else if (writes)
      test_centers(draw, buffers, list, (struct mode){false, .writes = true});
   else
      test_centers(draw, buffers, list, (struct mode){false, .writes = false});
   count_samples(ctx, draw, list);
}
