/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/blend.h"

#include "util/u_dual_blend.h"

#include "jit/ir/format.h"

/* One pass over the call's lanes. The values are those of the vector in hand. */
struct lane_loop {
   ir_value call;
   struct silk_lane_loop lanes;
   struct silk_blend_inputs in;
   ir_value old[4];
};

static struct lane_loop
begin_lanes(struct silk_builder *b, const char *name)
{
   ir_value call = LLVMGetParam(silk_ir_function(b, name,
                                                 LLVMFunctionType(LLVMVoidTypeInContext(b->context),
                                                                  &b->pointer, 1, false)),
                                0);
   struct lane_loop loop = {.call = call,

                            .in.constant = ir_member(b, pointer, call, silk_blend_call, constant)};
   ir_value source = ir_member(b, pointer, call, silk_blend_call, source),
            destination = ir_member(b, pointer, call, silk_blend_call, destination);
   ir_value stride_B =
      ir_shl_imm(b, ir_member(b, i32, call, silk_blend_call, destination_stride), 2);

   loop.lanes = silk_ir_begin_lanes(b);
   ir_value offset_B = ir_shl_imm(b, loop.lanes.first_lane, 2);
   for (size_t c = 0; c < 4; c++) {
      loop.in.source[c] =
         silk_ir_load(b, b->floats, silk_ir_address(b, source, offset_B), c * sizeof(silk_soa_reg));
      loop.in.second[c] = silk_ir_load(b, b->floats, silk_ir_address(b, source, offset_B),
                                       (4 + c) * sizeof(silk_soa_reg));
      loop.old[c] =
         silk_ir_load(b, b->ints,
                      silk_ir_address(b, destination,
                                      ir_add(b, offset_B, ir_mul_imm(b, stride_B, (double)c))),
                      0);
   }
   return loop;
}

static void
end_lanes(struct silk_builder *b, const struct lane_loop *loop, const ir_value *regs,
          unsigned count)
{
   ir_value out = silk_ir_address(b, ir_member(b, pointer, loop->call, silk_blend_call, out),
                                  ir_shl_imm(b, loop->lanes.first_lane, 2));
   for (size_t i = 0; i < count; i++)
      silk_ir_store(b, ir_vector(b, regs[i]), out, i * sizeof(silk_soa_reg));
   silk_ir_end_lanes(b, loop->lanes, ir_member(b, i32, loop->call, silk_blend_call, lanes));
   LLVMBuildRetVoid(b->ir);
}

static void
build_blend(struct silk_builder *b, const struct silk_code *code, const char *const names[2])
{
   const struct silk_blend_key *key = code->key;
   const bool affine = ((const struct silk_blend *)code)->affine;
   ir_value regs[4];
   struct lane_loop loop = begin_lanes(b, names[0]);
   if (affine)
      silk_ir_affine_terms(b, key, &loop.in, regs);
   else
      silk_ir_blend(b, key, &loop.in, loop.old, regs);
   end_lanes(b, &loop, regs, affine ? 4 : DIV_ROUND_UP(util_format_get_blocksize(key->format), 4));

   if (key->with_unpack) {
      loop = begin_lanes(b, names[1]);
      silk_ir_unpack(b, key->format, loop.old, regs);
      end_lanes(b, &loop, regs, 4);
   }
}

/* States that draw alike get one key. */
static void
make_key(struct silk_blend_key *key, const struct pipe_blend_state *state, unsigned target,
         enum pipe_format format)
{
   const struct pipe_rt_blend_state *rt = &state->rt[state->independent_blend_enable ? target : 0];
   const struct util_format_description *desc = util_format_description(format);
   memset(key, 0, sizeof(*key));
   key->format = format;
   key->logic_op = PIPE_LOGICOP_COPY;

   if (state->logicop_enable) {
      if (!util_format_is_float(format) && !util_format_is_srgb(format))
         key->logic_op = state->logicop_func;
   } else if (rt->blend_enable && !util_format_is_pure_integer(format)) {
      key->state = *rt;
   }
   key->state.colormask =
      util_format_colormask_full(desc, rt->colormask) ? PIPE_MASK_RGBA : rt->colormask;
}

static bool
ignores_destination(enum pipe_blendfactor factor)
{
   factor = util_blendfactor_without_invert(factor);
   return factor != PIPE_BLENDFACTOR_DST_COLOR && factor != PIPE_BLENDFACTOR_DST_ALPHA &&
          factor != PIPE_BLENDFACTOR_SRC_ALPHA_SATURATE;
}

static bool
is_affine(const struct pipe_rt_blend_state *state)
{
   return state->blend_enable && state->rgb_func == PIPE_BLEND_ADD &&
          state->alpha_func == PIPE_BLEND_ADD && ignores_destination(state->rgb_src_factor) &&
          ignores_destination(state->rgb_dst_factor) &&
          ignores_destination(state->alpha_src_factor) &&
          ignores_destination(state->alpha_dst_factor);
}

static bool
vanishes_if_opaque(enum pipe_blendfactor factor)
{
   return factor == PIPE_BLENDFACTOR_INV_SRC_ALPHA || factor == PIPE_BLENDFACTOR_ZERO;
}

static void
init_blend(struct silk_code *code, UNUSED void *data)
{
   struct silk_blend *blend = (struct silk_blend *)code;
   const struct silk_blend_key *key = code->key;
   const struct pipe_blend_state alone = {.rt = {key->state}};
   blend->dual_source = util_blend_state_is_dual(&alone, 0);
   blend->reads_destination = silk_blend_reads_destination(key);
   blend->affine = util_format_is_rgba8_variant(util_format_description(key->format)) &&
                   !util_format_is_srgb(key->format) && is_affine(&key->state);
   blend->hides_if_opaque = blend->affine && key->state.colormask == PIPE_MASK_RGBA &&
                            vanishes_if_opaque(key->state.rgb_dst_factor) &&
                            vanishes_if_opaque(key->state.alpha_dst_factor);
   code->has_other = key->with_unpack;
   snprintf(code->title, sizeof(code->title), "%s %s", key->state.blend_enable ? "blend" : "pack",
            util_format_short_name(key->format));
}

struct silk_blend *
silk_find_blend(struct silk_compiler *compiler, const struct pipe_blend_state *state,
                unsigned target, enum pipe_format format, bool with_unpack)
{
   static const struct silk_code_kind kind = {"blend",     sizeof(struct silk_blend),
                                              true,        init_blend,
                                              build_blend, NULL};
   struct silk_blend_key key;
   make_key(&key, state, target, format);
   key.with_unpack = with_unpack;
   return (struct silk_blend *)silk_find_code(compiler, &kind, compiler->lanes, &key, sizeof(key),
                                              NULL);
}
