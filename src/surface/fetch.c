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
      memcpy(request->texels + lane * sizeof(word), &word, sizeof(word));
   else
      memcpy(request->texels + lane * silk_fetch_stride(field.texel_B) + field.offset_B, value,
             SILK_MAX_WORDS * sizeof(word) - field.offset_B);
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

static void
find_pixels(const struct silk_sample_source *source, struct silk_fetch *request, unsigned lanes)
{
   const struct silk_msaa_surface *msaa = source->msaa;
   memcpy(request->pixels, request, sizeof(request->pixels));
   request->has_pixels = true;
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
   silk_foreach_bit (i, request->varied) {
      if (request->expansions[i])
         put_texel(request, source->field, i,
                   (const uint32_t[SILK_MAX_WORDS]){request->expansions[i][request->sample[i]]});
      else
         fetch_lane(source, request, i);
   }
}
