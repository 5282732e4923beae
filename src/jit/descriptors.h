/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Where compiled code finds its textures, samplers and images. */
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
silk_descriptor_offsets(const struct silk_shader_info *info)
{
   const unsigned states = silk_info_sampler_states(info);
   struct silk_descriptor_offsets offsets = {.samplers_B = states * sizeof(struct lp_jit_texture)};
   offsets.images_B = ALIGN_POT(offsets.samplers_B + states * sizeof(struct lp_jit_sampler),
                                alignof(struct lp_jit_image));
   offsets.fast_samplers_B = offsets.images_B + info->images * sizeof(struct lp_jit_image);
   offsets.size_B =
      offsets.fast_samplers_B +
      util_last_bit(info->used_textures & ~info->general_textures) * sizeof(struct silk_texture);
   return offsets;
}
