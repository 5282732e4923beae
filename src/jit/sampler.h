/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Texture sampling in compiled shaders: gallivm's, except where the driver knows better. */
#pragma once

#include "jit/descriptors.h"

LLVMTypeRef silk_descriptors_type(struct silk_builder *b, const struct silk_shader_info *info);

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
