/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/follow.h"

#include "config/effects.h"
#include "gallium/record/access.h"
#include "gallium/record/textures.h"
#include "techniques/forced_samples/split.h"

/* A filtered look-up is at a texel's centre if the neighbours' weights are no more than rounding.
 */
#define FILTERED_REACH_PX (1.0f / 128)

static bool
is_target_upside_down(const struct pipe_framebuffer_state *framebuffer)
{
   const struct pipe_surface *first = framebuffer->nr_cbufs ? framebuffer->cbufs[0] : NULL;
   first = first ? first : framebuffer->zsbuf;
   return first && silk_is_window(first->texture);
}

/* A texture lies over the target if it has that size, and over the viewport if it has that one or
 * is padded to powers of two. Returns false if neither. */
static bool
place_texture(const struct silk_context *ctx, const struct pipe_sampler_view *view,
              struct silk_followed *place)
{
   const unsigned width = u_minify(view->texture->width0, view->u.tex.first_level),
                  height = u_minify(view->texture->height0, view->u.tex.first_level);
   struct silk_rect under = {0, 0, ctx->framebuffer.width, ctx->framebuffer.height};
   if (width != ctx->framebuffer.width || height != ctx->framebuffer.height) {
      const float *scale = ctx->viewports[0].scale, *middle = ctx->viewports[0].translate;
      const int size[2] = {(int)(2 * fabsf(scale[0])), (int)(2 * fabsf(scale[1]))};
      if (((int)width != size[0] || (int)height != size[1]) &&
          (width != util_next_power_of_two(size[0]) || height != util_next_power_of_two(size[1])))
         return false;
      under.x0 = (int)(middle[0] - fabsf(scale[0]));
      under.y0 = (int)(middle[1] - fabsf(scale[1]));
      under.y1 = under.y0 + size[1];
   }

   const bool flips = is_target_upside_down(&ctx->framebuffer) != silk_is_window(view->texture);
   place->origin_px[0] = -under.x0;
   place->origin_px[1] = flips ? under.y1 - 1 : -under.y0;
   place->y_step = flips ? -1 : 1;
   return true;
}

static bool
is_attached(const struct pipe_framebuffer_state *framebuffer, const struct pipe_resource *texture)
{
   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++) {
      if (framebuffer->cbufs[i] && framebuffer->cbufs[i]->texture == texture)
         return true;
   }
   return framebuffer->zsbuf && framebuffer->zsbuf->texture == texture;
}

/* A shader is not run again if that shows: in memory, or in where its fragments land. Of a texture
 * that is also being drawn, only the tile in hand can be read. */
bool
silk_could_follow(const struct silk_context *ctx, unsigned unit)
{
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   const struct pipe_sampler_view *view = ctx->stages[PIPE_SHADER_FRAGMENT].views[unit];
   struct silk_followed place;
   if (!view || view->texture->target == PIPE_BUFFER || view->texture->nr_samples > 1 ||
       info->side_effects || info->scatters || !place_texture(ctx, view, &place) ||
       (is_attached(&ctx->framebuffer, view->texture) &&
        (place.origin_px[0] || place.origin_px[1] || view->texture->last_level ||
         view->texture->array_size > 1)))
      return false;
   for (const struct silk_site *site = info->sites; site < info->sites + info->site_count; site++) {
      if (unit - site->unit < site->count && silk_lookup_can_read_own(site->lookup))
         return true;
   }
   return false;
}

uint32_t
silk_find_followed(const struct silk_context *ctx, enum silk_contents *most)
{
   uint32_t units = 0;
   for (unsigned unit = 0; unit < silk_fragment_info(ctx)->textures; unit++) {
      const struct pipe_sampler_view *view = ctx->stages[PIPE_SHADER_FRAGMENT].views[unit];
      if (!view || !silk_notes_of(view->texture)->contents ||
          !silk_has_forced_samples(view->texture, view->u.tex.first_level) ||
          !silk_could_follow(ctx, unit))
         continue;
      units |= BITFIELD_BIT(unit);
      if (most)
         *most = MAX2(*most, silk_notes_of(view->texture)->contents);
   }
   return units;
}

static struct silk_followed
describe_unit(struct silk_context *ctx, const struct silk_fragment_state *state, unsigned unit)
{
   const struct silk_stage *stage = &ctx->stages[PIPE_SHADER_FRAGMENT];
   const struct pipe_sampler_state *sampler = stage->samplers[unit];
   const bool filters = sampler && (sampler->min_img_filter == PIPE_TEX_FILTER_LINEAR ||
                                    sampler->mag_img_filter == PIPE_TEX_FILTER_LINEAR);
   struct silk_followed followed = {
      .source = silk_use_samples(ctx, stage->views[unit], SILK_USE_LATE),
      .first_reg = SILK_IN_OWN_TEXELS + SILK_OWN_TEXEL_REGS * unit,
      .reach_px = filters && !state->shading.per_sample ? FILTERED_REACH_PX : 0.5f,
   };
   place_texture(ctx, stage->views[unit], &followed);
   followed.meets_own_depth =
      !ctx->scene->failed && (state->shading.info->system_regs >> SILK_IN_FRAG_Z & 1) &&
      followed.source.msaa->depth.scale == ctx->scene->target.depth_format.scale &&
      followed.source.msaa->pattern == state->raster.pattern && followed.y_step > 0;
   return followed;
}

/* A target with samples of the program's own takes the first of the texture's, if there are enough.
 */
void
silk_record_following(struct silk_context *ctx, struct silk_fragment_draw *draw)
{
   const unsigned samples = ctx->scene->target.pattern->count;
   const uint32_t units = samples > 1 && samples <= silk_settings()->samples &&
                                !ctx->scene->failed && draw->state->shading.shader
                             ? silk_find_followed(ctx, NULL)
                             : 0;
   struct silk_following *following =
      units ? silk_scene_alloc(ctx->scene, sizeof(*following) +
                                              util_bitcount(units) * sizeof(following->textures[0]))
            : NULL;
   if (!following)
      return;

   *following = (struct silk_following){
      .detour = {SILK_PICK_KERNEL(silk_split_pixels, silk_settings()->isa), draw->detours},
      .draw = {draw->state, draw->bindings, .occlusion = draw->occlusion},
   };
   following->draw.bindings.lookups = silk_record_own_lookups(ctx, units);
   u_foreach_bit (unit, units)
      following->textures[following->count++] = describe_unit(ctx, draw->state, unit);
   draw->detours = &following->detour;
   if (!ctx->scene->target.hides_samples)
      silk_note_effect(SILK_EFFECT_SAMPLES);
}
