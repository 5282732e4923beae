/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/derivatives.h"

/* Enough for a texture matrix and a projection. */
#define MAX_STEPS 6

static bool reaches(nir_def *value, unsigned component, unsigned steps);

bool
silk_is_derivative(const nir_intrinsic_instr *intr)
{
   switch (intr->intrinsic) {
   case nir_intrinsic_ddx:
   case nir_intrinsic_ddx_fine:
   case nir_intrinsic_ddx_coarse:
   case nir_intrinsic_ddy:
   case nir_intrinsic_ddy_fine:
   case nir_intrinsic_ddy_coarse:
      return true;
   default:
      return false;
   }
}

/* Cube maps are left out: their coordinates are directions, often the normal that also lights. */
static bool
chooses_level(const nir_tex_instr *tex, const nir_src *use)
{
   const int coord = nir_tex_instr_src_index(tex, nir_tex_src_coord);
   return coord >= 0 && use == &tex->src[coord].src && nir_tex_instr_has_implicit_derivative(tex) &&
          tex->sampler_dim != GLSL_SAMPLER_DIM_CUBE;
}

static bool
reaches_through(nir_alu_instr *alu, const nir_src *use, unsigned component, unsigned steps)
{
   const bool gathers = nir_op_is_vec(alu->op);
   if (!gathers && alu->op != nir_op_mov && alu->op != nir_op_fadd && alu->op != nir_op_fneg &&
       alu->op != nir_op_fmul && alu->op != nir_op_ffma && alu->op != nir_op_frcp &&
       alu->op != nir_op_fdiv)
      return false;

   for (unsigned c = 0; c < alu->def.num_components; c++) {
      for (unsigned i = 0; i < nir_op_infos[alu->op].num_inputs; i++) {
         const nir_alu_src *source = &alu->src[i];
         if (&source->src == use && (!gathers || i == c) &&
             source->swizzle[gathers ? 0 : c] == component && reaches(&alu->def, c, steps - 1))
            return true;
      }
   }
   return false;
}

static bool
reaches(nir_def *value, unsigned component, unsigned steps)
{
   nir_foreach_use (use, value) {
      nir_instr *user = nir_src_parent_instr(use);
      if ((user->type == nir_instr_type_tex && chooses_level(nir_instr_as_tex(user), use)) ||
          (user->type == nir_instr_type_intrinsic &&
           silk_is_derivative(nir_instr_as_intrinsic(user))) ||
          (user->type == nir_instr_type_alu && steps &&
           reaches_through(nir_instr_as_alu(user), use, component, steps)))
         return true;
   }
   return false;
}

bool
silk_is_differenced(nir_def *value, unsigned component)
{
   return reaches(value, component, MAX_STEPS);
}
