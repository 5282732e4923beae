/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/sampler/filter.h"

#include "util/bitscan.h"

#include "jit/sampler/taps.h"
#include "jit/sampler/texels.h"

struct footprint {
   struct silk_taps taps[3];
   struct silk_texels texels;
   ir_value missing; /* in a seamless cube map: 1 + the corner that has no texel, or 0 */
};

static bool
has_border(const struct silk_sampling *s)
{
   return silk_wrap_has_border(s->key->wrap[0]) || silk_wrap_has_border(s->key->wrap[1]) ||
          silk_wrap_has_border(s->key->wrap[2]);
}

/* Whether a channel's values are used as they are, so that its scale can wait until the end. */
static bool
is_linear_in_texels(const struct silk_sampling *s)
{
   return !has_border(s) && !s->key->compares;
}

static bool
uses_fixed_point(const struct silk_sampling *s)
{
   const struct util_format_description *desc = util_format_description(s->key->format);
   return util_format_is_unorm8(desc) && desc->nr_channels > 1 &&
          desc->colorspace == UTIL_FORMAT_COLORSPACE_RGB && is_linear_in_texels(s) &&
          !s->key->reduction && !s->key->is_seamless && (s->key->min_filter || s->key->mag_filter);
}

/* A view of a cube map has six layers, unless the shader is wrong about its kind. */
static struct silk_level
in_layer(const struct silk_sampling *s, struct silk_level level, ir_value layer, ir_value face)
{
   struct silk_builder *b = s->b;
   if (face)
      layer = ir_min(b, layer ? ir_add(b, layer, face) : face,
                     ir_sub_imm(b, ir_texture(s, i32, layers), 1));
   if (layer)
      level.start_B = ir_add(b, level.start_B, ir_mul(b, layer, level.layer_B));
   return level;
}

static void
load_seamless(const struct silk_sampling *s, const struct silk_place *place,
              const struct silk_level *level, struct footprint *f)
{
   struct silk_builder *b = s->b;
   const struct silk_texels variables = silk_texel_variables(s, 4);
   ir_value missing = silk_ir_variable(b, LLVMConstNull(b->ints)), crosses = NULL;
   for (unsigned i = 0; i < 4; i++)
      crosses =
         ir_either(b, crosses, ir_not(b, ir_below(b, f->taps[i / 2].index[i % 2], level->size[0])));

   LLVMBasicBlockRef end = silk_ir_if_rarely(b, silk_ir_any(b, crosses));
   for (unsigned corner = 0; corner < 4; corner++) {
      ir_value face = place->face,
               index[3] = {f->taps[0].index[corner & 1], f->taps[1].index[corner >> 1]};
      ir_value is_missing = silk_cross_cube_edge(b, level->size[0], &face, index);
      const struct silk_level next = in_layer(s, *level, place->layer, face);
      silk_gather_texel(s, silk_texel_offset(s, &next, index), f->texels.words[corner]);
      silk_ir_set(b, missing,
                  silk_ir_select(b, is_missing, ir_int(b, 1 + corner), silk_ir_get(b, missing)));
   }
   silk_set_texels(b, &variables, &f->texels);

   end = silk_ir_else(b, end);
   const struct silk_level own = in_layer(s, *level, place->layer, place->face);
   f->texels = silk_load_texels(s, &own, f->taps);
   silk_set_texels(b, &variables, &f->texels);
   silk_ir_enter(b, end);
   f->texels = silk_get_texels(b, &variables);
   f->missing = silk_ir_get(b, missing);
}

/* A PIPE_FUNC_* has bits for less, equal and greater. */
static ir_value
compare(const struct silk_sampling *s, unsigned channel, ir_value depth)
{
   static const LLVMRealPredicate predicates[] = {LLVMRealPredicateFalse,
                                                  LLVMRealOLT,
                                                  LLVMRealOEQ,
                                                  LLVMRealOLE,
                                                  LLVMRealOGT,
                                                  LLVMRealUNE,
                                                  LLVMRealOGE,
                                                  LLVMRealPredicateTrue};
   struct silk_builder *b = s->b;
   ir_value reference = s->args[SILK_ARG_REFERENCE];
   if (util_format_description(s->key->format)->channel[channel].normalized)
      reference = ir_saturate(b, reference);
   return silk_ir_select(b,
                         silk_ir_compare(b, LLVMIntEQ, predicates[s->key->compare_func], reference,
                                         depth),
                         ir_float(b, 1), ir_float(b, 0));
}

/* Past a cube's corner, a texel is the mean of the three that meet there. */
static void
fill_missing(struct silk_builder *b, ir_value missing, ir_value values[4])
{
   ir_value variables[4], sum = ir_float(b, 0);
   for (unsigned corner = 0; corner < 4; corner++)
      variables[corner] = silk_ir_variable(b, ir_vector(b, values[corner]));
   LLVMBasicBlockRef end = silk_ir_if_rarely(b, silk_ir_any(b, ir_ne_imm(b, missing, 0)));
   for (unsigned corner = 0; corner < 4; corner++)
      sum = ir_add(b, sum,
                   silk_ir_select(b, ir_eq_imm(b, missing, 1 + corner), ir_float(b, 0),
                                  values[corner]));
   sum = ir_div_imm(b, sum, 3);
   for (unsigned corner = 0; corner < 4; corner++)
      silk_ir_set(b, variables[corner],
                  silk_ir_select(b, ir_eq_imm(b, missing, 1 + corner), sum, values[corner]));
   silk_ir_enter(b, end);
   for (unsigned corner = 0; corner < 4; corner++)
      values[corner] = silk_ir_get(b, variables[corner]);
}

static void
read_channel(const struct silk_sampling *s, const struct footprint *f, unsigned channel,
             bool defers_scale, ir_value values[8])
{
   struct silk_builder *b = s->b;
   double scale;
   for (unsigned corner = 0; corner < silk_count_corners(s, f->taps); corner++) {
      ir_value value = silk_ir_unpack_channel(b, s->key->format, channel, f->texels.words[corner],
                                              defers_scale ? &scale : NULL);
      ir_value outside = NULL;
      for (unsigned axis = 0; axis < s->axes; axis++)
         outside = ir_either(b, outside, f->taps[axis].outside[corner >> axis & 1]);
      if (outside)
         value = silk_ir_select(b, outside,
                                silk_ir_load(b, b->f32, s->texture,
                                             offsetof(struct silk_texture, border) +
                                                sizeof(float) * channel),
                                value);
      values[corner] = s->key->compares ? compare(s, channel, value) : value;
   }
   if (f->missing && !silk_format_reads_as_integer(s->key->format))
      fill_missing(b, f->missing, values);
}

/* A texel of floats that has no weight may be infinite, and must not be touched. */
static ir_value
mix_floats(const struct silk_sampling *s, ir_value near, ir_value far, ir_value weight)
{
   struct silk_builder *b = s->b;
   const struct util_format_description *desc = util_format_description(s->key->format);
   ir_value mixed = s->key->reduction == PIPE_TEX_REDUCTION_MIN ? ir_min(b, near, far)
                    : s->key->reduction == PIPE_TEX_REDUCTION_MAX
                       ? ir_max(b, near, far)
                       : silk_ir_fma(b, ir_sub(b, far, near),
                                     ir_mul_imm(b, ir_to_float(b, weight), 1 / 256.0), near);
   const bool is_finite = desc->channel[0].normalized || s->key->compares;
   return is_finite && !s->key->reduction ? mixed
                                          : silk_ir_select(b, ir_ne_imm(b, weight, 0), mixed, near);
}

static ir_value
in_both_halves(struct silk_builder *b, ir_value value)
{
   return silk_ir_as_halves(b, ir_or(b, value, ir_shl_imm(b, value, 16)));
}

/* Equal values lose nothing. */
static ir_value
mix_fixed(struct silk_builder *b, ir_value near, ir_value far, ir_value weight)
{
   ir_value share = ir_shl_imm(b, in_both_halves(b, weight), 8);
   return ir_add(b, ir_sub(b, near, silk_ir_scale_halves(b, near, share)),
                 silk_ir_scale_halves(b, far, share));
}

static ir_value
bytes_of(struct silk_builder *b, ir_value word, bool odd)
{
   return odd ? ir_shr_imm(b, silk_ir_as_halves(b, word), 8)
              : ir_and_imm(b, silk_ir_as_halves(b, word), 0xff);
}

static ir_value
filter_bytes(const struct silk_sampling *s, const struct footprint *f, bool odd)
{
   struct silk_builder *b = s->b;
   const unsigned corners = silk_count_corners(s, f->taps);
   if (corners == 1)
      return ir_shl_imm(b, bytes_of(b, f->texels.words[0][0], odd), 8);

   ir_value values[4] = {0}, far_share = in_both_halves(b, f->taps->weight);
   ir_value near_share = ir_sub(b, silk_ir_constant(far_share, 256), far_share);
   for (size_t i = 0; i < corners / 2; i++)
      values[i] = ir_add(b, ir_mul(b, bytes_of(b, f->texels.words[2 * i][0], odd), near_share),
                         ir_mul(b, bytes_of(b, f->texels.words[2 * i + 1][0], odd), far_share));
   for (unsigned axis = 1; axis < s->axes; axis++) {
      for (size_t i = 0; i < corners >> (axis + 1); i++)
         values[i] = mix_fixed(b, values[2 * i], values[2 * i + 1], f->taps[axis].weight);
   }
   return values[0];
}

static struct silk_color
filter_footprint(const struct silk_sampling *s, const struct footprint *f)
{
   struct silk_color color = {0};
   const unsigned corners = silk_count_corners(s, f->taps);
   u_foreach_bit (channel, s->channels) {
      ir_value values[8] = {0};
      if (uses_fixed_point(s)) {
         if (!color.values[channel % 2])
            color.values[channel % 2] = filter_bytes(s, f, channel % 2);
         continue;
      }
      read_channel(s, f, channel, is_linear_in_texels(s), values);
      for (unsigned axis = 0; corners >> axis > 1; axis++) {
         for (size_t i = 0; i < corners >> (axis + 1); i++)
            values[i] = mix_floats(s, values[2 * i], values[2 * i + 1], f->taps[axis].weight);
      }
      color.values[channel] = ir_vector(s->b, values[0]);
   }
   return color;
}

static struct footprint
find_footprint(const struct silk_sampling *s, const struct silk_place *place,
               const struct silk_level *level, ir_value is_linear)
{
   struct footprint f = {0};
   for (unsigned axis = 0; axis < s->axes; axis++)
      f.taps[axis] = silk_find_taps(s, axis, place->at[axis], level->size[axis], is_linear);
   return f;
}

static void
load_footprint(const struct silk_sampling *s, const struct silk_place *place,
               const struct silk_level *level, struct footprint *f)
{
   if (s->key->is_seamless) {
      load_seamless(s, place, level, f);
   } else {
      const struct silk_level own = in_layer(s, *level, place->layer, place->face);
      f->texels = silk_load_texels(s, &own, f->taps);
   }
}

void
silk_set_color(struct silk_builder *b, struct silk_color variables, struct silk_color color)
{
   for (unsigned i = 0; i < 4; i++) {
      if (variables.values[i])
         silk_ir_set(b, variables.values[i], color.values[i]);
   }
}

struct silk_color
silk_get_color(struct silk_builder *b, struct silk_color variables)
{
   for (unsigned i = 0; i < 4; i++)
      variables.values[i] = variables.values[i] ? silk_ir_get(b, variables.values[i]) : NULL;
   return variables;
}

/* An image that is drawn texel for pixel has no weights, and needs one texel in each lane. */
struct silk_color
silk_filter_level(const struct silk_sampling *s, const struct silk_place *place,
                  const struct silk_level *level, ir_value is_linear)
{
   struct silk_builder *b = s->b;
   struct footprint f = find_footprint(s, place, level, is_linear);
   if (!s->key->shortcuts || s->key->has_levels || s->axes != 2 || s->key->lookup.is_cube ||
       !f.taps->weight || s->key->compares) {
      load_footprint(s, place, level, &f);
      return filter_footprint(s, &f);
   }

   struct footprint single = f;
   single.taps[0].index[1] = single.taps[1].index[1] = NULL;
   LLVMBasicBlockRef end =
      silk_ir_if(b, silk_ir_any(b, ir_ne_imm(b, ir_or(b, f.taps[0].weight, f.taps[1].weight), 0)));
   load_footprint(s, place, level, &f);
   struct silk_color color = filter_footprint(s, &f), variables = {0};
   for (unsigned i = 0; i < 4; i++)
      variables.values[i] = color.values[i] ? silk_ir_variable(b, color.values[i]) : NULL;

   end = silk_ir_else(b, end);
   load_footprint(s, place, level, &single);
   silk_set_color(b, variables, filter_footprint(s, &single));
   silk_ir_enter(b, end);
   return silk_get_color(b, variables);
}

struct silk_color
silk_mix_colors(const struct silk_sampling *s, struct silk_color near, struct silk_color far,
                ir_value weight)
{
   for (unsigned i = 0; i < 4; i++) {
      if (near.values[i])
         near.values[i] = uses_fixed_point(s)
                             ? mix_fixed(s->b, near.values[i], far.values[i], weight)
                             : mix_floats(s, near.values[i], far.values[i], weight);
   }
   return near;
}

struct silk_color
silk_finish_color(const struct silk_sampling *s, struct silk_color color)
{
   struct silk_builder *b = s->b;
   ir_value zero = ir_int(b, 0);
   struct silk_color out = {0};
   u_foreach_bit (channel, s->channels) {
      double scale = 1;
      if (uses_fixed_point(s)) {
         ir_value pairs = LLVMBuildBitCast(b->ir, color.values[channel % 2], b->ints, "");
         out.values[channel] =
            ir_to_float(b, channel < 2 ? ir_and_imm(b, pairs, 0xffff) : ir_shr_imm(b, pairs, 16));
         scale = 1.0 / (255 * 256);
      } else {
         out.values[channel] = color.values[channel];
         if (is_linear_in_texels(s))
            silk_ir_unpack_channel(b, s->key->format, channel, (ir_value[]){zero, zero, zero, zero},
                                   &scale);
      }
      if (scale != 1)
         out.values[channel] = ir_mul_imm(b, out.values[channel], scale);
   }
   return out;
}

void
silk_gather_corners(const struct silk_sampling *s, const struct silk_place *place, unsigned channel,
                    ir_value out[4])
{
   const struct silk_level level = silk_find_level(s, NULL);
   struct footprint f = find_footprint(s, place, &level, NULL);
   ir_value values[8] = {0};
   load_footprint(s, place, &level, &f);
   read_channel(s, &f, channel, false, values);
   memcpy(out, (ir_value[]){values[2], values[3], values[1], values[0]}, 4 * sizeof(ir_value));
}
