/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/resource/formats.h"

#include "gallium/objects/screen.h"
#include "jit/ir/format.h"

static const struct silk_depth_stencil_layout depth_stencil_layouts[] = {
   {PIPE_FORMAT_Z16_UNORM, {0xffff, false}, {2, 0, 2}, {0}},
   {PIPE_FORMAT_Z24X8_UNORM, {0xffffff, false}, {4, 0, 3}, {0}},
   {PIPE_FORMAT_X8Z24_UNORM, {0xffffff, false}, {4, 1, 3}, {0}},
   {PIPE_FORMAT_Z24_UNORM_S8_UINT, {0xffffff, false}, {4, 0, 3}, {4, 3, 1}},
   {PIPE_FORMAT_S8_UINT_Z24_UNORM, {0xffffff, false}, {4, 1, 3}, {4, 0, 1}},
   {PIPE_FORMAT_Z32_FLOAT, {1, true}, {4, 0, 4}, {0}},
   {PIPE_FORMAT_Z32_FLOAT_S8X24_UINT, {1, true}, {8, 0, 4}, {8, 4, 1}},
   {PIPE_FORMAT_S8_UINT, {0, false}, {0}, {1, 0, 1}},
};

const struct silk_depth_stencil_layout *
silk_depth_stencil_layout(enum pipe_format format)
{
   for (unsigned i = 0; i < ARRAY_SIZE(depth_stencil_layouts); i++) {
      if (depth_stencil_layouts[i].format == format)
         return &depth_stencil_layouts[i];
   }
   return NULL;
}

static bool
can_sample(const struct util_format_description *desc)
{
   switch (desc->layout) {
   case UTIL_FORMAT_LAYOUT_PLAIN:
      /* Mesa pads three-channel texels to four, which also copy and render alike. */
      if (desc->is_array && desc->nr_channels == 3 && desc->block.bits != 96)
         return false;
      return desc->channel[0].size < 64 && desc->channel[0].type != UTIL_FORMAT_TYPE_FIXED &&
             !util_format_is_scaled(desc->format);
   case UTIL_FORMAT_LAYOUT_S3TC:
   case UTIL_FORMAT_LAYOUT_RGTC:
   case UTIL_FORMAT_LAYOUT_BPTC:
   case UTIL_FORMAT_LAYOUT_FXT1:
      return true;
   default:
      return desc->format == PIPE_FORMAT_R11G11B10_FLOAT ||
             desc->format == PIPE_FORMAT_R9G9B9E5_FLOAT;
   }
}

/* GL has no image format whose channels are out of order. */
static bool
can_be_image(const struct util_format_description *desc)
{
   for (unsigned c = 0; c < desc->nr_channels; c++) {
      if (desc->swizzle[c] != c)
         return false;
   }
   return silk_format_is_renderable(desc->format) && !util_format_is_srgb(desc->format) &&
          util_is_power_of_two_nonzero(desc->block.bits) &&
          !util_format_is_luminance(desc->format) && !util_format_is_intensity(desc->format);
}

static bool
is_format_supported(struct pipe_screen *screen, enum pipe_format format,
                    enum pipe_texture_target target, unsigned samples, unsigned storage_samples,
                    unsigned bind)
{
   const struct util_format_description *desc = util_format_description(format);
   struct sw_winsys *winsys = silk_screen(screen)->winsys;
   samples = MAX2(samples, 1);
   if (samples != MAX2(storage_samples, 1) || samples > SILK_MAX_SAMPLES ||
       !util_is_power_of_two_nonzero(samples))
      return false;

   /* Mesa then takes the next count that there is, for a window as for any other buffer. */
   if (samples > 1 && samples < silk_settings()->min_samples)
      return false;
   if (format == PIPE_FORMAT_NONE)
      return true;

   const bool depth_stencil = silk_depth_stencil_layout(format);
   const bool stencil_view = util_format_has_stencil(desc) && !util_format_has_depth(desc);
   const bool renderable = silk_format_is_renderable(format) && can_sample(desc);
   if (util_format_is_depth_or_stencil(format) && !depth_stencil && !stencil_view)
      return false;
   if (samples > 1 && (target == PIPE_BUFFER || !(renderable || depth_stencil || stencil_view)))
      return false;

   return (!(bind & PIPE_BIND_RENDER_TARGET) || renderable) &&
          (!(bind & PIPE_BIND_DEPTH_STENCIL) || depth_stencil) &&
          (!(bind & PIPE_BIND_SAMPLER_VIEW) || can_sample(desc)) &&
          (!(bind & PIPE_BIND_SHADER_IMAGE) || can_be_image(desc)) &&
          (!(bind & PIPE_BIND_DISPLAY_TARGET) ||
           winsys->is_displaytarget_format_supported(winsys, bind, format));
}

static void
get_sample_pixel_grid(UNUSED struct pipe_screen *screen, UNUSED unsigned samples, unsigned *width,
                      unsigned *height)
{
   *width = *height = 1;
}

void
silk_init_formats(struct pipe_screen *screen)
{
   screen->is_format_supported = is_format_supported;
   screen->get_sample_pixel_grid = get_sample_pixel_grid;
}
