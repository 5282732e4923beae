/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/speculation.h"

#include "gallium/record/fragment_state.h"
#include "gallium/record/hot_code.h"

static int *
credit_of(const struct silk_context *ctx)
{
   return &ctx->stages[PIPE_SHADER_FRAGMENT].state->shader->program->credit;
}

/* A shader with subgroups could see which fragments are hidden. */
static bool
could_gain(const struct silk_context *ctx, const struct silk_plan *plan,
           const struct silk_fragment_state *state)
{
   return state->shading.shader && state->zs.written && state->zs.early.depth &&
          !state->zs.order.hides && !state->shading.info->uses_subgroups && !plan->writer.write &&
          !plan->uses_auxiliary && !plan->tests_shape_layout && !plan->lists_primitives &&
          !ctx->counting_queries && !silk_debug(SILK_DEBUG_NO_SPECULATE);
}

const struct silk_fragment_state *
silk_record_opaque_state(struct silk_context *ctx, const struct silk_geometry_state *geometry,
                         const struct silk_plan *plan, const struct silk_fragment_state *state)
{
   if (!state || !could_gain(ctx, plan, state))
      return NULL;

   /* A shader that has failed earns another try, little by little. */
   if (__atomic_load_n(credit_of(ctx), __ATOMIC_RELAXED) < 0) {
      __atomic_fetch_add(credit_of(ctx), 1, __ATOMIC_RELAXED);
      return NULL;
   }
   struct silk_plan opaque_plan = *plan;
   opaque_plan.assumes_opaque = true;
   const struct silk_fragment_state *opaque = silk_record_fragment(ctx, geometry, &opaque_plan);
   return opaque && opaque->zs.replacing && opaque->zs.order.hides ? opaque : NULL;
}

void
silk_record_opaque_draw(struct silk_context *ctx, struct silk_fragment_draw *draw,
                        const struct silk_fragment_state *opaque_state)
{
   if (!opaque_state || draw->detours)
      return;
   struct silk_fragment_draw opaque = *draw;
   opaque.state = opaque_state;
   opaque.block_entry = silk_record_block_entry(ctx, opaque_state);
   opaque.credit = credit_of(ctx);
   draw->as_opaque = silk_scene_copy(ctx->scene, &opaque, sizeof(opaque));
}
