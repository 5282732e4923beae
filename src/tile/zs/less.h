/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the commonest test, LESS or LEQUAL and nothing else. It needs compression, and a stored
 * pattern that does not vary. */
#pragma once

#include "tile/common/samples.h"
#include "tile/zs/kernels.h"

#define silk_less_list         SILK_KERNEL(silk_less_list)
#define silk_less_writes       SILK_KERNEL(silk_less_writes)
#define silk_less_centers_list SILK_KERNEL(silk_less_centers_list)

silk_test_list_fn silk_less_list;
silk_test_writes_fn silk_less_writes;

/* For a target with one sample, which has neither expanded pixels nor planes. */
silk_test_list_fn silk_less_centers_list;

/* The same test for blocks of one primitive, by value so that it stays in registers. */
struct silk_less_centers {
   uint32_t *depths;
   struct silk_plane plane;
   struct silk_depth_format format;
   float z_min, z_max;
   bool passes_equal, writes;
};

SILK_INLINE struct silk_less_centers
silk_begin_less_centers(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, const struct silk_setup *setup)
{
   const struct silk_tests *early = &draw->state->zs.early;
   return (struct silk_less_centers){buffers->tiles[SILK_DEPTH].pixel[0],
                                     setup->plane,
                                     ctx->target->depth_format,
                                     setup->z_min,
                                     setup->z_max,
                                     early->depth_func == PIPE_FUNC_LEQUAL,
                                     early->writes_depth};
}

/* Returns those of a block's `pixels` that pass. */
SILK_INLINE unsigned
silk_less_centers_block(struct silk_less_centers test, unsigned block, unsigned pixels)
{
   uint32_t *depths = &test.depths[(size_t)16 * block];
   vi fresh[SILK_PARTS], old[SILK_PARTS], nearest[SILK_PARTS];
   silk_foreach_part (p) {
      fresh[p] =
         silk_quantize(test.format,
                       SILK_PLANE_DEPTH(test.plane, silk_block_dz(test.plane, block, p), 0.0f),
                       test.z_min, test.z_max);
      old[p] = vi_load(depths, p);
   }
   const unsigned passed = silk_keep_less(fresh, old, vi_splat(test.passes_equal), pixels, nearest);
   silk_foreach_part (p) {
      if (test.writes)
         vi_store(depths, p, nearest[p]);
   }
   return passed;
}
