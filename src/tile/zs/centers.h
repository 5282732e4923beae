/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: tests in a target with one sample, which has neither expanded pixels nor planes. */
#pragma once

#include "tile/zs/compare.h"
#include "tile/zs/kernels.h"

#define silk_depth_centers_list   SILK_KERNEL(silk_depth_centers_list)
#define silk_depth_centers_writes SILK_KERNEL(silk_depth_centers_writes)

/* A depth test alone. */
silk_test_list_fn silk_depth_centers_list;
silk_test_writes_fn silk_depth_centers_writes;

/* The same for blocks of one primitive, by value so that it stays in registers. A pixel takes no
 * part if its lane of `outside` is negative. */
struct silk_depth_centers {
   uint32_t *depths;
   struct silk_depth_format format;
   struct silk_comparison comparison;
   bool writes, keeps_less;
   struct silk_plane plane;
   float z_min, z_max;
};

SILK_INLINE struct silk_depth_centers
silk_begin_depth_centers(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                         struct silk_tile_buffers *buffers)
{
   const struct silk_tests *early = &draw->state->zs.early;
   return (struct silk_depth_centers){buffers->tiles[SILK_DEPTH].pixel[0],
                                      ctx->target->depth_format,
                                      silk_comparison_for(early->depth_func), early->writes_depth,
                                      .keeps_less = early->depth_func & SILK_LESS};
}

SILK_INLINE void
silk_aim_depth_centers(struct silk_depth_centers *test, const struct silk_setup *setup)
{
   test->plane = setup->plane;
   test->z_min = setup->z_min;
   test->z_max = setup->z_max;
}

/* A central sample's rise is zero. Adding that could change only the sign of a zero, which clamping
 * sets in any case. */
SILK_INLINE void
silk_center_depths(struct silk_depth_centers test, size_t block, vi out[SILK_PARTS])
{
   silk_foreach_part (p)
      out[p] = silk_quantize(test.format,
                             test.plane.z + silk_pixels_dz(silk_splat_plane(test.plane), block, p),
                             test.z_min, test.z_max);
}

/* Returns the pixels that pass. */
SILK_INLINE unsigned
silk_depth_centers_block(struct silk_depth_centers test, size_t block, const vi outside[SILK_PARTS])
{
   uint32_t *depths = &test.depths[16 * block];
   vi fresh[SILK_PARTS], kept[SILK_PARTS];
   unsigned passed = 0;
   silk_center_depths(test, block, fresh);
   silk_foreach_part (p) {
      kept[p] = vi_load(depths, p);
      const vi difference =
         silk_biased_difference(test.comparison, fresh[p], vi_max(kept[p], vi_splat(-1)));
      passed |= vi_replace_inside(outside[p], p, difference, vi_splat(test.comparison.limit),
                                  fresh[p], &kept[p]);
   }
   silk_foreach_part (p) {
      if (test.writes)
         vi_store(depths, p, kept[p]);
   }
   return passed;
}

/* What a test stores that only one of SILK_LESS and SILK_GREATER passes. `outside` may be NULL. */
SILK_INLINE void
silk_keep_nearest_centers(struct silk_depth_centers test, size_t block, const vi *outside)
{
   uint32_t *depths = &test.depths[16 * block];
   vi fresh[SILK_PARTS];
   silk_center_depths(test, block, fresh);
   silk_foreach_part (p) {
      const vi old = vi_load(depths, p),
               nearest = test.keeps_less ? vi_min(old, fresh[p]) : vi_max(old, fresh[p]);
      vi_store(depths, p, outside ? vi_select_by_sign(outside[p], old, nearest) : nearest);
   }
}

/* A stencil test for a set of `pixels`. The depth test is left out if it has no `depths`. */
SILK_INLINE unsigned
silk_stencil_centers_block(const struct silk_stencil_rule *rule, uint32_t *stencils,
                           struct silk_depth_centers depth, size_t block, unsigned pixels)
{
   vi values[SILK_PARTS], failed[SILK_PARTS];
   silk_foreach_part (p)
      values[p] = vi_load(&stencils[16 * block], p);
   const unsigned stencil_passed = silk_test_stencils(rule, values) & pixels;
   silk_foreach_part (p)
      failed[p] = vi_signs(~stencil_passed, p);
   const unsigned passed =
      depth.depths ? silk_depth_centers_block(depth, block, failed) : stencil_passed;
   silk_update_stencils(rule, values, pixels, stencil_passed, passed);
   silk_foreach_part (p)
      vi_store(&stencils[16 * block], p, values[p]);
   return passed;
}
