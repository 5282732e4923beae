/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/sampler/sampler.h"

#include "util/bitscan.h"

#include "jit/sampler/fetch.h"
#include "jit/sampler/filter.h"
#include "jit/sampler/own.h"
#include "jit/sampler/taps.h"

/* The levels that a look-up reads. */
struct levels {
   ir_value near;      /* NULL for the first */
   ir_value weight;    /* of the one after it, in 1/256; NULL without a linear mip filter */
   ir_value is_linear; /* NULL unless the filter varies */
};

static ir_value
clamp_lod(const struct silk_sampling *s, ir_value lod)
{
   return ir_min(s->b, ir_max(s->b, lod, ir_texture(s, f32, min_lod)), ir_texture(s, f32, max_lod));
}

/* Blends two levels only in the middle half between them, as GPUs do where probes are many. */
static ir_value
narrow_blend(struct silk_builder *b, ir_value fixed)
{
   ir_value steeper = ir_sub_imm(b, ir_shl_imm(b, ir_and_imm(b, fixed, 0xff), 1), 128);
   return ir_add(b, ir_and_imm(b, fixed, ~0xff), ir_clamp(b, steeper, 0, ir_int(b, 256)));
}

static struct levels
choose_levels(const struct silk_sampling *s, ir_value lod)
{
   struct silk_builder *b = s->b;
   struct levels levels = {0};
   if (!lod)
      return levels;

   lod = clamp_lod(s, lod);
   if (s->key->min_filter != s->key->mag_filter)
      levels.is_linear = s->key->min_filter ? ir_gt_imm(b, lod, 0) : ir_le_imm(b, lod, 0);
   lod = ir_clamp(b, lod, 0, ir_to_float(b, ir_texture(s, i32, last_level)));
   if (s->key->mip_filter) {
      ir_value fixed = silk_ir_round(b, ir_mul_imm(b, lod, 256));
      if (s->key->is_anisotropic)
         fixed = narrow_blend(b, fixed);
      levels.near = ir_shr_imm(b, fixed, 8);
      levels.weight = ir_and_imm(b, fixed, 0xff);
   } else if (s->key->has_levels) {
      levels.near = silk_ir_truncate(b, silk_ir_op(b, "llvm.ceil", ir_sub_imm(b, lod, 0.5), NULL));
   }
   return levels;
}

/* In a loop: starts with the first colour, and mixes each later one in. */
static struct silk_color
accumulate(const struct silk_sampling *s, struct silk_color color, ir_value weight,
           ir_value is_first)
{
   struct silk_builder *b = s->b;
   struct silk_color kept = {0};
   for (unsigned i = 0; i < 4; i++)
      kept.values[i] = color.values[i] ? silk_ir_allocate(b, LLVMTypeOf(color.values[i])) : NULL;
   LLVMBasicBlockRef end = silk_ir_if(b, is_first);
   silk_set_color(b, kept, color);
   end = silk_ir_else(b, end);
   silk_set_color(b, kept, silk_mix_colors(s, silk_get_color(b, kept), color, weight));
   silk_ir_enter(b, end);
   return silk_get_color(b, kept);
}

/* The running mean of evenly spaced probes. A lane that has had all of its own repeats the last,
 * with no weight. */
static struct silk_color
filter_probes(const struct silk_sampling *s, struct silk_place place,
              const struct silk_level *level, ir_value is_linear, ir_value probes)
{
   struct silk_builder *b = s->b;
   ir_value share = ir_div(b, ir_float(b, 1), probes),
            counter = silk_ir_variable(b, ir_float(b, 1));

   LLVMBasicBlockRef top = silk_ir_enter(b, silk_ir_block(b));
   ir_value probe = silk_ir_get(b, counter);
   ir_value along =
      silk_ir_fma(b, ir_sub_imm(b, ir_min(b, probe, probes), 0.5), share, ir_float(b, -0.5));
   for (unsigned c = 0; c < 2; c++)
      place.at[c] = silk_ir_fma(b, place.major[c], along, place.at[c]);
   ir_value weight = silk_ir_round(b, ir_vector(b, ir_div(b, ir_float(b, 256), probe)));
   weight = silk_ir_select(b, ir_le(b, probe, probes), weight, ir_int(b, 0));
   const struct silk_color mean =
      accumulate(s, silk_filter_level(s, &place, level, is_linear), weight, ir_eq_imm(b, probe, 1));
   silk_ir_set(b, counter, ir_add_imm(b, probe, 1));
   silk_ir_jump_if(b, silk_ir_any(b, ir_lt(b, probe, probes)), top);
   return mean;
}

static struct silk_color
filter_one_level(const struct silk_sampling *s, const struct silk_place *place, ir_value number,
                 ir_value is_linear, ir_value probes)
{
   const struct silk_level level = silk_find_level(s, number);
   return probes ? filter_probes(s, *place, &level, is_linear, probes)
                 : silk_filter_level(s, place, &level, is_linear);
}

/* Two levels are a loop, which halves the code. The second needs half as many probes. */
static struct silk_color
filter_levels(const struct silk_sampling *s, const struct silk_place *place, struct levels levels)
{
   struct silk_builder *b = s->b;
   if (!levels.weight)
      return filter_one_level(s, place, levels.near, levels.is_linear, place->probes);

   ir_value has_weight = ir_ne_imm(b, levels.weight, 0), number = silk_ir_variable(b, levels.near);
   ir_value first = silk_ir_variable(b, LLVMConstAllOnes(b->i1)),
            probes = place->probes ? silk_ir_variable(b, place->probes) : NULL;
   LLVMBasicBlockRef top = silk_ir_enter(b, silk_ir_block(b));
   ir_value is_first = silk_ir_get(b, first);
   struct silk_color color = filter_one_level(s, place, silk_ir_get(b, number), levels.is_linear,
                                              probes ? silk_ir_get(b, probes) : NULL);
   color = accumulate(s, color, levels.weight, is_first);

   LLVMBasicBlockRef end = silk_ir_if(b, ir_and(b, is_first, silk_ir_any(b, has_weight)));
   silk_ir_set(b, number, ir_min(b, ir_add_imm(b, levels.near, 1), ir_texture(s, i32, last_level)));
   if (probes)
      silk_ir_set(b, probes,
                  silk_ir_select(b, has_weight,
                                 silk_ir_op(b, "llvm.ceil", ir_mul_imm(b, place->probes, 0.5),
                                            NULL),
                                 ir_float(b, 1)));
   silk_ir_set(b, first, LLVMConstNull(b->i1));
   LLVMBuildBr(b->ir, top);
   LLVMPositionBuilderAtEnd(b->ir, end);
   return color;
}

static void
query_lod(const struct silk_sampling *s, ir_value result[4])
{
   struct silk_builder *b = s->b;
   const struct silk_place place = silk_find_place(s);
   const struct levels levels = choose_levels(s, place.lod);
   result[0] = levels.weight ? ir_clamp(b, clamp_lod(s, place.lod), 0,
                                        ir_to_float(b, ir_texture(s, i32, last_level)))
               : levels.near ? ir_to_float(b, levels.near)
                             : ir_float(b, 0);
   result[1] = place.lod;
}

static void
gather(const struct silk_sampling *s, ir_value result[4])
{
   const struct silk_place place = silk_find_place(s);
   const unsigned swizzle = s->key->swizzle[s->key->lookup.component];
   for (unsigned c = 0; c < 4; c++)
      result[c] = silk_ir_swizzle_constant(s->b, s->key->format, swizzle);
   if (swizzle <= PIPE_SWIZZLE_W)
      silk_gather_corners(s, &place, swizzle, result);
}

/* The lanes that read the first level, or so little of the next that it is an error of rounding. */
static ir_value
is_first_level(struct silk_builder *b, struct levels levels)
{
   ir_value is_first = levels.near ? ir_eq_imm(b, levels.near, 0) : LLVMConstAllOnes(b->i1);
   return levels.weight ? ir_and(b, is_first, ir_lt_imm(b, levels.weight, 8)) : is_first;
}

static struct silk_color
read_color(const struct silk_sampling *s, ir_value request)
{
   struct silk_color color = {0};
   struct levels levels = {0};
   if (s->key->lookup.op < SILK_LOOKUP_FETCH) {
      const struct silk_place place = silk_find_place(s);
      levels = choose_levels(s, place.lod);
      color = silk_finish_color(s, filter_levels(s, &place, levels));
   } else {
      ir_value words[4];
      if (s->key->reads_source)
         silk_fetch_from_source(s, request, words);
      else
         silk_fetch_texel(s, words);
      u_foreach_bit (channel, s->channels)
         color.values[channel] = silk_ir_unpack_channel(s->b, s->key->format, channel, words, NULL);
      levels.near = s->key->reads_own ? silk_ir_as_int(s->b, s->args[SILK_ARG_LOD]) : NULL;
   }
   return s->key->reads_own ? silk_prefer_own_texel(s, request, is_first_level(s->b, levels), color)
                            : color;
}

void
silk_build_lookup(struct silk_builder *b, const struct silk_sampler_key *key, ir_value texture,
                  ir_value request, const ir_value *args, ir_value result[4])
{
   const struct silk_lookup lookup = key->lookup;
   struct silk_sampling s = {b, key, texture, args,
                             .axes = lookup.is_cube ? 2 : lookup.axes - key->is_one_row};
   for (unsigned c = 0; c < 4; c++)
      result[c] = ir_float(b, 0);
   if (key->format == PIPE_FORMAT_NONE)
      return;

   if (lookup.op == SILK_LOOKUP_IMAGE_STORE) {
      silk_store_texel(&s);
   } else if (lookup.op == SILK_LOOKUP_QUERY_LOD) {
      query_lod(&s, result);
   } else if (lookup.op == SILK_LOOKUP_GATHER) {
      gather(&s, result);
   } else {
      u_foreach_bit (c, lookup.channels)
         s.channels |= key->swizzle[c] <= PIPE_SWIZZLE_W ? 1u << key->swizzle[c] : 0;
      const struct silk_color color = s.channels ? read_color(&s, request) : (struct silk_color){0};
      u_foreach_bit (c, lookup.channels)
         result[c] = key->swizzle[c] <= PIPE_SWIZZLE_W
                        ? color.values[key->swizzle[c]]
                        : silk_ir_swizzle_constant(b, key->format, key->swizzle[c]);
   }
}

/* It takes the texture, the request and its arguments, and returns the channels that are read. */
static LLVMTypeRef
function_type(struct silk_builder *b, struct silk_lookup lookup)
{
   LLVMTypeRef types[2 + SILK_LOOKUP_ARGS] = {b->pointer, b->pointer};
   for (unsigned i = 2; i < ARRAY_SIZE(types); i++)
      types[i] = b->floats;
   return LLVMFunctionType(LLVMStructTypeInContext(b->context, types + 2,
                                                   util_bitcount(lookup.channels), false),
                           types, 2 + util_bitcount(silk_lookup_args(lookup)), false);
}

void
silk_build_lookup_function(struct silk_builder *b, const char *name,
                           const struct silk_sampler_key *key)
{
   LLVMTypeRef type = function_type(b, key->lookup);
   ir_value function = silk_ir_function(b, name, type), args[SILK_LOOKUP_ARGS] = {0}, result[4];
   unsigned count = 2;
   u_foreach_bit (arg, silk_lookup_args(key->lookup))
      args[arg] = LLVMGetParam(function, count++);
   silk_build_lookup(b, key, LLVMGetParam(function, 0), LLVMGetParam(function, 1), args, result);

   ir_value returned = LLVMGetPoison(LLVMGetReturnType(type));
   count = 0;
   u_foreach_bit (c, key->lookup.channels)
      returned = LLVMBuildInsertValue(b->ir, returned, ir_vector(b, result[c]), count++, "");
   LLVMBuildRet(b->ir, returned);
}

void
silk_call_lookup(struct silk_builder *b, struct silk_lookup lookup, ir_value function,
                 ir_value texture, ir_value request, const ir_value *args, ir_value result[4])
{
   ir_value arguments[2 + SILK_LOOKUP_ARGS] = {texture,
                                               request ? request : LLVMGetUndef(b->pointer)};
   unsigned count = 2;
   u_foreach_bit (arg, silk_lookup_args(lookup))
      arguments[count++] = ir_vector(b, args[arg]);
   ir_value returned =
      LLVMBuildCall2(b->ir, function_type(b, lookup), function, arguments, count, "");
   count = 0;
   for (unsigned c = 0; c < 4; c++)
      result[c] = lookup.channels >> c & 1 ? LLVMBuildExtractValue(b->ir, returned, count++, "")
                                           : ir_float(b, 0);
}
