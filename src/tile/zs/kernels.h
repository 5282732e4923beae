/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The forms in which a draw's depth and stencil tests are run. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/buffers.h"
#include "tile/common/list.h"

/* What a shader gives the tests in place of the primitive's depth and the state's reference. */
struct silk_exports {
   const float *depth; /* scaled */
   const uint32_t *stencil;
   const float *depth_slopes; /* one lane of a batch's two registers; NULL if there are none */
};

static inline float
silk_exported_depth(const struct silk_tile_ctx *ctx, const struct silk_batch *batch, unsigned lane)
{
   return batch->out[SILK_OUT_DEPTH].f[lane] * ctx->target->depth_format.scale;
}

/* The result points to `depth`. */
static inline struct silk_exports
silk_lane_exports(const struct silk_tile_ctx *ctx, const struct silk_fragment_state *state,
                  const struct silk_batch *batch, unsigned lane, float *depth)
{
   *depth = silk_exported_depth(ctx, batch, lane);
   return (struct silk_exports){
      state->zs.exports_depth ? depth : NULL,
      state->shading.info->writes_stencil ? &batch->out[SILK_OUT_STENCIL].u[lane] : NULL,
      batch->has_depth_slopes ? &batch->depth_slopes[0].f[lane] : NULL,
   };
}

/* Sets of a block's pixels. Those in neither have failed. */
struct silk_block_result {
   uint16_t passed, undecided;
   unsigned known; /* SILK_KNOWN_PASS or SILK_KNOWN_FAIL, if that holds for all the undecided */
};

/* One primitive's part of a block. */
struct silk_block {
   struct silk_setup *setup;
   unsigned number;
   unsigned whole, partial;      /* the pixels that it covers, and the others that it touches */
   const float *exported_depths; /* sixteen, not scaled; or NULL */
   unsigned
      outcome; /* SILK_LESS or SILK_GREATER if every sample's depth is sure to have it, or 0 */
};

/* Gives the list's untested fragments their early tests, and removes those that fail. */
typedef void silk_test_list_fn(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                               struct silk_tile_buffers *buffers, struct silk_fragment_list *list);

/* Gives writes that are no blocks their late tests, and leaves the samples that pass. */
typedef void silk_test_writes_fn(const struct silk_tile_ctx *ctx,
                                 const struct silk_active_draw *draw,
                                 struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                                 struct silk_write *first, const struct silk_write *end);

/* Tests and updates the whole pixels where one comparison decides every sample. Of the partial
 * ones, it only drops those that must fail. */
typedef struct silk_block_result silk_test_block_fn(const struct silk_tile_ctx *ctx,
                                                    const struct silk_active_draw *draw,
                                                    struct silk_tile_buffers *buffers,
                                                    const struct silk_tests *tests,
                                                    const struct silk_block *block);

/* Sets of a tile's blocks. Those in neither have failed. */
struct silk_blocks_result {
   uint64_t passed, undecided;
};

/* Gives blocks that one primitive fills their early tests, where one comparison decides a block. */
typedef struct silk_blocks_result silk_test_filled_fn(const struct silk_tile_ctx *ctx,
                                                      const struct silk_active_draw *draw,
                                                      struct silk_tile_buffers *buffers,
                                                      struct silk_setup *setup, uint64_t blocks);

/* One of a primitive's blocks. Tests leave in `whole` the pixels that have passed, and in `partial`
 * those that are undecided. */
struct silk_prim_block {
   unsigned number, whole, partial;
   unsigned known; /* as in a result, where the list's test takes that */
};

struct silk_prim_blocks {
   struct silk_setup *setup;
   struct silk_rect box;
   uint64_t less, greater; /* the blocks in which every sample's depth has that outcome */
   size_t count;
   struct silk_prim_block blocks[SILK_TILE_BLOCKS + 1];
};

/* Gives them their early tests, as silk_test_block_fn would. */
typedef void silk_test_blocks_fn(const struct silk_tile_ctx *ctx,
                                 const struct silk_active_draw *draw,
                                 struct silk_tile_buffers *buffers, struct silk_prim_blocks *prim);

struct silk_test_kernels {
   silk_test_list_fn *list;
   silk_test_writes_fn *writes;
   silk_test_block_fn *block;
   silk_test_filled_fn *filled; /* may be NULL */
   silk_test_blocks_fn *blocks; /* may be NULL; it may call `block` */
   bool takes_known;            /* `list` takes fragments whose results are marked as known */

   /* With these, the scanner can test blocks in line: see tile/zs/centers.h. */
   bool are_depth_centers, are_stencil_centers;
};
