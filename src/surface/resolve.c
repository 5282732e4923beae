/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "surface/resolve.h"

#include "surface/planes.h"

/* The pixels whose colours are unpacked, or packed, in one call. */
#define RUN_PIXELS 64

typedef double color_sum __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double))));

/* The distinct colours of some pixels, each with its pixel's place among those and the number of
 * samples that have it. */
struct palette {
   unsigned count, texel_B;
   uint8_t places[RUN_PIXELS * SILK_MAX_SAMPLES], weights[RUN_PIXELS * SILK_MAX_SAMPLES];
   uint8_t texels[(RUN_PIXELS * SILK_MAX_SAMPLES + 1) * sizeof(uint32_t[SILK_MAX_WORDS])];
};

/* A colour's words are `step` apart. */
SILK_INLINE void
add_color(struct palette *palette, unsigned place, unsigned weight, const uint32_t *color,
          unsigned words, size_t step)
{
   const size_t index = palette->count++;
   palette->places[index] = place;
   palette->weights[index] = weight;
   for (size_t w = 0; w < words; w++)
      memcpy(palette->texels + index * palette->texel_B + 4 * w, color + w * step, 4);
}

SILK_INLINE void
add_expanded(struct palette *palette, unsigned place, const struct silk_tile *tile, unsigned words,
             unsigned pixel, unsigned samples)
{
   for (unsigned left = (1u << samples) - 1, same; left; left &= ~same) {
      same = silk_tile_samples_like(tile, words, pixel, __builtin_ctz(left));
      add_color(palette, place, silk_count_bits(left & same),
                &tile->sample[0][pixel][__builtin_ctz(left)], words, SILK_TILE_SAMPLES);
   }
}

static void
add_to_sums(const struct palette *palette, const struct silk_resolver *resolver, double (*sums)[4])
{
   quad colors[RUN_PIXELS * SILK_MAX_SAMPLES];
   resolver->unpack(colors, palette->texels, palette->count);
   for (unsigned i = 0; i < palette->count; i++)
      *(color_sum *)sums[palette->places[i]] +=
         __builtin_convertvector(colors[i], color_sum) * (double)palette->weights[i];
}

/* `sums` has one for each of the `pixels`, a set of the run from `first` on. */
static void
pack_means(struct silk_tile *tile, const struct silk_resolver *resolver, unsigned first,
           uint64_t pixels, double (*sums)[4], unsigned samples)
{
   const unsigned count = __builtin_popcountll(pixels);
   quad means[RUN_PIXELS];
   for (unsigned i = 0; i < count; i++)
      means[i] = __builtin_convertvector(*(color_sum *)sums[i] * (1.0 / samples), quad);
   uint8_t texels[(RUN_PIXELS + 1) * sizeof(uint32_t[SILK_MAX_WORDS])] = {0};
   resolver->pack(texels, 0, (const float *)means, 0, count, 1);

   const uint32_t last_mask = UINT32_MAX >> 8 * (4 * tile->words - resolver->texel_B);
   for (const uint8_t *texel = texels; pixels; pixels &= pixels - 1, texel += resolver->texel_B) {
      const unsigned pixel = first + __builtin_ctzll(pixels);
      for (size_t w = 0; w < tile->words; w++)
         memcpy(&tile->pixel[w][pixel], texel + 4 * w, 4);
      tile->pixel[tile->words - 1][pixel] &= last_mask;
   }
}

/* Unpacking is the dear part, so it is done once for each colour. Equal samples keep their bits, as
 * a compressed pixel does. */
SILK_INLINE void
resolve_floats(struct silk_tile *tile, unsigned words, const struct silk_resolver *resolver,
               unsigned samples)
{
   struct palette palette;
   palette.texel_B = resolver->texel_B;
   for (unsigned first = 0; first < SILK_TILE_PIXELS; first += RUN_PIXELS) {
      uint64_t mixed = 0;
      palette.count = 0;
      for (uint64_t left = silk_tile_expanded_run(tile, first); left; left &= left - 1) {
         const unsigned pixel = first + __builtin_ctzll(left), before = palette.count;
         add_expanded(&palette, __builtin_popcountll(mixed), tile, words, pixel, samples);
         for (unsigned w = 0; w < words; w++)
            tile->pixel[w][pixel] = tile->sample[w][pixel][0];
         const bool is_mixed = palette.count > before + 1;
         mixed |= (uint64_t)is_mixed << (pixel - first);
         palette.count -= !is_mixed;
      }
      if (!mixed)
         continue;
      double sums[RUN_PIXELS][4];
      memset(sums, 0, __builtin_popcountll(mixed) * sizeof(sums[0]));
      add_to_sums(&palette, resolver, sums);
      pack_means(tile, resolver, first, mixed, sums, samples);
   }
}

/* Black for one colour, then brighter greens. Red and blue are equal, so their order is moot. */
static void
show_fragments(struct silk_tile *tile, unsigned samples)
{
   static const uint32_t shades[] = {0xff000000, 0xff007000, 0xff00e000, 0xffa0ffa0, 0xffffffff};
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      size_t colors = 0;
      for (unsigned left = silk_tile_is_expanded(tile, i) ? (1u << samples) - 1 : 0; left; colors++)
         left &= ~silk_tile_samples_like(tile, 1, i, __builtin_ctz(left));
      tile->pixel[0][i] = shades[colors > 1 ? SILK_MIN(colors, SILK_COUNT(shades)) - 1 : 0];
   }
}

static void
show_expanded(struct silk_tile *tile, const struct silk_resolver *resolver, unsigned samples)
{
   silk_tile_compress(tile, samples);
   silk_tile_foreach_expanded (tile, i)
      pack_means(tile, resolver, i, 1, (double[][4]){{1, 0, 0, 1}}, 1);
}

/* Replaces a block's planes with their depths at the first sample of a pattern that does not vary.
 */
SILK_INLINE void
evaluate_planes(struct silk_tile *tile, unsigned block, unsigned planar,
                const struct silk_pattern *pattern, struct silk_depth_format format)
{
   uint32_t *words = &tile->pixel[0][(size_t)16 * block];
   vi depths[SILK_PARTS];
   silk_foreach_part (p) {
      const struct silk_planes planes = silk_planes_of_pixels(tile, block, planar, p);
      const vf scaled = SILK_PLANE_DEPTH(planes, silk_pixels_dz(planes, block, p),
                                         SILK_PLANE_DZ(planes, pattern->x_px[0], pattern->y_px[0]));
      depths[p] =
         vi_blend(planar, p, silk_quantize(format, scaled, 0, format.scale), vi_load(words, p));
   }
   memcpy(words, depths, sizeof(depths));
}

static void
take_one_sample(struct silk_tile *tile, const struct silk_pattern *pattern,
                struct silk_depth_format format, bool central)
{
   silk_tile_foreach_expanded (tile, i) {
      for (unsigned w = 0; w < tile->words; w++)
         tile->pixel[w][i] = tile->sample[w][i][central ? silk_pattern_at(pattern, i)->central : 0];
   }
   pattern = central ? silk_pattern_default(1) : pattern;
   for (unsigned block = 0; tile->plane_count && block < SILK_TILE_BLOCKS; block++) {
      uint32_t *words = &tile->pixel[0][(size_t)16 * block];
      unsigned planar = 0;
      silk_foreach_part (p)
         planar |= vi_bits(vi_load(words, p), p) & ~silk_tile_expanded_set(tile, block);
      if (planar && !pattern->pixel_mask)
         evaluate_planes(tile, block, planar, pattern, format);
      silk_foreach_bit (i, pattern->pixel_mask ? planar : 0)
         words[i] = silk_plane_sample(tile->planes[words[i] & ~SILK_PLANE_FLAG], format, pattern,
                                      16 * block + i, 0);
   }
}

void
SILK_KERNEL(silk_tile_resolve)(struct silk_tile *tile, const struct silk_resolver *resolver,
                               const struct silk_pattern *pattern, struct silk_depth_format depth)
{
   const unsigned samples = pattern->count;
   switch (resolver->mode) {
   case SILK_RESOLVE_FIRST:
   case SILK_RESOLVE_CENTER:
      take_one_sample(tile, pattern, depth, resolver->mode == SILK_RESOLVE_CENTER);
      break;
   case SILK_RESOLVE_BYTES:
      silk_tile_foreach_expanded (tile, i)
         tile->pixel[0][i] = silk_mean_of_bytes(tile, i, samples);
      break;
   case SILK_RESOLVE_FLOATS:
      if (tile->words == 1)
         resolve_floats(tile, 1, resolver, samples);
      else if (tile->words == 2)
         resolve_floats(tile, 2, resolver, samples);
      else
         resolve_floats(tile, tile->words, resolver, samples);
      break;
   case SILK_RESOLVE_FRAGMENTS:
      show_fragments(tile, samples);
      break;
   case SILK_RESOLVE_EXPANDED:
      show_expanded(tile, resolver, samples);
      break;
   case SILK_RESOLVE_BLACK:
      silk_tile_fill(tile, 1, &(const uint32_t){0xff000000});
      break;
   }
   memset(tile->expanded, 0, sizeof(tile->expanded));
   tile->plane_count = 0;
}

void
SILK_KERNEL(silk_tile_accumulate)(struct silk_tile *tile, const struct silk_resolver *resolver,
                                  silk_color_sums sums, unsigned all_samples)
{
   struct palette palette;
   palette.texel_B = resolver->texel_B;
   for (unsigned first = 0; first < SILK_TILE_PIXELS; first += RUN_PIXELS) {
      palette.count = 0;
      for (unsigned i = 0; i < RUN_PIXELS; i++) {
         if (silk_tile_is_expanded(tile, first + i))
            add_expanded(&palette, i, tile, tile->words, first + i, SILK_MAX_SAMPLES);
         else
            add_color(&palette, i, SILK_MAX_SAMPLES, &tile->pixel[0][first + i], tile->words,
                      SILK_TILE_PIXELS);
      }
      add_to_sums(&palette, resolver, sums + first);
      if (all_samples)
         pack_means(tile, resolver, first, UINT64_MAX, sums + first, all_samples);
   }
   if (all_samples)
      memset(sums, 0, sizeof(silk_color_sums));
}
