/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/blend.h"

#include "gallivm/lp_bld_arit.h"
#include "gallivm/lp_bld_const.h"
#include "gallivm/lp_bld_flow.h"
#include "gallivm/lp_bld_swizzle.h"
#include "util/hash_table.h"
#include "util/mesa-sha1.h"
#include "util/u_dual_blend.h"

#include "base/locks.h"
#include "base/memory.h"
#include "jit/format.h"

struct operands {
   LLVMValueRef source[4], second[4], destination[4], constant[4];
};

static LLVMValueRef
build_factor(struct silk_builder *b, const struct operands *in, enum pipe_blendfactor factor,
             unsigned c)
{
   struct lp_build_context *f = &b->floats;
   LLVMValueRef saturated = lp_build_min(f, in->source[3], lp_build_comp(f, in->destination[3]));
   const LLVMValueRef factors[] = {
      [PIPE_BLENDFACTOR_ONE] = f->one,
      [PIPE_BLENDFACTOR_SRC_COLOR] = in->source[c],
      [PIPE_BLENDFACTOR_SRC_ALPHA] = in->source[3],
      [PIPE_BLENDFACTOR_DST_COLOR] = in->destination[c],
      [PIPE_BLENDFACTOR_DST_ALPHA] = in->destination[3],
      [PIPE_BLENDFACTOR_SRC_ALPHA_SATURATE] = c == 3 ? f->one : saturated,
      [PIPE_BLENDFACTOR_CONST_COLOR] = in->constant[c],
      [PIPE_BLENDFACTOR_CONST_ALPHA] = in->constant[3],
      [PIPE_BLENDFACTOR_SRC1_COLOR] = in->second[c],
      [PIPE_BLENDFACTOR_SRC1_ALPHA] = in->second[3],
   };
   LLVMValueRef value = factors[util_blendfactor_without_invert(factor)];
   return util_blendfactor_is_inverted(factor) ? lp_build_comp(f, value) : value;
}

static LLVMValueRef
build_equation(struct silk_builder *b, const struct operands *in,
               const struct pipe_rt_blend_state *state, unsigned c)
{
   struct lp_build_context *f = &b->floats;
   const bool alpha = c == 3;
   LLVMValueRef source =
      lp_build_mul(f, in->source[c],
                   build_factor(b, in, alpha ? state->alpha_src_factor : state->rgb_src_factor, c));
   LLVMValueRef destination =
      lp_build_mul(f, in->destination[c],
                   build_factor(b, in, alpha ? state->alpha_dst_factor : state->rgb_dst_factor, c));

   switch (alpha ? state->alpha_func : state->rgb_func) {
   case PIPE_BLEND_SUBTRACT:
      return lp_build_sub(f, source, destination);
   case PIPE_BLEND_REVERSE_SUBTRACT:
      return lp_build_sub(f, destination, source);
   case PIPE_BLEND_MIN:
      return lp_build_min(f, in->source[c], in->destination[c]);
   case PIPE_BLEND_MAX:
      return lp_build_max(f, in->source[c], in->destination[c]);
   default:
      return lp_build_add(f, source, destination);
   }
}

/* A logic op's number is its truth table, indexed by twice the source bit plus the other. */
static LLVMValueRef
build_logic_op(struct silk_builder *b, enum pipe_logicop op, LLVMValueRef source,
               LLVMValueRef destination)
{
   LLVMValueRef result = b->ints.zero;
   u_foreach_bit (reg, op) {
      LLVMValueRef s = reg & 2 ? source : LLVMBuildNot(b->ir, source, "");
      LLVMValueRef d = reg & 1 ? destination : LLVMBuildNot(b->ir, destination, "");
      result = LLVMBuildOr(b->ir, result, LLVMBuildAnd(b->ir, s, d, ""), "");
   }
   return result;
}

/* One pass over the call's lanes. The addresses are those of the current vector. */
struct lane_loop {
   struct lp_build_loop_state state;
   LLVMValueRef lanes, source, out, old[4];
   unsigned words;
};

static void
begin_lanes(struct silk_builder *b, struct lane_loop *loop, enum pipe_format format)
{
   LLVMValueRef source = silk_build_argument(b, pointer, silk_blend_call, source);
   LLVMValueRef out = silk_build_argument(b, pointer, silk_blend_call, out);
   LLVMValueRef destination = silk_build_argument(b, pointer, silk_blend_call, destination);
   LLVMValueRef stride = silk_build_argument(b, i32, silk_blend_call, destination_stride);
   loop->lanes = silk_build_argument(b, i32, silk_blend_call, lanes);
   loop->words = DIV_ROUND_UP(util_format_get_blocksize(format), 4);

   lp_build_loop_begin(&loop->state, b->gallivm, lp_build_const_int32(b->gallivm, 0));
   loop->source = silk_build_element(b, source, loop->state.counter);
   loop->out = silk_build_element(b, out, loop->state.counter);
   destination = silk_build_element(b, destination, loop->state.counter);
   for (unsigned w = 0; w < loop->words; w++) {
      loop->old[w] = silk_build_load(b, b->ints.vec_type, destination, 0);
      destination = silk_build_element(b, destination, stride);
   }
}

static void
end_lanes(struct silk_builder *b, struct lane_loop *loop, const LLVMValueRef *regs, unsigned count)
{
   for (unsigned i = 0; i < count; i++)
      silk_build_store(b, regs[i], loop->out, i * sizeof(silk_soa_reg));
   lp_build_loop_end_cond(&loop->state, loop->lanes,
                          lp_build_const_int32(b->gallivm, b->floats.type.length), LLVMIntUGE);
}

static void
load_operands(struct silk_builder *b, enum pipe_format format, const struct lane_loop *loop,
              struct operands *in)
{
   LLVMValueRef constant = silk_build_argument(b, pointer, silk_blend_call, constant);
   silk_build_unpack(b, format, loop->old, in->destination);
   for (unsigned c = 0; c < 4; c++) {
      LLVMValueRef first =
         silk_build_load(b, b->floats.vec_type, loop->source, c * sizeof(silk_soa_reg));
      LLVMValueRef second =
         silk_build_load(b, b->floats.vec_type, loop->source, (4 + c) * sizeof(silk_soa_reg));
      LLVMValueRef scalar = silk_build_load(b, b->floats.elem_type, constant, c * sizeof(float));
      in->source[c] = silk_build_clamp(b, format, first);
      in->second[c] = silk_build_clamp(b, format, second);
      in->constant[c] = silk_build_clamp(b, format, lp_build_broadcast_scalar(&b->floats, scalar));
   }
}

static LLVMValueRef
build_fixed_point(struct silk_builder *b, LLVMValueRef value, double scale, double bias)
{
   value = LLVMBuildFMul(b->ir, value, lp_build_const_vec(b->gallivm, b->floats.type, scale), "");
   value = LLVMBuildFAdd(b->ir, value, lp_build_const_vec(b->gallivm, b->floats.type, bias), "");
   return LLVMBuildFPToSI(b->ir, value, b->ints.vec_type, "");
}

/* The addend has half a step in it, so that dropping the fraction rounds. */
static void
build_affine(struct silk_builder *b, const struct silk_code *code)
{
   const struct silk_blend_key *key = &((const struct silk_blend *)code)->key;
   const struct util_format_description *desc = util_format_description(key->format);
   struct lane_loop loop;
   struct operands in;
   begin_lanes(b, &loop, key->format);
   load_operands(b, key->format, &loop, &in);

   LLVMValueRef addends[4], factors[4], regs[4];
   for (unsigned byte = 0; byte < 4; byte++) {
      addends[byte] = b->floats.zero;
      factors[byte] = b->floats.one;
   }
   u_foreach_bit (c, key->state.colormask) {
      if (desc->swizzle[c] > PIPE_SWIZZLE_W)
         continue;
      const unsigned byte = desc->channel[desc->swizzle[c]].shift / 8;
      addends[byte] = lp_build_mul(
         &b->floats, in.source[c],
         build_factor(b, &in, c == 3 ? key->state.alpha_src_factor : key->state.rgb_src_factor, c));
      factors[byte] =
         build_factor(b, &in, c == 3 ? key->state.alpha_dst_factor : key->state.rgb_dst_factor, c);
   }
   for (unsigned i = 0; i < 4; i++) {
      LLVMValueRef halves[2];
      for (unsigned k = 0; k < 2; k++)
         halves[k] = i < 2 ? build_fixed_point(b, addends[i + 2 * k], 255 * 256, 128)
                           : build_fixed_point(b, factors[i - 2 + 2 * k], 65535, 0.5);
      regs[i] = LLVMBuildOr(b->ir, halves[0],
                            LLVMBuildShl(b->ir, halves[1],
                                         lp_build_const_int_vec(b->gallivm, b->ints.type, 16), ""),
                            "");
   }
   end_lanes(b, &loop, regs, 4);
}

/* Loads that the state does not need are built all the same; LLVM drops them. */
static void
build_output(struct silk_builder *b, const struct silk_code *code)
{
   const struct silk_blend *blend = (const struct silk_blend *)code;
   const struct silk_blend_key *key = &blend->key;
   struct lane_loop loop;
   begin_lanes(b, &loop, key->format);

   LLVMValueRef rgba[4], words[4];
   for (unsigned c = 0; c < 4; c++)
      rgba[c] = silk_build_load(b, b->floats.vec_type, loop.source, c * sizeof(silk_soa_reg));
   if (key->state.blend_enable) {
      struct operands in;
      load_operands(b, key->format, &loop, &in);
      for (unsigned c = 0; c < 4; c++)
         rgba[c] = build_equation(b, &in, &key->state, c);
   }
   silk_build_pack(b, key->format, rgba, words);

   uint32_t writable[4];
   silk_format_write_mask(key->format, key->state.colormask, writable);
   for (unsigned w = 0; blend->reads_destination && w < loop.words; w++) {
      LLVMValueRef mask = lp_build_const_int_vec(b->gallivm, b->ints.type, writable[w]);
      LLVMValueRef changed =
         LLVMBuildXor(b->ir, build_logic_op(b, key->logic_op, words[w], loop.old[w]), loop.old[w],
                      "");
      words[w] = LLVMBuildXor(b->ir, LLVMBuildAnd(b->ir, changed, mask, ""), loop.old[w], "");
   }
   end_lanes(b, &loop, words, loop.words);
}

static void
build_unpack(struct silk_builder *b, const struct silk_code *code)
{
   const enum pipe_format format = ((const struct silk_blend *)code)->key.format;
   struct lane_loop loop;
   LLVMValueRef rgba[4];
   begin_lanes(b, &loop, format);
   silk_build_unpack(b, format, loop.old, rgba);
   end_lanes(b, &loop, rgba, 4);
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

static struct silk_blend *
create_blend(const struct silk_blend_key *key, const struct silk_compiler *compiler)
{
   struct silk_blend *blend = silk_calloc(1, sizeof(*blend));
   if (!blend)
      return NULL;

   const struct pipe_blend_state alone = {.rt = {key->state}};
   memcpy(&blend->key, key, sizeof(*key));
   blend->dual_source = util_blend_state_is_dual(&alone, 0);
   blend->reads_destination = key->state.blend_enable || key->logic_op != PIPE_LOGICOP_COPY ||
                              key->state.colormask != PIPE_MASK_RGBA;
   const bool is_four_bytes = util_format_is_rgba8_variant(util_format_description(key->format)) &&
                              !util_format_is_srgb(key->format);
   blend->affine = is_four_bytes && is_affine(&key->state);
   blend->code.build_run = blend->affine ? build_affine : build_output;
   blend->code.build_other = key->with_unpack ? build_unpack : NULL;
   blend->code.lanes = is_four_bytes ? compiler->wide_lanes : compiler->lanes;

   _mesa_sha1_compute(key, sizeof(*key), blend->code.key);
   blend->code.key[0] ^= blend->code.lanes;
   return blend;
}

struct silk_blend *
silk_blend_get(struct silk_blend_cache *cache, const struct silk_compiler *compiler,
               const struct pipe_blend_state *state, unsigned target, enum pipe_format format,
               bool with_unpack)
{
   struct silk_blend_key key;
   make_key(&key, state, target, format);
   key.with_unpack = with_unpack;

   silk_lock(&cache->lock);
   struct hash_entry *entry = _mesa_hash_table_search(cache->table, &key);
   struct silk_blend *blend = entry ? entry->data : create_blend(&key, compiler);
   if (!entry && blend && !_mesa_hash_table_insert(cache->table, &blend->key, blend)) {
      free(blend);
      blend = NULL;
   }
   silk_unlock(&cache->lock);
   return blend;
}

static uint32_t
hash_key(const void *key)
{
   return _mesa_hash_data(key, sizeof(struct silk_blend_key));
}

static bool
keys_are_equal(const void *a, const void *b)
{
   return memcmp(a, b, sizeof(struct silk_blend_key)) == 0;
}

bool
silk_blend_cache_init(struct silk_blend_cache *cache)
{
   pthread_mutex_init(&cache->lock, NULL);
   cache->table = _mesa_hash_table_create(NULL, hash_key, keys_are_equal);
   return cache->table != NULL;
}

static void
destroy_blend(struct hash_entry *entry)
{
   struct silk_blend *blend = entry->data;
   silk_code_finish(&blend->code);
   free(blend);
}

void
silk_blend_cache_finish(struct silk_blend_cache *cache)
{
   _mesa_hash_table_destroy(cache->table, destroy_blend);
}
