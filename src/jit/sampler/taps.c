/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/sampler/taps.h"

#include "jit/ir/gather.h"
#include "jit/sampler/lod.h"

static ir_value
of_level(const struct silk_sampling *s, size_t table_B, ir_value number)
{
   struct silk_builder *b = s->b;
   return number ? silk_ir_look_up(b, silk_ir_address(b, s->texture, ir_int(b, (int64_t)table_B)),
                                   number)
                 : silk_ir_load_fixed(b, b->i32, s->texture, table_B);
}

struct silk_level
silk_find_level(const struct silk_sampling *s, ir_value number)
{
   struct silk_level level = {
      .start_B = of_level(s, offsetof(struct silk_texture, offset_B), number),
      .row_B = of_level(s, offsetof(struct silk_texture, row_B), number),
      .layer_B = of_level(s, offsetof(struct silk_texture, layer_B), number),
   };
   for (unsigned axis = 0; axis < s->axes; axis++) {
      ir_value size = ir_texture_size(s, axis);
      level.size[axis] = number ? ir_max_imm(s->b, ir_shr(s->b, size, number), 1) : size;
   }
   return level;
}

/* A coordinate in 1/256 texel. It is finite, and within a texel of the range that the wrap needs.
 */
static ir_value
scale_coordinate(const struct silk_sampling *s, unsigned axis, ir_value at, ir_value size)
{
   struct silk_builder *b = s->b;
   const unsigned wrap = s->key->wrap[axis];
   ir_value end = ir_to_float(b, ir_shl_imm(b, size, 8));
   const bool has_period = wrap == PIPE_TEX_WRAP_REPEAT || wrap == PIPE_TEX_WRAP_MIRROR_REPEAT;
   if (has_period) {
      const double period = wrap == PIPE_TEX_WRAP_REPEAT ? 1 : 2;
      at = s->key->is_unnormalized ? ir_div(b, at, ir_to_float(b, size)) : at;
      at = period == 1 ? at : ir_mul_imm(b, at, 1 / period);
      at = ir_max_imm(b, ir_sub(b, at, ir_floor(b, at)), 0);
      return ir_mul(b, at, period == 1 ? end : ir_mul_imm(b, end, period));
   }

   at = ir_mul(b, at, s->key->is_unnormalized ? ir_float(b, 256) : end);
   if (s->key->lookup.has_offset)
      at = ir_add(b, at,
                  ir_to_float(b, ir_shl_imm(b, silk_ir_as_int(b, s->args[SILK_ARG_OFFSETS + axis]),
                                            8)));
   if (wrap == PIPE_TEX_WRAP_CLAMP_TO_EDGE && s->key->lookup.op != SILK_LOOKUP_GATHER &&
       !s->key->is_seamless)
      return ir_clamp(b, at, 128, ir_sub_imm(b, end, 128));
   if (wrap == PIPE_TEX_WRAP_CLAMP_TO_EDGE || wrap == PIPE_TEX_WRAP_CLAMP)
      return ir_clamp(b, at, 0, end);
   ir_value limit = wrap == PIPE_TEX_WRAP_MIRROR_CLAMP ? end : ir_add_imm(b, end, 256);
   return ir_min(b, ir_max(b, at, LLVMBuildFNeg(b->ir, limit, "")), limit);
}

/* Without an offset, an index is at most one period out. Tap 0 can be before the start or, with
 * the nearest filter, at the end. */
static ir_value
repeat(const struct silk_sampling *s, ir_value index, ir_value period)
{
   struct silk_builder *b = s->b;
   if (s->key->lookup.has_offset) {
      ir_value turns =
         silk_ir_truncate(b, ir_floor(b, ir_div(b, ir_add_imm(b, ir_to_float(b, index), 0.5),
                                                ir_to_float(b, period))));
      return ir_umin(b, ir_sub(b, index, ir_mul(b, turns, period)), ir_sub_imm(b, period, 1));
   }
   return ir_umin(b, index, ir_sub_imm(b, period, 1));
}

static void
wrap_taps(const struct silk_sampling *s, unsigned axis, ir_value size, ir_value is_linear,
          struct silk_taps *taps)
{
   struct silk_builder *b = s->b;
   const unsigned wrap = s->key->wrap[axis], count = taps->weight ? 2 : 1;
   ir_value last = ir_sub_imm(b, size, 1), first = taps->index[0];
   if (wrap == PIPE_TEX_WRAP_REPEAT || wrap == PIPE_TEX_WRAP_MIRROR_REPEAT) {
      ir_value period = wrap == PIPE_TEX_WRAP_REPEAT ? size : ir_shl_imm(b, size, 1);
      if (s->key->lookup.has_offset)
         first = ir_add(b, first, silk_ir_as_int(b, s->args[SILK_ARG_OFFSETS + axis]));
      taps->index[0] = repeat(s, first, period);
      ir_value next = ir_add_imm(b, taps->index[0], 1);
      taps->index[1] =
         count == 2 ? silk_ir_select(b, ir_lt(b, next, period), next, ir_int(b, 0)) : NULL;
      for (unsigned k = 0; wrap == PIPE_TEX_WRAP_MIRROR_REPEAT && k < count; k++)
         taps->index[k] =
            ir_min(b, taps->index[k], ir_sub(b, ir_sub_imm(b, period, 1), taps->index[k]));
      return;
   }

   const bool mirrors = wrap >= PIPE_TEX_WRAP_MIRROR_CLAMP;
   const bool is_clamp = wrap == PIPE_TEX_WRAP_CLAMP || wrap == PIPE_TEX_WRAP_MIRROR_CLAMP;
   const bool is_inside =
      wrap == PIPE_TEX_WRAP_CLAMP_TO_EDGE && s->key->lookup.op != SILK_LOOKUP_GATHER;
   for (unsigned k = 0; k < count; k++) {
      ir_value index = k ? ir_add_imm(b, first, 1) : first;
      index = mirrors ? ir_xor(b, index, ir_sar_imm(b, index, 31)) : index;
      if (silk_wrap_has_border(wrap) && !(is_clamp && count == 1)) {
         taps->outside[k] = ir_not(b, ir_below(b, index, size));
         if (is_clamp && is_linear)
            taps->outside[k] = ir_and(b, taps->outside[k], is_linear);
      }
      if (s->key->is_seamless)
         taps->index[k] =
            is_linear && !k ? silk_ir_select(b, is_linear, index, ir_min(b, index, last)) : index;
      else
         taps->index[k] = !is_inside ? ir_clamp(b, index, 0, last)
                          : k        ? ir_min(b, index, last)
                                     : index;
   }
}

struct silk_taps
silk_find_taps(const struct silk_sampling *s, unsigned axis, ir_value at, ir_value size,
               ir_value is_linear)
{
   struct silk_builder *b = s->b;
   ir_value scaled = scale_coordinate(s, axis, at, size);
   const unsigned wrap = s->key->wrap[axis];
   const bool can_be_negative =
      wrap == PIPE_TEX_WRAP_CLAMP_TO_BORDER || wrap > PIPE_TEX_WRAP_MIRROR_REPEAT;
   ir_value nearest = silk_ir_truncate(b, can_be_negative ? ir_floor(b, scaled) : scaled);

   struct silk_taps taps = {.index[0] = ir_sar_imm(b, nearest, 8)};
   if (s->key->min_filter || s->key->mag_filter) {
      ir_value fixed = ir_sub_imm(b, silk_ir_round(b, scaled), 128);
      fixed =
         is_linear ? silk_ir_select(b, is_linear, fixed, ir_and_imm(b, nearest, ~0xff)) : fixed;
      taps = (struct silk_taps){.index[0] = ir_sar_imm(b, fixed, 8),
                                .weight = ir_and_imm(b, fixed, 0xff)};
   }
   wrap_taps(s, axis, size, is_linear, &taps);
   return taps;
}

/* The texel's centre is put on a cube whose faces are at +-size. Past an edge it is further out
 * than its own face, so projecting it again finds the next one. */
ir_value
silk_cross_cube_edge(struct silk_builder *b, ir_value size, ir_value *face, ir_value index[2])
{
   ir_value extent = ir_to_float(b, size), at[2], is_out[2];
   for (unsigned c = 0; c < 2; c++) {
      is_out[c] = ir_not(b, ir_below(b, index[c], size));
      at[c] = ir_sub(b, ir_to_float(b, ir_add_imm(b, ir_shl_imm(b, index[c], 1), 1)), extent);
   }

   ir_value sign =
      silk_ir_select(b, ir_eq_imm(b, ir_and_imm(b, *face, 1), 0), ir_float(b, 1), ir_float(b, -1));
   ir_value is_x = ir_lt_imm(b, *face, 2), is_z = ir_gt_imm(b, *face, 3),
            is_y = ir_not(b, ir_or(b, is_x, is_z));
   ir_value major = ir_mul(b, sign, ir_sub_imm(b, extent, 0.5)), across = ir_mul(b, sign, at[0]);
   const ir_value direction[3] = {
      silk_ir_select(b, is_x, major, silk_ir_select(b, is_z, across, at[0])),
      silk_ir_select(b, is_y, major, LLVMBuildFNeg(b->ir, at[1], "")),
      silk_ir_select(b, is_z, major,
                     silk_ir_select(b, is_x, LLVMBuildFNeg(b->ir, across, ""),
                                    ir_mul(b, sign, at[1]))),
   };

   const struct silk_cube_place place = silk_project_on_cube(b, direction);
   *face = place.face;
   for (unsigned c = 0; c < 2; c++)
      index[c] =
         ir_clamp(b, silk_ir_truncate(b, ir_mul_imm(b, ir_add(b, place.at[c], extent), 0.5)), 0,
                  ir_sub_imm(b, size, 1));
   return ir_and(b, is_out[0], is_out[1]);
}
