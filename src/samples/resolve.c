/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "samples/resolve.h"

#include "base/bits.h"

static inline uint32_t
mean_of_bytes(const uint32_t *samples, unsigned count)
{
   const uint32_t alternate = 0x00ff00ff, half = count / 2 * 0x00010001;
   uint32_t even = half, odd = half;
   for (unsigned s = 0; s < count; s++) {
      even += samples[s] & alternate;
      odd += samples[s] >> 8 & alternate;
   }
   const unsigned shift = __builtin_ctz(count);
   return (even >> shift & alternate) | (odd >> shift & alternate) << 8;
}

static unsigned
count_colors(const struct silk_tile *tile, unsigned pixel, unsigned count)
{
   unsigned colors = 0;
   for (unsigned s = 0; s < count; s++) {
      uint32_t seen = (1u << s) - 1;
      for (unsigned earlier = 0; earlier < s; earlier++) {
         for (unsigned w = 0; w < tile->words; w++) {
            if (tile->sample[w][pixel][earlier] != tile->sample[w][pixel][s])
               seen &= ~(1u << earlier);
         }
      }
      colors += !seen;
   }
   return colors;
}

static void
resolve_floats(struct silk_tile *tile, unsigned pixel, const struct silk_resolver *resolver,
               unsigned count)
{
   uint32_t texel[SILK_MAX_WORDS] = {0};
   uint8_t texels[(SILK_MAX_SAMPLES + 1) * sizeof(texel)];
   uint32_t differences = 0;
   for (size_t s = 0; s < count; s++) {
      for (unsigned w = 0; w < tile->words; w++) {
         texel[w] = tile->sample[w][pixel][s];
         differences |= texel[w] ^ tile->sample[w][pixel][0];
      }
      memcpy(texels + s * resolver->texel_B, texel, sizeof(texel));
   }

   /* Equal samples keep their bits, as they would in an unspilled pixel. */
   if (differences) {
      float rgba[SILK_MAX_SAMPLES][4], mean[4] = {0};
      resolver->unpack(rgba, texels, count);
      for (unsigned s = 0; s < count; s++) {
         for (unsigned c = 0; c < 4; c++)
            mean[c] += rgba[s][c] / (float)count;
      }
      resolver->pack((uint8_t *)texel, 0, mean, 0, 1, 1);
   }
   for (unsigned w = 0; w < tile->words; w++)
      tile->pixel[w][pixel] = texel[w];
}

/* Black for one colour, then brighter greens. Red and blue are equal, so their order is moot. */
static void
show_fragments(struct silk_tile *tile, unsigned count)
{
   static const uint32_t shades[] = {0xff000000, 0xff007000, 0xff00e000, 0xffa0ffa0, 0xffffffff};
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      const size_t colors = silk_tile_is_spilled(tile, i) ? count_colors(tile, i, count) : 1;
      tile->pixel[0][i] = shades[SILK_MIN(colors, SILK_COUNT(shades)) - 1];
   }
}

static void
take_first_samples(struct silk_tile *tile, const struct silk_pattern *pattern,
                   struct silk_depth_format depth)
{
   silk_tile_foreach_spilled (tile, i) {
      for (unsigned w = 0; w < tile->words; w++)
         tile->pixel[w][i] = tile->sample[w][i][0];
   }
   for (unsigned i = 0; tile->plane_count && i < SILK_TILE_PIXELS; i++) {
      const uint32_t word = tile->pixel[0][i];
      if (word & SILK_PLANE_FLAG)
         tile->pixel[0][i] =
            silk_plane_sample(tile->planes[word & ~SILK_PLANE_FLAG], depth, pattern, i, 0);
   }
}

void
silk_tile_resolve(struct silk_tile *tile, const struct silk_resolver *resolver,
                  const struct silk_pattern *pattern, struct silk_depth_format depth)
{
   const unsigned count = pattern->count;
   switch (resolver->mode) {
   case SILK_RESOLVE_FIRST:
      take_first_samples(tile, pattern, depth);
      break;
   case SILK_RESOLVE_BYTES:
      silk_tile_foreach_spilled (tile, i) {
         const uint32_t *samples = tile->sample[0][i];
         tile->pixel[0][i] = count == SILK_MAX_SAMPLES ? mean_of_bytes(samples, SILK_MAX_SAMPLES)
                                                       : mean_of_bytes(samples, count);
      }
      break;
   case SILK_RESOLVE_FLOATS:
      silk_tile_foreach_spilled (tile, i)
         resolve_floats(tile, i, resolver, count);
      break;
   case SILK_RESOLVE_FRAGMENTS:
      show_fragments(tile, count);
      break;
   }
   memset(tile->spilled, 0, sizeof(tile->spilled));
   tile->plane_count = 0;
}
