/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The output function: packing, blending, logic op and colour mask for one format and state.
 * Every shader shares it. */
#pragma once

#include "pipe/p_state.h"

#include "jit/code.h"

/* Zero it first: it is compared and hashed as bytes. */
struct silk_blend_key {
   enum pipe_format format;
   struct pipe_rt_blend_state state;
   enum pipe_logicop logic_op;
   unsigned with_unpack;
};

struct silk_blend {
   struct silk_code code; /* first, so that builders can find the rest */
   struct silk_blend_key key;
   bool reads_destination, dual_source, affine;
};

struct silk_blend_cache {
   pthread_mutex_t lock;
   struct hash_table *table;
};

bool silk_blend_cache_init(struct silk_blend_cache *cache);
void silk_blend_cache_finish(struct silk_blend_cache *cache);

/* Finds or adds the function for a render target, without compiling it. It lives as long as the
 * cache. `with_unpack` asks for the second entry point, for shaders that read the target. */
struct silk_blend *silk_blend_get(struct silk_blend_cache *cache,
                                  const struct silk_compiler *compiler,
                                  const struct pipe_blend_state *state, unsigned target,
                                  enum pipe_format format, bool with_unpack);
