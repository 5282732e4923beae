/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/indices.h"

#include "compiler/nir/nir_builder.h"

/* Mesa's pass leaves alone the accesses whose index turns out to be a constant. */
static bool
mark_divergent(UNUSED nir_builder *b, nir_instr *instr, UNUSED void *data)
{
   if (instr->type == nir_instr_type_tex) {
      nir_instr_as_tex(instr)->texture_non_uniform = true;
   } else if (instr->type == nir_instr_type_intrinsic) {
      nir_intrinsic_instr *intr = nir_instr_as_intrinsic(instr);
      if (nir_intrinsic_has_access(intr))
         nir_intrinsic_set_access(intr, nir_intrinsic_access(intr) | ACCESS_NON_UNIFORM);
   }
   return true;
}

void
silk_allow_divergent_indices(nir_shader *nir)
{
   static const nir_lower_non_uniform_access_options every_kind = {
      .types = nir_lower_non_uniform_ubo_access | nir_lower_non_uniform_ssbo_access |
               nir_lower_non_uniform_texture_access | nir_lower_non_uniform_image_access |
               nir_lower_non_uniform_get_ssbo_size,
   };
   nir_shader_instructions_pass(nir, mark_divergent, nir_metadata_all, NULL);
   nir_lower_non_uniform_access(nir, &every_kind);
}
