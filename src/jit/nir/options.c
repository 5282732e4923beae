/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/options.h"

/* Asks Mesa for only the operations that jit/emit translates. */
const nir_shader_compiler_options silk_nir_options = {
   .lower_to_scalar = true,
   .scalarize_ddx = true,
   .lower_vector_cmp = true,
   .lower_uniforms_to_ubo = true,
   .lower_device_index_to_zero = true,
   .max_unroll_iterations = 32,
   .support_indirect_inputs =
      BITFIELD_BIT(MESA_SHADER_TESS_CTRL) | BITFIELD_BIT(MESA_SHADER_TESS_EVAL),
   .support_indirect_outputs = BITFIELD_BIT(MESA_SHADER_TESS_CTRL),

   /* Floating point. Multiplies and adds stay apart until jit/nir/optimize.c. */
   .lower_ffma16 = true,
   .lower_ffma32 = true,
   .lower_ffma64 = true,
   .lower_flrp16 = true,
   .lower_flrp32 = true,
   .lower_flrp64 = true,
   .lower_fdot = true,
   .lower_fdph = true,
   .lower_fmod = true,

   .lower_ldexp = true,
   .lower_scmp = true,
   .lower_fisnormal = true,
   .lower_fminmax_signed_zero = true,
   .lower_fquantize2f16 = true,
   .lower_doubles_options = nir_lower_dmod,

   /* Integers. */
   .lower_hadd = true,
   .lower_iadd_sat = true,
   .lower_uadd_sat = true,
   .lower_usub_sat = true,
   .lower_uadd_carry = true,
   .lower_usub_borrow = true,
   .lower_mul_2x32_64 = true,
   .lower_int64_options = nir_lower_imul_2x32_64,

   /* Bit fields and packing. */
   .lower_bitfield_extract = true,
   .lower_bitfield_insert = true,
   .lower_ifind_msb = true,
   .lower_extract_byte = true,
   .lower_insert_byte = true,
   .lower_extract_word = true,
   .lower_insert_word = true,
   .lower_pack_half_2x16 = true,
   .lower_unpack_half_2x16 = true,
   .lower_pack_snorm_2x16 = true,
   .lower_unpack_snorm_2x16 = true,
   .lower_pack_unorm_2x16 = true,
   .lower_unpack_unorm_2x16 = true,
   .lower_pack_snorm_4x8 = true,
   .lower_unpack_snorm_4x8 = true,
   .lower_pack_unorm_4x8 = true,
   .lower_unpack_unorm_4x8 = true,
   .lower_pack_64_4x16 = true,
   .lower_pack_split = true,
   .lower_cs_local_id_to_index = true,
};

/* Compiling recurses through control flow, and takes memory and time by the instruction. */
#define MAX_DEPTH        256
#define MAX_INSTRUCTIONS 250000
#define MAX_ARRAYS_B     (4 << 20)

char *
silk_reason_to_refuse(const nir_shader *nir)
{
   nir_function_impl *impl = nir_shader_get_entrypoint(nir);
   uint64_t instructions = 0, arrays_B = 0;
   unsigned deepest = 0;
   nir_foreach_block (block, impl) {
      unsigned depth = 0;
      for (const nir_cf_node *node = block->cf_node.parent; node->parent; node = node->parent)
         depth++;
      deepest = MAX2(deepest, depth);
      instructions += exec_list_length(&block->instr_list);
   }
   nir_foreach_function_temp_variable(variable, impl) arrays_B +=
      (uint64_t)4 * glsl_get_component_slots(variable->type);

   char *reason = NULL;
   int length = 0;
   if (deepest > MAX_DEPTH)
      length = asprintf(
         &reason,
         "the shader is too deep: its branches and loops nest %u times, and silkpipe allows %u",
         deepest, MAX_DEPTH);
   else if (instructions > MAX_INSTRUCTIONS)
      length = asprintf(&reason,
                        "the shader is too large: it has %" PRIu64
                        " instructions, and silkpipe allows %u",
                        instructions, MAX_INSTRUCTIONS);
   else if (arrays_B > MAX_ARRAYS_B)
      length = asprintf(&reason,
                        "the shader is too large: its arrays take %" PRIu64
                        " bytes, and silkpipe allows %u",
                        arrays_B, MAX_ARRAYS_B);
   return length < 0 ? NULL : reason;
}
