/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/hot_code.h"

#include "jit/code/queue.h"
#include "jit/hot/hot.h"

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

/* The part that both forms have. */
static void
begin_key(struct silk_hot_key *key, const struct silk_stage *stage)
{
   const struct silk_shader_info *info = &stage->state->shader->info;
   memset(key, 0, offsetof(struct silk_hot_key, samplers));
   memcpy(key->program, stage->state->shader->program->code.key, sizeof(key->program));
   if (MAX2(info->lookup_functions, info->lookup_count) > SILK_MAX_INLINE_LOOKUPS)
      return;

   key->sampler_count = info->lookup_functions;
   for (unsigned i = 0; i < key->sampler_count; i++)
      memcpy(&key->samplers[i], stage->state->lookups[i]->key, sizeof(key->samplers[i]));

   /* A look-up that calls a function has the lanes of the shader's own code. */
   key->is_paired = !info->uses_subgroups;
   for (unsigned i = 0; i < info->site_count; i++)
      key->is_paired &= info->sites[i].count == 1;
}

static void
describe_blocks(struct silk_hot_key *key, const struct silk_fragment_state *state)
{
   key->kills = state->output.kills;
   key->assumes_opaque = state->output.assumes_opaque;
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
}

/* Here and below, `state` is NULL for a batch entry. */
static enum silk_hot_form
form_for(const struct silk_fragment_state *state)
{
   return !state                         ? SILK_BATCH_ENTRY
          : state->output.assumes_opaque ? SILK_OPAQUE_BLOCK_ENTRY
                                         : SILK_BLOCK_ENTRY;
}

/* A batch entry is of use only if it is paired. */
static struct silk_code *
find_code(const struct silk_stage *stage, const struct silk_fragment_state *state)
{
   struct silk_code **latest = &stage->state->hot_code[form_for(state)];
   struct silk_hot_key key;
   begin_key(&key, stage);
   if (state)
      describe_blocks(&key, state);
   else if (!key.is_paired)
      return NULL;

   const size_t key_B = silk_hot_key_size(&key);
   if (!*latest || (*latest)->key_B != key_B || memcmp((*latest)->key, &key, key_B) != 0) {
      silk_code_unref(*latest);
      *latest = silk_find_hot_code(stage->state->shader->program, &key);
   }
   return *latest;
}

static struct silk_hot_entry
record_entry(struct silk_context *ctx, const struct silk_stage *stage,
             const struct silk_fragment_state *state)
{
   const enum silk_hot_form form = form_for(state);
   struct silk_program *program = stage->state->shader->program;
   if (ctx->scene->failed || silk_debug(SILK_DEBUG_NO_BLOCKS) || !silk_can_be_hot(program))
      return (struct silk_hot_entry){0};

   unsigned *cold = &program->cold_subgroups[form];
   const bool is_eager = silk_debug(SILK_DEBUG_HOT);
   const bool can_pay =
      is_eager || __atomic_load_n(cold, __ATOMIC_RELAXED) >= SILK_SUBGROUPS_TO_COMPILE;
   struct silk_code *code =
      can_pay || stage->state->hot_code[form] ? find_code(stage, state) : NULL;
   if (code && can_pay && !silk_code_is_compiled(code)) {
      __atomic_store_n(cold, 0, __ATOMIC_RELAXED);
      if (is_eager || silk_settings()->threads <= 1)
         silk_code_compile(code);
      else
         silk_queue_code(code, SILK_SAVES_TIME);
   }

   if (code && silk_code_is_compiled(code))
      return (struct silk_hot_entry){silk_scene_use_code(ctx->scene, code, false)};
   return (struct silk_hot_entry){.cold_subgroups = can_pay ? NULL : cold};
}

struct silk_hot_entry
silk_record_block_entry(struct silk_context *ctx, const struct silk_fragment_state *state)
{
   return suits_block_entry(state) ? record_entry(ctx, &ctx->stages[PIPE_SHADER_FRAGMENT], state)
                                   : (struct silk_hot_entry){0};
}

void
silk_record_hot_fragment_code(struct silk_context *ctx, struct silk_fragment_draw *draw)
{
   const struct silk_stage *stage = &ctx->stages[PIPE_SHADER_FRAGMENT];
   if (draw->state->shading.shader && !draw->state->shading.info->side_effects)
      draw->batch_entry = record_entry(ctx, stage, NULL);
   draw->block_entry = silk_record_block_entry(ctx, draw->state);
}

struct silk_hot_entry
silk_record_hot_compute_code(struct silk_context *ctx)
{
   const struct silk_stage *stage = &ctx->stages[PIPE_SHADER_COMPUTE];
   const uint16_t *size = silk_nir_info(stage->state->shader)->workgroup_size;
   return size[0] * size[1] * size[2] > SILK_SUBGROUP ? record_entry(ctx, stage, NULL)
                                                      : (struct silk_hot_entry){0};
}
