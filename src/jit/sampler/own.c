/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/sampler/own.h"

#include "util/bitscan.h"

#include "jit/abi/shader.h"

static ir_value
place_in_texels(const struct silk_sampling *s, unsigned axis)
{
   struct silk_builder *b = s->b;
   ir_value at = s->args[SILK_ARG_COORDS + axis];
   if (s->key->lookup.op == SILK_LOOKUP_FETCH)
      at = ir_add_imm(b, ir_to_float(b, silk_ir_as_int(b, at)), 0.5);
   else if (!s->key->is_unnormalized)
      at = ir_mul(b, at, ir_to_float(b, ir_texture_size(s, axis)));
   if (s->key->lookup.has_offset)
      at = ir_add(b, at, ir_to_float(b, silk_ir_as_int(b, s->args[SILK_ARG_OFFSETS + axis])));
   return at;
}

struct silk_color
silk_prefer_own_texel(const struct silk_sampling *s, ir_value regs, ir_value is_first_level,
                      struct silk_color color)
{
   struct silk_builder *b = s->b;
   struct silk_color result = {0};
   u_foreach_bit (channel, s->channels)
      result.values[channel] = silk_ir_variable(b, ir_vector(b, color.values[channel]));

   LLVMBasicBlockRef end = silk_ir_if(b, LLVMBuildIsNotNull(b->ir, regs, ""));
   ir_value is_own = is_first_level, words[4],
            reach = silk_ir_load(b, b->floats, regs, SILK_OWN_REACH * sizeof(silk_soa_reg));
   for (unsigned axis = 0; axis < 2; axis++) {
      ir_value own =
         silk_ir_load(b, b->floats, regs, (SILK_OWN_PLACE + axis) * sizeof(silk_soa_reg));
      is_own =
         ir_and(b, is_own, ir_lt(b, ir_abs(b, ir_sub(b, place_in_texels(s, axis), own)), reach));
   }
   for (unsigned w = 0; w < ARRAY_SIZE(words); w++)
      words[w] = silk_ir_load(b, b->ints, regs, (SILK_OWN_WORDS + w) * sizeof(silk_soa_reg));
   u_foreach_bit (channel, s->channels)
      silk_ir_set(b, result.values[channel],
                  silk_ir_select(b, is_own,
                                 silk_ir_unpack_channel(b, s->key->format, channel, words, NULL),
                                 color.values[channel]));
   silk_ir_enter(b, end);
   return silk_get_color(b, result);
}
