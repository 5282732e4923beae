/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/sampler/fetch.h"

#include "util/u_math.h"

#include "jit/ir/gather.h"
#include "jit/sampler/taps.h"
#include "jit/sampler/texels.h"
#include "surface/fetch.h"

static_assert(SILK_FETCH_LANES == SILK_PAIR_LANES, "a request holds any vector");

static ir_value
integer_arg(struct silk_builder *b, const ir_value *args, unsigned arg)
{
   return silk_ir_as_int(b, args[arg]);
}

ir_value
silk_image_offset(struct silk_builder *b, struct silk_lookup lookup, ir_value texture,
                  const ir_value *args, ir_value texel_B, ir_value *inside)
{
   const struct silk_sampling s = {.b = b, .texture = texture};
   const struct {
      bool is_used;
      unsigned arg;
      ir_value count, step_B;
   } axes[] = {
      {true, SILK_ARG_COORDS, ir_texture_size(&s, 0), texel_B},
      {lookup.axes > 1, SILK_ARG_COORDS + 1, ir_texture_size(&s, 1), ir_texture(&s, i32, row_B)},
      {lookup.axes > 2 || lookup.is_array, lookup.is_array ? SILK_ARG_LAYER : SILK_ARG_COORDS + 2,
       ir_texture(&s, i32, layers), ir_texture(&s, i32, layer_B)},
      {lookup.is_multisample, SILK_ARG_LOD, ir_texture(&s, i32, samples),
       ir_texture(&s, i32, sample_stride_B)},
   };
   ir_value offset_B = ir_int(b, 0);
   *inside = LLVMConstAllOnes(b->i1);
   for (unsigned i = 0; i < ARRAY_SIZE(axes); i++) {
      if (!axes[i].is_used)
         continue;
      *inside = ir_and(b, *inside, ir_below(b, integer_arg(b, args, axes[i].arg), axes[i].count));
      offset_B = ir_add(b, offset_B, ir_mul(b, integer_arg(b, args, axes[i].arg), axes[i].step_B));
   }
   return silk_ir_select(b, *inside, offset_B, ir_int(b, 0));
}

/* Returns the lanes that are inside. */
static ir_value
fetch_from_level(const struct silk_sampling *s, ir_value words[4])
{
   struct silk_builder *b = s->b;
   ir_value number = silk_lookup_is_of_image(s->key->lookup)
                        ? ir_int(b, 0)
                        : integer_arg(b, s->args, SILK_ARG_LOD),
            last = ir_texture(s, i32, last_level);
   ir_value outside = ir_below(b, last, number);
   struct silk_level level =
      silk_find_level(s, s->key->has_levels ? ir_umin(b, number, last) : NULL);
   if (s->key->lookup.is_array) {
      ir_value layer = integer_arg(b, s->args, SILK_ARG_LAYER),
               last_layer = ir_sub_imm(b, ir_texture(s, i32, layers), 1);
      outside = ir_or(b, outside, ir_below(b, last_layer, layer));
      level.start_B =
         ir_add(b, level.start_B, ir_mul(b, ir_umin(b, layer, last_layer), level.layer_B));
   }

   struct silk_taps taps[3] = {0};
   for (unsigned axis = 0; axis < s->axes; axis++) {
      ir_value index = integer_arg(b, s->args, SILK_ARG_COORDS + axis);
      if (s->key->lookup.has_offset)
         index = ir_add(b, index, integer_arg(b, s->args, SILK_ARG_OFFSETS + axis));
      outside = ir_or(b, outside, ir_not(b, ir_below(b, index, level.size[axis])));
      taps[axis].index[0] = ir_max_imm(b, ir_min(b, index, ir_sub_imm(b, level.size[axis], 1)), 0);
   }
   const struct silk_texels texels = silk_load_texels(s, &level, taps);
   memcpy(words, texels.words[0], sizeof(texels.words[0]));
   return ir_not(b, outside);
}

void
silk_fetch_texel(const struct silk_sampling *s, ir_value words[4])
{
   struct silk_builder *b = s->b;
   ir_value inside;
   const struct silk_lookup lookup = s->key->lookup;
   if (lookup.op == SILK_LOOKUP_FETCH ||
       (lookup.axes == 2 && !lookup.is_array && !lookup.is_multisample))
      inside = fetch_from_level(s, words);
   else
      silk_gather_texel(s,
                        silk_image_offset(b, s->key->lookup, s->texture, s->args,
                                          ir_int(b, silk_texel_B(s)), &inside),
                        words);
   for (unsigned w = 0; w < DIV_ROUND_UP(silk_texel_B(s), 4); w++)
      words[w] = silk_ir_select(b, inside, words[w], ir_int(b, 0));
}

void
silk_store_texel(const struct silk_sampling *s)
{
   struct silk_builder *b = s->b;
   const unsigned texel_B = silk_texel_B(s);
   ir_value inside, words[4];
   ir_value offset_B =
      silk_image_offset(b, s->key->lookup, s->texture, s->args, ir_int(b, texel_B), &inside);
   ir_value mask = ir_and(b, inside, ir_lt_imm(b, integer_arg(b, s->args, SILK_ARG_MASK), 0));
   silk_ir_pack(b, s->key->format, &s->args[SILK_ARG_DATA], words);
   for (unsigned w = 0; w < DIV_ROUND_UP(texel_B, 4); w++)
      silk_ir_scatter(b, ir_texture(s, pointer, data), ir_add_imm(b, offset_B, 4 * w),
                      silk_ir_resize(b, words[w], MIN2(8 * texel_B, 32), false), mask);
}

ir_value
silk_new_request(struct silk_builder *b)
{
   ir_value request = silk_ir_allocate(b, LLVMArrayType(b->i8, sizeof(struct silk_fetch)));
   LLVMSetAlignment(request, alignof(struct silk_fetch));
   silk_ir_store(b, ir_int(b, 0), request, offsetof(struct silk_fetch, has_pixels));
   silk_ir_store(b, ir_int(b, 0), request, offsetof(struct silk_fetch, row_count));
   silk_ir_store(b, ir_int(b, 0), request, offsetof(struct silk_fetch, times_found));
   return request;
}

static ir_value
as_integers(struct silk_builder *b, ir_value coordinate)
{
   return ir_vector(b, coordinate ? silk_ir_as_int(b, coordinate) : ir_int(b, 0));
}

void
silk_call_source(struct silk_builder *b, ir_value source, size_t function_B, ir_value request,
                 const ir_value at[4])
{
   static_assert(offsetof(struct silk_fetch, sample) == offsetof(struct silk_fetch, place[3]),
                 "the sample is a fourth coordinate");
   for (size_t i = 0; i < 4; i++)
      silk_ir_store(b, as_integers(b, at[i]), request,
                    offsetof(struct silk_fetch, place) + i * sizeof(silk_lane_words));
   LLVMTypeRef type = LLVMFunctionType(LLVMVoidTypeInContext(b->context),
                                       (LLVMTypeRef[]){b->pointer, b->pointer, b->i32}, 3, false);
   LLVMBuildCall2(b->ir, type, silk_ir_load(b, b->pointer, source, function_B),
                  (ir_value[]){source, request, ir_int(b, b->lanes)}, 3, "");
}

/* Whether all lanes want `sample` of the pixels that the request remembers, and it has that row. */
static ir_value
has_row(struct silk_builder *b, ir_value request, const ir_value at[4], ir_value sample)
{
   ir_value others = ir_xor(b, as_integers(b, at[3]), sample);
   for (size_t i = 0; i < 3; i++)
      others = ir_or(b, others,
                     ir_xor(b, as_integers(b, at[i]),
                            silk_ir_load(b, b->ints, request,
                                         offsetof(struct silk_fetch, pixels) +
                                            i * sizeof(silk_lane_words))));
   return silk_ir_select(b, ir_below(b, sample, ir_member(b, i32, request, silk_fetch, row_count)),
                         ir_not(b, silk_ir_any(b, ir_ne_imm(b, others, 0))), LLVMConstNull(b->i1));
}

void
silk_fetch_from_source(const struct silk_sampling *s, ir_value request, ir_value words[4])
{
   struct silk_builder *b = s->b;
   const ir_value at[4] = {s->args[SILK_ARG_COORDS], s->args[SILK_ARG_COORDS + 1],
                           s->args[SILK_ARG_LAYER], s->args[SILK_ARG_LOD]};
   ir_value sample = silk_ir_lane(b, as_integers(b, at[3]), ir_int(b, 0));
   ir_value row = silk_ir_select(b, ir_ne_imm(b, ir_member(b, i32, request, silk_fetch, varied), 0),
                                 sample, ir_int(b, 0));
   ir_value offset_B =
      silk_ir_variable(b, ir_add_imm(b, ir_mul_imm(b, row, sizeof(struct silk_texel_row)),
                                     offsetof(struct silk_fetch, rows)));
   LLVMBasicBlockRef end = silk_ir_if(b, ir_not(b, has_row(b, request, at, sample)));
   silk_call_source(b, ir_texture(s, pointer, source), offsetof(struct silk_sample_source, fetch),
                    request, at);
   silk_ir_set(b, offset_B, ir_int(b, offsetof(struct silk_fetch, texels)));
   silk_ir_enter(b, end);

   ir_value texels = silk_ir_address(b, request, silk_ir_get(b, offset_B));
   for (size_t w = 0; w < DIV_ROUND_UP(silk_texel_B(s), 4); w++)
      words[w] = silk_ir_load(b, b->ints, texels, w * sizeof(silk_lane_words));
}
