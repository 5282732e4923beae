/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/lookup.h"

#include "util/format/u_format.h"

#include "jit/sampler/sampler.h"

static void
init_lookup(struct silk_code *code, UNUSED void *data)
{
   const struct silk_sampler_key *key = code->key;
   const char *filter = key->is_anisotropic ? "anisotropic"
                        : key->mip_filter   ? "trilinear"
                        : key->min_filter   ? "linear"
                                            : "nearest";
   snprintf(code->title, sizeof(code->title), "look-up %u%s %s %s", key->lookup.axes,
            key->lookup.is_cube ? "D cube" : "D", filter, util_format_short_name(key->format));
}

static void
build_lookup(struct silk_builder *b, const struct silk_code *code, const char *const names[2])
{
   silk_build_lookup_function(b, names[0], code->key);
}

struct silk_code *
silk_find_lookup(struct silk_compiler *compiler, unsigned lanes, const struct silk_sampler_key *key)
{
   static const struct silk_code_kind kind = {"look-up",    sizeof(struct silk_code),
                                              true,         init_lookup,
                                              build_lookup, NULL};
   return silk_find_code(compiler, &kind, lanes, key, sizeof(*key), NULL);
}
