/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The sampler: code for one look-up in one state, for every target, format, wrap and filter. */
#pragma once

#include "jit/ir/builder.h"
#include "jit/sampler/key.h"

/* `args` are floats by enum silk_lookup_arg, and so is the result. `request` is for a multisample
 * texture: see silk_new_request(). */
void silk_build_lookup(struct silk_builder *b, const struct silk_sampler_key *key, ir_value texture,
                       ir_value request, const ir_value *args, ir_value result[4]);

/* The same as a function of its own, and the call of one. */
void silk_build_lookup_function(struct silk_builder *b, const char *name,
                                const struct silk_sampler_key *key);
void silk_call_lookup(struct silk_builder *b, struct silk_lookup lookup, ir_value function,
                      ir_value texture, ir_value request, const ir_value *args, ir_value result[4]);
