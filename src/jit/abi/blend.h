/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* How the tile stage calls the functions that pack, blend and unpack colours. */
#pragma once

#include "jit/abi/shader.h"

/* From this alpha on, an affine blend by one minus alpha has a factor of zero. */
#define SILK_OPAQUE_ALPHA (1 - 0x1p-18f)

/* Turns four registers of colour into packed words, blending with `destination` if the state says
 * so. The function that unpacks reads `destination` and writes four registers.
 *
 * An "affine" blend of four bytes reads no destination. It gives four registers of 16-bit pairs: an
 * addend in 1/256 steps for the even bytes and the odd ones, then a factor in 1/65536 for each. */
struct silk_blend_call {
   const float *source;
   const uint32_t *destination; /* a register for each word */
   uint32_t *out;
   const float *constant;
   uint32_t lanes;
};

/* Where a lane's result goes, or for a block those of sixteen lanes. */
struct silk_write {
   alignas(8) uint16_t lane;
   uint16_t pixel, mask;
};

/* Blends writes into a tile, one after another, with a pixel's samples as lanes. No write is a
 * block or has an empty mask. An affine blend has no such function. */
struct silk_sample_blend_call {
   const float *source;
   const float *constant;
   const struct silk_write *writes;
   uint32_t *pixels, *samples; /* as in struct silk_tile */
   int8_t *expanded;
   uint32_t write_count; /* not 0 */
   uint32_t sample_count;
   uint32_t compressing; /* the mask with which a pixel stays compressed */
};
