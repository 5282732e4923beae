/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/bounded/bounded.h"

#include "base/log.h"
#include "surface/contents.h"
#include "techniques/bounded/entries.h"
#include "techniques/bounded/insert.h"
#include "techniques/slots.h"

struct context_state {
   const char *unfit; /* why, if a draw of the scene needs more than an entry holds */
};

static struct context_state *
state_of(const struct silk_context *ctx)
{
   return ctx->technique_states[SILK_SLOT_BOUNDED];
}

static bool
is_wanted(void)
{
   return silk_settings()->aa == SILK_AA_BOUNDED;
}

/* An entry's slots follow the tests, and an overflow can give a sample a farther depth. */
static void
plan_draw(struct silk_context *ctx, struct silk_plan *plan)
{
   plan->tests_shape_layout = ctx->scene->target.pattern->count > 1;
}

static void
note_unfit_draw(struct silk_context *ctx, UNUSED const struct silk_geometry_state *geometry,
                struct silk_fragment_state *state)
{
   const struct silk_shading_state *shading = &state->shading;
   if (shading->shader && shading->per_sample)
      state_of(ctx)->unfit = "a shader runs for each sample";
   else if (shading->shader && shading->info->early_tests && silk_shader_drops_samples(state))
      state_of(ctx)->unfit = "a shader drops samples after its early tests";
   else if (state->output.writer.write)
      state_of(ctx)->unfit = state->output.writer.reason;
}

static const char *
reason_in_attachments(const struct silk_target *target)
{
   const struct silk_attachment *attachments = target->attachments;
   if (target->pattern->sample_passes > 1)
      return "the target has more than 16 samples";
   for (unsigned i = 0; i < SILK_MAX_COLORS; i++) {
      if ((attachments[i].msaa != NULL) != (i == 0))
         return "an entry needs exactly one colour attachment";
   }
   if (attachments[0].words > 1)
      return "the colour is wider than 32 bits";
   if (attachments[SILK_DEPTH].msaa && attachments[SILK_STENCIL].msaa &&
       target->depth_format.is_float)
      return "depth and stencil are wider than 32 bits";

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_msaa_surface *msaa = attachments[i].msaa;
      if (msaa && (msaa->layers > 1 || msaa->tiles_x != target->grid.tiles_x ||
                   msaa->tiles_y != target->grid.tiles_y))
         return "an attachment has layers, or a size of its own";
   }
   return NULL;
}

static bool
samples_differ(const struct silk_attachment *attachment, struct silk_tile *room)
{
   const struct silk_msaa_surface *msaa = attachment->msaa;
   if (!msaa || attachment->clear)
      return false;

   for (size_t index = 0; index < (size_t)msaa->tiles_x * msaa->tiles_y; index++) {
      if (!msaa->tiles[index].in_use)
         continue;
      silk_msaa_load(msaa, index, room);
      if (room->plane_count)
         silk_tile_expand_all(room, msaa->depth, msaa->pattern);
      silk_tile_compress(room, msaa->pattern->count);
      for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
         if (silk_tile_expanded_set(room, block))
            return true;
      }
   }
   return false;
}

/* Moves the attachments into entries or out of them. False if memory runs out. */
static bool
choose_layout(struct silk_target *target, const char *unfit, struct silk_tile *room)
{
   const struct silk_attachment *attachments = target->attachments;
   struct silk_msaa_surface *const aspects[SILK_BOUNDED_ASPECTS] = {attachments[0].msaa,
                                                                    attachments[SILK_DEPTH].msaa,
                                                                    attachments[SILK_STENCIL].msaa};
   const struct silk_layout_hooks *layout =
      SILK_PICK_KERNEL(&silk_bounded_layout, silk_settings()->isa);
   const char *reason = reason_in_attachments(target);
   reason = reason ? reason : unfit;
   if (!reason && silk_bounded_of(aspects[0]) &&
       !memcmp(silk_bounded_of(aspects[0])->aspects, aspects, sizeof(aspects))) {
      if (silk_target_has_clears(target))
         silk_bounded_note_clear(silk_bounded_of(aspects[0]));
      target->layout = layout;
      return true;
   }

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_msaa_surface *msaa = attachments[i].msaa;
      if (msaa && silk_bounded_of(msaa) && !silk_bounded_release(silk_bounded_of(msaa)))
         return false;
   }
   for (unsigned i = 0; i < SILK_ATTACHMENTS && !reason; i++) {
      if (samples_differ(&attachments[i], room))
         reason =
            "an attachment was drawn without entries, or with another partner, and not cleared";
   }
   if (!reason) {
      target->layout = silk_bounded_create(aspects, silk_settings()->table_size) ? layout : NULL;
      reason = target->layout ? NULL : "there is no memory for its entries";
   }
   if (reason)
      silk_warn_once("SILK_AA=bounded does not bound the memory of a target: %s", reason);
   return true;
}

static bool
prepare_layout(struct silk_round *round, const void *unfit, struct silk_scratch *scratch)
{
   const bool ready = choose_layout(&round->target, unfit, scratch->tile.buffers.tiles);
   round->command->counters.value[SILK_COUNT_UNBOUNDED_PASSES] += !round->target.layout;
   return ready;
}

static bool
begin_scene(struct silk_context *ctx)
{
   struct silk_scene *scene = ctx->scene;
   if (scene->target.pattern->count > 1 &&
       (scene->ranges.size_B || silk_target_has_clears(&scene->target))) {
      scene->prepare = prepare_layout;
      scene->prepare_data = state_of(ctx)->unfit;
   }
   return true;
}

/* A tile's layout is chosen once for the whole scene. */
static bool
needs_whole_passes(const struct silk_context *ctx)
{
   return ctx->has_target && ctx->scene->target.pattern->count > 1;
}

static void
end_scene(struct silk_context *ctx)
{
   state_of(ctx)->unfit = NULL;
}

const struct silk_technique silk_bounded_technique = {
   .slot = SILK_SLOT_BOUNDED,
   .context_B = sizeof(struct context_state),
   .joins_surfaces = true,
   .is_wanted = is_wanted,
   .plan_draw = plan_draw,
   .finish_state = note_unfit_draw,
   .needs_whole_passes = needs_whole_passes,
   .begin_scene = begin_scene,
   .end_scene = end_scene,
};
