/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/analytic.h"

#include "jit/nir/inputs.h"

/* Enough for a texture matrix and a projection. */
#define MAX_STEPS 7

static nir_scalar
operand(nir_scalar value, unsigned index)
{
   return nir_scalar_chase_movs(nir_scalar_chase_alu_src(value, index));
}

static bool
is_uniform(nir_scalar value, unsigned steps)
{
   if (!nir_scalar_is_alu(value))
      return nir_scalar_is_const(value) ||
             (nir_scalar_is_intrinsic(value) &&
              nir_scalar_intrinsic_op(value) == nir_intrinsic_load_push_constant);

   const nir_op_info *op_info = &nir_op_infos[nir_scalar_alu_op(value)];
   for (unsigned i = 0; i < op_info->num_inputs; i++) {
      if (!steps || op_info->input_sizes[i] > 1 || !is_uniform(operand(value, i), steps - 1))
         return false;
   }
   return true;
}

/* The varying whose register a value is, if that is interpolated; and which of its registers. */
static struct silk_varying *
find_varying(struct silk_shader_info *info, nir_scalar value, unsigned *component)
{
   if (!nir_scalar_is_intrinsic(value) ||
       nir_scalar_intrinsic_op(value) != nir_intrinsic_load_input)
      return NULL;
   const nir_intrinsic_instr *load = nir_instr_as_intrinsic(value.def->parent_instr);
   for (struct silk_varying *varying = info->varyings;
        varying < info->varyings + info->varying_count; varying++) {
      *component = nir_intrinsic_base(load) - varying->reg;
      if (*component < varying->count && varying->interpolation <= SILK_LINEAR)
         return varying;
   }
   return NULL;
}

static bool
is_differentiable(struct silk_shader_info *info, nir_scalar value, unsigned steps)
{
   unsigned component;
   if (is_uniform(value, steps) || find_varying(info, value, &component))
      return true;
   if (!steps || !nir_scalar_is_alu(value))
      return false;

   const nir_op op = nir_scalar_alu_op(value);
   if (op == nir_op_fneg || op == nir_op_frcp)
      return is_differentiable(info, operand(value, 0), steps - 1);
   return (op == nir_op_fadd || op == nir_op_fsub || op == nir_op_fmul || op == nir_op_fdiv) &&
          is_differentiable(info, operand(value, 0), steps - 1) &&
          is_differentiable(info, operand(value, 1), steps - 1);
}

static unsigned
first_free_reg(const struct silk_shader_info *info)
{
   unsigned reg = SILK_IN_USER;
   for (const struct silk_varying *g = info->varyings; g < info->varyings + info->varying_count;
        g++)
      reg = MAX3(reg, g->reg + (g->interpolation == SILK_CORNERS ? 12u : 4u), g->deriv_reg + 8u);
   return reg;
}

/* NULL stands for zero in these. */
static nir_def *
add(nir_builder *b, nir_def *first, nir_def *second)
{
   return first && second ? nir_fadd(b, first, second) : first ? first : second;
}

static nir_def *
scale(nir_builder *b, nir_def *deriv, nir_def *factor)
{
   return deriv ? nir_fmul(b, deriv, factor) : NULL;
}

static nir_def *
deriv_of(nir_builder *b, struct silk_shader_info *info, nir_scalar value, unsigned axis,
         unsigned steps)
{
   unsigned component;
   struct silk_varying *varying = find_varying(info, value, &component);
   if (varying) {
      varying->deriv_reg = varying->deriv_reg ? varying->deriv_reg : first_free_reg(info);
      return silk_load_reg(b, varying->deriv_reg + 4 * axis + component);
   }
   if (is_uniform(value, steps))
      return NULL;

   const nir_op op = nir_scalar_alu_op(value);
   nir_def *values[2] = {0}, *derivs[2] = {0}, *result = nir_channel(b, value.def, value.comp);
   for (unsigned i = 0; i < nir_op_infos[op].num_inputs; i++) {
      values[i] = nir_channel(b, operand(value, i).def, operand(value, i).comp);
      derivs[i] = deriv_of(b, info, operand(value, i), axis, steps - 1);
   }
   switch (op) {
   case nir_op_fadd:
      return add(b, derivs[0], derivs[1]);
   case nir_op_fsub:
      return add(b, derivs[0], scale(b, derivs[1], nir_imm_float(b, -1)));
   case nir_op_fmul:
      return add(b, scale(b, derivs[0], values[1]), scale(b, derivs[1], values[0]));
   case nir_op_fdiv:
      return scale(b, add(b, derivs[0], scale(b, derivs[1], nir_fneg(b, result))),
                   nir_frcp(b, values[1]));
   case nir_op_frcp:
      return scale(b, derivs[0], nir_fneg(b, nir_fmul(b, result, result)));
   default:
      return scale(b, derivs[0], nir_imm_float(b, -1));
   }
}

static nir_scalar
coordinate(const nir_tex_instr *tex, unsigned axis)
{
   return nir_scalar_resolved(tex->src[nir_tex_instr_src_index(tex, nir_tex_src_coord)].src.ssa,
                              axis);
}

static bool
add_gradients(nir_builder *b, nir_instr *instr, void *data)
{
   struct silk_shader_info *info = data;
   nir_tex_instr *tex = instr->type == nir_instr_type_tex ? nir_instr_as_tex(instr) : NULL;
   /* A direction can turn so fast across a quad that differences choose another level. */
   if (!tex || tex->op != nir_texop_tex || tex->sampler_dim == GLSL_SAMPLER_DIM_CUBE ||
       first_free_reg(info) + 8 * SILK_MAX_VARYINGS > SILK_MAX_INPUT_REGS)
      return false;
   const unsigned axes = tex->coord_components - tex->is_array;
   for (unsigned c = 0; c < axes; c++) {
      if (!is_differentiable(info, coordinate(tex, c), MAX_STEPS))
         return false;
   }

   b->cursor = nir_before_instr(instr);
   for (unsigned axis = 0; axis < 2; axis++) {
      nir_def *derivs[3];
      for (unsigned c = 0; c < axes; c++) {
         derivs[c] = deriv_of(b, info, coordinate(tex, c), axis, MAX_STEPS);
         derivs[c] = derivs[c] ? derivs[c] : nir_imm_float(b, 0);
      }
      nir_tex_instr_add_src(tex, axis ? nir_tex_src_ddy : nir_tex_src_ddx,
                            nir_vec(b, derivs, axes));
   }
   tex->op = nir_texop_txd;
   tex->backend_flags = true;
   return true;
}

bool
silk_differentiate_look_ups(nir_shader *nir, struct silk_shader_info *info)
{
   return nir_shader_instructions_pass(nir, add_gradients, nir_metadata_control_flow, info);
}
