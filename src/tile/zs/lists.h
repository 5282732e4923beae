/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: tests for lists of fragments, with all that a draw fixes taken out of the loop. They need
 * compression, and a stored pattern that does not vary. */
#pragma once

#include "tile/zs/compare.h"
#include "tile/zs/kernels.h"

#define silk_depth_list           SILK_KERNEL(silk_depth_list)
#define silk_depth_writes         SILK_KERNEL(silk_depth_writes)
#define silk_depth_centers_list   SILK_KERNEL(silk_depth_centers_list)
#define silk_depth_centers_writes SILK_KERNEL(silk_depth_centers_writes)
#define silk_stencil_list         SILK_KERNEL(silk_stencil_list)

/* A depth test without a stencil test. */
silk_test_list_fn silk_depth_list;
silk_test_writes_fn silk_depth_writes;

/* A stencil test, with or without a depth test. */
silk_test_list_fn silk_stencil_list;

/* A depth test alone in a target with one sample, which has neither expanded pixels nor planes. */
silk_test_list_fn silk_depth_centers_list;
silk_test_writes_fn silk_depth_centers_writes;

/* The same test for blocks of one primitive, by value so that it stays in registers. */
struct silk_depth_centers {
   uint32_t *depths;
   struct silk_plane plane;
   struct silk_depth_format format;
   float z_min, z_max;
   struct silk_comparison comparison;
   bool writes;
};

SILK_INLINE struct silk_depth_centers
silk_begin_depth_centers(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                         struct silk_tile_buffers *buffers, const struct silk_setup *setup)
{
   const struct silk_tests *early = &draw->state->zs.early;
   return (struct silk_depth_centers){buffers->tiles[SILK_DEPTH].pixel[0],
                                      setup->plane,
                                      ctx->target->depth_format,
                                      setup->z_min,
                                      setup->z_max,
                                      silk_comparison_for(early->depth_func),
                                      early->writes_depth};
}

/* Returns those of a block's `pixels` that pass. */
SILK_INLINE unsigned
silk_depth_centers_block(struct silk_depth_centers test, unsigned block, unsigned pixels)
{
   uint32_t *depths = &test.depths[(size_t)16 * block];
   vi fresh[SILK_PARTS], old[SILK_PARTS], kept[SILK_PARTS];
   silk_foreach_part (p) {
      fresh[p] =
         silk_quantize(test.format,
                       SILK_PLANE_DEPTH(test.plane, silk_block_dz(test.plane, block, p), 0.0f),
                       test.z_min, test.z_max);
      old[p] = vi_load(depths, p);
   }
   const unsigned passed = silk_test_depths(test.comparison, true, fresh, old, pixels, kept);
   silk_foreach_part (p) {
      if (test.writes)
         vi_store(depths, p, kept[p]);
   }
   return passed;
}

/* The same with a stencil test first. The depth test is left out if it has no `depths`. */
SILK_INLINE unsigned
silk_stencil_centers_block(const struct silk_stencil_rule *rule, uint32_t *stencils,
                           struct silk_depth_centers depth, unsigned block, unsigned pixels)
{
   vi values[SILK_PARTS];
   silk_foreach_part (p)
      values[p] = vi_load(&stencils[(size_t)16 * block], p);
   const unsigned stencil_passed = silk_test_stencils(rule, values) & pixels;
   const unsigned passed =
      depth.depths ? silk_depth_centers_block(depth, block, stencil_passed) : stencil_passed;
   silk_update_stencils(rule, values, pixels, stencil_passed, passed);
   silk_foreach_part (p)
      vi_store(&stencils[(size_t)16 * block], p, values[p]);
   return passed;
}
