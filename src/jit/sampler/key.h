/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The state that a look-up's code depends on. */
#pragma once

#include "pipe/p_state.h"

#include "jit/abi/texture.h"

enum silk_filter { SILK_NEAREST, SILK_LINEAR_FILTER };

/* It is compared as bytes, and holds nothing that its look-up ignores. */
struct silk_sampler_key {
   struct silk_lookup lookup;
   uint8_t swizzle[4]; /* from the format's channels, so the view's is applied already */
   uint8_t wrap[3];
   uint16_t format; /* PIPE_FORMAT_NONE reads as zero */
   uint8_t min_filter, mag_filter, mip_filter;
   uint8_t compare_func, reduction;
   bool compares, is_seamless, is_anisotropic, is_unnormalized;
   bool has_levels;   /* more than one can be read */
   bool reads_source; /* an MSAA surface: see surface/fetch.h */
   bool is_one_row;   /* a 2D texture that is filtered along x alone */
   bool reads_own;    /* see enum silk_own_texel_reg */
   bool shortcuts;    /* SILK_DEBUG=nosampler is off */
};

/* `format` is that of the texels in memory. `view` may be NULL, and `sampler` too. */
struct silk_sampler_key silk_make_sampler_key(struct silk_lookup lookup, enum pipe_format format,
                                              const struct pipe_sampler_view *view,
                                              const struct pipe_sampler_state *sampler,
                                              bool reads_source);

/* Whether a look-up's result depends on its level of detail. */
static inline bool
silk_sampler_needs_lod(const struct silk_sampler_key *key)
{
   return key->has_levels || key->is_anisotropic || key->min_filter != key->mag_filter ||
          key->lookup.op == SILK_LOOKUP_QUERY_LOD;
}

static inline bool
silk_wrap_has_border(unsigned wrap)
{
   return wrap == PIPE_TEX_WRAP_CLAMP || wrap == PIPE_TEX_WRAP_CLAMP_TO_BORDER ||
          wrap == PIPE_TEX_WRAP_MIRROR_CLAMP || wrap == PIPE_TEX_WRAP_MIRROR_CLAMP_TO_BORDER;
}
