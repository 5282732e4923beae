/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/adaptive.h"

#include "base/log.h"
#include "gallium/record/geometry_state.h"
#include "gallium/resource/resource.h"
#include "geometry/assemble.h"
#include "techniques/adaptive/budget.h"
#include "techniques/adaptive/mesh.h"
#include "techniques/adaptive/mesh_cache.h"
#include "techniques/adaptive/rate.h"
#include "techniques/slots.h"

/* Beyond these, finding neighbours or recording facing would take more memory than drawing. */
#define MAX_TRIANGLES (1u << 22)
#define MAX_INSTANCED (1u << 24)

struct context_state {
   struct silk_mesh_cache cache;
   bool has_meshes;               /* the scene does */
   struct silk_storage *spending; /* of the budget; may be NULL */
};

static struct context_state *
state_of(const struct silk_context *ctx)
{
   return ctx->technique_states[SILK_SLOT_ADAPTIVE];
}

static bool
is_wanted(void)
{
   return silk_settings()->aa == SILK_AA_ADAPTIVE;
}

static void
plan_draw(struct silk_context *ctx, struct silk_plan *plan)
{
   if (plan->reduced_prim == MESA_PRIM_TRIANGLES &&
       ctx->overrides.importance == SILK_IMPORTANCE_NONE) {
      silk_plan_whole_pixels(plan);
      plan->declines_samples = true;
   }
}

/* A pass that matches an earlier one's depths must cover the same samples, but two passes over one
 * surface need not have the same seams. So a depth pre-pass is exact, and so is what follows it. */
static const char *
reason_for_exact_path(struct silk_context *ctx, const struct silk_draw *draw)
{
   const struct silk_fragment_state *state = draw->fragment->state;
   const struct silk_tests *tests = state->zs.order.late ? &state->zs.late : &state->zs.early;
   /* Noted in a depth buffer that was drawn without colour. */
   uint32_t *has_prepass =
      ctx->framebuffer.zsbuf
         ? silk_resource(ctx->framebuffer.zsbuf->texture)->notes[SILK_SLOT_ADAPTIVE]
         : NULL;
   if (has_prepass && tests->writes_depth && !state->output.output_count) {
      *has_prepass = true;
      return "it is a depth pre-pass";
   }
   if (has_prepass && *has_prepass && tests->depth && (tests->depth_func & SILK_EQUAL))
      return "it must match a depth pre-pass";
   if (state->output.writer.drops_samples)
      return state->output.writer.reason;
   if (draw->state->stages)
      return "other stages follow its vertex shader";
   if (state->shading.per_sample || state->raster.pattern != ctx->scene->target.pattern ||
       (state->shading.info->system_regs >> SILK_IN_SAMPLE_MASK & 1))
      return "it uses single samples";
   if (state->shading.info->side_effects || draw->state->side_effects)
      return "a shader has side effects";
   if (state->raster.mixes_kinds || draw->state->control_regs[SILK_CONTROL_LAYER] >= 0 ||
       (draw->state->system_regs >> SILK_IN_DRAW_ID & 1))
      return "its triangles can go to different places";
   return NULL;
}

static const char *
attach_mesh(struct silk_context *ctx, struct silk_draw_call *call)
{
   struct silk_scene *scene = ctx->scene;
   const struct silk_draw *first = call->ranges->draw;
   for (struct silk_draw_range *range = call->ranges; range < call->end; range++) {
      range->first_number = call->triangles;
      call->triangles += (uint64_t)range->primitive_count * silk_topology(first).pieces;
      call->length += range->length;
   }
   const uint64_t numbers = (call->triangles + 1) * call->ranges->instance_count;
   if (call->triangles > MAX_TRIANGLES || numbers > MAX_INSTANCED)
      return "it has too many triangles";

   silk_scene_await_inputs(scene);
   const void *neighbors = silk_find_adjacency(ctx, &state_of(ctx)->cache, call);
   struct silk_mesh *mesh =
      neighbors ? silk_arena_alloc(&scene->arena, sizeof(*mesh) + numbers) : NULL;
   struct silk_fragment_draw *fragment =
      mesh ? silk_arena_alloc(&scene->arena, sizeof(*fragment)) : NULL;
   if (!fragment)
      return "there is no memory for its adjacency";

   *mesh = (struct silk_mesh){
      .output = {memset(mesh + 1, SILK_FACING_UNKNOWN, numbers), call->triangles + 1},
      .neighbors = (const uint32_t(*)[3])neighbors,
      .triangles = call->triangles,
      .merges = !silk_debug(SILK_DEBUG_NO_MERGE),
   };
   *fragment = *first->fragment;
   fragment->choose_rate = silk_sample_silhouettes;
   fragment->rate_data = mesh;
   for (const struct silk_draw_range *range = call->ranges; range < call->end; range++) {
      struct silk_draw *draw = (struct silk_draw *)range->draw;
      draw->fragment = fragment;
      draw->facing = &mesh->output;
   }
   state_of(ctx)->has_meshes = true;
   return NULL;
}

/* Makes a mesh of one draw call's ranges. Without one, they take the exact path. */
static void
record_mesh(struct silk_context *ctx, size_t first_range, const struct pipe_resource *indices)
{
   struct silk_draw_range *ranges = ctx->scene->ranges.data;
   const size_t count = silk_array_count(&ctx->scene->ranges, *ranges);
   if (first_range >= count || ctx->scene->failed ||
       ctx->overrides.importance != SILK_IMPORTANCE_EDGES)
      return;

   const struct silk_draw *draw = ranges[first_range].draw;
   if (ctx->recorded_reduced_prim != MESA_PRIM_TRIANGLES ||
       draw->fragment->state->raster.pattern->count == 1 ||
       !silk_fills_polygons(&draw->state->raster))
      return;

   struct silk_draw_call call = {indices, ranges + first_range, .end = ranges + count};
   const char *reason = reason_for_exact_path(ctx, draw);
   reason = reason ? reason : attach_mesh(ctx, &call);
   if (reason)
      silk_log("a draw is not adaptive: %s", reason);
   ctx->scene->counters.value[reason ? SILK_COUNT_EXACT_DRAWS : SILK_COUNT_ADAPTIVE_DRAWS]++;
}

static bool
begin_scene(struct silk_context *ctx)
{
   struct context_state *own = state_of(ctx);
   return !own->has_meshes || !silk_settings()->has_budget ||
          silk_schedule_within_budget(ctx->scene, &own->spending, ctx->frames);
}

/* A budget ranks the tiles of a whole pass, and a skipped pre-pass must leave no note. */
static bool
needs_whole_passes(const struct silk_context *ctx)
{
   return silk_settings()->has_budget || ctx->condition;
}

static void
end_scene(struct silk_context *ctx)
{
   state_of(ctx)->has_meshes = false;
   silk_mesh_cache_trim(ctx, &state_of(ctx)->cache);
}

static void
destroy_context(struct silk_context *ctx)
{
   silk_mesh_cache_finish(&state_of(ctx)->cache);
   silk_storage_unref(state_of(ctx)->spending);
}

const struct silk_technique silk_adaptive_technique = {
   .slot = SILK_SLOT_ADAPTIVE,
   .context_B = sizeof(struct context_state),
   .is_wanted = is_wanted,
   .plan_draw = plan_draw,
   .end_draw_call = record_mesh,
   .needs_whole_passes = needs_whole_passes,
   .begin_scene = begin_scene,
   .end_scene = end_scene,
   .destroy_context = destroy_context,
};
