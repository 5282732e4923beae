/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/cutouts/cutouts.h"

#include "base/log.h"
#include "config/effects.h"
#include "techniques/cutouts/border.h"
#include "techniques/slots.h"

static bool
is_wanted(void)
{
   return silk_settings()->smooths_cutouts;
}

static const char *
reason_to_stay_sharp(const struct silk_fragment_state *state)
{
   const struct silk_shader_info *info = state->shading.info;
   if (info->side_effects || info->scatters || info->uses_subgroups)
      return "its shader must not run again";
   if (info->early_tests || info->writes_sample_mask || state->output.alpha_to_coverage ||
       (info->system_regs >> SILK_IN_SAMPLE_MASK & 1))
      return "it decides its own coverage";
   return NULL;
}

static void
finish_draw(struct silk_context *ctx, struct silk_fragment_draw *draw)
{
   const struct silk_fragment_state *state = draw->state;
   const bool tests_own_depth = state->shading.info->writes_depth && state->zs.late.depth;
   if (!state->shading.shader || state->raster.pattern->count == 1 || ctx->scene->failed ||
       !(state->shading.info->discards || tests_own_depth))
      return;
   const char *reason = reason_to_stay_sharp(state);
   if (reason) {
      silk_log_reason(reason, "a cut-out stays sharp");
      return;
   }
   silk_note_effect(SILK_EFFECT_CUTOUTS);
   if (state->shading.per_sample)
      return;

   struct silk_program *probe =
      silk_shader_without_colors(&silk_screen(ctx->base.screen)->compiler,
                                 ctx->stages[PIPE_SHADER_FRAGMENT].state->shader);
   struct silk_cutout *cutout = silk_scene_alloc(ctx->scene, sizeof(*cutout));
   ctx->scene->failed |= !probe;
   if (!probe || !cutout)
      return;
   *cutout = (struct silk_cutout){
      .detour = {SILK_PICK_KERNEL(silk_shade_borders, silk_settings()->isa), draw->detours},
      .probe = silk_scene_use_code(ctx->scene, &probe->code, false),
   };
   draw->detours = &cutout->detour;
}

const struct silk_technique silk_cutouts_technique = {
   .slot = SILK_SLOT_CUTOUTS,
   .is_wanted = is_wanted,
   .finish_draw = finish_draw,
};
