/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Texture sampling in compiled shaders: gallivm's, except where the driver knows better. */
#pragma once

#include "gallivm/lp_bld_jit_types.h"
#include "gallivm/lp_bld_tgsi.h"

#include "jit/shader.h"
#include "texture/sample.h"

/* A shader's descriptors are gallivm's lp_jit_resources with each array cut to what the shader
 * uses: some hundred bytes to record for a draw, not tens of thousands. Those of our own
 * sampler follow. */
struct silk_descriptor_offsets {
   size_t samplers_B, images_B, fast_samplers_B, size_B; /* the textures come first */
};

static inline struct silk_descriptor_offsets
silk_descriptor_offsets(const struct silk_shader_info *layout)
{
   const unsigned states = silk_info_sampler_states(layout);
   struct silk_descriptor_offsets offsets = {.samplers_B = states * sizeof(struct lp_jit_texture)};
   offsets.images_B = ALIGN_POT(offsets.samplers_B + states * sizeof(struct lp_jit_sampler),
                                alignof(struct lp_jit_image));
   offsets.fast_samplers_B = offsets.images_B + layout->images * sizeof(struct lp_jit_image);
   offsets.size_B =
      offsets.fast_samplers_B + util_last_bit(layout->used_textures & ~layout->general_textures) *
                                   sizeof(struct silk_texture);
   return offsets;
}

LLVMTypeRef silk_descriptors_type(struct silk_builder *b, const struct silk_shader_info *layout);

struct silk_sampler {
   struct lp_build_sampler_soa base;
   struct lp_build_sampler_soa *general;
   struct silk_builder *builder;
   const struct silk_variant *variant;
   LLVMValueRef requests[SILK_MAX_TEXTURES]; /* a struct silk_fetch for each stored texture */
   LLVMValueRef fetches;                     /* the address of a 64-bit count; may be NULL */
};

void silk_sampler_init(struct silk_sampler *sampler, struct silk_builder *b,
                       const struct silk_variant *variant);
void silk_sampler_finish(struct silk_sampler *sampler);
