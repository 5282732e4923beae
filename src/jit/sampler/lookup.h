/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One look-up while its code is built: what the steps of this folder share. */
#pragma once

#include "jit/ir/format.h"
#include "jit/sampler/key.h"

struct silk_sampling {
   struct silk_builder *b;
   const struct silk_sampler_key *key;
   ir_value texture;     /* a struct silk_texture */
   const ir_value *args; /* by enum silk_lookup_arg */
   unsigned axes;        /* that are filtered: two, for a cube map */
   unsigned channels;    /* a bit for each of the format's that is needed */
};

/* One for each lane, or the same for all. */
struct silk_level {
   ir_value size[3], start_B, row_B, layer_B;
};

/* The texels that a look-up takes along one axis. Their indices are always inside the level. */
struct silk_taps {
   ir_value index[2];   /* the second is NULL with the nearest filter */
   ir_value outside[2]; /* where the border takes its place; may be NULL */
   ir_value weight;     /* of the second, in 1/256 */
};

#define ir_texture(s, type, member) \
   ir_fixed_member((s)->b, type, (s)->texture, silk_texture, member)

static inline ir_value
ir_texture_size(const struct silk_sampling *s, unsigned axis)
{
   return silk_ir_load_fixed(s->b, s->b->i32, s->texture,
                             offsetof(struct silk_texture, size) + sizeof(int32_t) * axis);
}

static inline unsigned
silk_texel_B(const struct silk_sampling *s)
{
   return util_format_get_blocksize(s->key->format);
}
