/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "surface/fetch.h"

#include "base/gather.h"
#include "surface/contents.h"
#include "surface/samples.h"

/* Where a stored word belongs in the texel. */
SILK_INLINE uint32_t *
word_in(struct silk_texel_row *row, struct silk_field field, unsigned word)
{
   return row->words[field.offset_B / 4 + word];
}

SILK_INLINE unsigned
shift_of(struct silk_field field)
{
   return field.offset_B % 4 * 8;
}

SILK_INLINE bool
is_inside(const struct silk_sample_source *source, const struct silk_fetch *request, unsigned lane)
{
   return request->place[0][lane] < source->width_px &&
          request->place[1][lane] < source->height_px && request->place[2][lane] < source->layers;
}

SILK_INLINE struct silk_tile_coord
coord_of(const struct silk_sample_source *source, const struct silk_fetch *request, unsigned lane)
{
   return (struct silk_tile_coord){(int)request->place[0][lane], (int)request->place[1][lane],
                                   source->first_layer + request->place[2][lane], 0};
}

static void
fetch_lane(const struct silk_sample_source *source, struct silk_fetch *request, unsigned lane)
{
   const struct silk_msaa_surface *msaa = source->msaa;
   const struct silk_tile_coord at = coord_of(source, request, lane);
   uint32_t value[SILK_MAX_WORDS] = {0};
   if (is_inside(source, request, lane) &&
       request->sample[lane] < msaa->pattern->count * msaa->pattern->sample_passes)
      silk_msaa_fetch(msaa, at.x, at.y, at.layer, request->sample[lane], value);
   for (unsigned w = 0; w < msaa->words; w++)
      word_in(&request->texels, source->field, w)[lane] = value[w] << shift_of(source->field);
}

/* Fills one lane of the first row, or notes it as varied. */
static void
find_pixel(const struct silk_sample_source *source, struct silk_fetch *request, unsigned lane)
{
   const struct silk_msaa_surface *msaa = source->msaa;
   const struct silk_tile_coord at = coord_of(source, request, lane);
   struct silk_stored_pixel *pixel = &request->expansions[lane];
   if (!is_inside(source, request, lane) ||
       !silk_find_stored_pixel(msaa, &msaa->tiles[silk_msaa_tile_index(msaa, at)],
                               SILK_PIXEL_INDEX(at.x, at.y), pixel))
      *pixel = (struct silk_stored_pixel){0};
   if (!pixel->words || pixel->sample_step) {
      request->varied |= 1u << lane;
      return;
   }
   for (size_t w = 0; w < msaa->words; w++)
      word_in(request->rows, source->field, w)[lane] = pixel->words[w * pixel->word_step]
                                                       << shift_of(source->field);
}

/* The same for the vector of lanes from `first` on. Returns false unless they lie in one tile that
 * has no planes. */
SILK_INLINE bool
find_in_one_tile(const struct silk_sample_source *source, struct silk_fetch *request,
                 unsigned first)
{
   const vi x = vi_load(&request->place[0][first], 0), y = vi_load(&request->place[1][first], 0),
            layer = vi_load(&request->place[2][first], 0);
   const vi elsewhere = ((x ^ x[0]) | (y ^ y[0])) >> SILK_TILE_BITS | (layer ^ layer[0]);
   if (!is_inside(source, request, first) ||
       vi_bits((elsewhere != 0) | (x >= (int32_t)source->width_px) |
                  (y >= (int32_t)source->height_px),
               0))
      return false;
   const struct silk_msaa_surface *msaa = source->msaa;
   const struct silk_tile_desc *desc =
      &msaa->tiles[silk_msaa_tile_index(msaa, coord_of(source, request, first))];
   const struct silk_stored_tile *stored = desc->in_use ? desc->stored : NULL;
   if (desc->in_use && (!stored || stored->plane_count))
      return false;

   const vi pixel = SILK_PIXEL_INDEX(x, y);
   const bool is_run =
      !vi_bits(pixel != pixel[0] + vi_lane_numbers(), 0) && !(pixel[0] % SILK_LANES);
   for (size_t w = 0; w < msaa->words; w++) {
      const vi found = !stored  ? vi_splat((int32_t)desc->flat[w])
                       : is_run ? vi_load(&stored->data[w * SILK_TILE_PIXELS + pixel[0]], 0)
                                : vi_gather(&stored->data[w * SILK_TILE_PIXELS], 4 * pixel);
      vi_store(word_in(request->rows, source->field, w) + first, 0,
               (vi)((vu)found << shift_of(source->field)));
   }
   if (!stored)
      return true;

   const unsigned expanded =
      is_run ? stored->expanded[pixel[0] / 16] >> pixel[0] % 16 & ((1u << SILK_LANES) - 1)
             : vi_bits((vi_gather(stored->expanded, pixel >> 5 << 2) >> (pixel & 31) & 1) != 0, 0);
   silk_foreach_bit (i, expanded)
      request->expansions[first + i] =
         silk_stored_expansion(stored->data, stored->data[pixel[i]], msaa->pattern->count);
   request->varied |= expanded << first;
   return true;
}

static void
find_pixels(const struct silk_sample_source *source, struct silk_fetch *request, unsigned lanes)
{
   request->varied = 0;
   for (unsigned first = 0; first < lanes; first += SILK_LANES) {
      silk_unrolled (c, 3)
         vi_store(&request->pixels[c][first], 0, vi_load(&request->place[c][first], 0));
      if (find_in_one_tile(source, request, first))
         continue;
      for (unsigned lane = first; lane < first + SILK_LANES; lane++)
         find_pixel(source, request, lane);
   }
   request->has_pixels = true;
   request->row_count = request->varied ? 0 : source->msaa->pattern->count;
}

/* Transposes the samples of a vector of lanes, four at a time. Those that do not lie in fours are
 * copied first. */
SILK_INLINE void
fill_rows(const struct silk_sample_source *source, struct silk_fetch *request, unsigned first)
{
   const struct silk_msaa_surface *msaa = source->msaa;
   const unsigned count = msaa->pattern->count,
                  varied = request->varied >> first & ((1u << SILK_LANES) - 1);
   static const uint32_t zeros[SILK_MAX_WORDS][SILK_MAX_SAMPLES];
   uint32_t copies[SILK_LANES][SILK_MAX_WORDS][SILK_MAX_SAMPLES];
   const float *from[SILK_LANES];
   uint8_t steps[SILK_LANES] = {0};
   silk_unrolled (i, SILK_LANES)
      from[i] = (const float *)zeros;
   silk_foreach_bit (i, varied) {
      const struct silk_stored_pixel *pixel = &request->expansions[first + i];
      if (pixel->words && !pixel->palette && count >= 4) {
         from[i] = (const float *)pixel->words;
         steps[i] = count;
      } else if (is_inside(source, request, first + i)) {
         if (pixel->palette)
            silk_expand_palette(pixel->palette, msaa->words, copies[i][0], SILK_MAX_SAMPLES);
         else
            silk_load_stored_pixel(msaa, coord_of(source, request, first + i), copies[i]);
         from[i] = (const float *)copies[i];
         steps[i] = SILK_MAX_SAMPLES;
      }
   }

   for (unsigned w = 0; w < msaa->words; w++) {
      const vi shared = vi_load(word_in(request->rows, source->field, w) + first, 0);
      for (unsigned s = 0; s < count; s += 4) {
         vf samples[4];
         vf_gather4(from, s, samples);
         silk_unrolled (k, 4)
            vi_store(word_in(&request->rows[s + k], source->field, w) + first, 0,
                     vi_blend(varied, 0, (vi)((vu)samples[k] << shift_of(source->field)), shared));
      }
      silk_unrolled (i, SILK_LANES)
         from[i] += steps[i];
   }
}

void
SILK_KERNEL(silk_fetch_samples)(const struct silk_sample_source *source, struct silk_fetch *request,
                                unsigned lanes)
{
   const struct silk_msaa_surface *msaa = source->msaa;
   const unsigned count = msaa->pattern->count;
   vi moved = {0}, samples = {0}, scattered = {0};
   for (unsigned first = 0; first + SILK_LANES <= lanes; first += SILK_LANES) {
      silk_unrolled (c, 3)
         moved |= vi_load(&request->place[c][first], 0) ^ vi_load(&request->pixels[c][first], 0);
      samples |= vi_load(&request->sample[first], 0);
      scattered |= vi_load(&request->sample[first], 0) ^ (int32_t)request->sample[0];
   }
   if (lanes % SILK_LANES || msaa->pattern->sample_passes > 1 || !source->remembers ||
       vi_bits((vu)samples >= count, 0)) {
      request->has_pixels = request->row_count = 0;
      for (unsigned lane = 0; lane < lanes; lane++)
         fetch_lane(source, request, lane);
      return;
   }

   /* A second request for one sample of the same pixels is taken for the start of a loop. */
   if (!request->has_pixels || vi_bits(moved != 0, 0)) {
      find_pixels(source, request, lanes);
   } else if (!request->row_count && !vi_bits(scattered != 0, 0)) {
      for (unsigned first = 0; first < lanes; first += SILK_LANES)
         fill_rows(source, request, first);
      request->row_count = count;
   }

   const bool has_row = request->row_count && request->varied && !vi_bits(scattered != 0, 0);
   for (unsigned w = 0; w < msaa->words; w++)
      memcpy(word_in(&request->texels, source->field, w),
             word_in(&request->rows[has_row ? request->sample[0] : 0], source->field, w),
             sizeof(request->texels.words[0]));
   silk_foreach_bit (lane, has_row ? 0 : request->varied) {
      if (!request->expansions[lane].words) {
         fetch_lane(source, request, lane);
         continue;
      }
      uint32_t value[SILK_MAX_WORDS];
      silk_stored_sample(request->expansions[lane], msaa->words, request->sample[lane], value);
      for (unsigned w = 0; w < msaa->words; w++)
         word_in(&request->texels, source->field, w)[lane] = value[w] << shift_of(source->field);
   }
}

/* For a lane that wants all of a stored palette's samples. */
SILK_INLINE void
copy_palette(const struct silk_sample_source *source, struct silk_fetch *request, unsigned lane,
             unsigned words)
{
   const struct silk_stored_palette *palette = request->expansions[lane].palette;
   unsigned colors = 0;
   silk_unrolled (i, SILK_PALETTE_COLORS) {
      const unsigned mask = palette->masks[i];
      request->weights[i][lane] = silk_count_bits(mask);
      for (unsigned w = 0; w < words; w++)
         word_in(&request->rows[i], source->field, w)[lane] =
            palette->colors[(mask ? i * words : 0) + w] << shift_of(source->field);
      colors += mask != 0;
   }
   request->colors[lane] = colors;
}

/* `samples` has sixteen of each word. */
SILK_INLINE void
make_palette(const struct silk_sample_source *source, struct silk_fetch *request, unsigned lane,
             unsigned words, const uint32_t (*samples)[SILK_MAX_SAMPLES])
{
   const unsigned wanted = request->sample[lane],
                  count = SILK_MIN(wanted, source->msaa->pattern->count);
   unsigned colors = 0;
   for (unsigned left = (1u << count) - 1, same; left; left &= ~same, colors++) {
      const unsigned first = __builtin_ctz(left);
      same = silk_samples_like(samples[0], SILK_MAX_SAMPLES, words, first);
      request->weights[colors][lane] = silk_count_bits(left & same);
      for (unsigned w = 0; w < words; w++)
         word_in(&request->rows[colors], source->field, w)[lane] = samples[w][first]
                                                                   << shift_of(source->field);
   }
   request->weights[0][lane] += wanted - count;
   request->colors[lane] = colors;
}

/* Returns whether the first row is what it was at the last call. */
SILK_INLINE bool
remember_row(const struct silk_sample_source *source, struct silk_fetch *request, unsigned lanes)
{
   vi changes = {0};
   for (unsigned w = 0; w < source->msaa->words; w++) {
      for (unsigned first = 0; first < lanes; first += SILK_LANES) {
         const vi words = vi_load(word_in(request->rows, source->field, w) + first, 0);
         changes |= words ^ vi_load(request->previous.words[w] + first, 0);
         vi_store(request->previous.words[w] + first, 0, words);
      }
   }
   return !vi_bits(changes != 0, 0);
}

void
SILK_KERNEL(silk_find_palettes)(const struct silk_sample_source *source, struct silk_fetch *request,
                                unsigned lanes)
{
   const struct silk_msaa_surface *msaa = source->msaa;
   const bool takes_vectors = source->remembers && lanes % SILK_LANES == 0;
   if (takes_vectors)
      find_pixels(source, request, lanes);
   request->times_found =
      !takes_vectors || request->varied
         ? 0
         : 1 + (remember_row(source, request, lanes) & (request->times_found != 0));
   if (request->times_found > 1)
      return;

   silk_foreach_bit (lane, takes_vectors ? request->varied : UINT32_MAX >> (32 - lanes)) {
      const struct silk_stored_pixel pixel =
         takes_vectors ? request->expansions[lane] : (struct silk_stored_pixel){0};
      if (pixel.palette && request->sample[lane] == msaa->pattern->count) {
         if (msaa->words == 1)
            copy_palette(source, request, lane, 1);
         else
            copy_palette(source, request, lane, msaa->words);
         continue;
      }

      uint32_t copy[SILK_MAX_WORDS][SILK_MAX_SAMPLES];
      const uint32_t(*samples)[SILK_MAX_SAMPLES] = (const uint32_t(*)[SILK_MAX_SAMPLES])copy;
      if (pixel.words && !pixel.palette && msaa->pattern->count == SILK_MAX_SAMPLES) {
         samples = (const uint32_t(*)[SILK_MAX_SAMPLES])pixel.words;
      } else {
         memset(copy, 0, msaa->words * sizeof(copy[0]));
         if (is_inside(source, request, lane))
            silk_load_stored_pixel(msaa, coord_of(source, request, lane), copy);
      }
      if (msaa->words == 1)
         make_palette(source, request, lane, 1, samples);
      else
         make_palette(source, request, lane, msaa->words, samples);
   }
   memset(request->pixels, 0, sizeof(request->pixels));
   request->has_pixels = false;
   request->varied = UINT32_MAX;
   request->row_count = SILK_MAX_SAMPLES;
}
