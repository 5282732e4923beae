/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A batch: up to 128 lanes of one draw, on their way through the shader to the attachments. */
#pragma once

#include <assert.h>

#include "jit/abi/shader.h"
#include "tile/common/fragment.h"

/* Sources that wait to be blended, each with one distinct colour in the batch's `destination`. */
struct silk_blend_queue {
   unsigned count;
   struct silk_write writes[SILK_BATCH];
   uint16_t waiting_samples[SILK_TILE_PIXELS];
   silk_soa_reg source[4];
};

struct silk_batch {
   struct silk_shader_scratch shader_scratch; /* its preamble is of the draw being shaded */
   /* It grows by SILK_BATCH with each batch and each primitive, so `quad_lanes` is never cleared.
    */
   uint64_t quad_stamp;
   unsigned lanes, write_count;
   bool has_xy_pixels; /* `pixel` is x + 65536 * y from the tile's corner, not a number in it */
   bool has_sample_numbers; /* otherwise `sample` is all zero */
   bool shares_lanes;       /* one may be written to several pixels */
   bool has_offsets, has_depth_slopes;

   /* In a subgroup, a primitive's lanes are adjacent. The lanes past the batch are spare. */
   alignas(64) struct silk_setup *setup[SILK_BATCH + SILK_SUBGROUP];
   int32_t pixel[SILK_BATCH + SILK_SUBGROUP];
   int32_t cover[SILK_BATCH + SILK_SUBGROUP]; /* zero in helper lanes */
   int32_t sample[SILK_BATCH];                /* a piece's has SILK_MAX_SAMPLES added */
   int32_t offset_sub[SILK_BATCH]; /* from its pixel's centre, as a pattern's `xy_pairs` */
   silk_soa_reg depth_slopes[2];   /* of the shader's own depth, for a pixel along x and y */
   struct silk_write writes[2 * SILK_BATCH];

   /* By sample and quad: its first lane, plus the `quad_stamp` of when it was given one. */
   uint64_t quad_lanes[2 * SILK_MAX_SAMPLES][SILK_TILE_PIXELS / 4];

   struct silk_blend_queue queue;
   silk_soa_reg bary[SILK_LOCATIONS][2][2]; /* with perspective and without; vertices 1 and 2 */
   silk_soa_reg bary_derivs[SILK_LOCATIONS][2][2][2]; /* the same, along x and y */
   silk_soa_reg destination[SILK_MAX_WORDS], packed[SILK_MAX_WORDS];
   silk_soa_reg out[SILK_FRAGMENT_OUTPUT_REGS];
   silk_soa_reg in[SILK_FRAGMENT_INPUT_REGS];
};

/* Fills the subgroup that `first_free` is in with idle lanes. */
static inline void
silk_pad_batch(struct silk_batch *batch, unsigned first_free)
{
   assert(first_free <= SILK_BATCH);
   for (unsigned lane = first_free; lane % SILK_SUBGROUP; lane++) {
      batch->setup[lane] = batch->setup[lane - 1];
      batch->pixel[lane] = batch->pixel[lane - 1];
      batch->sample[lane] = batch->sample[lane - 1];
      batch->cover[lane] = 0;
   }
}
