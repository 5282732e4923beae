/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/blend.h"

#include "util/u_dual_blend.h"

#include "jit/abi/blend.h"
#include "jit/ir/format.h"
#include "surface/tile.h"

/* One pass over the call's lanes. The values are those of the vector in hand. */
struct lane_loop {
   ir_value call;
   struct silk_lane_loop lanes;
   struct silk_blend_inputs in;
   ir_value old[4];
};

static ir_value
begin_function(struct silk_builder *b, const char *name)
{
   LLVMTypeRef type = LLVMFunctionType(LLVMVoidTypeInContext(b->context), &b->pointer, 1, false);
   return LLVMGetParam(silk_ir_function(b, name, type), 0);
}

static unsigned
count_words(const struct silk_blend_key *key)
{
   return DIV_ROUND_UP(util_format_get_blocksize(key->format), 4);
}

static struct lane_loop
begin_lanes(struct silk_builder *b, const char *name)
{
   ir_value call = begin_function(b, name);
   struct lane_loop loop = {.call = call,
                            .in.constant = ir_member(b, pointer, call, silk_blend_call, constant)};
   ir_value source = ir_member(b, pointer, call, silk_blend_call, source),
            destination = ir_member(b, pointer, call, silk_blend_call, destination);

   loop.lanes = silk_ir_begin_lanes(b);
   ir_value offset_B = ir_shl_imm(b, loop.lanes.first_lane, 2);
   for (size_t c = 0; c < 4; c++) {
      loop.in.source[c] =
         silk_ir_load(b, b->floats, silk_ir_address(b, source, offset_B), c * sizeof(silk_soa_reg));
      loop.in.second[c] = silk_ir_load(b, b->floats, silk_ir_address(b, source, offset_B),
                                       (4 + c) * sizeof(silk_soa_reg));
      loop.old[c] = silk_ir_load(b, b->ints, silk_ir_address(b, destination, offset_B),
                                 c * sizeof(silk_soa_reg));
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

/* A write, and where its pixel lies. */
struct pixel {
   ir_value lane, mask, words, samples, expanded;
};

static struct pixel
find_pixel(struct silk_builder *b, ir_value call, ir_value write)
{
   ir_value pixel = silk_ir_resize(b, ir_member(b, i16, write, silk_write, pixel), 32, false);
   return (struct pixel){
      silk_ir_resize(b, ir_member(b, i16, write, silk_write, lane), 32, false),
      silk_ir_resize(b, ir_member(b, i16, write, silk_write, mask), 32, false),
      silk_ir_address(b, ir_member(b, pointer, call, silk_sample_blend_call, pixels),
                      ir_mul_imm(b, pixel, sizeof(uint32_t))),
      silk_ir_address(b, ir_member(b, pointer, call, silk_sample_blend_call, samples),
                      ir_mul_imm(b, pixel, sizeof(uint32_t[SILK_MAX_SAMPLES]))),
      silk_ir_address(b, ir_member(b, pointer, call, silk_sample_blend_call, expanded), pixel),
   };
}

/* Writes both forms of the pixel, and then says which holds. */
static void
blend_pixel(struct silk_builder *b, const struct silk_blend_key *key, ir_value call,
            struct pixel at)
{
   const size_t word_B = sizeof(uint32_t[SILK_TILE_PIXELS]);
   struct silk_blend_inputs in = {.constant =
                                     ir_member(b, pointer, call, silk_sample_blend_call, constant)};
   ir_value source = silk_ir_address(b, ir_member(b, pointer, call, silk_sample_blend_call, source),
                                     ir_shl_imm(b, at.lane, 2));
   ir_value was_expanded = silk_ir_load(b, b->i8, at.expanded, 0), own[4], old[4], words[4];
   for (size_t c = 0; c < 4; c++) {
      in.source[c] = ir_vector(b, silk_ir_load(b, b->f32, source, c * sizeof(silk_soa_reg)));
      in.second[c] = ir_vector(b, silk_ir_load(b, b->f32, source, (4 + c) * sizeof(silk_soa_reg)));
      own[c] = ir_vector(b, silk_ir_load(b, b->i32, at.words, c * word_B));
   }

   const struct silk_lane_loop loop = silk_ir_begin_lanes(b);
   ir_value samples = silk_ir_address(b, at.samples, ir_shl_imm(b, loop.first_lane, 2));
   ir_value bits = ir_shl(b, ir_int(b, 1), silk_ir_sequence(b, 0, 1, b->lanes));
   ir_value is_written = ir_ne_imm(b, ir_and(b, ir_shr(b, at.mask, loop.first_lane), bits), 0);
   for (size_t w = 0; w < 4; w++)
      old[w] =
         silk_ir_select(b, ir_ne_imm(b, was_expanded, 0),
                        silk_ir_load(b, b->ints, samples, w * word_B * SILK_MAX_SAMPLES), own[w]);
   silk_ir_blend(b, key, &in, old, words);
   for (size_t w = 0; w < count_words(key); w++) {
      silk_ir_store(b, silk_ir_select(b, is_written, words[w], old[w]), samples,
                    w * word_B * SILK_MAX_SAMPLES);
      silk_ir_store(b, silk_ir_lane(b, words[w], ir_int(b, 0)), at.words, w * word_B);
   }
   silk_ir_end_lanes(b, loop, ir_member(b, i32, call, silk_sample_blend_call, sample_count));

   ir_value expands =
      ir_ne(b, at.mask, ir_member(b, i32, call, silk_sample_blend_call, compressing));
   silk_ir_store(b, ir_or(b, was_expanded, silk_ir_resize(b, expands, 8, true)), at.expanded, 0);
}

static void
build_sample_blend(struct silk_builder *b, const struct silk_blend_key *key, const char *name)
{
   ir_value call = begin_function(b, name), counter = silk_ir_variable(b, ir_int(b, 0));
   LLVMBasicBlockRef top = silk_ir_enter(b, silk_ir_block(b));
   ir_value index = silk_ir_get(b, counter), next = ir_add_imm(b, index, 1);
   ir_value write = silk_ir_address(b, ir_member(b, pointer, call, silk_sample_blend_call, writes),
                                    ir_mul_imm(b, index, sizeof(struct silk_write)));
   blend_pixel(b, key, call, find_pixel(b, call, write));
   silk_ir_set(b, counter, next);
   silk_ir_jump_if(b, ir_lt(b, next, ir_member(b, i32, call, silk_sample_blend_call, write_count)),
                   top);
   LLVMBuildRetVoid(b->ir);
}

static void
build_blend(struct silk_builder *b, const struct silk_code *code, const char *const names[2])
{
   const struct silk_blend_key *key = code->key;
   const bool affine = ((const struct silk_blend *)code)->affine;
   ir_value regs[4];
   const struct lane_loop loop = begin_lanes(b, names[0]);
   if (key->unpacks)
      silk_ir_unpack(b, key->format, loop.old, regs);
   else if (affine)
      silk_ir_affine_terms(b, key, &loop.in, regs);
   else
      silk_ir_blend(b, key, &loop.in, loop.old, regs);
   end_lanes(b, &loop, regs, key->unpacks || affine ? 4 : count_words(key));

   if (code->has_other)
      build_sample_blend(b, key, names[1]);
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
   blend->is_costly =
      (util_format_is_srgb(key->format) || key->format == PIPE_FORMAT_R11G11B10_FLOAT) &&
      !blend->dual_source;
   blend->hides_if_opaque = blend->affine && key->state.colormask == PIPE_MASK_RGBA &&
                            vanishes_if_opaque(key->state.rgb_dst_factor) &&
                            vanishes_if_opaque(key->state.alpha_dst_factor);
   code->has_other = blend->reads_destination && !blend->affine;
   snprintf(code->title, sizeof(code->title), "%s %s",
            key->unpacks              ? "unpack"
            : key->state.blend_enable ? "blend"
                                      : "pack",
            util_format_short_name(key->format));
}

static struct silk_code *
find_code(struct silk_compiler *compiler, const struct silk_blend_key *key)
{
   static const struct silk_code_kind kind = {"blend",     sizeof(struct silk_blend),
                                              true,        init_blend,
                                              build_blend, NULL};
   return silk_find_code(compiler, &kind, compiler->lanes, key, sizeof(*key), NULL);
}

struct silk_blend *
silk_find_blend(struct silk_compiler *compiler, const struct pipe_blend_state *state,
                unsigned target, enum pipe_format format)
{
   struct silk_blend_key key;
   make_key(&key, state, target, format);
   return (struct silk_blend *)find_code(compiler, &key);
}

struct silk_code *
silk_find_unpack(struct silk_compiler *compiler, enum pipe_format format)
{
   struct silk_blend_key key;
   make_key(&key, &(struct pipe_blend_state){.rt = {{.colormask = PIPE_MASK_RGBA}}}, 0, format);
   key.unpacks = true;
   return find_code(compiler, &key);
}
