/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/zs/tests.h"

#include "tile/zs/block.h"
#include "tile/zs/centers.h"
#include "tile/zs/depth.h"
#include "tile/zs/filled.h"
#include "tile/zs/general.h"
#include "tile/zs/prim_blocks.h"
#include "tile/zs/stencil.h"

const struct silk_test_kernels *
silk_find_test_kernels(enum silk_test_kernel kernel)
{
   static const struct silk_test_kernels kernels[SILK_TEST_KERNELS] = {
      [SILK_TEST_DEPTH_CENTERS] = {silk_depth_centers_list, silk_depth_centers_writes,
                                   silk_test_block, .are_depth_centers = true},
      [SILK_TEST_DEPTH] = {silk_depth_list, silk_depth_writes, silk_test_block, silk_depth_filled,
                           silk_depth_blocks, .takes_known = true},
      [SILK_TEST_STENCIL_CENTERS] = {silk_stencil_list, silk_test_writes, silk_test_block,
                                     .are_stencil_centers = true},
      [SILK_TEST_STENCIL] = {silk_stencil_list, silk_test_writes, silk_test_block,
                             .takes_known = true},
      [SILK_TEST_MARKS] = {silk_mark_list, .blocks = silk_mark_blocks, .takes_known = true},
      [SILK_TEST_GENERAL] = {silk_test_list, silk_test_writes, .block = silk_test_block},
   };
   return kernel == SILK_TEST_NONE ? NULL : &kernels[kernel];
}

void
silk_test_fragments(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                    struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   assert(list->tested <= list->fragment_count);
   if (list->tested == list->fragment_count)
      return;

   const struct silk_fragment_state *state = draw->state;
   if (draw->early)
      draw->early->list(ctx, draw, buffers, list);
   if (!state->shading.shader)
      list->fragment_count = list->tested;
   for (unsigned i = list->tested; state->zs.post_depth_coverage && i < list->fragment_count; i++) {
      if (!(list->fragments[i].pixel & SILK_BLOCK))
         list->fragments[i].cover = list->fragments[i].mask;
   }
   list->tested = list->fragment_count;
}
