/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/pattern.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/bits.h"
#include "base/locks.h"
#include "base/log.h"
#include "base/memory.h"
#include "surface/pixels.h"
#include "surface/positions.h"

void
silk_pattern_init(struct silk_pattern *pattern, unsigned count, const uint8_t (*positions)[2])
{
   *pattern = (struct silk_pattern){.count = count, .sample_passes = 1};
   int nearest = INT32_MAX;
   for (unsigned i = 0; i < count; i++) {
      const int x = positions[i][0] - SILK_SUBPIXELS / 2, y = positions[i][1] - SILK_SUBPIXELS / 2;
      pattern->x_sub[i] = x;
      pattern->y_sub[i] = y;
      pattern->xy_pairs[i] = (x & 0xffff) + y * 0x10000;
      pattern->x_px[i] = (float)x / SILK_SUBPIXELS;
      pattern->y_px[i] = (float)y / SILK_SUBPIXELS;
      pattern->sample_radius_sub = SILK_MAX(pattern->sample_radius_sub, SILK_MAX(abs(x), abs(y)));
      for (unsigned subset = 0; subset < 16; subset++)
         pattern->subset_sums[i / 4][subset] += subset >> i % 4 & 1 ? x + y * 0x10000 : 0;
      if (x * x + y * y < nearest) {
         nearest = x * x + y * y;
         pattern->central = i;
      }
   }
}

struct silk_pattern *
silk_pattern_create(const struct silk_pattern_choice *choice, unsigned samples)
{
   const size_t count = SILK_MIN(samples, SILK_MAX_SAMPLES), sample_passes = samples / count;
   const size_t pixels = silk_positions_vary(choice, samples) ? SILK_TILE_PIXELS : 1;
   struct silk_pattern *patterns = silk_malloc(sample_passes * pixels * sizeof(*patterns));
   if (!patterns)
      return NULL;

   int32_t sample_radius_sub = 0;
   for (size_t pixel = 0; pixel < pixels; pixel++) {
      uint8_t positions[SILK_MAX_TOTAL_SAMPLES][2];
      silk_positions(choice, samples, pixel, positions);
      if (choice->nested && sample_passes == 1)
         silk_positions_nest(samples, positions);
      for (size_t sample_pass = 0; sample_pass < sample_passes; sample_pass++) {
         struct silk_pattern *pattern = &patterns[sample_pass * pixels + pixel];
         silk_pattern_init(pattern, count, (const uint8_t(*)[2])(positions + sample_pass * count));
         sample_radius_sub = SILK_MAX(sample_radius_sub, pattern->sample_radius_sub);
      }
   }
   for (size_t i = 0; i < sample_passes * pixels; i++) {
      patterns[i].sample_passes = sample_passes;
      patterns[i].pixel_mask = pixels - 1;
      patterns[i].sample_radius_sub = sample_radius_sub;
   }
   return patterns;
}

static const struct silk_pattern *
find_pattern(unsigned samples, bool centered)
{
   static const struct silk_pattern center = {.count = 1, .sample_passes = 1};
   static struct silk_pattern *_Atomic made[2][9]; /* the latter by the logarithm of the count */
   static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
   if (samples <= 1)
      return &center;

   struct silk_pattern *_Atomic *pattern = &made[centered][__builtin_ctz(samples)];
   if (*pattern)
      return *pattern;
   silk_lock(&lock);
   if (!*pattern) {
      struct silk_pattern_choice choice = silk_settings()->pattern;
      choice.centered = centered;
      *pattern = silk_pattern_create(&choice, samples);
      if (choice.kind == SILK_PATTERN_LIST && choice.count != samples) {
         silk_warn_once("SILK_PATTERN lists %u positions, so buffers with %u samples use rotated",
                        choice.count, samples);
      }
   }
   silk_unlock(&lock);
   return *pattern;
}

const struct silk_pattern *
silk_pattern_default(unsigned samples)
{
   return find_pattern(samples, false);
}

const struct silk_pattern *
silk_pattern_centered(unsigned samples)
{
   return find_pattern(samples, true);
}
