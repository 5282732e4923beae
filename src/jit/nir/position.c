/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/position.h"

static bool
mark_source(nir_src *source, UNUSED void *data)
{
   source->ssa->parent_instr->pass_flags = true;
   return true;
}

uint32_t
silk_find_position_attributes(nir_shader *nir)
{
   uint32_t attributes = 0;
   nir_shader_clear_pass_flags(nir);
   nir_foreach_block_reverse(block, nir_shader_get_entrypoint(nir))
   {
      nir_foreach_instr_reverse(instr, block)
      {
         const nir_intrinsic_instr *intr =
            instr->type == nir_instr_type_intrinsic ? nir_instr_as_intrinsic(instr) : NULL;
         if (intr && intr->intrinsic == nir_intrinsic_store_output)
            instr->pass_flags = nir_intrinsic_io_semantics(intr).location == VARYING_SLOT_POS;
         if (!instr->pass_flags)
            continue;
         nir_foreach_src(instr, mark_source, NULL);
         if (intr && intr->intrinsic == nir_intrinsic_load_input)
            attributes |= BITFIELD_BIT(nir_intrinsic_base(intr));
      }
   }
   return attributes;
}
