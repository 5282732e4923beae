/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/resolve.h"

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

/* The colours among a pixel's samples, each with the number of samples that have it. */
struct palette {
   unsigned count;
   uint8_t first[SILK_MAX_SAMPLES], weights[SILK_MAX_SAMPLES];
};

/* A compressed pixel has one colour, which stands for all `samples`. */
static struct palette
find_palette(const struct silk_tile *tile, unsigned pixel, unsigned samples)
{
   static const uint32_t bits[SILK_MAX_SAMPLES] = {
      1 << 0, 1 << 1, 1 << 2,  1 << 3,  1 << 4,  1 << 5,  1 << 6,  1 << 7,
      1 << 8, 1 << 9, 1 << 10, 1 << 11, 1 << 12, 1 << 13, 1 << 14, 1 << 15,
   };
   struct palette palette = {!silk_tile_is_expanded(tile, pixel), .weights = {samples}};
   for (unsigned left = palette.count ? 0 : (1u << samples) - 1; left; palette.count++) {
      const unsigned first = __builtin_ctz(left);
      unsigned others = 0;
      for (unsigned w = 0; w < tile->words; w++) {
         const uint32_t *words = tile->sample[w][pixel], word = words[first];
         for (unsigned s = 0; s < SILK_MAX_SAMPLES; s++)
            others |= bits[s] & -(words[s] != word);
      }
      palette.first[palette.count] = first;
      palette.weights[palette.count] = silk_count_bits(left & ~others);
      left &= others;
   }
   return palette;
}

/* Unpacking is the dear part, so it is done once for each colour. */
static void
add_samples(const struct silk_tile *tile, unsigned pixel, const struct silk_resolver *resolver,
            unsigned samples, double sum[4])
{
   const struct palette palette = find_palette(tile, pixel, samples);
   uint32_t texel[SILK_MAX_WORDS] = {0};
   uint8_t texels[(SILK_MAX_SAMPLES + 1) * sizeof(texel)] = {0};
   for (size_t i = 0; i < palette.count; i++) {
      for (unsigned w = 0; w < tile->words; w++)
         texel[w] = silk_tile_is_expanded(tile, pixel) ? tile->sample[w][pixel][palette.first[i]]
                                                       : tile->pixel[w][pixel];
      memcpy(texels + i * resolver->texel_B, texel, sizeof(texel));
   }
   float rgba[SILK_MAX_SAMPLES][4];
   resolver->unpack(rgba, texels, palette.count);
   for (unsigned i = 0; i < palette.count; i++) {
      for (unsigned c = 0; c < 4; c++)
         sum[c] += (double)rgba[i][c] * palette.weights[i];
   }
}

static void
pack_mean(struct silk_tile *tile, unsigned pixel, const struct silk_resolver *resolver,
          const double sum[4], unsigned count)
{
   uint32_t texel[SILK_MAX_WORDS] = {0};
   float mean[4];
   for (unsigned c = 0; c < 4; c++)
      mean[c] = (float)(sum[c] / count);
   resolver->pack((uint8_t *)texel, 0, mean, 0, 1, 1);
   for (unsigned w = 0; w < tile->words; w++)
      tile->pixel[w][pixel] = texel[w];
}

/* Equal samples are joined first, so that they keep their bits as a compressed pixel does. */
static void
resolve_floats(struct silk_tile *tile, const struct silk_resolver *resolver, unsigned count)
{
   silk_tile_compress(tile, count);
   silk_tile_foreach_expanded (tile, i) {
      double sum[4] = {0};
      add_samples(tile, i, resolver, count, sum);
      pack_mean(tile, i, resolver, sum, count);
   }
}

/* Black for one colour, then brighter greens. Red and blue are equal, so their order is moot. */
static void
show_fragments(struct silk_tile *tile, unsigned count)
{
   static const uint32_t shades[] = {0xff000000, 0xff007000, 0xff00e000, 0xffa0ffa0, 0xffffffff};
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      const size_t colors = find_palette(tile, i, count).count;
      tile->pixel[0][i] = shades[colors > 1 ? SILK_MIN(colors, SILK_COUNT(shades)) - 1 : 0];
   }
}

static void
take_one_sample(struct silk_tile *tile, const struct silk_pattern *pattern,
                struct silk_depth_format depth, bool central)
{
   silk_tile_foreach_expanded (tile, i) {
      for (unsigned w = 0; w < tile->words; w++)
         tile->pixel[w][i] = tile->sample[w][i][central ? silk_pattern_at(pattern, i)->central : 0];
   }
   pattern = central ? silk_pattern_default(1) : pattern;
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
   case SILK_RESOLVE_CENTER:
      take_one_sample(tile, pattern, depth, resolver->mode == SILK_RESOLVE_CENTER);
      break;
   case SILK_RESOLVE_BYTES:
      silk_tile_foreach_expanded (tile, i) {
         const uint32_t *samples = tile->sample[0][i];
         tile->pixel[0][i] = count == SILK_MAX_SAMPLES ? mean_of_bytes(samples, SILK_MAX_SAMPLES)
                                                       : mean_of_bytes(samples, count);
      }
      break;
   case SILK_RESOLVE_FLOATS:
      resolve_floats(tile, resolver, count);
      break;
   case SILK_RESOLVE_FRAGMENTS:
      show_fragments(tile, count);
      break;
   case SILK_RESOLVE_EXPANDED:
      silk_tile_compress(tile, count);
      silk_tile_foreach_expanded (tile, i)
         pack_mean(tile, i, resolver, (const double[]){1, 0, 0, 1}, 1);
      break;
   case SILK_RESOLVE_BLACK:
      silk_tile_fill(tile, 1, &(const uint32_t){0xff000000});
      break;
   }
   memset(tile->expanded, 0, sizeof(tile->expanded));
   tile->plane_count = 0;
}

void
silk_tile_accumulate(const struct silk_tile *tile, const struct silk_resolver *resolver,
                     silk_color_sums sums)
{
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
      add_samples(tile, i, resolver, SILK_MAX_SAMPLES, sums[i]);
}

void
silk_tile_resolve_sums(struct silk_tile *tile, const struct silk_resolver *resolver,
                       silk_color_sums sums, unsigned samples)
{
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
      pack_mean(tile, i, resolver, sums[i], samples);
   memset(sums, 0, sizeof(silk_color_sums));
}
