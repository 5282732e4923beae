/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The state that hot code depends on. */
#pragma once

#include "util/mesa-sha1.h"

#include "jit/abi/blocks.h"
#include "jit/ir/blend.h"
#include "jit/sampler/key.h"

#define SILK_MAX_BLOCK_VARYINGS 12
#define SILK_MAX_INLINE_LOOKUPS 16

/* It is compared and hashed as bytes, up to its last sampler, so zero what is before those. */
struct silk_hot_key {
   uint8_t program[SHA1_DIGEST_LENGTH];
   uint8_t sampler_count; /* 0 if look-ups are called, and not built in */
   bool is_paired;        /* its vectors have twice the lanes: see jit/ir/builder.h */

   /* All zero in a batch entry. */
   uint8_t varying_count, output_count;
   bool kills;
   bool assumes_opaque; /* a lane that is not counts as killed */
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

static inline size_t
silk_hot_key_size(const struct silk_hot_key *key)
{
   return offsetof(struct silk_hot_key, samplers) + key->sampler_count * sizeof(key->samplers[0]);
}
