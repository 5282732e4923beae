/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/ir/blend.h"

#include "util/bitscan.h"

#include "jit/ir/format.h"

struct operands {
   ir_value source[4], second[4], destination[4], constant[4];
};

static ir_value
complement(struct silk_builder *b, ir_value value)
{
   return ir_sub(b, ir_float(b, 1), value);
}

static ir_value
build_factor(struct silk_builder *b, const struct operands *in, enum pipe_blendfactor factor,
             unsigned c)
{
   const ir_value factors[] = {
      [PIPE_BLENDFACTOR_ONE] = ir_float(b, 1),
      [PIPE_BLENDFACTOR_SRC_COLOR] = in->source[c],
      [PIPE_BLENDFACTOR_SRC_ALPHA] = in->source[3],
      [PIPE_BLENDFACTOR_DST_COLOR] = in->destination[c],
      [PIPE_BLENDFACTOR_DST_ALPHA] = in->destination[3],
      [PIPE_BLENDFACTOR_SRC_ALPHA_SATURATE] =
         c == 3 ? ir_float(b, 1) : ir_min(b, in->source[3], complement(b, in->destination[3])),
      [PIPE_BLENDFACTOR_CONST_COLOR] = in->constant[c],
      [PIPE_BLENDFACTOR_CONST_ALPHA] = in->constant[3],
      [PIPE_BLENDFACTOR_SRC1_COLOR] = in->second[c],
      [PIPE_BLENDFACTOR_SRC1_ALPHA] = in->second[3],
   };
   ir_value value = factors[util_blendfactor_without_invert(factor)];
   return util_blendfactor_is_inverted(factor) ? complement(b, value) : value;
}

/* A factor of zero removes even a value that is not finite. */
static ir_value
build_term(struct silk_builder *b, const struct operands *in, ir_value value,
           enum pipe_blendfactor factor, unsigned c)
{
   return factor == PIPE_BLENDFACTOR_ZERO ? ir_float(b, 0)
                                          : ir_mul(b, value, build_factor(b, in, factor, c));
}

static ir_value
build_equation(struct silk_builder *b, const struct operands *in,
               const struct pipe_rt_blend_state *state, unsigned c)
{
   const bool alpha = c == 3;
   ir_value source =
      build_term(b, in, in->source[c], alpha ? state->alpha_src_factor : state->rgb_src_factor, c);
   ir_value destination = build_term(b, in, in->destination[c],
                                     alpha ? state->alpha_dst_factor : state->rgb_dst_factor, c);
   switch (alpha ? state->alpha_func : state->rgb_func) {
   case PIPE_BLEND_SUBTRACT:
      return ir_sub(b, source, destination);
   case PIPE_BLEND_REVERSE_SUBTRACT:
      return ir_sub(b, destination, source);
   case PIPE_BLEND_MIN:
      return ir_min(b, in->source[c], in->destination[c]);
   case PIPE_BLEND_MAX:
      return ir_max(b, in->source[c], in->destination[c]);
   default:
      return ir_add(b, source, destination);
   }
}

/* A logic op's number is its truth table, indexed by twice the source bit plus the other. */
static ir_value
build_logic_op(struct silk_builder *b, enum pipe_logicop op, ir_value source, ir_value destination)
{
   ir_value result = ir_int(b, 0);
   u_foreach_bit (row, op)
      result = ir_or(b, result,
                     ir_and(b, row & 2 ? source : ir_not(b, source),
                            row & 1 ? destination : ir_not(b, destination)));
   return op == PIPE_LOGICOP_COPY ? source : result;
}

/* What the state does not need is built all the same; LLVM drops it. */
static struct operands
load_operands(struct silk_builder *b, enum pipe_format format, const struct silk_blend_inputs *from,
              const ir_value *old)
{
   struct operands in;
   silk_ir_unpack(b, format, old, in.destination);
   for (size_t c = 0; c < 4; c++) {
      in.source[c] = silk_ir_clamp_to_format(b, format, from->source[c]);
      in.second[c] = silk_ir_clamp_to_format(b, format, from->second[c]);
      in.constant[c] =
         silk_ir_clamp_to_format(b, format,
                                 silk_ir_load(b, b->f32, from->constant, c * sizeof(float)));
   }
   return in;
}

void
silk_ir_blend(struct silk_builder *b, const struct silk_blend_key *key,
              const struct silk_blend_inputs *from, const ir_value *old, ir_value words[4])
{
   ir_value rgba[4];
   memcpy(rgba, from->source, sizeof(rgba));
   if (key->state.blend_enable) {
      const struct operands in = load_operands(b, key->format, from, old);
      for (unsigned c = 0; c < 4; c++)
         rgba[c] = ir_vector(b, build_equation(b, &in, &key->state, c));
   }
   silk_ir_pack(b, key->format, rgba, words);

   uint32_t writable[4];
   silk_format_write_mask(key->format, key->state.colormask, writable);
   for (unsigned w = 0;
        silk_blend_reads_destination(key) && 4 * w < util_format_get_blocksize(key->format); w++) {
      ir_value fresh =
         ir_and_imm(b, build_logic_op(b, key->logic_op, words[w], old[w]), writable[w]);
      words[w] = ir_or(b, fresh, ir_and_imm(b, old[w], ~writable[w]));
   }
}

static ir_value
to_fixed_point(struct silk_builder *b, ir_value value, double scale, double bias)
{
   return silk_ir_truncate(b, ir_add_imm(b, ir_mul_imm(b, value, scale), bias));
}

/* The addend has half a step in it, so that dropping the fraction rounds. */
void
silk_ir_affine_terms(struct silk_builder *b, const struct silk_blend_key *key,
                     const struct silk_blend_inputs *from, ir_value terms[4])
{
   const struct util_format_description *desc = util_format_description(key->format);
   const struct operands in = load_operands(b, key->format, from, (ir_value[]){ir_int(b, 0)});
   ir_value addends[4], factors[4];
   for (unsigned byte = 0; byte < 4; byte++) {
      addends[byte] = ir_float(b, 0);
      factors[byte] = ir_float(b, 1);
   }
   u_foreach_bit (c, key->state.colormask) {
      if (desc->swizzle[c] > PIPE_SWIZZLE_W)
         continue;
      const unsigned byte = desc->channel[desc->swizzle[c]].shift / 8;
      addends[byte] =
         build_term(b, &in, in.source[c],
                    c == 3 ? key->state.alpha_src_factor : key->state.rgb_src_factor, c);
      factors[byte] =
         build_factor(b, &in, c == 3 ? key->state.alpha_dst_factor : key->state.rgb_dst_factor, c);
   }
   for (unsigned i = 0; i < 4; i++) {
      ir_value halves[2];
      for (unsigned k = 0; k < 2; k++)
         halves[k] = i < 2 ? to_fixed_point(b, addends[i + 2 * k], 255 * 256, 128)
                           : to_fixed_point(b, factors[i - 2 + 2 * k], 65535, 0.5);
      terms[i] = ir_vector(b, ir_or(b, halves[0], ir_shl_imm(b, halves[1], 16)));
   }
}

ir_value
silk_ir_affine_blend(struct silk_builder *b, const struct silk_blend_key *key,
                     const struct silk_blend_inputs *in, ir_value old)
{
   ir_value terms[4], sums[2];
   silk_ir_affine_terms(b, key, in, terms);
   ir_value bytes[2] = {ir_shl_imm(b, silk_ir_as_halves(b, old), 8),
                        ir_and_imm(b, silk_ir_as_halves(b, old), -256)};
   for (unsigned odd = 0; odd < 2; odd++)
      sums[odd] =
         silk_ir_op(b, "llvm.uadd.sat",
                    silk_ir_scale_halves(b, bytes[odd], silk_ir_as_halves(b, terms[2 + odd])),
                    silk_ir_as_halves(b, terms[odd]));
   return LLVMBuildBitCast(b->ir, ir_or(b, ir_shr_imm(b, sums[0], 8), ir_and_imm(b, sums[1], -256)),
                           b->ints, "");
}
