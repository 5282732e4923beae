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

/* The same for some pixels of a block. Returns those that pass. */
SILK_INLINE unsigned
silk_less_centers_block(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                        struct silk_tile_buffers *buffers, const struct silk_setup *setup,
                        unsigned block, unsigned pixels)
{
   const struct silk_tests *early = &draw->state->zs.early;
   uint32_t *depths = &buffers->tiles[SILK_DEPTH].pixel[0][(size_t)16 * block];
   vi fresh[SILK_PARTS], old[SILK_PARTS], nearest[SILK_PARTS];
   silk_foreach_part (p) {
      fresh[p] =
         silk_quantize(ctx->target->depth_format,
                       SILK_PLANE_DEPTH(setup->plane, silk_block_dz(setup->plane, block, p), 0.0f),
                       setup->z_min, setup->z_max);
      old[p] = vi_load(depths, p);
   }
   const unsigned passed =
      silk_keep_less(fresh, old, vi_splat(early->depth_func == PIPE_FUNC_LEQUAL), pixels, nearest);
   silk_foreach_part (p) {
      if (early->writes_depth)
         vi_store(depths, p, nearest[p]);
   }
   return passed;
}
