/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/block_entry.h"

#include "jit/blocks/entry.h"
#include "jit/code/queue.h"

static bool
suits_block_entry(const struct silk_fragment_state *state)
{
   const struct silk_shader_info *info = state->shading.info;
   const struct silk_linkage *linkage = state->shading.linkage;
   const struct silk_output_state *output = &state->output;
   const uint64_t known_regs = BITFIELD64_RANGE(SILK_IN_FRAG_X, 4) | BITFIELD64_BIT(SILK_IN_FRONT);
   bool suits = state->shading.shader && !state->shading.per_sample && !state->zs.order.late &&
                !(info->system_regs & ~known_regs) && !info->colors_read && output->writes_blocks &&
                !output->alpha_to_one && output->output_count &&
                output->output_count <= SILK_MAX_BLOCK_OUTPUTS && !linkage->smooth &&
                linkage->count <= SILK_MAX_BLOCK_VARYINGS;
   for (unsigned i = 0; suits && i < linkage->count; i++) {
      const struct silk_varying varying = linkage->varyings[i].varying;
      suits = varying.reg >= SILK_IN_USER &&
              (varying.interpolation == SILK_FLAT ||
               (varying.interpolation <= SILK_LINEAR && varying.location == SILK_AT_CENTER));
   }
   return suits;
}

static void
make_key(struct silk_block_key *key, const struct silk_shader_state *shader,
         const struct silk_fragment_state *state)
{
   const struct silk_program *program = shader->shader->program;
   memset(key, 0, sizeof(*key));
   memcpy(key->program, program->code.key, sizeof(key->program));
   key->kills = state->output.kills;
   key->varying_count = state->shading.linkage->count;
   for (unsigned i = 0; i < key->varying_count; i++) {
      const struct silk_linked_varying *linked = &state->shading.linkage->varyings[i];
      key->varyings[i].reg = linked->varying.reg;
      key->varyings[i].deriv_reg = state->shading.derivs ? linked->varying.deriv_reg : 0;
      key->varyings[i].interpolation = linked->varying.interpolation;
      key->varyings[i].count = linked->varying.count;
      key->varyings[i].clamps = linked->clamps;
   }

   key->output_count = state->output.output_count;
   for (unsigned i = 0; i < key->output_count; i++) {
      const struct silk_output *output = &state->output.outputs[i];
      memcpy(&key->outputs[i].blend, container_of(output->code, struct silk_code, funcs)->key,
             sizeof(struct silk_blend_key));
      key->outputs[i].reg = output->reg;
      key->outputs[i].affine = output->affine;
   }

   key->inlines_lookups = program->lookup_functions <= SILK_MAX_INLINE_LOOKUPS &&
                          program->lookups <= SILK_MAX_INLINE_LOOKUPS;
   for (unsigned i = 0; key->inlines_lookups && i < program->lookup_functions; i++)
      memcpy(&key->samplers[i], shader->lookups[i]->key, sizeof(key->samplers[i]));
}

static struct silk_code *
find_entry(struct silk_shader_state *shader, const struct silk_fragment_state *state)
{
   struct silk_block_key key;
   make_key(&key, shader, state);
   /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): a key's padding is zeroed. */
   if (!shader->block_entry || memcmp(shader->block_entry->key, &key, sizeof(key)) != 0) {
      silk_code_unref(shader->block_entry);
      shader->block_entry = silk_find_block_entry(shader->shader->program, &key);
   }
   return shader->block_entry;
}

void
silk_record_block_entry(struct silk_context *ctx, struct silk_fragment_draw *draw)
{
   struct silk_shader_state *shader = ctx->stages[PIPE_SHADER_FRAGMENT].state;
   if (ctx->scene.failed || silk_debug(SILK_DEBUG_NO_BLOCKS) || !suits_block_entry(draw->state) ||
       !silk_gains_by_block_entry(shader->shader->program))
      return;

   struct silk_program *program = shader->shader->program;
   const bool is_eager = silk_debug(SILK_DEBUG_HOT);
   const bool can_pay =
      is_eager || __atomic_load_n(&program->blocks, __ATOMIC_RELAXED) >= SILK_BLOCKS_TO_COMPILE;
   struct silk_code *entry =
      can_pay || shader->block_entry ? find_entry(shader, draw->state) : NULL;
   if (entry && can_pay && !__atomic_exchange_n(&entry->is_requested, true, __ATOMIC_RELAXED)) {
      __atomic_store_n(&program->blocks, 0, __ATOMIC_RELAXED);
      if (is_eager || silk_settings()->threads <= 1)
         silk_code_compile(entry);
      else
         silk_queue_code(entry, false);
   }

   if (entry && silk_code_is_compiled(entry))
      draw->block_entry = silk_scene_use_code(&ctx->scene, entry, false);
   else if (!can_pay)
      draw->blocks_without_entry = &program->blocks;
}
