/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/outputs.h"

#include "jit/nir/inputs.h"

struct lowering {
   struct silk_shader_info *info;
   nir_variable *regs[SILK_MAX_OUTPUT_REGS];
   nir_variable *emitted, *restarts; /* of a geometry shader */
};

static nir_variable *
make_variable(nir_function_impl *impl, uint32_t initial)
{
   nir_builder b = nir_builder_at(nir_before_impl(impl));
   nir_variable *variable = nir_local_variable_create(impl, glsl_uint_type(), NULL);
   nir_store_var(&b, variable, nir_imm_int(&b, (int)initial), 1);
   return variable;
}

static unsigned
fragment_output_reg(struct silk_shader_info *info, nir_io_semantics semantics, unsigned offset)
{
   switch (semantics.location) {
   case FRAG_RESULT_DEPTH:
      info->writes_depth = true;
      return SILK_OUT_DEPTH;
   case FRAG_RESULT_STENCIL:
      info->writes_stencil = true;
      return SILK_OUT_STENCIL;
   case FRAG_RESULT_POSITION_SILK:
      info->writes_position = true;
      return SILK_OUT_POSITION;
   case FRAG_RESULT_SIZE_SILK:
      info->writes_size = true;
      return SILK_OUT_SIZE;
   case FRAG_RESULT_SAMPLE_MASK:
      info->writes_sample_mask = true;
      return SILK_OUT_SAMPLE_MASK;
   default:
      info->broadcasts_color |= semantics.location == FRAG_RESULT_COLOR;
      info->colors_written |= BITFIELD_BIT(silk_color_index(semantics, offset));
      return SILK_OUT_COLORS + 4 * silk_color_index(semantics, offset);
   }
}

static nir_variable *
variable_of(nir_builder *b, struct lowering *l, unsigned reg)
{
   if (!l->regs[reg])
      l->regs[reg] = make_variable(b->impl, 0);
   return l->regs[reg];
}

static unsigned
vertex_output_reg(struct silk_outputs *outputs, unsigned source)
{
   if (outputs->reg[source] < 0)
      outputs->reg[source] = (int16_t)outputs->reg_count++;
   return outputs->reg[source];
}

static bool
lower_access(nir_builder *b, nir_intrinsic_instr *intr, void *data)
{
   struct lowering *l = data;
   const bool loads = intr->intrinsic == nir_intrinsic_load_output;
   if (!loads && intr->intrinsic != nir_intrinsic_store_output)
      return false;

   const nir_io_semantics semantics = nir_intrinsic_io_semantics(intr);
   const unsigned offset = nir_src_as_uint(*nir_get_io_offset_src(intr));
   nir_def *loaded[4];
   b->cursor = nir_before_instr(&intr->instr);
   u_foreach_bit (i, loads ? BITFIELD_MASK(intr->num_components) : nir_intrinsic_write_mask(intr)) {
      const unsigned c = nir_intrinsic_component(intr) + i;
      unsigned reg;
      if (b->shader->info.stage == MESA_SHADER_FRAGMENT) {
         reg = fragment_output_reg(l->info, semantics, offset);
         reg += reg < SILK_OUT_DEPTH || reg == SILK_OUT_POSITION ? c : 0;
      } else {
         reg = vertex_output_reg(&l->info->outputs,
                                 (4 * (semantics.location + offset) + c) % SILK_MAX_OUTPUT_REGS);
      }
      if (loads)
         loaded[i] = nir_load_var(b, variable_of(b, l, reg));
      else
         nir_store_var(b, variable_of(b, l, reg), nir_channel(b, intr->src[0].ssa, i), 1);
   }
   if (loads)
      nir_def_rewrite_uses(&intr->def, nir_vec(b, loaded, intr->num_components));
   nir_instr_remove(&intr->instr);
   return true;
}

static void
emit_vertex(nir_builder *b, const struct lowering *l, unsigned stream)
{
   const unsigned regs = l->info->outputs.reg_count;
   nir_def *count = nir_load_var(b, l->emitted);
   nir_push_if(b, nir_ult_imm(b, count, b->shader->info.gs.vertices_out));
   nir_def *start = nir_iadd(b, silk_load_reg(b, SILK_IN_OUTPUT_RECORD),
                             nir_imul_imm(b, count, (uint64_t)4 * (1 + regs)));
   nir_def *words[1 + SILK_MAX_OUTPUT_REGS] = {
      nir_ior_imm(b, nir_load_var(b, l->restarts), stream)};
   for (unsigned reg = 0; reg < regs; reg++)
      words[1 + reg] = nir_load_var(b, l->regs[reg]);
   for (unsigned first = 0; first <= regs; first += 4)
      nir_store_shared(b, nir_vec(b, words + first, MIN2(4, regs + 1 - first)), start,
                       .base = 4 * (int)first);
   nir_store_var(b, l->emitted, nir_iadd_imm(b, count, 1), 1);
   nir_store_var(b, l->restarts, nir_imm_int(b, 0), 1);
   nir_pop_if(b, NULL);
}

static bool
lower_emit(nir_builder *b, nir_intrinsic_instr *intr, void *data)
{
   const struct lowering *l = data;
   b->cursor = nir_before_instr(&intr->instr);
   if (intr->intrinsic == nir_intrinsic_emit_vertex)
      emit_vertex(b, l, nir_intrinsic_stream_id(intr));
   else if (intr->intrinsic == nir_intrinsic_end_primitive)
      nir_store_var(b, l->restarts, nir_imm_int(b, SILK_EMITTED_RESTART), 1);
   else
      return false;
   nir_instr_remove(&intr->instr);
   return true;
}

static void
store_reg(nir_builder *b, unsigned reg, nir_variable *variable)
{
   nir_store_output(b, nir_load_var(b, variable), nir_imm_int(b, 0), .base = (int)reg,
                    .write_mask = 1, .src_type = nir_type_uint32,
                    .io_semantics.location = VARYING_SLOT_VAR0, .io_semantics.num_slots = 1);
}

void
silk_lower_outputs(nir_shader *nir, struct silk_shader_info *info)
{
   struct lowering l = {.info = info};
   nir_function_impl *impl = nir_shader_get_entrypoint(nir);
   nir_shader_intrinsics_pass(nir, lower_access, nir_metadata_control_flow, &l);
   if (nir->info.stage == MESA_SHADER_GEOMETRY) {
      l.emitted = make_variable(impl, 0);
      l.restarts = make_variable(impl, SILK_EMITTED_RESTART);
      nir_shader_intrinsics_pass(nir, lower_emit, nir_metadata_none, &l);
   }

   nir_builder b = nir_builder_at(nir_after_impl(impl));
   if (nir->info.stage == MESA_SHADER_TESS_EVAL) {
      /* Later stages know a tessellated primitive by the number of its patch. */
      const unsigned reg = vertex_output_reg(&info->outputs, 4 * VARYING_SLOT_PRIMITIVE_ID);
      nir_store_var(&b, variable_of(&b, &l, reg), silk_load_reg(&b, SILK_IN_PRIMITIVE_ID), 1);
   }
   if (l.emitted)
      store_reg(&b, 0, l.emitted);
   for (unsigned reg = 0; !l.emitted && reg < SILK_MAX_OUTPUT_REGS; reg++) {
      if (l.regs[reg])
         store_reg(&b, reg, l.regs[reg]);
   }
   nir_metadata_preserve(impl, nir_metadata_none);
}
