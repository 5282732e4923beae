/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The state that a block entry's code depends on. */
#pragma once

#include "util/mesa-sha1.h"

#include "jit/abi/blocks.h"
#include "jit/ir/blend.h"
#include "jit/sampler/key.h"

#define SILK_MAX_BLOCK_VARYINGS 12
#define SILK_MAX_INLINE_LOOKUPS 4

/* Zero it first: it is compared and hashed as bytes. */
struct silk_block_key {
   uint8_t program[SHA1_DIGEST_LENGTH];
   uint8_t varying_count, output_count;
   bool kills, inlines_lookups;
   struct silk_block_varying {
      uint16_t reg, deriv_reg; /* the latter is 0 unless a look-up needs derivatives */
      uint8_t interpolation, count;
      bool clamps;
   } varyings[SILK_MAX_BLOCK_VARYINGS];
   struct silk_block_output {
      struct silk_blend_key blend;
      uint8_t reg;
      bool affine;
   } outputs[SILK_MAX_BLOCK_OUTPUTS];
   struct silk_sampler_key samplers[SILK_MAX_INLINE_LOOKUPS]; /* by function */
};
