/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/records.h"

#include "jit/nir/inputs.h"

/* NULL unless the instruction reads or writes a record. */
static struct silk_record_layout *
layout_of(const nir_shader *nir, struct silk_shader_info *info, const nir_intrinsic_instr *intr)
{
   switch (intr->intrinsic) {
   case nir_intrinsic_load_input:
      return nir->info.stage == MESA_SHADER_TESS_EVAL ? &info->input_record : NULL;
   case nir_intrinsic_load_per_vertex_input:
      return &info->input_record;
   case nir_intrinsic_load_output:
   case nir_intrinsic_store_output:
   case nir_intrinsic_load_per_vertex_output:
   case nir_intrinsic_store_per_vertex_output:
      return nir->info.stage == MESA_SHADER_TESS_CTRL ? &info->output_record : NULL;
   default:
      return NULL;
   }
}

static unsigned
patch_offset(unsigned location)
{
   static_assert(VARYING_SLOT_BOUNDING_BOX1 - VARYING_SLOT_TESS_LEVEL_OUTER ==
                    SILK_PATCH_HEADER_B / 16 - 1,
                 "the header's slots are in a row");
   return location >= VARYING_SLOT_PATCH0
             ? SILK_PATCH_HEADER_B + 16 * (location - VARYING_SLOT_PATCH0)
             : 16 * ((location - VARYING_SLOT_TESS_LEVEL_OUTER) % 4);
}

static bool
measure(nir_builder *b, nir_intrinsic_instr *intr, void *info)
{
   struct silk_record_layout *layout = layout_of(b->shader, info, intr);
   if (!layout)
      return false;
   const nir_io_semantics semantics = nir_intrinsic_io_semantics(intr);
   if (nir_get_io_arrayed_index_src(intr))
      layout->slots |= BITFIELD64_RANGE(semantics.location, semantics.num_slots);
   else
      layout->patch_B =
         MAX2(layout->patch_B, patch_offset(semantics.location) + 16 * semantics.num_slots);
   return false;
}

static nir_def *
find_offset(nir_builder *b, const struct silk_shader_info *info,
            const struct silk_record_layout *layout, nir_intrinsic_instr *intr)
{
   const unsigned location = nir_intrinsic_io_semantics(intr).location;
   const nir_src *vertex = nir_get_io_arrayed_index_src(intr);
   const unsigned first_B =
      vertex ? layout->patch_B + 16 * util_bitcount64(layout->slots & BITFIELD64_MASK(location))
             : patch_offset(location);
   nir_def *offset = nir_iadd_imm(b, nir_ishl_imm(b, nir_get_io_offset_src(intr)->ssa, 4),
                                  first_B + 4 * nir_intrinsic_component(intr));
   if (vertex)
      offset = nir_iadd(b, offset, nir_imul_imm(b, vertex->ssa, silk_record_vertex_B(*layout)));
   return nir_iadd(b, offset,
                   silk_load_reg(b, layout == &info->input_record ? SILK_IN_INPUT_RECORD
                                                                  : SILK_IN_OUTPUT_RECORD));
}

static bool
lower(nir_builder *b, nir_intrinsic_instr *intr, void *info)
{
   b->cursor = nir_before_instr(&intr->instr);
   if (intr->intrinsic == nir_intrinsic_load_tess_level_outer ||
       intr->intrinsic == nir_intrinsic_load_tess_level_inner) {
      nir_def *offset =
         nir_iadd_imm(b, silk_load_reg(b, SILK_IN_INPUT_RECORD),
                      intr->intrinsic == nir_intrinsic_load_tess_level_inner ? 16 : 0);
      nir_def_replace(&intr->def, nir_load_shared(b, intr->def.num_components, 32, offset));
      return true;
   }
   if (intr->intrinsic == nir_intrinsic_load_input &&
       nir_intrinsic_io_semantics(intr).location == VARYING_SLOT_PRIMITIVE_ID) {
      nir_def_replace(&intr->def, nir_load_primitive_id(b));
      return true;
   }

   const struct silk_record_layout *layout = layout_of(b->shader, info, intr);
   if (!layout)
      return false;
   nir_def *offset = find_offset(b, info, layout, intr);
   if (nir_intrinsic_infos[intr->intrinsic].has_dest)
      nir_def_rewrite_uses(&intr->def, nir_load_shared(b, intr->def.num_components, 32, offset));
   else
      nir_store_shared(b, intr->src[0].ssa, offset, .write_mask = nir_intrinsic_write_mask(intr));
   nir_instr_remove(&intr->instr);
   return true;
}

void
silk_lower_records(nir_shader *nir, struct silk_shader_info *info)
{
   if (nir->info.stage == MESA_SHADER_TESS_EVAL)
      info->input_record.patch_B = SILK_PATCH_HEADER_B;
   if (nir->info.stage == MESA_SHADER_TESS_CTRL)
      info->output_record.patch_B = SILK_PATCH_HEADER_B;
   nir_shader_intrinsics_pass(nir, measure, nir_metadata_all, info);
   nir_shader_intrinsics_pass(nir, lower, nir_metadata_control_flow, info);
}
