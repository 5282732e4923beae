/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/lower.h"

#include "compiler/nir/nir_builder.h"
#include "gallivm/lp_bld_nir.h"

#include "config/settings.h"
#include "jit/analytic.h"
#include "jit/derivatives.h"
#include "jit/indices.h"
#include "jit/inputs.h"
#include "jit/position.h"
#include "jit/powers.h"

static unsigned
color_index(nir_io_semantics semantics, unsigned offset)
{
   const unsigned location = semantics.location + offset;
   return (location == FRAG_RESULT_COLOR ? 0 : location - FRAG_RESULT_DATA0) +
          semantics.dual_source_blend_index;
}

static nir_def *
lower_input(nir_builder *b, struct silk_shader_info *info, nir_intrinsic_instr *load)
{
   const nir_io_semantics semantics = nir_intrinsic_io_semantics(load);
   const unsigned offset = nir_src_as_uint(*nir_get_io_offset_src(load));

   nir_def *components[NIR_MAX_VEC_COMPONENTS];
   for (unsigned i = 0; i < load->num_components; i++) {
      const unsigned c = nir_intrinsic_component(load) + i;
      if (!(nir_def_components_read(&load->def) & BITFIELD_BIT(i))) {
         components[i] = nir_undef(b, 1, 32);
      } else if (load->intrinsic == nir_intrinsic_load_output) {
         info->colors_read |= BITFIELD_BIT(color_index(semantics, offset));
         components[i] =
            silk_load_reg(b, SILK_IN_LAST_COLORS + 4 * color_index(semantics, offset) + c);
      } else if (b->shader->info.stage == MESA_SHADER_VERTEX) {
         const unsigned element = 4 * (nir_intrinsic_base(load) + offset) + c;
         info->attribute_components[element / 4] |= BITFIELD_BIT(element % 4);
         components[i] = silk_load_reg(b, SILK_IN_USER + element);
      } else {
         components[i] =
            silk_lower_varying(b, info, load, i, 4 * (semantics.location + offset) + c);
      }
   }
   return nir_vec(b, components, load->num_components);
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
      info->colors_written |= BITFIELD_BIT(color_index(semantics, offset));
      return SILK_OUT_COLORS + 4 * color_index(semantics, offset);
   }
}

static int32_t
uniform_offset(nir_def *value, unsigned component)
{
   const nir_scalar source = nir_scalar_resolved(value, component);
   if (!nir_scalar_is_intrinsic(source) ||
       nir_scalar_intrinsic_op(source) != nir_intrinsic_load_kernel_input)
      return -1;
   return (int32_t)(nir_src_as_uint(nir_instr_as_intrinsic(source.def->parent_instr)->src[0]) +
                    4 * source.comp);
}

static void
lower_output(nir_builder *b, struct silk_shader_info *info, nir_intrinsic_instr *store)
{
   const nir_io_semantics semantics = nir_intrinsic_io_semantics(store);
   const unsigned offset = nir_src_as_uint(*nir_get_io_offset_src(store));
   struct silk_outputs *outputs = &info->outputs;

   u_foreach_bit (i, nir_intrinsic_write_mask(store)) {
      const unsigned c = nir_intrinsic_component(store) + i;
      unsigned reg;
      if (b->shader->info.stage == MESA_SHADER_FRAGMENT) {
         reg = fragment_output_reg(info, semantics, offset);
         reg += reg < SILK_OUT_DEPTH || reg == SILK_OUT_POSITION ? c : 0;
         if (reg < SILK_OUT_COLORS + 3)
            info->color_uniforms_B[reg] = uniform_offset(store->src[0].ssa, i);
      } else {
         int16_t *place = &outputs->reg[4 * (semantics.location + offset) + c];
         if (*place < 0)
            *place = (int16_t)outputs->reg_count++;
         reg = *place;
      }
      /* gallivm moves the components of depth and stencil outputs, but not of colours. */
      nir_store_output(b, nir_channel(b, store->src[0].ssa, i), nir_imm_int(b, 0), .base = reg / 4,
                       .component = reg % 4, .write_mask = 1, .src_type = nir_type_float32,
                       .io_semantics.location = FRAG_RESULT_DATA0, .io_semantics.num_slots = 1);
   }
}

/* gallivm checks the bounds of every constant with a branch. A kernel argument is a bare load,
 * which is safe because the draw pads its copy of buffer 0 to `uniform_B`. */
static nir_def *
lower_constant(nir_builder *b, struct silk_shader_info *info, nir_intrinsic_instr *load)
{
   const bool known = nir_src_is_const(load->src[0]);
   if (known && nir_src_as_uint(load->src[0]) == 0 && nir_src_is_const(load->src[1]) &&
       nir_src_as_uint(load->src[1]) < UINT16_MAX) {
      const unsigned offset_B = nir_src_as_uint(load->src[1]);
      const unsigned size_B = load->num_components * load->def.bit_size / 8;
      info->uniform_B = MAX2(info->uniform_B, offset_B + size_B);
      return nir_load_kernel_input(b, load->num_components, load->def.bit_size,
                                   nir_imm_int(b, (int)offset_B));
   }
   const unsigned count = known ? nir_src_as_uint(load->src[0]) + 1 : LP_MAX_TGSI_CONST_BUFFERS;
   info->constant_buffers = MAX2(info->constant_buffers, count);
   return NULL;
}

static nir_def *
lower_system_value(nir_builder *b, struct silk_shader_info *info, nir_intrinsic_instr *intr)
{
   static const struct {
      nir_intrinsic_op op;
      uint8_t reg, count;
   } values[] = {
      {nir_intrinsic_load_vertex_id, SILK_IN_VERTEX_ID, 1},
      {nir_intrinsic_load_instance_id, SILK_IN_INSTANCE_ID, 1},
      {nir_intrinsic_load_base_vertex, SILK_IN_BASE_VERTEX, 1},
      {nir_intrinsic_load_first_vertex, SILK_IN_FIRST_VERTEX, 1},
      {nir_intrinsic_load_base_instance, SILK_IN_BASE_INSTANCE, 1},
      {nir_intrinsic_load_draw_id, SILK_IN_DRAW_ID, 1},
      {nir_intrinsic_load_frag_coord, SILK_IN_FRAG_X, 4},
      {nir_intrinsic_load_front_face, SILK_IN_FRONT, 1},
      {nir_intrinsic_load_sample_id, SILK_IN_SAMPLE_ID, 1},
      {nir_intrinsic_load_sample_pos, SILK_IN_SAMPLE_X, 2},
      {nir_intrinsic_load_sample_mask_in, SILK_IN_SAMPLE_MASK, 1},
   };
   for (unsigned i = 0; i < ARRAY_SIZE(values); i++) {
      if (values[i].op == intr->intrinsic)
         return silk_load_system(b, info, values[i].reg, values[i].count);
   }

   const struct silk_varying flat = {.interpolation = SILK_FLAT};
   switch (intr->intrinsic) {
   case nir_intrinsic_load_primitive_id:
      return silk_load_reg(b, silk_place_varying(info, flat, 4 * VARYING_SLOT_PRIMITIVE_ID));
   case nir_intrinsic_load_layer_id:
      return silk_load_reg(b, silk_place_varying(info, flat, 4 * VARYING_SLOT_LAYER));
   case nir_intrinsic_load_helper_invocation:
      return nir_inot(b, silk_load_system(b, info, SILK_IN_ACTIVE, 1));
   default:
      return NULL;
   }
}

static bool
lower_intrinsic(nir_builder *b, nir_intrinsic_instr *intr, void *data)
{
   struct silk_shader_info *info = data;
   b->cursor = nir_before_instr(&intr->instr);
   nir_def *value;

   switch (intr->intrinsic) {
   case nir_intrinsic_store_output:
      lower_output(b, info, intr);
      nir_instr_remove(&intr->instr);
      return true;
   case nir_intrinsic_load_input:
   case nir_intrinsic_load_interpolated_input:
   case nir_intrinsic_load_output:
      value = lower_input(b, info, intr);
      break;
   case nir_intrinsic_load_ubo:
      value = lower_constant(b, info, intr);
      break;
   default:
      info->takes_derivatives |= silk_is_derivative(intr);
      value = lower_system_value(b, info, intr);
      break;
   }
   if (value)
      nir_def_replace(&intr->def, value);
   return value != NULL;
}

static int
count_slots(const struct glsl_type *type, UNUSED bool bindless)
{
   return (int)glsl_count_attribute_slots(type, false);
}

void
silk_lower_to_regs(nir_shader *nir, struct silk_shader_info *info)
{
   const nir_variable_mode io = nir_var_shader_in | nir_var_shader_out;
   memset(info->outputs.reg, -1, sizeof(info->outputs.reg));
   memset(info->color_uniforms_B, -1, sizeof(info->color_uniforms_B));
   info->outputs.clip_distances = nir->info.clip_distance_array_size;
   info->outputs.cull_distances = nir->info.cull_distance_array_size;
   info->storage_buffers = nir->info.num_ssbos;

   if (nir->info.stage == MESA_SHADER_FRAGMENT) {
      info->discards = nir->info.fs.uses_discard;
      info->origin_upper_left = nir->info.fs.origin_upper_left;
      info->integer_centers = nir->info.fs.pixel_center_integer;
      info->post_depth_coverage = nir->info.fs.post_depth_coverage;
      info->early_tests = nir->info.fs.early_fragment_tests || info->post_depth_coverage;
      info->per_sample = nir->info.fs.uses_sample_shading || nir->info.fs.uses_sample_qualifier;
   }

   nir_lower_indirect_derefs(nir, io, UINT32_MAX);
   nir_lower_io(nir, io, count_slots,
                nir_lower_io_lower_64bit_to_32 | nir_lower_io_use_interpolated_input_intrinsics);
   nir_opt_constant_folding(nir);
   nir_copy_prop(nir);
   nir_opt_dce(nir);
   if (nir->info.stage == MESA_SHADER_VERTEX)
      info->position_attributes = silk_find_position_attributes(nir);
   nir_shader_intrinsics_pass(nir, lower_intrinsic, nir_metadata_control_flow, info);
   if (nir->info.stage == MESA_SHADER_FRAGMENT)
      silk_allow_divergent_indices(nir);
   nir_lower_alu_to_scalar(nir, NULL, NULL);
   lp_build_opt_nir(nir);
   nir_lower_alu_to_scalar(nir, NULL, NULL);
   silk_expand_powers(nir);
   if (nir->info.stage == MESA_SHADER_FRAGMENT && info->implicit_lod_samplers)
      silk_differentiate_look_ups(nir, info);
   nir_copy_prop(nir);
   nir_opt_dce(nir);
   if (!silk_debug(SILK_DEBUG_NO_BLOCKS))
      silk_remember_powers(nir);

   /* The registers are declared by whoever builds the function. */
   nir_foreach_variable_with_modes_safe (variable, nir, io)
      exec_node_remove(&variable->node);
   nir->info.io_lowered = false;
   nir->info.inputs_read_indirectly = 0;
   info->scatters = info->writes_position || info->writes_size;
   info->system_regs |= info->scatters ? BITFIELD64_RANGE(SILK_IN_FRAG_X, 3) : 0;

   info->per_sample |=
      info->colors_read || info->system_regs & BITFIELD64_RANGE(SILK_IN_SAMPLE_ID, 3);
}
