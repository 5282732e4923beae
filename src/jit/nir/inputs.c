/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/inputs.h"

#include "jit/nir/derivatives.h"

nir_def *
silk_load_reg(nir_builder *b, unsigned reg)
{
   return nir_load_input(b, 1, 32, nir_imm_int(b, 0), .base = reg, .dest_type = nir_type_float32,
                         .io_semantics.num_slots = 1);
}

nir_def *
silk_load_system(nir_builder *b, struct silk_shader_info *info, unsigned reg, unsigned count)
{
   nir_def *components[4];
   for (unsigned c = 0; c < count; c++)
      components[c] = silk_load_reg(b, reg + c);
   info->system_regs |= BITFIELD64_RANGE(reg, count);
   return nir_vec(b, components, count);
}

unsigned
silk_place_varying(struct silk_shader_info *info, struct silk_varying wanted, unsigned source)
{
   struct silk_varying *roomy = NULL;
   unsigned next_reg = SILK_IN_USER;
   for (struct silk_varying *g = info->varyings; g < info->varyings + info->varying_count; g++) {
      next_reg = g->reg + (g->interpolation == SILK_CORNERS ? 12 : 4);
      if (g->interpolation != wanted.interpolation || g->location != wanted.location)
         continue;
      for (unsigned c = 0; c < g->count; c++) {
         if (g->source[c] == source) {
            g->differenced |= wanted.differenced;
            return g->reg + c;
         }
      }
      if (g->count < 4 && g->differenced == wanted.differenced)
         roomy = g;
   }
   if (!roomy) {
      /* Every varying may be read in three ways at most: see silk_lower_varying(). */
      assert(info->varying_count < SILK_MAX_VARYINGS - 2);
      roomy = &info->varyings[info->varying_count++];
      *roomy = wanted;
      roomy->reg = next_reg;
   }
   roomy->source[roomy->count] = source;
   return roomy->reg + roomy->count++;
}

static nir_def *
sample_offset(nir_builder *b, struct silk_shader_info *info, nir_def *sample)
{
   nir_def *pairs[8];
   for (unsigned i = 0; i < ARRAY_SIZE(pairs); i++)
      pairs[i] = silk_load_system(b, info, SILK_IN_POSITIONS + i, 1);
   nir_def *pair = pairs[0];
   for (unsigned i = 1; i < ARRAY_SIZE(pairs); i++)
      pair = nir_bcsel(b, nir_ieq_imm(b, nir_ushr_imm(b, sample, 1), i), pairs[i], pair);

   nir_def *bytes = nir_ushr(b, pair, nir_ishl_imm(b, nir_iand_imm(b, sample, 1), 4));
   nir_def *axes[2];
   for (unsigned axis = 0; axis < 2; axis++) {
      nir_def *position = nir_i2f32(b, nir_iand_imm(b, nir_ushr_imm(b, bytes, 8 * axis), 0xff));
      axes[axis] = nir_fadd_imm(b, nir_fmul_imm(b, position, 1.0 / 256), -0.5);
   }
   return nir_vec(b, axes, 2);
}

static nir_def *
mix_corners(nir_builder *b, nir_def *const corner[3], nir_def *const bary[2])
{
   nir_def *value = corner[0];
   for (unsigned i = 0; i < 2; i++)
      value = nir_fadd(b, value, nir_fmul(b, bary[i], nir_fsub(b, corner[i + 1], corner[0])));
   return value;
}

static nir_def *
interpolate_at(nir_builder *b, struct silk_shader_info *info, nir_def *offset, bool perspective,
               unsigned source)
{
   nir_def *bary[2], *corner[3];
   for (unsigned i = 0; i < 2; i++) {
      nir_def *plane = silk_load_system(b, info, SILK_IN_BARY + 3 * i, 3);
      bary[i] = nir_channel(b, plane, 0);
      for (unsigned axis = 0; axis < 2; axis++) {
         bary[i] =
            nir_fadd(b, bary[i],
                     nir_fmul(b, nir_channel(b, plane, 1 + axis), nir_channel(b, offset, axis)));
      }
   }
   if (perspective) {
      for (unsigned i = 0; i < 3; i++)
         corner[i] = silk_load_system(b, info, SILK_IN_INVERSE_W + i, 1);
      nir_def *w = nir_frcp(b, mix_corners(b, corner, bary));
      for (unsigned i = 0; i < 2; i++)
         bary[i] = nir_fmul(b, nir_fmul(b, bary[i], corner[i + 1]), w);
   }

   const unsigned reg =
      silk_place_varying(info, (struct silk_varying){.interpolation = SILK_CORNERS}, source);
   for (unsigned i = 0; i < 3; i++)
      corner[i] = silk_load_reg(b, reg + 4 * i);
   return mix_corners(b, corner, bary);
}

/* A varying is read as declared, at the centroid, or at a place that the shader computes. */
nir_def *
silk_lower_varying(nir_builder *b, struct silk_shader_info *info, nir_intrinsic_instr *load,
                   unsigned component, unsigned source)
{
   const gl_varying_slot slot = source / 4;
   if (slot == VARYING_SLOT_POS)
      return silk_load_system(b, info, SILK_IN_FRAG_X + source % 4, 1);
   if (slot == VARYING_SLOT_FACE) {
      nir_def *front = silk_load_system(b, info, SILK_IN_FRONT, 1);
      return nir_bcsel(b, nir_ine_imm(b, front, 0), nir_imm_float(b, 1), nir_imm_float(b, -1));
   }

   struct silk_varying varying = {.interpolation = SILK_FLAT};
   if (load->intrinsic == nir_intrinsic_load_interpolated_input) {
      nir_intrinsic_instr *place = nir_src_as_intrinsic(load->src[0]);
      const enum glsl_interp_mode mode = nir_intrinsic_interp_mode(place);
      const bool linear = mode == INTERP_MODE_NOPERSPECTIVE;
      varying.interpolation = linear                     ? SILK_LINEAR
                              : mode == INTERP_MODE_NONE ? SILK_SHADE_MODEL
                                                         : SILK_PERSPECTIVE;

      switch (place->intrinsic) {
      case nir_intrinsic_load_barycentric_at_offset:
         return interpolate_at(b, info, place->src[0].ssa, !linear, source);
      case nir_intrinsic_load_barycentric_at_sample:
         return interpolate_at(b, info, sample_offset(b, info, place->src[0].ssa), !linear, source);
      case nir_intrinsic_load_barycentric_centroid:
         varying.location = SILK_AT_CENTROID;
         break;
      case nir_intrinsic_load_barycentric_sample:
         varying.location = SILK_AT_SAMPLE;
         info->per_sample = true;
         break;
      default:
         varying.differenced = silk_is_differenced(&load->def, component);
         break;
      }
   }
   return silk_load_reg(b, silk_place_varying(info, varying, source));
}
