/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/lower.h"

#include "compiler/nir/nir_builder.h"
#include "gallivm/lp_bld_nir.h"

#include "jit/analytic.h"
#include "jit/position.h"
#include "jit/powers.h"
#include "jit/slopes.h"

nir_def *
silk_load_row(nir_builder *b, unsigned row)
{
   return nir_load_input(b, 1, 32, nir_imm_int(b, 0), .base = row / 4, .component = row % 4,
                         .dest_type = nir_type_float32, .io_semantics.num_slots = 1);
}

static nir_def *
load_system(nir_builder *b, struct silk_layout *layout, unsigned row, unsigned count)
{
   nir_def *components[4];
   for (unsigned c = 0; c < count; c++)
      components[c] = silk_load_row(b, row + c);
   layout->system_rows |= BITFIELD64_RANGE(row, count);
   return nir_vec(b, components, count);
}

/* Returns the row of a varying's component, giving it a place in a group if it has none. */
static unsigned
place_varying(struct silk_layout *layout, struct silk_group wanted, unsigned source)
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
      /* Every varying may be read in three ways at most: see lower_varying(). */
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
      pairs[i] = load_system(b, layout, SILK_IN_POSITIONS + i, 1);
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
      nir_def *plane = load_system(b, layout, SILK_IN_WEIGHTS + 3 * i, 3);
      weight[i] = nir_channel(b, plane, 0);
      for (unsigned axis = 0; axis < 2; axis++) {
         weight[i] =
            nir_fadd(b, weight[i],
                     nir_fmul(b, nir_channel(b, plane, 1 + axis), nir_channel(b, offset, axis)));
      }
   }
   if (perspective) {
      for (unsigned i = 0; i < 3; i++)
         corner[i] = load_system(b, layout, SILK_IN_INVERSE_W + i, 1);
      nir_def *w = nir_frcp(b, mix_corners(b, corner, weight));
      for (unsigned i = 0; i < 2; i++)
         weight[i] = nir_fmul(b, nir_fmul(b, weight[i], corner[i + 1]), w);
   }

   const unsigned row =
      place_varying(layout, (struct silk_group){.interpolation = SILK_CORNERS}, source);
   for (unsigned i = 0; i < 3; i++)
      corner[i] = silk_load_row(b, row + 4 * i);
   return mix_corners(b, corner, weight);
}

/* A varying is read as declared, at the centroid, or at a place that the shader computes. */
static nir_def *
lower_varying(nir_builder *b, struct silk_layout *layout, nir_intrinsic_instr *load,
              unsigned component, unsigned source)
{
   const gl_varying_slot slot = source / 4;
   if (slot == VARYING_SLOT_POS)
      return load_system(b, layout, SILK_IN_FRAG_X + source % 4, 1);
   if (slot == VARYING_SLOT_FACE) {
      nir_def *front = load_system(b, layout, SILK_IN_FRONT, 1);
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
   return silk_load_row(b, place_varying(layout, group, source));
}

static unsigned
color_index(nir_io_semantics semantics, unsigned offset)
{
   const unsigned location = semantics.location + offset;
   return (location == FRAG_RESULT_COLOR ? 0 : location - FRAG_RESULT_DATA0) +
          semantics.dual_source_blend_index;
}

static nir_def *
lower_input(nir_builder *b, struct silk_layout *layout, nir_intrinsic_instr *load)
{
   const nir_io_semantics semantics = nir_intrinsic_io_semantics(load);
   const unsigned offset = nir_src_as_uint(*nir_get_io_offset_src(load));

   nir_def *components[NIR_MAX_VEC_COMPONENTS];
   for (unsigned i = 0; i < load->num_components; i++) {
      const unsigned c = nir_intrinsic_component(load) + i;
      if (!(nir_def_components_read(&load->def) & BITFIELD_BIT(i))) {
         components[i] = nir_undef(b, 1, 32);
      } else if (load->intrinsic == nir_intrinsic_load_output) {
         layout->colors_read |= BITFIELD_BIT(color_index(semantics, offset));
         components[i] =
            silk_load_row(b, SILK_IN_LAST_COLORS + 4 * color_index(semantics, offset) + c);
      } else if (b->shader->info.stage == MESA_SHADER_VERTEX) {
         const unsigned element = 4 * (nir_intrinsic_base(load) + offset) + c;
         layout->attribute_components[element / 4] |= BITFIELD_BIT(element % 4);
         components[i] = silk_load_row(b, SILK_IN_USER + element);
      } else {
         components[i] = lower_varying(b, layout, load, i, 4 * (semantics.location + offset) + c);
      }
   }
   return nir_vec(b, components, load->num_components);
}

static unsigned
fragment_output_row(struct silk_layout *layout, nir_io_semantics semantics, unsigned offset)
{
   switch (semantics.location) {
   case FRAG_RESULT_DEPTH:
      layout->writes_depth = true;
      return SILK_OUT_DEPTH;
   case FRAG_RESULT_STENCIL:
      layout->writes_stencil = true;
      return SILK_OUT_STENCIL;
   case FRAG_RESULT_POSITION_SILK:
      layout->writes_position = true;
      return SILK_OUT_POSITION;
   case FRAG_RESULT_SIZE_SILK:
      layout->writes_size = true;
      return SILK_OUT_SIZE;
   case FRAG_RESULT_SAMPLE_MASK:
      layout->writes_sample_mask = true;
      return SILK_OUT_SAMPLE_MASK;
   default:
      layout->broadcasts_color |= semantics.location == FRAG_RESULT_COLOR;
      layout->colors_written |= BITFIELD_BIT(color_index(semantics, offset));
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
lower_output(nir_builder *b, struct silk_layout *layout, nir_intrinsic_instr *store)
{
   const nir_io_semantics semantics = nir_intrinsic_io_semantics(store);
   const unsigned offset = nir_src_as_uint(*nir_get_io_offset_src(store));
   struct silk_outputs *outputs = &layout->outputs;

   u_foreach_bit (i, nir_intrinsic_write_mask(store)) {
      const unsigned c = nir_intrinsic_component(store) + i;
      unsigned row;
      if (b->shader->info.stage == MESA_SHADER_FRAGMENT) {
         row = fragment_output_row(layout, semantics, offset);
         row += row < SILK_OUT_DEPTH || row == SILK_OUT_POSITION ? c : 0;
         if (row < SILK_OUT_COLORS + 3)
            layout->color_uniforms_B[row] = uniform_offset(store->src[0].ssa, i);
      } else {
         int16_t *place = &outputs->row[4 * (semantics.location + offset) + c];
         if (*place < 0)
            *place = (int16_t)outputs->row_count++;
         row = *place;
      }
      /* gallivm moves the components of depth and stencil outputs, but not of colours. */
      nir_store_output(b, nir_channel(b, store->src[0].ssa, i), nir_imm_int(b, 0), .base = row / 4,
                       .component = row % 4, .write_mask = 1, .src_type = nir_type_float32,
                       .io_semantics.location = FRAG_RESULT_DATA0, .io_semantics.num_slots = 1);
   }
}

/* gallivm checks the bounds of every constant with a branch. A kernel argument is a bare load,
 * which is safe because the draw pads its copy of buffer 0 to `uniform_B`. */
static nir_def *
lower_constant(nir_builder *b, struct silk_layout *layout, nir_intrinsic_instr *load)
{
   const bool known = nir_src_is_const(load->src[0]);
   if (known && nir_src_as_uint(load->src[0]) == 0 && nir_src_is_const(load->src[1]) &&
       nir_src_as_uint(load->src[1]) < UINT16_MAX) {
      const unsigned offset_B = nir_src_as_uint(load->src[1]);
      const unsigned size_B = load->num_components * load->def.bit_size / 8;
      layout->uniform_B = MAX2(layout->uniform_B, offset_B + size_B);
      return nir_load_kernel_input(b, load->num_components, load->def.bit_size,
                                   nir_imm_int(b, (int)offset_B));
   }
   const unsigned count = known ? nir_src_as_uint(load->src[0]) + 1 : LP_MAX_TGSI_CONST_BUFFERS;
   layout->constant_buffers = MAX2(layout->constant_buffers, count);
   return NULL;
}

static nir_def *
lower_system_value(nir_builder *b, struct silk_layout *layout, nir_intrinsic_instr *intr)
{
   static const struct {
      nir_intrinsic_op op;
      uint8_t row, count;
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
         return load_system(b, layout, values[i].row, values[i].count);
   }

   const struct silk_group flat = {.interpolation = SILK_FLAT};
   switch (intr->intrinsic) {
   case nir_intrinsic_load_primitive_id:
      return silk_load_row(b, place_varying(layout, flat, 4 * VARYING_SLOT_PRIMITIVE_ID));
   case nir_intrinsic_load_layer_id:
      return silk_load_row(b, place_varying(layout, flat, 4 * VARYING_SLOT_LAYER));
   case nir_intrinsic_load_helper_invocation:
      return nir_inot(b, load_system(b, layout, SILK_IN_ACTIVE, 1));
   default:
      return NULL;
   }
}

static bool
lower_intrinsic(nir_builder *b, nir_intrinsic_instr *intr, void *data)
{
   struct silk_layout *layout = data;
   b->cursor = nir_before_instr(&intr->instr);
   nir_def *value;

   switch (intr->intrinsic) {
   case nir_intrinsic_store_output:
      lower_output(b, layout, intr);
      nir_instr_remove(&intr->instr);
      return true;
   case nir_intrinsic_load_input:
   case nir_intrinsic_load_interpolated_input:
   case nir_intrinsic_load_output:
      value = lower_input(b, layout, intr);
      break;
   case nir_intrinsic_load_ubo:
      value = lower_constant(b, layout, intr);
      break;
   case nir_intrinsic_ddx:
   case nir_intrinsic_ddx_coarse:
   case nir_intrinsic_ddx_fine:
   case nir_intrinsic_ddy:
   case nir_intrinsic_ddy_coarse:
   case nir_intrinsic_ddy_fine:
      layout->takes_derivatives = true;
      return false;
   default:
      value = lower_system_value(b, layout, intr);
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
silk_lower_to_rows(nir_shader *nir, struct silk_layout *layout)
{
   const nir_variable_mode io = nir_var_shader_in | nir_var_shader_out;
   memset(layout->outputs.row, -1, sizeof(layout->outputs.row));
   memset(layout->color_uniforms_B, -1, sizeof(layout->color_uniforms_B));
   layout->outputs.clip_distances = nir->info.clip_distance_array_size;
   layout->outputs.cull_distances = nir->info.cull_distance_array_size;
   layout->storage_buffers = nir->info.num_ssbos;

   if (nir->info.stage == MESA_SHADER_FRAGMENT) {
      layout->discards = nir->info.fs.uses_discard;
      layout->origin_upper_left = nir->info.fs.origin_upper_left;
      layout->integer_centers = nir->info.fs.pixel_center_integer;
      layout->post_depth_coverage = nir->info.fs.post_depth_coverage;
      layout->early_tests = nir->info.fs.early_fragment_tests || layout->post_depth_coverage;
      layout->per_sample = nir->info.fs.uses_sample_shading || nir->info.fs.uses_sample_qualifier;
   }

   nir_lower_indirect_derefs(nir, io, UINT32_MAX);
   nir_lower_io(nir, io, count_slots,
                nir_lower_io_lower_64bit_to_32 | nir_lower_io_use_interpolated_input_intrinsics);
   nir_opt_constant_folding(nir);
   nir_copy_prop(nir);
   nir_opt_dce(nir);
   if (nir->info.stage == MESA_SHADER_VERTEX)
      layout->position_attributes = silk_find_position_attributes(nir);
   nir_shader_intrinsics_pass(nir, lower_intrinsic, nir_metadata_control_flow, layout);
   nir_lower_alu_to_scalar(nir, NULL, NULL);
   lp_build_opt_nir(nir);
   nir_lower_alu_to_scalar(nir, NULL, NULL);
   silk_expand_powers(nir);
   if (nir->info.stage == MESA_SHADER_FRAGMENT && layout->implicit_lod_samplers)
      silk_differentiate_look_ups(nir, layout);
   nir_copy_prop(nir);
   nir_opt_dce(nir);
   silk_remember_powers(nir);

   /* The rows are declared by whoever builds the function. */
   nir_foreach_variable_with_modes_safe (variable, nir, io)
      exec_node_remove(&variable->node);
   nir->info.io_lowered = false;
   nir->info.inputs_read_indirectly = 0;
   layout->relocates = layout->writes_position || layout->writes_size;
   layout->system_rows |= layout->relocates ? BITFIELD64_RANGE(SILK_IN_FRAG_X, 3) : 0;

   layout->per_sample |=
      layout->colors_read || layout->system_rows & BITFIELD64_RANGE(SILK_IN_SAMPLE_ID, 3);
}
