/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/lower.h"

#include "compiler/nir/nir_builder.h"

#include "jit/nir/analytic.h"
#include "jit/nir/derivatives.h"
#include "jit/nir/inputs.h"
#include "jit/nir/outputs.h"
#include "jit/nir/position.h"
#include "jit/nir/records.h"
#include "jit/nir/sites.h"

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
         info->colors_read |= BITFIELD_BIT(silk_color_index(semantics, offset));
         components[i] =
            silk_load_reg(b, SILK_IN_LAST_COLORS + 4 * silk_color_index(semantics, offset) + c);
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

/* A uniform needs no bounds check, because the draw pads its copy of buffer 0 to `uniform_B`. */
static nir_def *
lower_constant(nir_builder *b, struct silk_shader_info *info, nir_intrinsic_instr *load)
{
   if (!nir_src_is_const(load->src[0]) || nir_src_as_uint(load->src[0]) != 0 ||
       !nir_src_is_const(load->src[1]) || nir_src_as_uint(load->src[1]) >= UINT16_MAX) {
      nir_intrinsic_set_access(load, nir_intrinsic_access(load) | ACCESS_CAN_SPECULATE);
      return NULL;
   }
   const unsigned offset_B = nir_src_as_uint(load->src[1]);
   info->uniform_B =
      MAX2(info->uniform_B, offset_B + load->num_components * load->def.bit_size / 8);
   return nir_load_push_constant(b, load->num_components, load->def.bit_size,
                                 nir_imm_int(b, (int)offset_B));
}

static nir_def *
tess_coord(nir_builder *b)
{
   nir_def *u = silk_load_reg(b, SILK_IN_TESS_U), *v = silk_load_reg(b, SILK_IN_TESS_V);
   const bool has_third = b->shader->info.tess._primitive_mode == TESS_PRIMITIVE_TRIANGLES;
   return nir_vec3(b, u, v,
                   has_third ? nir_fsub(b, nir_fsub_imm(b, 1, u), v) : nir_imm_float(b, 0));
}

static nir_def *
lower_system_value(nir_builder *b, struct silk_shader_info *info, nir_intrinsic_instr *intr)
{
   static const struct {
      nir_intrinsic_op op;
      uint8_t reg, count;
      bool is_uniform; /* in a batch */
   } values[] = {
      {nir_intrinsic_load_vertex_id, SILK_IN_VERTEX_ID, 1, false},
      {nir_intrinsic_load_instance_id, SILK_IN_INSTANCE_ID, 1, true},
      {nir_intrinsic_load_base_vertex, SILK_IN_BASE_VERTEX, 1, true},
      {nir_intrinsic_load_first_vertex, SILK_IN_FIRST_VERTEX, 1, true},
      {nir_intrinsic_load_base_instance, SILK_IN_BASE_INSTANCE, 1, true},
      {nir_intrinsic_load_draw_id, SILK_IN_DRAW_ID, 1, true},
      {nir_intrinsic_load_invocation_id, SILK_IN_INVOCATION_ID, 1, false},
      {nir_intrinsic_load_patch_vertices_in, SILK_IN_PATCH_VERTICES, 1, true},
      {nir_intrinsic_load_frag_coord, SILK_IN_FRAG_X, 4, false},
      {nir_intrinsic_load_sample_id, SILK_IN_SAMPLE_ID, 1, false},
      {nir_intrinsic_load_sample_pos, SILK_IN_SAMPLE_X, 2, false},
      {nir_intrinsic_load_sample_mask_in, SILK_IN_SAMPLE_MASK, 1, false},
   };
   for (unsigned i = 0; i < ARRAY_SIZE(values); i++) {
      if (values[i].op != intr->intrinsic)
         continue;
      nir_def *value = silk_load_system(b, info, values[i].reg, values[i].count);
      return values[i].is_uniform ? nir_as_uniform(b, value) : value;
   }

   const struct silk_varying flat = {.interpolation = SILK_FLAT};
   switch (intr->intrinsic) {
   case nir_intrinsic_load_primitive_id:
      return silk_load_reg(b, b->shader->info.stage == MESA_SHADER_FRAGMENT
                                 ? silk_place_varying(info, flat, 4 * VARYING_SLOT_PRIMITIVE_ID)
                                 : SILK_IN_PRIMITIVE_ID);
   case nir_intrinsic_load_layer_id:
      return silk_load_reg(b, silk_place_varying(info, flat, 4 * VARYING_SLOT_LAYER));
   case nir_intrinsic_load_front_face:
      return nir_ine_imm(b, silk_load_system(b, info, SILK_IN_FRONT, 1), 0);
   case nir_intrinsic_load_helper_invocation:
      return nir_ieq_imm(b, silk_load_system(b, info, SILK_IN_ACTIVE, 1), 0);
   case nir_intrinsic_load_tess_coord:
      return tess_coord(b);
   default:
      return NULL;
   }
}

static bool
lower_intrinsic(nir_builder *b, nir_intrinsic_instr *intr, void *data)
{
   struct silk_shader_info *info = data;
   const gl_shader_stage stage = b->shader->info.stage;
   b->cursor = nir_before_instr(&intr->instr);
   nir_def *value;

   switch (intr->intrinsic) {
   case nir_intrinsic_load_input:
   case nir_intrinsic_load_interpolated_input:
      value = stage == MESA_SHADER_VERTEX || stage == MESA_SHADER_FRAGMENT
                 ? lower_input(b, info, intr)
                 : NULL;
      break;
   case nir_intrinsic_load_output:
      value = stage == MESA_SHADER_FRAGMENT ? lower_input(b, info, intr) : NULL;
      break;
   case nir_intrinsic_load_ubo:
      value = lower_constant(b, info, intr);
      break;
   case nir_intrinsic_ballot:
   case nir_intrinsic_read_invocation:
   case nir_intrinsic_read_first_invocation:
   case nir_intrinsic_vote_any:
   case nir_intrinsic_vote_all:
   case nir_intrinsic_load_subgroup_invocation:
      info->uses_subgroups = true;
      return false;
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

static void
describe(const nir_shader *nir, struct silk_shader_info *info)
{
   *info = (struct silk_shader_info){
      .side_effects = nir->info.writes_memory,
      .outputs.clip_distances = nir->info.clip_distance_array_size,
      .outputs.cull_distances = nir->info.cull_distance_array_size,
   };
   memset(info->outputs.reg, -1, sizeof(info->outputs.reg));
   if (nir->info.stage != MESA_SHADER_FRAGMENT)
      return;
   info->discards = nir->info.fs.uses_discard;
   info->origin_upper_left = nir->info.fs.origin_upper_left;
   info->integer_centers = nir->info.fs.pixel_center_integer;
   info->post_depth_coverage = nir->info.fs.post_depth_coverage;
   info->early_tests = nir->info.fs.early_fragment_tests || info->post_depth_coverage;
   info->per_sample = nir->info.fs.uses_sample_shading || nir->info.fs.uses_sample_qualifier;
}

/* What Mesa's own lowering may have left, or the state tracker's shaders never had. */
static void
lower_common(nir_shader *nir)
{
   const gl_shader_stage stage = nir->info.stage;
   nir_lower_system_values(nir);
   nir_lower_compute_system_values(nir, &(const nir_lower_compute_system_values_options){0});
   nir_lower_tex(nir, &(const nir_lower_tex_options){.lower_txp = ~0u,
                                                     .lower_tg4_offsets = true,
                                                     .lower_invalid_implicit_lod = true});
   nir_lower_subgroups(nir, &(const nir_lower_subgroups_options){.subgroup_size = SILK_SUBGROUP,
                                                                 .ballot_bit_size = 32,
                                                                 .ballot_components = 1,
                                                                 .lower_to_scalar = true,
                                                                 .lower_vote_eq = true,
                                                                 .lower_vote_bool_eq = true,
                                                                 .lower_subgroup_masks = true});

   /* Registers cannot be indexed, and records can. */
   const bool reads_regs = stage == MESA_SHADER_VERTEX || stage == MESA_SHADER_FRAGMENT;
   nir_lower_indirect_derefs(nir,
                             (reads_regs ? nir_var_shader_in : 0) |
                                (stage != MESA_SHADER_TESS_CTRL ? nir_var_shader_out : 0),
                             UINT32_MAX);
   nir_lower_io(nir, nir_var_shader_in | nir_var_shader_out, count_slots,
                nir_lower_io_lower_64bit_to_32 | nir_lower_io_use_interpolated_input_intrinsics);
   nir_opt_constant_folding(nir);
   nir_copy_prop(nir);
   nir_opt_dce(nir);
}

bool
silk_lower_shader(nir_shader *nir, struct silk_shader_info *info, void *owner)
{
   const gl_shader_stage stage = nir->info.stage;
   nir_shader_gather_info(nir, nir_shader_get_entrypoint(nir));
   describe(nir, info);
   lower_common(nir);
   if (stage == MESA_SHADER_VERTEX)
      info->position_attributes = silk_find_position_attributes(nir);
   else if (stage != MESA_SHADER_FRAGMENT)
      silk_lower_records(nir, info);
   nir_shader_intrinsics_pass(nir, lower_intrinsic, nir_metadata_control_flow, info);
   silk_lower_outputs(nir, info);
   nir_foreach_variable_with_modes_safe (variable, nir, nir_var_shader_in | nir_var_shader_out)
      exec_node_remove(&variable->node);

   nir_lower_vars_to_ssa(nir);
   nir_lower_alu_to_scalar(nir, NULL, NULL);
   nir_copy_prop(nir);
   nir_opt_dce(nir);
   if (stage == MESA_SHADER_FRAGMENT && !info->takes_derivatives)
      silk_differentiate_look_ups(nir, info);

   info->masks_lanes = info->side_effects || info->uses_subgroups;
   info->scatters = info->writes_position || info->writes_size;
   info->system_regs |= (info->scatters ? BITFIELD64_RANGE(SILK_IN_FRAG_X, 3) : 0) |
                        info->masks_lanes << SILK_IN_ACTIVE;
   info->per_sample |=
      info->colors_read || info->system_regs & BITFIELD64_RANGE(SILK_IN_SAMPLE_ID, 3);
   return silk_find_sites(nir, info, owner);
}
