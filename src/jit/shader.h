/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A vertex, fragment or compute shader, and its variants for different sampler states. */
#pragma once

#include "gallivm/lp_bld_sample.h"

/* This needs the one above. */
#include "gallivm/lp_bld_jit_sample.h"
#include "gallivm/lp_bld_limits.h"
#include "pipe/p_state.h"
#include "util/u_inlines.h"

#include "jit/code.h"

#define SILK_MAX_TEXTURES 32
#define SILK_MAX_IMAGES   32

/* Only the entries that a shader's info counts are compared. */
struct silk_variant_key {
   struct lp_sampler_static_state samplers[SILK_MAX_TEXTURES];
   struct lp_image_static_state images[SILK_MAX_IMAGES];
   uint32_t stored_textures; /* read from sample surfaces, not from linear memory */
};

struct silk_variant {
   struct silk_code code; /* first, so that builders can find the rest */
   struct silk_shader *shader;
   struct silk_variant *next;
   uint32_t fast_textures;         /* see jit/fast_sampler.h */
   bool needs_quads, needs_derivs; /* the latter are the varyings' registers of them */
   struct silk_variant_key key;
};

struct silk_shader {
   struct pipe_reference reference;
   struct nir_shader *nir;
   unsigned char hash[20];
   struct silk_shader_info info;
   pthread_mutex_t lock;
   struct silk_variant *variants;
};

/* Leaves `nir` to the caller. Returns NULL when memory runs out. */
struct silk_shader *silk_shader_create(const struct nir_shader *nir);
void silk_shader_unref(struct silk_shader *shader);

static inline unsigned
silk_info_sampler_states(const struct silk_shader_info *info)
{
   return MAX2(info->textures, info->samplers);
}
