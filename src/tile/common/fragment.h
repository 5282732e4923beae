/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Primitives and fragments, as the steps of the tile stage hand them on. */
#pragma once

#include "jit/abi/blend.h"
#include "surface/depth.h"
#include "surface/tile.h"

struct silk_setup {
   const float *vertex[3];
   struct silk_plane plane; /* read as four floats with the next member */
   float inverse_area;
   float z_min, z_max;  /* scaled */
   uint32_t plane_word; /* names `plane` in the depth tile; 0 until it is needed */
   uint32_t number;
   union { /* as in struct silk_bin_prim */
      struct {
         uint32_t provoking : 2, front : 1, parallelogram : 1, viewport : 4;
         uint32_t order : 24; /* in its draw and tile, from 1; only where tile/sides.h has set it */
      };
      uint32_t kind;
   };
};

/* Set in a fragment's `pixel` if it stands for a block. */
#define SILK_BLOCK 0x8000

/* Set in a fragment's `pixel` if it takes a lane of its own, apart from other pieces of that pixel.
 * The bits between this and the pixel's number name a sample, which the lane stands for. */
#define SILK_PIECE 0x4000

/* Set in an untested fragment's `pixel` if the depth test is known to have this result in all its
 * samples, and to write nothing. */
#define SILK_KNOWN_PASS 0x2000
#define SILK_KNOWN_FAIL 0x1000

/* One primitive's part of a pixel: `mask` has the samples still to be written, and `cover` those
 * inside it. For a block, `mask` has the pixels that are wholly written, and `cover` the others
 * that it touches, which follow as fragments of their own. */
struct silk_fragment {
   alignas(8) uint16_t setup;
   uint16_t pixel, mask, cover;
};

static inline struct silk_fragment
silk_make_piece(struct silk_fragment whole, unsigned sample, unsigned mask)
{
   whole.pixel |= SILK_PIECE | sample * SILK_TILE_PIXELS;
   whole.mask = mask;
   return whole;
}
