/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/inputs.h"

#include "jit/slopes.h"

nir_def *
silk_load_row(nir_builder *b, unsigned row)
{
   return nir_load_input(b, 1, 32, nir_imm_int(b, 0), .base = row / 4, .component = row % 4,
                         .dest_type = nir_type_float32, .io_semantics.num_slots = 1);
}

nir_def *
silk_load_system(nir_builder *b, struct silk_layout *layout, unsigned row, unsigned count)
{
   nir_def *components[4];
   for (unsigned c = 0; c < count; c++)
      components[c] = silk_load_row(b, row + c);
   layout->system_rows |= BITFIELD64_RANGE(row, count);
   return nir_vec(b, components, count);
}

unsigned
silk_place_varying(struct silk_layout *layout, struct silk_group wanted, unsigned source)
{
   struct silk_group *roomy = NULL;
   unsigned next_row = SILK_IN_USER;
   for (struct silk_group *g = layout->groups; g < layout->groups + layout->group_count; g++) {
      next_row = g->row + (g->interpolation == SILK_CORNERS ? 12 : 4);
      if (g->interpolation != wanted.interpolation || g->location != wanted.location)
         continue;
      for (unsigned c = 0; c < g->count; c++) {
         if (g->source[c] == source) {
            g->differenced |= wanted.differenced;
            return g->row + c;
         }
      }
      if (g->count < 4 && g->differenced == wanted.differenced)
         roomy = g;
   }
   if (!roomy) {
      /* Every varying may be read in three ways at most: see silk_lower_varying(). */
      assert(layout->group_count < SILK_MAX_GROUPS - 2);
      roomy = &layout->groups[layout->group_count++];
      *roomy = wanted;
      roomy->row = next_row;
   }
   roomy->source[roomy->count] = source;
   return roomy->row + roomy->count++;
}

static nir_def *
sample_offset(nir_builder *b, struct silk_layout *layout, nir_def *sample)
{
   nir_def *pairs[8];
   for (unsigned i = 0; i < ARRAY_SIZE(pairs); i++)
      pairs[i] = silk_load_system(b, layout, SILK_IN_POSITIONS + i, 1);
   nir_def *pair = pairs[0];
   for (unsigned i = 1; i < ARRAY_SIZE(pairs); i++)
      pair = nir_b32csel(b, nir_ieq32(b, nir_ushr_imm(b, sample, 1), nir_imm_int(b, i)), pairs[i],
                         pair);

   nir_def *bytes = nir_ushr(b, pair, nir_ishl_imm(b, nir_iand_imm(b, sample, 1), 4));
   nir_def *axes[2];
   for (unsigned axis = 0; axis < 2; axis++) {
      nir_def *position = nir_i2f32(b, nir_iand_imm(b, nir_ushr_imm(b, bytes, 8 * axis), 0xff));
      axes[axis] = nir_fadd_imm(b, nir_fmul_imm(b, position, 1.0 / 256), -0.5);
   }
   return nir_vec(b, axes, 2);
}

static nir_def *
mix_corners(nir_builder *b, nir_def *const corner[3], nir_def *const weight[2])
{
   nir_def *value = corner[0];
   for (unsigned i = 0; i < 2; i++)
      value = nir_fadd(b, value, nir_fmul(b, weight[i], nir_fsub(b, corner[i + 1], corner[0])));
   return value;
}

static nir_def *
interpolate_at(nir_builder *b, struct silk_layout *layout, nir_def *offset, bool perspective,
               unsigned source)
{
   nir_def *weight[2], *corner[3];
   for (unsigned i = 0; i < 2; i++) {
      nir_def *plane = silk_load_system(b, layout, SILK_IN_WEIGHTS + 3 * i, 3);
      weight[i] = nir_channel(b, plane, 0);
      for (unsigned axis = 0; axis < 2; axis++) {
         weight[i] =
            nir_fadd(b, weight[i],
                     nir_fmul(b, nir_channel(b, plane, 1 + axis), nir_channel(b, offset, axis)));
      }
   }
   if (perspective) {
      for (unsigned i = 0; i < 3; i++)
         corner[i] = silk_load_system(b, layout, SILK_IN_INVERSE_W + i, 1);
      nir_def *w = nir_frcp(b, mix_corners(b, corner, weight));
      for (unsigned i = 0; i < 2; i++)
         weight[i] = nir_fmul(b, nir_fmul(b, weight[i], corner[i + 1]), w);
   }

   const unsigned row =
      silk_place_varying(layout, (struct silk_group){.interpolation = SILK_CORNERS}, source);
   for (unsigned i = 0; i < 3; i++)
      corner[i] = silk_load_row(b, row + 4 * i);
   return mix_corners(b, corner, weight);
}

/* A varying is read as declared, at the centroid, or at a place that the shader computes. */
nir_def *
silk_lower_varying(nir_builder *b, struct silk_layout *layout, nir_intrinsic_instr *load,
                   unsigned component, unsigned source)
{
   const gl_varying_slot slot = source / 4;
   if (slot == VARYING_SLOT_POS)
      return silk_load_system(b, layout, SILK_IN_FRAG_X + source % 4, 1);
   if (slot == VARYING_SLOT_FACE) {
      nir_def *front = silk_load_system(b, layout, SILK_IN_FRONT, 1);
      return nir_b32csel(b, front, nir_imm_float(b, 1), nir_imm_float(b, -1));
   }

   struct silk_group group = {.interpolation = SILK_FLAT};
   if (load->intrinsic == nir_intrinsic_load_interpolated_input) {
      nir_intrinsic_instr *place = nir_src_as_intrinsic(load->src[0]);
      const enum glsl_interp_mode mode = nir_intrinsic_interp_mode(place);
      const bool linear = mode == INTERP_MODE_NOPERSPECTIVE;
      group.interpolation = linear                     ? SILK_LINEAR
                            : mode == INTERP_MODE_NONE ? SILK_SHADE_MODEL
                                                       : SILK_PERSPECTIVE;

      switch (place->intrinsic) {
      case nir_intrinsic_load_barycentric_at_offset:
         return interpolate_at(b, layout, place->src[0].ssa, !linear, source);
      case nir_intrinsic_load_barycentric_at_sample:
         return interpolate_at(b, layout, sample_offset(b, layout, place->src[0].ssa), !linear,
                               source);
      case nir_intrinsic_load_barycentric_centroid:
         group.location = SILK_AT_CENTROID;
         break;
      case nir_intrinsic_load_barycentric_sample:
         group.location = SILK_AT_SAMPLE;
         layout->per_sample = true;
         break;
      default:
         group.differenced = silk_is_differenced(&load->def, component);
         break;
      }
   }
   return silk_load_row(b, silk_place_varying(layout, group, source));
}
