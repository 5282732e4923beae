/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/compare.h"

/* How many steps a texel is followed, through moves, scaling and rounding. */
#define MAX_STEPS 6

static bool
has_constant_operand(const nir_alu_instr *alu)
{
   return nir_src_is_const(alu->src[0].src) || nir_src_is_const(alu->src[1].src);
}

static bool
is_compared(nir_def *value, bool discards, bool subtracted, unsigned steps)
{
   nir_foreach_use (use, value) {
      if (!steps || nir_src_parent_instr(use)->type != nir_instr_type_alu)
         continue;
      nir_alu_instr *alu = nir_instr_as_alu(nir_src_parent_instr(use));
      bool follows = nir_op_is_vec_or_mov(alu->op), subtracts = subtracted;

      switch (alu->op) {
      case nir_op_feq:
      case nir_op_fneu:
      case nir_op_ieq:
      case nir_op_ine:
         if (subtracted || !has_constant_operand(alu))
            return true;
         break;
      case nir_op_fabs:
         if (subtracted && discards)
            return true;
         break;
      case nir_op_fadd:
         follows = true;
         subtracts |= !has_constant_operand(alu);
         break;
      case nir_op_fmul:
         follows = has_constant_operand(alu);
         break;
      case nir_op_fneg:
      case nir_op_ffloor:
      case nir_op_fround_even:
      case nir_op_f2i32:
      case nir_op_f2u32:
         follows = true;
         break;
      default:
         break;
      }
      if (follows && is_compared(&alu->def, discards, subtracts, steps - 1))
         return true;
   }
   return false;
}

static bool
is_plain_look_up(const nir_tex_instr *tex)
{
   return (tex->op == nir_texop_tex || tex->op == nir_texop_txl || tex->op == nir_texop_txf) &&
          (tex->sampler_dim == GLSL_SAMPLER_DIM_2D || tex->sampler_dim == GLSL_SAMPLER_DIM_RECT) &&
          !tex->is_array && !tex->is_shadow && nir_tex_instr_src_index(tex, nir_tex_src_offset) < 0;
}

uint32_t
silk_find_compared_textures(const nir_shader *nir)
{
   uint32_t compared = 0, unfit = 0;
   if (nir->info.stage != MESA_SHADER_FRAGMENT)
      return 0;

   nir_foreach_block (block, nir_shader_get_entrypoint(nir)) {
      nir_foreach_instr (instr, block) {
         nir_tex_instr *tex = instr->type == nir_instr_type_tex ? nir_instr_as_tex(instr) : NULL;
         if (!tex || tex->op == nir_texop_txs)
            continue;
         if (nir_tex_instr_src_index(tex, nir_tex_src_texture_offset) >= 0)
            return 0;
         if (!is_plain_look_up(tex))
            unfit |= BITFIELD_BIT(tex->texture_index);
         else if (is_compared(&tex->def, nir->info.fs.uses_discard, false, MAX_STEPS))
            compared |= BITFIELD_BIT(tex->texture_index);
      }
   }
   return compared & ~unfit;
}
