/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: a pixel's samples as vectors, and writes that keep a tile compressed. */
#pragma once

#include "surface/planes.h"
#include "tile/common/draw.h"
#include "tile/common/fragment.h"

SILK_INLINE int32_t
silk_quantize_one(struct silk_depth_format format, float scaled, float low, float high)
{
   return silk_clamp_one(scaled, low, high, format.is_float);
}

/* A fragment that has one scaled depth for all its samples. */
SILK_INLINE void
silk_constant_z_samples(const struct silk_tile_ctx *ctx, const struct silk_setup *setup,
                        float depth, vi out[SILK_PARTS])
{
   silk_foreach_part (p)
      out[p] =
         silk_quantize(ctx->target->depth_format, vf_splat(depth), setup->z_min, setup->z_max);
}

/* The same if it has slopes, which are not scaled. */
SILK_INLINE void
silk_sloped_z_samples(const struct silk_tile_ctx *ctx, const struct silk_setup *setup,
                      const struct silk_pattern *pattern, float depth, float dx, float dy,
                      vi out[SILK_PARTS])
{
   const struct silk_depth_format format = ctx->target->depth_format;
   silk_foreach_part (p) {
      const vf rises = vf_load(pattern->x_px, p) * dx + vf_load(pattern->y_px, p) * dy;
      out[p] = silk_quantize(format, depth + rises * format.scale, setup->z_min, setup->z_max);
   }
}

/* The least depth of any sample in each of some blocks, or with a positive `sign` the greatest.
 * Rounding keeps the order of depths, so it is at a corner. The plane must be finite. */
SILK_INLINE vi
silk_block_extremes(struct silk_depth_format format, struct silk_plane plane, vi blocks, int sign,
                    float low, float high)
{
   const int32_t x = (plane.dx > 0) == (sign > 0) ? 3 : 0, y = (plane.dy > 0) == (sign > 0) ? 3 : 0;
   const vf dz =
      SILK_PLANE_DZ(plane, vf_from_int(4 * (blocks & 7) + x), vf_from_int(4 * (blocks >> 3) + y));
   return silk_quantize(format,
                        SILK_PLANE_DEPTH(plane, dz, (float)sign * silk_plane_sample_dz(plane)), low,
                        high);
}

SILK_INLINE bool
silk_plane_is_finite(struct silk_plane plane)
{
   return __builtin_isfinite(4 * SILK_TILE_SIZE * silk_plane_sample_dz(plane) + plane.z);
}

/* The least depth of any sample in each of those pixels, or with a positive `sign` the greatest. */
SILK_INLINE vi
silk_pixel_extremes(struct silk_depth_format format, struct silk_planes planes, unsigned block,
                    int part, int sign)
{
   const vf dz = silk_pixels_dz(planes, block, part),
            reach = vf_abs(planes.dx) * 0.5f + vf_abs(planes.dy) * 0.5f;
   return silk_quantize(format, SILK_PLANE_DEPTH(planes, dz, sign > 0 ? reach : -reach), 0,
                        format.scale);
}

/* Names a primitive's plane in the depth tile, adding it the first time. */
SILK_INLINE uint32_t
silk_plane_word(struct silk_tile *tile, struct silk_setup *setup)
{
   if (!setup->plane_word) {
      setup->plane_word = SILK_PLANE_FLAG | tile->plane_count;
      tile->planes[tile->plane_count++] = setup->plane;
   }
   return setup->plane_word;
}

/* Clears the flags of some of a block's pixels. */
SILK_INLINE void
silk_tile_mark_compressed(struct silk_tile *tile, size_t block, unsigned pixels)
{
   typedef int8_t flags __attribute__((vector_size(16), aligned(1), may_alias));
   typedef uint64_t halves __attribute__((vector_size(16)));
   const uint64_t bytes = 0x0101010101010101, bits = 0x8040201008040201;
   const halves spread = (halves){(pixels & 0xff) * bytes, (pixels >> 8) * bytes} & bits;
   *(flags *)&tile->expanded[16 * block] &= (flags)spread == 0;
}

/* Works on sixteen pixels as well as on sixteen samples. */
SILK_INLINE void
silk_store_masked(uint32_t *to, unsigned mask, const vi value[SILK_PARTS])
{
   silk_foreach_part (p)
      vi_store(to, p, vi_blend(mask, p, value[p], vi_load(to, p)));
}

/* One word of every sample of a colour or stencil pixel. */
SILK_INLINE void
silk_load_samples(const struct silk_tile *tile, unsigned word, unsigned pixel, bool expanded,
                  vi out[SILK_PARTS])
{
   silk_foreach_part (p) {
      out[p] = expanded ? vi_load(tile->sample[word][pixel], p)
                        : vi_splat((int32_t)tile->pixel[word][pixel]);
   }
}

/* The same without a branch, at the price of touching both forms. */
SILK_INLINE void
silk_load_either(const struct silk_tile *tile, unsigned word, unsigned pixel, vi out[SILK_PARTS])
{
   silk_foreach_part (p)
      out[p] = vi_choose(tile->expanded[pixel], vi_load(tile->sample[word][pixel], p),
                         vi_splat((int32_t)tile->pixel[word][pixel]));
}

/* The mask with which a write leaves a pixel compressed. Without compression, there is none. */
SILK_INLINE unsigned
silk_compressing_mask(const struct silk_tile_ctx *ctx)
{
   return ctx->compress || ctx->all_samples == 1 ? ctx->all_samples : UINT32_MAX;
}
