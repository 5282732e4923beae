/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/lower.h"

/* Asks Mesa for only the operations that gallivm translates. */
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

   /* Floating point. Multiplies and adds stay apart, so that positions are invariant. */
   .lower_ffma16 = true,
   .lower_ffma32 = true,
   .lower_ffma64 = true,
   .lower_flrp16 = true,
   .lower_flrp32 = true,
   .lower_flrp64 = true,
   .lower_fdot = true,
   .lower_fdph = true,
   .lower_fmod = true,
   .lower_fsat = true,
   .lower_ldexp = true,
   .lower_scmp = true,
   .lower_fisnormal = true,
   .lower_fminmax_signed_zero = true,
   .lower_fquantize2f16 = true,
   .lower_doubles_options = nir_lower_dround_even,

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
};
