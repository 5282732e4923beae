/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/fetch.h"

typedef uint32_t four __attribute__((vector_size(16), aligned(4), may_alias));

static void
put_texel(struct silk_fetch *request, struct silk_field field, size_t lane,
          const uint32_t value[SILK_MAX_WORDS])
{
   const uint32_t word = field.texel_B <= 4 ? value[0] << 8 * field.offset_B : 0;
   if (field.texel_B <= 4)
      request->texels[lane] = word;
   else
      memcpy((char *)request->texels + lane * silk_fetch_stride(field.texel_B) + field.offset_B,
             value, SILK_MAX_WORDS * sizeof(word) - field.offset_B);
}

static void
fetch_lane(const struct silk_sample_source *source, struct silk_fetch *request, unsigned i)
{
   const struct silk_pattern *pattern = source->msaa->pattern;
   uint32_t value[SILK_MAX_WORDS] = {0};
   if (request->x[i] < source->width_px && request->y[i] < source->height_px &&
       request->layer[i] < source->layers &&
       request->sample[i] < pattern->count * pattern->sample_passes)
      silk_msaa_fetch(source->msaa, request->x[i], request->y[i],
                      source->first_layer + request->layer[i], request->sample[i], value);
   put_texel(request, source->field, i, value);
}

/* Whether the lanes are the pixels of one block of the source, in its order. */
static bool
is_one_block(const struct silk_sample_source *source, const struct silk_fetch *request)
{
   const uint32_t x = request->x[0], y = request->y[0], layer = request->layer[0];
   four wrong = {(x | y) & 3};
   for (unsigned i = 0; i < 16; i += 4) {
      const four lane = (four){0, 1, 2, 3} + i;
      wrong |= (*(four *)&request->x[i] ^ (x + SILK_PIXEL_X(lane))) |
               (*(four *)&request->y[i] ^ (y + SILK_PIXEL_Y(lane))) |
               (*(four *)&request->layer[i] ^ layer);
   }
   return !(wrong[0] | wrong[1] | wrong[2] | wrong[3]) && (x | 3) < source->width_px &&
          (y | 3) < source->height_px && layer < source->layers;
}

/* Whether a stored word is the whole texel. */
static bool
has_plain_words(const struct silk_sample_source *source)
{
   return source->field.texel_B <= 4 && !source->field.offset_B;
}

static void
find_pixels(const struct silk_sample_source *source, struct silk_fetch *request, unsigned lanes)
{
   const struct silk_msaa_surface *msaa = source->msaa;
   memcpy(request->pixels, request, sizeof(request->pixels));
   request->has_pixels = true;
   if (lanes == 16 && has_plain_words(source) && is_one_block(source, request)) {
      request->varied = silk_msaa_find_block(msaa, request->x[0], request->y[0],
                                             source->first_layer + request->layer[0],
                                             request->texels, request->expansions);
      return;
   }
   request->varied = 0;
   for (unsigned i = 0; i < lanes; i++) {
      struct silk_word_samples found = {0};
      if (request->x[i] < source->width_px && request->y[i] < source->height_px &&
          request->layer[i] < source->layers)
         found = silk_msaa_find(msaa, request->x[i], request->y[i],
                                source->first_layer + request->layer[i]);
      request->expansions[i] = found.words;
      if (found.words && !found.is_expanded)
         put_texel(request, source->field, i, (const uint32_t[SILK_MAX_WORDS]){*found.words});
      else
         request->varied |= 1u << i;
   }
}

void
silk_fetch_samples(const struct silk_sample_source *source, struct silk_fetch *request,
                   unsigned lanes)
{
   const struct silk_msaa_surface *msaa = source->msaa;
   four moved = {0}, samples = {0};
   for (unsigned i = 0; i < lanes; i += 4) {
      moved |= (*(four *)&request->x[i] ^ *(four *)&request->pixels[0][i]) |
               (*(four *)&request->y[i] ^ *(four *)&request->pixels[1][i]) |
               (*(four *)&request->layer[i] ^ *(four *)&request->pixels[2][i]);
      samples |= *(four *)&request->sample[i];
   }
   if (lanes % 4 || msaa->words > 1 || msaa->pattern->sample_passes > 1 || !source->remembers ||
       (samples[0] | samples[1] | samples[2] | samples[3]) >= msaa->pattern->count) {
      request->has_pixels = false;
      for (unsigned i = 0; i < lanes; i++)
         fetch_lane(source, request, i);
      return;
   }

   if (!request->has_pixels || (moved[0] | moved[1] | moved[2] | moved[3]))
      find_pixels(source, request, lanes);
   const bool is_plain = has_plain_words(source);
   silk_foreach_bit (i, request->varied) {
      if (request->expansions[i] && is_plain)
         request->texels[i] = request->expansions[i][request->sample[i]];
      else if (request->expansions[i])
         put_texel(request, source->field, i,
                   (const uint32_t[SILK_MAX_WORDS]){request->expansions[i][request->sample[i]]});
      else
         fetch_lane(source, request, i);
   }
}
