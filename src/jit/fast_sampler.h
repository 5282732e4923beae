/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Which look-ups go to the driver's own sampler, texture/sample.h, and the code that calls it. */

#pragma once

#include "jit/descriptors.h"

/* Whether a unit's state suits it. The shader's look-ups must too: see `general_textures`. */
bool silk_sampler_is_fast(const struct lp_sampler_static_state *state);

static inline bool
silk_sampler_needs_level(const struct lp_static_sampler_state *sampler)
{
   return sampler->min_mip_filter != PIPE_TEX_MIPFILTER_NONE || sampler->aniso ||
          sampler->min_img_filter != sampler->mag_img_filter;
}

void silk_emit_fast_sample(struct silk_builder *b, const struct silk_variant *variant,
                           const struct lp_sampler_params *params);

/* The unit must be one of the variant's `fast_textures`. */
void silk_describe_fast_texture(struct silk_texture *to, const struct lp_jit_texture *from,
                                const struct pipe_sampler_state *sampler,
                                const struct silk_variant *variant, unsigned unit);
