/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/nir/optimize.h"

#include "compiler/nir/nir_builder.h"

#include "jit/nir/hoist.h"
#include "jit/nir/options.h"
#include "jit/nir/palette.h"
#include "jit/nir/resolve.h"
#include "jit/nir/sites.h"

/* Up to here, repeated squaring is both shorter and more exact than exp2() of log2(). */
#define MAX_EXPONENT 1024

static bool
expand_power(nir_builder *b, nir_alu_instr *alu, UNUSED void *data)
{
   if (alu->op != nir_op_fpow || alu->def.bit_size != 32 || !nir_src_is_const(alu->src[1].src))
      return false;
   const double exponent = nir_src_comp_as_float(alu->src[1].src, alu->src[1].swizzle[0]);
   if (!(exponent >= 2 && exponent <= MAX_EXPONENT) || exponent != floor(exponent))
      return false;

   /* A negative base is undefined, and zero is what a shader that forgot to clamp it meant. */
   b->cursor = nir_before_instr(&alu->instr);
   nir_def *square = nir_fmax(b, nir_ssa_for_alu_src(b, alu, 0), nir_imm_float(b, 0)),
           *result = NULL;
   for (unsigned bits = (unsigned)exponent; bits;
        bits >>= 1, square = nir_fmul(b, square, square)) {
      if (bits & 1)
         result = result ? nir_fmul(b, result, square) : square;
   }
   nir_def_replace(&alu->def, result);
   return true;
}

/* GLSL promises that the index of a sampler, an image or a block is the same throughout a draw. The
 * lanes of a batch can come from several, so no index is trusted that is not known to be uniform.
 */
static bool
distrust_index(UNUSED nir_builder *b, nir_instr *instr, UNUSED void *data)
{
   if (instr->type == nir_instr_type_tex) {
      nir_tex_instr *tex = nir_instr_as_tex(instr);
      const int index = nir_tex_instr_src_index(tex, nir_tex_src_texture_offset);
      tex->texture_non_uniform = index >= 0 && nir_src_is_divergent(&tex->src[index].src);
      return tex->texture_non_uniform;
   }
   nir_intrinsic_instr *intr =
      instr->type == nir_instr_type_intrinsic ? nir_instr_as_intrinsic(instr) : NULL;
   if (!intr || silk_resource_source(intr) < 0 ||
       !nir_src_is_divergent(&intr->src[silk_resource_source(intr)]) ||
       (nir_intrinsic_access(intr) & ACCESS_NON_UNIFORM))
      return false;
   nir_intrinsic_set_access(intr, nir_intrinsic_access(intr) | ACCESS_NON_UNIFORM);
   return true;
}

/* A distrusted index makes its result divergent, and that may be another's index. */
static void
allow_divergent_indices(nir_shader *nir)
{
   for (unsigned round = 0; round < 4; round++) {
      nir_divergence_analysis(nir);
      if (!nir_shader_instructions_pass(nir, distrust_index, nir_metadata_all, NULL))
         break;
   }
   nir_lower_non_uniform_access(nir, &(const nir_lower_non_uniform_access_options){
                                        .types =
                                           BITFIELD_MASK(nir_lower_non_uniform_access_type_count)});
}

static void
clean_up(nir_shader *nir)
{
   nir_copy_prop(nir);
   nir_opt_cse(nir);
   nir_opt_dce(nir);
}

static void
simplify(nir_shader *nir)
{
   for (bool progress = true; progress;) {
      progress = nir_lower_alu_to_scalar(nir, NULL, NULL) | nir_lower_phis_to_scalar(nir, true) |
                 nir_lower_pack(nir);
      clean_up(nir);
      progress |= nir_opt_remove_phis(nir);
      progress |= nir_opt_dead_cf(nir);
      progress |= nir_opt_peephole_select(nir, 8, false, false);
      progress |= nir_opt_algebraic(nir);
      progress |= nir_opt_constant_folding(nir);
   }
}

/* Positions must come out alike in all shaders that compute them alike, so the stages before the
 * rasterizer fuse nothing. */
static void
fuse(nir_shader *nir)
{
   nir_shader_compiler_options options = silk_nir_options;
   options.fuse_ffma32 =
      nir->info.stage == MESA_SHADER_FRAGMENT || nir->info.stage == MESA_SHADER_COMPUTE;
   options.lower_ffma32 = !options.fuse_ffma32;
   nir->options = &options;
   while (nir_opt_algebraic_late(nir)) {
      nir_opt_constant_folding(nir);
      clean_up(nir);
   }
   nir->options = &silk_nir_options;
}

static void
preamble_size(nir_def *def, unsigned *words, unsigned *alignment)
{
   *alignment = 1;
   *words = def->num_components * DIV_ROUND_UP(def->bit_size, 32);
}

static float
instruction_cost(nir_instr *instr, UNUSED const void *data)
{
   if (instr->type == nir_instr_type_alu)
      return nir_op_is_vec_or_mov(nir_instr_as_alu(instr)->op) ? 0 : 2;
   if (instr->type == nir_instr_type_tex)
      return 50;
   const bool is_checked = instr->type == nir_instr_type_intrinsic &&
                           nir_instr_as_intrinsic(instr)->intrinsic == nir_intrinsic_load_ubo;
   return is_checked ? 8 : 0;
}

static float
reload_cost(UNUSED nir_def *def, UNUSED const void *data)
{
   return 1;
}

/* A look-up at a uniform place runs in the preamble too, alike in all its lanes. But a palette is
 * in the memory of the function that finds it. */
static bool
stays_in_body(const nir_instr *instr, UNUSED const void *data)
{
   return instr->type == nir_instr_type_tex && nir_instr_as_tex(instr)->op == SILK_TEXOP_PALETTE;
}

static void
make_preamble(nir_shader *nir)
{
   const nir_opt_preamble_options options = {
      .def_size = preamble_size,
      .preamble_storage_size = SILK_PREAMBLE_WORDS,
      .instr_cost_cb = instruction_cost,
      .rewrite_cost_cb = reload_cost,
      .avoid_instr_cb = stays_in_body,
   };
   unsigned words = 0;
   if (nir_opt_preamble(nir, &options, &words)) {
      nir_opt_dead_cf(nir);
      clean_up(nir);
   }
}

void
silk_optimize_shader(nir_shader *nir, bool shortcuts, bool palettes)
{
   nir_lower_global_vars_to_local(nir);
   nir_lower_var_copies(nir);
   nir_lower_vars_to_ssa(nir);
   nir_opt_large_constants(nir, glsl_get_natural_size_align_bytes, 32);
   nir_lower_vars_to_scratch(nir, nir_var_function_temp, 32, glsl_get_natural_size_align_bytes,
                             glsl_get_natural_size_align_bytes);
   nir_lower_indirect_derefs(nir, nir_var_function_temp, UINT32_MAX);
   nir_lower_vars_to_ssa(nir);
   nir_lower_continue_constructs(nir);
   nir_lower_frexp(nir);
   nir_lower_flrp(nir, 16 | 32 | 64, true);
   simplify(nir);
   nir_shader_alu_pass(nir, expand_power, nir_metadata_control_flow, NULL);
   if (palettes && silk_sum_over_palettes(nir))
      clean_up(nir);
   fuse(nir);

   /* From here on, nothing changes a result. */
   if (shortcuts) {
      silk_hoist_invariants(nir);
      clean_up(nir);
      if (silk_share_equal_samples(nir)) {
         clean_up(nir);
         silk_hoist_invariants(nir);
      }
      make_preamble(nir);
   }
   allow_divergent_indices(nir);
   nir_lower_alu_to_scalar(nir, NULL, NULL);
   nir_lower_load_const_to_scalar(nir);
   nir_convert_to_lcssa(nir, false, false);
   nir_lower_phis_to_scalar(nir, true);
   nir_copy_prop(nir);
   nir_opt_dce(nir);
   nir_convert_to_lcssa(nir, false, false);
   nir_divergence_analysis(nir);
}
