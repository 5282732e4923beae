/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/powers.h"

#include "compiler/nir/nir_builder.h"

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

void
silk_expand_powers(nir_shader *nir)
{
   nir_shader_alu_pass(nir, expand_power, nir_metadata_control_flow, NULL);
}

/* Shared by all fetches, so that an unrolled loop gains too. */
struct memory {
   nir_variable *bases[3], *powers[3];
   float exponent; /* the first that was met */
};

static bool
is_power_of_channel(const nir_instr *user, const nir_tex_instr *tex)
{
   const nir_alu_instr *alu = user->type == nir_instr_type_alu ? nir_instr_as_alu(user) : NULL;
   return alu && alu->op == nir_op_fpow && alu->def.bit_size == 32 &&
          alu->src[0].src.ssa == &tex->def && alu->src[0].swizzle[0] < 3 &&
          nir_src_is_const(alu->src[1].src);
}

/* Both start as one NaN, which is its own power. */
static void
begin_memory(nir_function_impl *body, struct memory *memory, float exponent)
{
   nir_builder b = nir_builder_at(nir_before_impl(body));
   memory->exponent = exponent;
   for (unsigned c = 0; c < 3; c++) {
      memory->bases[c] = nir_local_variable_create(body, glsl_float_type(), "base");
      memory->powers[c] = nir_local_variable_create(body, glsl_float_type(), "power");
      nir_store_var(&b, memory->bases[c], nir_imm_float(&b, NAN), 1);
      nir_store_var(&b, memory->powers[c], nir_imm_float(&b, NAN), 1);
   }
}

static void
remember_powers_of(nir_function_impl *body, nir_tex_instr *tex, struct memory *memory)
{
   nir_alu_instr *users[3] = {0};
   nir_foreach_use (use, &tex->def) {
      if (!is_power_of_channel(nir_src_parent_instr(use), tex))
         continue;
      nir_alu_instr *alu = nir_instr_as_alu(nir_src_parent_instr(use));
      const float exponent = (float)nir_src_comp_as_float(alu->src[1].src, alu->src[1].swizzle[0]);
      if (!memory->bases[0])
         begin_memory(body, memory, exponent);
      if (exponent == memory->exponent)
         users[alu->src[0].swizzle[0]] = alu;
   }
   if (!users[0] || !users[1] || !users[2])
      return;

   nir_builder b = nir_builder_at(nir_after_instr(&tex->instr));
   nir_def *differences = nir_imm_int(&b, 0);
   for (unsigned c = 0; c < 3; c++)
      differences =
         nir_ior(&b, differences,
                 nir_ixor(&b, nir_channel(&b, &tex->def, c), nir_load_var(&b, memory->bases[c])));

   nir_push_if(&b, nir_ine32(&b, differences, nir_imm_int(&b, 0)))->control =
      nir_selection_control_dont_flatten;
   for (unsigned c = 0; c < 3; c++) {
      nir_def *base = nir_channel(&b, &tex->def, c);
      nir_store_var(&b, memory->bases[c], base, 1);
      nir_store_var(&b, memory->powers[c], nir_fpow(&b, base, nir_imm_float(&b, memory->exponent)),
                    1);
   }
   nir_pop_if(&b, NULL);

   nir_def *powers[3];
   for (unsigned c = 0; c < 3; c++)
      powers[c] = nir_load_var(&b, memory->powers[c]);
   for (unsigned c = 0; c < 3; c++)
      nir_def_replace(&users[c]->def, powers[c]);
}

void
silk_remember_powers(nir_shader *nir)
{
   nir_function_impl *body = nir_shader_get_entrypoint(nir);
   nir_tex_instr *fetches[64];
   unsigned count = 0;
   nir_foreach_block (block, body) {
      nir_foreach_instr (instr, block) {
         if (instr->type == nir_instr_type_tex && nir_instr_as_tex(instr)->op == nir_texop_txf_ms &&
             count < ARRAY_SIZE(fetches))
            fetches[count++] = nir_instr_as_tex(instr);
      }
   }

   struct memory memory = {0};
   for (unsigned i = 0; i < count; i++)
      remember_powers_of(body, fetches[i], &memory);
   nir_metadata_preserve(body, nir_metadata_none);
}
