/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/forced_samples/nearest.h"

/* Splits a coordinate into its texel and an offset from that one's centre. */
static uint32_t
find_texel(const struct silk_sample_source *source, uint32_t bits, unsigned axis, float *offset_px)
{
   const float size = (float)(axis ? source->height_px : source->width_px);
   float at;
   memcpy(&at, &bits, sizeof(at));
   at *= source->normalized ? size : 1;
   if (source->repeats[axis])
      at -= size * __builtin_floorf(at / size);
   const uint32_t texel = at > 0 ? (uint32_t)SILK_MIN(at, size - 1) : 0;
   *offset_px = at - (float)texel - 0.5f;
   return texel;
}

static unsigned
nearest_sample(const struct silk_pattern *patterns, unsigned pixel, float x, float y)
{
   unsigned nearest = 0;
   float least = __builtin_inff();
   for (unsigned sample_pass = 0; sample_pass < patterns->sample_passes; sample_pass++) {
      const struct silk_pattern *pattern =
         silk_pattern_at(silk_pattern_of_pass(patterns, sample_pass), pixel);
      float distances[SILK_MAX_SAMPLES];
      for (unsigned s = 0; s < SILK_MAX_SAMPLES; s++)
         distances[s] = (pattern->x_px[s] - x) * (pattern->x_px[s] - x) +
                        (pattern->y_px[s] - y) * (pattern->y_px[s] - y);
      for (unsigned s = 0; s < pattern->count; s++) {
         nearest = distances[s] < least ? sample_pass * SILK_MAX_SAMPLES + s : nearest;
         least = SILK_MIN(least, distances[s]);
      }
   }
   return nearest;
}

void
silk_fetch_nearest(const struct silk_sample_source *source, struct silk_fetch *request,
                   unsigned lanes)
{
   for (unsigned i = 0; i < lanes; i++) {
      float x, y;
      request->x[i] = find_texel(source, request->x[i], 0, &x);
      request->y[i] = find_texel(source, request->y[i], 1, &y);
      request->sample[i] = nearest_sample(source->msaa->pattern,
                                          SILK_PIXEL_INDEX(request->x[i], request->y[i]), x, y);
   }
   silk_fetch_samples(source, request, lanes);
}
