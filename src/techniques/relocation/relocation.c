/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/relocation/relocation.h"

#include "gallium/record/flush.h"
#include "gallium/record/geometry_state.h"
#include "techniques/relocation/chunk.h"
#include "techniques/relocation/schedule.h"
#include "techniques/slots.h"

struct context_state {
   bool relocates;                     /* all draws of the scene do, or none */
   const struct silk_pattern *pattern; /* that the draw being recorded has where it lands */
   struct silk_storage *chunks;        /* which scenes take in turn; may be NULL */
};

static struct context_state *
state_of(const struct silk_context *ctx)
{
   return ctx->technique_states[SILK_SLOT_RELOCATION];
}

static void
add_caps(struct pipe_caps *caps)
{
   caps->fragment_relocation = true;
}

static void
before_draw(struct silk_context *ctx)
{
   const bool relocates = silk_fragment_info(ctx)->scatters;
   if (relocates != state_of(ctx)->relocates && (ctx->scene->ranges.size_B || ctx->scene->progress))
      silk_flush(ctx, "draws that relocate fragments have scenes of their own");
   state_of(ctx)->relocates = relocates;
}

/* Source pixels have one sample, and the target's samples apply where their fragments land. */
static void
plan_draw(struct silk_context *ctx, struct silk_plan *plan)
{
   if (!state_of(ctx)->relocates)
      return;
   state_of(ctx)->pattern = plan->pattern;
   plan->pattern = silk_pattern_default(1);
   plan->raster.multisample = false;
   plan->raster.line_rectangular = plan->raster.line_smooth;
   plan->lists_primitives = plan->tests_elsewhere = true;
   plan->clamps_varyings = false;
   plan->picks_alternate = NULL;
}

static void
record_destination(struct silk_context *ctx, const struct silk_geometry_state *geometry,
                   struct silk_fragment_state *state)
{
   if (!state_of(ctx)->relocates)
      return;

   const bool is_flipped = ctx->rasterizer->framebuffer_flip_y;
   struct silk_reloc_state reloc = {
      .pattern = state_of(ctx)->pattern,
      .viewports = silk_record_viewports(ctx, geometry->viewport_count, true),
      .viewport_count = geometry->viewport_count,
      .width_px = ctx->framebuffer.width,
      .height_px = ctx->framebuffer.height,
      .flips = is_flipped != state->shading.info->origin_upper_left,
      .center = state->shading.info->integer_centers ? 0 : 0.5f,
   };

   uint64_t regs = (uint64_t)(ctx->scene->target.attachments[SILK_DEPTH].layers &&
                              ctx->depth_stencil->depth_enabled)
                      << SILK_OUT_DEPTH |
                   (uint64_t)state->shading.info->writes_stencil << SILK_OUT_STENCIL |
                   (uint64_t)state->output.shader_masks_samples << SILK_OUT_SAMPLE_MASK |
                   (uint64_t)state->output.alpha_to_coverage << (SILK_OUT_COLORS + 3);
   for (const struct silk_output *output = state->output.outputs;
        output < state->output.outputs + state->output.output_count; output++) {
      const unsigned stored = util_format_colormask(
         util_format_description(ctx->framebuffer.cbufs[output->attachment]->format));
      regs |= (uint64_t)(output->dual_source ? 0xff : stored | PIPE_MASK_A) << output->reg;
   }
   u_foreach_bit64 (reg, regs)
      reloc.carried_regs[reloc.carried_count++] = reg;

   /* A helper lane can be a pixel before the region. */
   for (unsigned i = 0; i < geometry->viewport_count; i++) {
      reloc.source_x = MIN2(reloc.source_x, geometry->viewports[i].region.x0 & ~1);
      reloc.source_y = MIN2(reloc.source_y, geometry->viewports[i].region.y0 & ~1);
   }
   state->pass_data = silk_scene_copy(ctx->scene, &reloc, sizeof(reloc));
}

static bool
begin_scene(struct silk_context *ctx)
{
   struct context_state *own = state_of(ctx);
   if (!own->relocates || !ctx->scene->ranges.size_B)
      return true;
   if (!own->chunks)
      own->chunks = silk_reloc_memory_create();
   ctx->scene->schedule = silk_draw_relocated;
   ctx->scene->schedule_data = own->chunks;
   return own->chunks &&
          silk_command_use(&ctx->scene->command, own->chunks, SILK_WRITES, SILK_WHOLE_EXTENT);
}

static bool
needs_whole_passes(const struct silk_context *ctx)
{
   return state_of(ctx)->relocates || silk_fragment_info(ctx)->scatters;
}

static void
destroy_context(struct silk_context *ctx)
{
   silk_storage_unref(state_of(ctx)->chunks);
}

const struct silk_technique silk_relocation_technique = {
   .slot = SILK_SLOT_RELOCATION,
   .context_B = sizeof(struct context_state),
   .add_caps = add_caps,
   .before_draw = before_draw,
   .plan_draw = plan_draw,
   .finish_state = record_destination,
   .needs_whole_passes = needs_whole_passes,
   .begin_scene = begin_scene,
   .destroy_context = destroy_context,
};
