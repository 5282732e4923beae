/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/variants.h"

#include "compiler/nir/nir.h"
#include "util/mesa-sha1.h"

#include "base/locks.h"
#include "base/log.h"
#include "base/memory.h"
#include "jit/fast_sampler.h"
#include "jit/program.h"

static void
choose_samplers(struct silk_variant *variant)
{
   const struct silk_shader_info *info = &variant->shader->info;
   const struct silk_variant_key *key = &variant->key;
   u_foreach_bit (i, info->used_textures & ~info->general_textures & ~key->stored_textures) {
      if (silk_sampler_is_fast(&key->samplers[i]) &&
          key->samplers[i].sampler_state.compare_mode == (info->shadow_textures >> i & 1))
         variant->fast_textures |= BITFIELD_BIT(i);
   }

   if (info->used_textures & ~variant->fast_textures & ~key->stored_textures)
      silk_log("a shader uses gallivm's sampler: the driver's own has only plain 2D look-ups");

   uint32_t leveled = 0;
   u_foreach_bit (i, info->implicit_lod_samplers)
      leveled |= (uint32_t)silk_sampler_needs_level(&key->samplers[i].sampler_state) << i;
   variant->needs_quads =
      info->takes_derivatives || (leveled & ~(variant->fast_textures & info->analytic_textures));
   variant->needs_derivs = leveled && !variant->needs_quads;
}

/* gallivm rounds ties away from zero in vectors that are wider than the CPU's. */
static bool
rounds_to_even(const nir_shader *nir)
{
   nir_foreach_block (block, nir_shader_get_entrypoint(nir)) {
      nir_foreach_instr (instr, block) {
         if (instr->type == nir_instr_type_alu && nir_instr_as_alu(instr)->op == nir_op_fround_even)
            return true;
      }
   }
   return false;
}

/* Straight code waits on its own results, so it gains from two registers side by side. Long code
 * has too few registers for that, and branches would be taken for twice the lanes. */
static unsigned
choose_lanes(const struct silk_variant *variant, const struct silk_compiler *compiler)
{
   enum { MAX_DOUBLED_VALUES = 1000 };
   const struct silk_shader_info *info = &variant->shader->info;
   const nir_shader *nir = variant->shader->nir;
   if ((info->used_textures & ~variant->fast_textures) || info->images || rounds_to_even(nir))
      return compiler->lanes;

   const nir_function_impl *body = nir_shader_get_entrypoint(nir);
   const bool doubles = compiler->lanes == 8 && nir->info.stage == MESA_SHADER_FRAGMENT &&
                        exec_list_is_singular(&body->body) && body->ssa_alloc < MAX_DOUBLED_VALUES;
   return doubles ? 16 : compiler->wide_lanes;
}

static struct silk_variant *
create_variant(struct silk_shader *shader, const struct silk_compiler *compiler,
               const struct silk_variant_key *key, size_t samplers_B, size_t images_B)
{
   struct silk_variant *variant = silk_calloc(1, sizeof(*variant));
   if (!variant)
      return NULL;

   variant->shader = shader;
   memcpy(variant->key.samplers, key->samplers, samplers_B);
   memcpy(variant->key.images, key->images, images_B);
   variant->key.stored_textures = key->stored_textures;
   choose_samplers(variant);

   struct silk_code *code = &variant->code;
   code->lanes = choose_lanes(variant, compiler);
   silk_program_choose_builders(variant);

   struct mesa_sha1 hash;
   _mesa_sha1_init(&hash);
   _mesa_sha1_update(&hash, shader->hash, sizeof(shader->hash));
   _mesa_sha1_update(&hash, &variant->key, sizeof(variant->key));
   _mesa_sha1_update(&hash, &code->lanes, sizeof(code->lanes));
   _mesa_sha1_update(&hash, &variant->fast_textures, sizeof(variant->fast_textures));
   _mesa_sha1_final(&hash, code->key);
   return variant;
}

struct silk_variant *
silk_shader_variant(struct silk_shader *shader, const struct silk_compiler *compiler,
                    const struct silk_variant_key *key)
{
   const size_t samplers_B = silk_info_sampler_states(&shader->info) * sizeof(key->samplers[0]);
   const size_t images_B = shader->info.images * sizeof(key->images[0]);

   silk_lock(&shader->lock);
   struct silk_variant *variant = shader->variants;
   while (variant && (variant->key.stored_textures != key->stored_textures ||
                      memcmp(variant->key.samplers, key->samplers, samplers_B) != 0 ||
                      memcmp(variant->key.images, key->images, images_B) != 0))
      variant = variant->next;

   if (!variant) {
      variant = create_variant(shader, compiler, key, samplers_B, images_B);
      if (variant) {
         variant->next = shader->variants;
         shader->variants = variant;
      }
   }
   silk_unlock(&shader->lock);
   return variant;
}
