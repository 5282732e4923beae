/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/reads.h"

#include "base/log.h"
#include "config/effects.h"
#include "gallium/resource/renew.h"
#include "techniques/forced_samples/contents.h"
#include "techniques/forced_samples/dataflow.h"
#include "techniques/forced_samples/follow.h"

static void
choose(struct pipe_resource *resource, bool averages)
{
   /* Buffers that the program gives samples itself are left alone, and depths have no means. */
   const bool is_forced = silk_has_forced_samples(resource, silk_resource(resource)->stored_level);
   if (!util_format_is_depth_or_stencil(resource->format))
      silk_choose_resolve(silk_resource(resource), is_forced && !averages);
   if (averages && is_forced && silk_notes_of(resource)->contents)
      silk_note_effect(SILK_EFFECT_SAMPLES);
}

/* A program that filters a texture has accepted mixtures of its texels. */
static bool
takes_means(const struct silk_stage *stage, unsigned unit)
{
   const struct pipe_sampler_state *sampler = stage->samplers[unit];
   const struct silk_shader_info *info = &stage->state->shader->info;
   bool filters = false;
   for (const struct silk_site *site = info->sites; site < info->sites + info->site_count; site++)
      filters |= unit - site->unit < site->count && site->lookup.op < SILK_LOOKUP_GATHER;
   filters &= sampler && (sampler->min_img_filter == PIPE_TEX_FILTER_LINEAR ||
                          sampler->mag_img_filter == PIPE_TEX_FILTER_LINEAR);
   return filters || !(silk_dataflow_of(stage).decisive_units >> unit & 1);
}

void
silk_choose_texture_resolves(const struct silk_context *ctx, const struct silk_stage *stage)
{
   const struct silk_shader_info *info = &stage->state->shader->info;
   for (unsigned unit = 0; unit < info->textures; unit++) {
      struct pipe_resource *texture = stage->views[unit] ? stage->views[unit]->texture : NULL;
      if (!texture || texture->target == PIPE_BUFFER || texture->nr_samples > 1)
         continue;

      /* A texture has one linear form, however many units it is in. */
      bool averages = false;
      for (unsigned i = 0; i < info->textures && !averages; i++)
         averages = stage->views[i] && stage->views[i]->texture == texture && takes_means(stage, i);
      averages &= silk_holds_picture(texture);
      choose(texture, averages);
      silk_add_history(texture, averages || (stage == &ctx->stages[PIPE_SHADER_FRAGMENT] &&
                                             silk_could_follow(ctx, unit))
                                   ? SILK_WAS_WANTED
                                   : SILK_WAS_LOOKED_UP);
   }
   for (unsigned i = 0; i < info->images; i++) {
      if (stage->images[i].resource)
         silk_choose_read_resolve(silk_resource(stage->images[i].resource), 0, NULL);
   }
}

/* Rows and columns are not, as some programs save a picture in strips. */
static bool
is_small_part(struct silk_rect area, const struct silk_buffer_notes *notes)
{
   const int width = area.x1 - area.x0, height = area.y1 - area.y0;
   return width < notes->extent_px[0] && height < notes->extent_px[1] &&
          2 * width * height <= notes->extent_px[0] * notes->extent_px[1];
}

void
silk_choose_read_resolve(struct silk_resource *resource, unsigned level,
                         const struct silk_rect *area)
{
   struct pipe_resource *base = &resource->base;
   if (base->target == PIPE_BUFFER || base->nr_samples > 1 ||
       util_format_is_depth_or_stencil(base->format))
      return;

   const struct silk_buffer_notes *notes = silk_notes_of(base);
   const bool is_shown = !area && silk_is_window(base) && notes->contents == SILK_HOLDS_PICTURE,
              is_picture = is_shown || silk_holds_picture(base),
              is_pick = area && is_small_part(*area, notes);
   if (silk_has_forced_samples(base, level) && (is_pick || !is_picture)) {
      const char *reason = is_picture ? "it takes a small part of the picture, as a pick does"
                           : notes->is_only_for_show ? "it was drawn with GL_MULTISAMPLE off"
                                                     : "the buffer seems to hold ids or other data";
      silk_log_reason(reason, "a read gets one sample of each pixel");
      silk_note_obstacle(
         SILK_EFFECT_SAMPLES,
         is_picture ? "the program read only small parts of its picture, which are "
                      "taken for picks; try reading whole rows"
         : notes->is_only_for_show
            ? "what the program read was drawn with GL_MULTISAMPLE off; try SILK_FORCE=always"
            : "what the program read seems to be ids or other data; try "
              "giving that buffer samples in the program",
         SILK_OBSTACLE_CERTAIN);
   }
   if (is_picture)
      silk_add_history(base, SILK_WAS_WANTED);
   choose(base, is_picture && !is_pick);
}
