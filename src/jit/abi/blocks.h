/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* How the tile stage calls a block entry: code that interpolates, shades and blends whole blocks of
 * one primitive in registers. It gives the same bits as the steps that take a batch. */
#pragma once

#include "jit/abi/shader.h"
#include "surface/pixels.h"

#define SILK_MAX_BLOCK_OUTPUTS 4

struct silk_block_call {
   struct silk_shade_call shade; /* it has no registers, and sixteen lanes for each block */
   uint32_t *pixels[SILK_MAX_BLOCK_OUTPUTS]; /* of each output's tile */
   const float *blend_color;

   const float *varyings[3], *flat_varyings; /* of the vertices: four floats for each varying */
   int32_t origin_sub[2]; /* of vertex 0, from the centre of the tile's first pixel */
   float edges_sub[2][2]; /* from there to vertices 1 and 2 */
   float inverse_area, inverse_w[3];
   float first_center[2], depth_plane[3], depth_scale;
   int32_t front;

   /* After an odd number of blocks, the last is repeated with an empty mask, to complete a pair. */
   struct silk_masked_block {
      uint16_t first_pixel, mask; /* none of the pixels in the mask is expanded */
   } blocks[SILK_TILE_PIXELS / 16];
};
