/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/contents.h"

#include "base/log.h"
#include "gallium/record/descriptors.h"
#include "techniques/forced_samples/dataflow.h"

/* Nobody draws a picture in a colour this near to black, in levels of 255. */
#define LAST_EARLY_ID 8

bool
silk_has_forced_samples(struct pipe_resource *resource, unsigned level)
{
   const struct silk_resource *own = silk_resource(resource);
   return own->stored_samples == silk_settings()->samples && silk_level_is_stored(own, level) &&
          own->stored_pattern == silk_pattern_centered(own->stored_samples);
}

static enum silk_contents
capacity_of_format(enum pipe_format format)
{
   const struct util_format_description *desc = util_format_description(format);
   return util_format_is_depth_or_stencil(format) || util_format_is_pure_integer(format) ||
                (desc->nr_channels < 3 && desc->channel[0].size > 8)
             ? SILK_HOLDS_DATA
             : SILK_HOLDS_PICTURE;
}

bool
silk_holds_picture(struct pipe_resource *resource)
{
   const enum silk_contents contents = silk_notes_of(resource)->contents;
   return (contents ? contents : capacity_of_format(resource->format)) == SILK_HOLDS_PICTURE &&
          !silk_notes_of(resource)->is_only_for_show;
}

enum silk_contents
silk_capacity_of(const struct pipe_framebuffer_state *framebuffer, unsigned index)
{
   const struct pipe_surface *surface = framebuffer->cbufs[index];
   unsigned others = 0;
   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++)
      others |= (unsigned)(framebuffer->cbufs[i] && i != index) << i;
   const bool is_layer = others && !silk_is_window(surface->texture) &&
                         ((others & BITFIELD_MASK(index)) || util_format_is_float(surface->format));
   return MIN2(capacity_of_format(surface->format),
               is_layer ? SILK_HOLDS_LAYER : SILK_HOLDS_PICTURE);
}

/* Returns false, with black, unless the colour is a uniform of three whole levels. */
static bool
find_uniform_color(const struct silk_context *ctx, uint8_t color[3])
{
   const struct silk_stage *stage = &ctx->stages[PIPE_SHADER_FRAGMENT];
   const struct silk_dataflow dataflow = silk_dataflow_of(stage);
   const struct silk_buffer uniforms = silk_describe_uniforms(stage);
   bool is_found = dataflow.is_flat && uniforms.size_B >= silk_fragment_info(ctx)->uniform_B;
   for (unsigned c = 0; is_found && c < 3; c++) {
      const int32_t at_B = dataflow.color_uniforms_B[c];
      const float level = at_B < 0 ? -1 : 255 * ((const float *)uniforms.data)[at_B / 4];
      is_found = level >= 0 && level <= 255 && fabsf(level - roundf(level)) < 0.001f;
      color[c] = is_found ? (uint8_t)roundf(level) : 0;
   }
   if (!is_found)
      memset(color, 0, 3);
   return is_found;
}

static unsigned
distance(const uint8_t a[3], const uint8_t b[3])
{
   return abs(a[0] - b[0]) + abs(a[1] - b[1]) + abs(a[2] - b[2]);
}

/* Ids count upwards, so some are colours that no eye tells from black or from the one before. */
static bool
is_id(const struct silk_context *ctx, const struct silk_buffer_notes *notes)
{
   uint8_t color[3];
   if (!find_uniform_color(ctx, color))
      return silk_dataflow_of(&ctx->stages[PIPE_SHADER_FRAGMENT]).is_numbered;
   const unsigned sum = color[0] + color[1] + color[2];
   return notes->contents == SILK_HOLDS_DATA || distance(color, notes->last_color) == 1 ||
          (sum && sum <= LAST_EARLY_ID && sum == MAX3(color[0], color[1], color[2]));
}

bool
silk_draws_id(const struct silk_context *ctx)
{
   const struct pipe_surface *first = ctx->framebuffer.nr_cbufs ? ctx->framebuffer.cbufs[0] : NULL;
   return first && (util_format_is_pure_integer(first->format) ||
                    (capacity_of_format(first->format) == SILK_HOLDS_PICTURE &&
                     is_id(ctx, silk_notes_of(first->texture))));
}

static void
note_extent(const struct silk_context *ctx, struct silk_buffer_notes *notes)
{
   const unsigned sizes[2] = {ctx->framebuffer.width, ctx->framebuffer.height};
   for (unsigned axis = 0; axis < 2; axis++) {
      const float size = fminf(2 * fabsf(ctx->viewports[0].scale[axis]), (float)sizes[axis]);
      notes->extent_px[axis] = MAX2(notes->extent_px[axis], (uint16_t)size);
   }
}

static void
note_color(const struct silk_context *ctx, unsigned index, enum silk_contents source,
           bool is_only_for_show)
{
   const struct pipe_surface *surface = ctx->framebuffer.cbufs[index];
   struct silk_buffer_notes *notes = silk_notes_of(surface->texture);
   enum silk_contents drawn = source ? source : SILK_HOLDS_PICTURE;

   /* Layers become a picture once they are brought into the range of a screen. */
   if (source == SILK_HOLDS_LAYER && !util_format_is_float(surface->format))
      drawn = SILK_HOLDS_PICTURE;
   if (!index && silk_draws_id(ctx))
      notes->contents = SILK_HOLDS_DATA;
   else
      notes->contents =
         MAX2(notes->contents, MIN2(drawn, silk_capacity_of(&ctx->framebuffer, index)));
   notes->is_only_for_show |= is_only_for_show;
   find_uniform_color(ctx, notes->last_color);
   note_extent(ctx, notes);
}

void
silk_note_contents(const struct silk_context *ctx, enum silk_contents source, bool is_only_for_show)
{
   const struct pipe_framebuffer_state *framebuffer = &ctx->framebuffer;
   const struct silk_shader_info *info = silk_fragment_info(ctx);
   for (unsigned i = 0; i < framebuffer->nr_cbufs; i++) {
      if (framebuffer->cbufs[i] && (info->colors_written >> (info->broadcasts_color ? 0 : i) & 1) &&
          ctx->blend->rt[ctx->blend->independent_blend_enable ? i : 0].colormask)
         note_color(ctx, i, source, is_only_for_show);
   }
   if (framebuffer->zsbuf &&
       (ctx->depth_stencil->depth_enabled || ctx->depth_stencil->stencil[0].enabled)) {
      silk_notes_of(framebuffer->zsbuf->texture)->contents = SILK_HOLDS_DATA;
      silk_notes_of(framebuffer->zsbuf->texture)->is_only_for_show |= is_only_for_show;
   }
}
