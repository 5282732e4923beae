/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: the samples of one expanded pixel, and the depths of a plane, as vectors. */
#pragma once

#include "base/simd.h"
#include "surface/stored.h"

/* The set of a pixel's samples that are equal to `sample` in each of their `words`, which are
 * `step` apart. */
SILK_INLINE unsigned
silk_samples_like(const uint32_t *samples, size_t step, unsigned words, unsigned sample)
{
   unsigned same = 0;
   silk_foreach_part (p) {
      vi differences = {0};
      for (unsigned w = 0; w < words; w++)
         differences |= vi_load(samples + w * step, p) ^ (int32_t)samples[w * step + sample];
      same |= vi_equal(differences, (vi){0}, p);
   }
   return same;
}

#define SILK_TILE_SAMPLES ((size_t)SILK_TILE_PIXELS * SILK_MAX_SAMPLES)

/* The same for an expanded pixel of a tile. */
SILK_INLINE unsigned
silk_tile_samples_like(const struct silk_tile *tile, unsigned words, size_t pixel, unsigned sample)
{
   return silk_samples_like((const uint32_t *)tile->sample + pixel * SILK_MAX_SAMPLES,
                            SILK_TILE_SAMPLES, words, sample);
}

/* Whether a block's pixels are compressed, and have the same first word. */
SILK_INLINE bool
silk_block_is_uniform(const struct silk_tile *tile, unsigned block)
{
   const unsigned same = silk_samples_like(&tile->pixel[0][(size_t)16 * block], 0, 1, 0);
   return (same & ~silk_tile_expanded_set(tile, block)) == 0xffff;
}

/* Gives sixteen `samples` of each word, which are `step` apart. */
SILK_INLINE void
silk_expand_palette(const struct silk_stored_palette *palette, unsigned words, uint32_t *samples,
                    size_t step)
{
   for (size_t w = 0; w < words; w++) {
      silk_foreach_part (p) {
         vi values = vi_splat((int32_t)palette->colors[w]);
         silk_unrolled (i, SILK_PALETTE_COLORS - 1)
            values = vi_blend(palette->masks[i + 1], p,
                              vi_splat((int32_t)palette->colors[(i + 1) * words + w]), values);
         vi_store(samples + w * step, p, values);
      }
   }
}

SILK_INLINE void
silk_expand_links(struct silk_stored_pixel pixel, uint32_t samples[SILK_MAX_SAMPLES])
{
   vi values[SILK_PARTS];
   silk_foreach_part (p)
      values[p] = vi_splat((int32_t)pixel.first_link->color);
   silk_foreach_link (link, pixel) {
      silk_foreach_part (p)
         values[p] = vi_blend(link->mask, p, vi_splat((int32_t)link->color), values[p]);
   }
   silk_foreach_part (p)
      vi_store(samples, p, values[p]);
}

/* The rounded mean of each byte of the first word. */
SILK_INLINE uint32_t
silk_mean_of_bytes(const struct silk_tile *tile, size_t pixel, unsigned samples)
{
   const unsigned shift = __builtin_ctz(samples);
   vi used[SILK_PARTS];
   silk_foreach_part (p)
      used[p] = vi_blend((1u << samples) - 1, p, vi_load(tile->sample[0][pixel], p), (vi){0});
   const uint64_t means =
      (vi_sum_bytes(used) + (0x0001000100010001ull << shift >> 1)) >> shift & 0x00ff00ff00ff00ff;
   return (uint32_t)(means | means >> 24);
}

/* silk_depth_quantize(), within a viewport's range. */
SILK_INLINE vi
silk_quantize(struct silk_depth_format format, vf scaled, float low, float high)
{
   scaled = vf_clamp(scaled, vf_splat(low), vf_splat(high));
   return format.is_float ? (vi)scaled : vf_round(scaled);
}

SILK_INLINE void
silk_plane_samples(struct silk_depth_format format, struct silk_plane plane,
                   const struct silk_pattern *pattern, unsigned pixel, float low, float high,
                   vi out[SILK_PARTS])
{
   const float dz = SILK_PLANE_DZ(plane, silk_pixel_xy[pixel][0], silk_pixel_xy[pixel][1]);
   pattern = silk_pattern_at(pattern, pixel);
   silk_foreach_part (p) {
      const vf rises = SILK_PLANE_DZ(plane, vf_load(pattern->x_px, p), vf_load(pattern->y_px, p));
      out[p] = silk_quantize(format, SILK_PLANE_DEPTH(plane, dz, rises), low, high);
   }
}

/* The samples of a pixel at rest, in one sample pass. `coord` is of the pixel. Past the surface's
 * count, the values mean nothing. */
SILK_INLINE void
silk_load_stored_pixel(const struct silk_msaa_surface *msaa, struct silk_tile_coord coord,
                       uint32_t values[SILK_MAX_WORDS][SILK_MAX_SAMPLES])
{
   const struct silk_tile_desc *desc = &msaa->tiles[silk_msaa_tile_index(msaa, coord)];
   const unsigned number = SILK_PIXEL_INDEX(coord.x, coord.y);
   struct silk_stored_pixel pixel;
   const bool has_values = silk_find_stored_pixel(msaa, desc, number, &pixel);
   if (!has_values && desc->stored) {
      vi depths[SILK_PARTS];
      silk_plane_samples(msaa->depth, silk_stored_plane(desc->stored, *pixel.words),
                         silk_pattern_of_pass(msaa->pattern, coord.sample_pass), number, 0,
                         msaa->depth.scale, depths);
      memcpy(values[0], depths, sizeof(depths));
   } else if (!has_values) {
      for (unsigned s = 0; s < msaa->pattern->count; s++)
         values[0][s] = msaa->backing->fetch(msaa, desc - msaa->tiles, number, s);
   } else if (pixel.links) {
      silk_expand_links(pixel, values[0]);
   } else if (pixel.palette) {
      silk_expand_palette(pixel.palette, msaa->words, values[0], SILK_MAX_SAMPLES);
   } else {
      for (size_t w = 0; w < msaa->words; w++) {
         const uint32_t *samples = pixel.words + w * pixel.word_step;
         silk_foreach_part (p)
            vi_store(values[w], p,
                     pixel.sample_step ? vi_load(samples, p) : vi_splat((int32_t)*samples));
      }
   }
}
