/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/targets.h"

#include "util/u_framebuffer.h"

#include "base/log.h"
#include "config/effects.h"
#include "techniques/forced_samples/contents.h"
#include "techniques/forced_samples/follow.h"

/* A cube map's. MSAA surfaces hold every layer of a level, and are resolved whole. */
#define MAX_LAYERS 6

/* A smaller shadow map is cheap to draw with samples once, and learn from. */
#define MIN_SHADOW_MAP_PX 1024

/* What holds for any of the attachments. */
struct survey {
   bool has_color, has_depth, has_window, has_samples;
   unsigned layers, history;
};

static struct survey
survey_attachments(const struct pipe_framebuffer_state *framebuffer)
{
   struct survey survey = {0};
   for (unsigned i = 0; i <= framebuffer->nr_cbufs; i++) {
      const struct pipe_surface *surface =
         i < framebuffer->nr_cbufs ? framebuffer->cbufs[i] : framebuffer->zsbuf;
      if (!surface)
         continue;
      survey.has_color |= i < framebuffer->nr_cbufs;
      survey.has_depth |= util_format_has_depth(util_format_description(surface->format));
      survey.has_window |= silk_is_window(surface->texture);
      survey.has_samples |= silk_has_forced_samples(surface->texture, surface->u.tex.level);
      survey.layers = MAX2(survey.layers, util_num_layers(surface->texture, surface->u.tex.level));
      survey.history |= silk_history_of(surface->texture);
   }
   return survey;
}

static bool
has_shape_of_shadow_map(const struct pipe_framebuffer_state *framebuffer, unsigned layers)
{
   const unsigned width = framebuffer->width, height = framebuffer->height;
   return layers > 1 || (width >= MIN_SHADOW_MAP_PX &&
                         (width == height || (util_is_power_of_two_nonzero(width) &&
                                              util_is_power_of_two_nonzero(height))));
}

const char *
silk_reason_to_skip_target(const struct silk_context *ctx, unsigned cleared)
{
   const struct survey survey = survey_attachments(&ctx->framebuffer);
   if (util_framebuffer_get_num_samples(&ctx->framebuffer) > 1)
      return "it has its own";
   if (ctx->has_side_effects && silk_settings()->samples > SILK_MAX_SAMPLES)
      return "a shader with side effects must not run for each pass of 16 samples";
   if (survey.has_window)
      return NULL;
   if (silk_settings()->windows_only)
      return "SILK_FORCE=window";
   if (survey.layers > MAX_LAYERS)
      return "it is part of a texture with many layers";

   /* Samples are given up only with what they hold, as their reader may be yet to come. */
   if ((survey.history & (SILK_WAS_LOOKED_UP | SILK_WAS_WANTED)) == SILK_WAS_LOOKED_UP &&
       (survey.has_color || !(survey.history & SILK_WAS_SCENE)) &&
       ((cleared >> SILK_DEPTH & 1) || !survey.has_samples))
      return "it is only looked up for data, as a shadow map is";
   if (survey.has_samples || (survey.has_color && survey.has_depth))
      return NULL;
   if (survey.has_color)
      return !cleared && silk_find_followed(ctx, NULL) ? NULL : "it has no depth";
   return survey.has_depth && ((survey.history & (SILK_WAS_SCENE | SILK_WAS_WANTED)) ||
                               !has_shape_of_shadow_map(&ctx->framebuffer, survey.layers))
             ? NULL
             : "it has no colour, and looks like a shadow map";
}

static const char *
advise(const struct pipe_framebuffer_state *framebuffer)
{
   return util_framebuffer_get_num_samples(framebuffer) > 1
             ? "the program has samples of its own; try SILK_MIN_SAMPLES to raise them"
          : silk_settings()->windows_only
             ? "the program draws into framebuffer objects; try SILK_FORCE=all"
             : "no target with both colour and depth could have samples; SILK_DEBUG=log says why";
}

unsigned
silk_choose_forced_samples(const struct silk_context *ctx, unsigned cleared)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   const struct survey survey = survey_attachments(framebuffer);
   for (unsigned i = 0; survey.has_color && survey.has_depth && i <= framebuffer->nr_cbufs; i++) {
      const struct pipe_surface *surface =
         i < framebuffer->nr_cbufs ? framebuffer->cbufs[i] : framebuffer->zsbuf;
      if (surface)
         silk_add_history(surface->texture, SILK_WAS_SCENE);
   }

   const char *reason = silk_reason_to_skip_target(ctx, cleared);
   if (!reason) {
      silk_log("%u forced samples for a %ux%u target", silk_settings()->samples, framebuffer->width,
               framebuffer->height);
      return silk_settings()->samples;
   }
   silk_log_reason(reason, "no forced samples for a %ux%u target", framebuffer->width,
                   framebuffer->height);
   silk_note_obstacle(SILK_EFFECT_SAMPLES, advise(framebuffer),
                      util_framebuffer_get_num_samples(framebuffer) > 1 ? SILK_OBSTACLE_CERTAIN
                      : survey.has_color && survey.has_depth            ? SILK_OBSTACLE_LIKELY
                                                                        : SILK_OBSTACLE_POSSIBLE);
   return 0;
}

bool
silk_is_scene_target(const struct silk_context *ctx)
{
   const struct survey survey = survey_attachments(&ctx->framebuffer);
   return survey.has_window || survey.has_depth || (survey.history & SILK_WAS_SCENE);
}

bool
silk_copies_forced_samples(struct silk_resource *to, unsigned to_level, struct silk_resource *from,
                           unsigned from_level)
{
   const struct silk_buffer_notes *source = silk_notes_of(&from->base);
   struct silk_buffer_notes *target = silk_notes_of(&to->base);
   if (to == from || !silk_has_forced_samples(&from->base, from_level) || !source->contents ||
       (silk_settings()->windows_only && !silk_is_window(&to->base)) ||
       util_num_layers(&to->base, to_level) > 1 ||
       u_minify(to->base.width0, to_level) != u_minify(from->base.width0, from_level) ||
       u_minify(to->base.height0, to_level) != u_minify(from->base.height0, from_level))
      return false;

   *target = *source;
   silk_add_history(&from->base, SILK_WAS_WANTED);
   return true;
}
