/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "samples/pattern.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/bits.h"

/* Each pattern has one sample in each row and column of an n by n grid, at the cell's centre.
 * An entry is a sample's column and row. Those for 8 and 16 come from tools/pattern_search.c,
 * which also numbers them so that every prefix is well spread. */
static const uint8_t cells[][SILK_MAX_SAMPLES][2] = {
   {{0, 0}},
   {{1, 1}, {0, 0}},
   {{1, 0}, {2, 3}, {3, 1}, {0, 2}},
   {{5, 6}, {0, 2}, {6, 1}, {4, 3}, {1, 7}, {3, 0}, {7, 5}, {2, 4}},
   {{6, 10},
    {7, 2},
    {14, 11},
    {1, 4},
    {4, 14},
    {15, 3},
    {10, 9},
    {2, 8},
    {9, 5},
    {12, 15},
    {3, 0},
    {8, 13},
    {11, 1},
    {0, 12},
    {13, 7},
    {5, 6}},
};

static struct silk_pattern defaults[SILK_COUNT(cells)];

void
silk_pattern_init(struct silk_pattern *pattern, unsigned count, const uint8_t (*positions)[2])
{
   *pattern = (struct silk_pattern){.count = count};
   for (unsigned i = 0; i < count; i++) {
      const int x = positions[i][0] - SILK_SUBPIXELS / 2, y = positions[i][1] - SILK_SUBPIXELS / 2;
      pattern->x_sub[i] = x;
      pattern->y_sub[i] = y;
      pattern->xy_pairs[i] = (x & 0xffff) + y * 0x10000;
      pattern->x_px[i] = (float)x / SILK_SUBPIXELS;
      pattern->y_px[i] = (float)y / SILK_SUBPIXELS;
      pattern->reach_sub = SILK_MAX(pattern->reach_sub, SILK_MAX(abs(x), abs(y)));
   }
}

static void
init_defaults(void)
{
   for (unsigned level = 0; level < SILK_COUNT(cells); level++) {
      const unsigned count = 1u << level;
      uint8_t positions[SILK_MAX_SAMPLES][2];
      for (unsigned i = 0; i < count; i++) {
         for (unsigned axis = 0; axis < 2; axis++)
            positions[i][axis] = (2 * cells[level][i][axis] + 1) * SILK_SUBPIXELS / (2 * count);
      }
      silk_pattern_init(&defaults[level], count, (const uint8_t(*)[2])positions);
   }
}

const struct silk_pattern *
silk_pattern_default(unsigned count)
{
   static pthread_once_t once = PTHREAD_ONCE_INIT;
   pthread_once(&once, init_defaults);
   return &defaults[count ? __builtin_ctz(count) : 0];
}
