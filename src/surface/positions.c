/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The grids are those of Barron and Beets, "Super-sampling Anti-aliasing Analyzed". */
#include "surface/positions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/bits.h"

/* The `rotated` patterns have one sample in each row and column of an n by n grid, at the cell's
 * centre. An entry is a sample's column and row. Those for 8 and 16 come from
 * tools/pattern_search.c, which also numbers them. */
static const uint8_t rotated_cells[][16][2] = {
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

/* The same, where the first sample then moves from its cell to the pixel's centre. */
static const uint8_t centered_cells[][16][2] = {
   {{0, 0}},
   {{1, 1}, {0, 0}},
   {{2, 2}, {3, 1}, {1, 3}, {0, 0}},
   {{4, 4}, {1, 5}, {5, 1}, {6, 6}, {0, 2}, {7, 3}, {3, 7}, {2, 0}},
   {{8, 8},
    {9, 2},
    {2, 14},
    {14, 13},
    {0, 3},
    {15, 6},
    {6, 11},
    {5, 4},
    {10, 12},
    {13, 1},
    {1, 10},
    {12, 9},
    {4, 0},
    {7, 15},
    {3, 7},
    {11, 5}},
};

/* A position outside the pixel wraps, as it would in a grid that covers the screen. */
static void
place(uint8_t out[2], double x, double y)
{
   out[0] = (int)floor(x * 256 + 0.499) & 255;
   out[1] = (int)floor(y * 256 + 0.499) & 255;
}

static unsigned
reverse_bits(unsigned value, unsigned count)
{
   unsigned reversed = 0;
   for (; count > 1; count /= 2, value /= 2)
      reversed = reversed * 2 + value % 2;
   return reversed;
}

/* A (0, m, 2)-net in base 2: every box of area 1/n whose sides are powers of two holds one sample.
 * This is Hammersley's, with every other digit flipped, which takes the samples off the diagonal.
 */
static void
make_net(unsigned count, uint8_t (*out)[2])
{
   for (unsigned i = 0; i < count; i++)
      place(out[i], (i + 0.5) / count,
            ((reverse_bits(i, count) ^ (0x55 & (count - 1))) + 0.5) / count);
}

static double
next_random(uint64_t *state)
{
   *state = (*state ^ *state >> 29) * 0xbf58476d1ce4e5b9u + 0x9e3779b97f4a7c15u;
   return (double)(*state >> 40) / 0x1p24;
}

/* The ordered grid, and what is made from it. It has twice as many rows if it cannot be square. */
static void
make_grid(const struct silk_pattern_choice *choice, unsigned count, uint64_t *seed,
          uint8_t (*out)[2])
{
   const unsigned columns = 1u << __builtin_ctz(count) / 2, rows = count / columns;
   const double angle = choice->kind == SILK_PATTERN_TURNED ? choice->degrees * M_PI / 180 : 0;

   for (unsigned i = 0; i < count; i++) {
      const unsigned column = i % columns, row = i / columns;
      double within[2] = {0.5, 0.5};
      if (choice->kind == SILK_PATTERN_SHEARED)
         within[0] = (row + 0.5) / rows;
      if (choice->kind == SILK_PATTERN_JITTERED) {
         within[0] = floor(next_random(seed) * 256 / columns) * columns / 256;
         within[1] = floor(next_random(seed) * 256 / rows) * rows / 256;
      }
      const double x = (column + within[0]) / columns - 0.5, y = (row + within[1]) / rows - 0.5;
      place(out[i], 0.5 + x * cos(angle) - y * sin(angle), 0.5 + x * sin(angle) + y * cos(angle));
   }
}

/* Squared, and across the pixel's border too, where the neighbour's samples are. */
static int
distance(const uint8_t a[2], const uint8_t b[2])
{
   const int x = (int8_t)(a[0] - b[0]) * 1, y = (int8_t)(a[1] - b[1]) * 1;
   return x * x + y * y;
}

/* Each sample is the best of some random ones: the farthest from those before it. */
static void
make_poisson(unsigned count, uint64_t *seed, uint8_t (*out)[2])
{
   enum { CANDIDATES = 24 };
   for (unsigned i = 0; i < count; i++) {
      int best = -1;
      for (unsigned tries = 0; tries < CANDIDATES; tries++) {
         uint8_t candidate[2];
         const double x = next_random(seed);
         place(candidate, x, next_random(seed));
         int nearest = INT32_MAX;
         for (unsigned j = 0; j < i && nearest > best; j++)
            nearest = SILK_MIN(nearest, distance(candidate, out[j]));
         if (nearest > best) {
            best = nearest;
            memcpy(out[i], candidate, sizeof(candidate));
         }
      }
   }
}

/* A digital shift leaves a net a net. This one brings its first sample beside the centre. */
static void
center_net(unsigned count, uint8_t (*positions)[2])
{
   for (unsigned axis = 0; axis < 2; axis++) {
      const unsigned shift = (positions[0][axis] & -(256 / count)) ^ 128;
      for (unsigned i = 0; i < count; i++)
         positions[i][axis] ^= shift;
   }
   place(positions[0], 0.5, 0.5);
}

/* Renumbers so that each sample is the farthest from those before it. */
static void
spread_prefixes(unsigned count, uint8_t (*positions)[2])
{
   int nearest[SILK_MAX_TOTAL_SAMPLES];
   for (unsigned i = 1; i < count; i++) {
      unsigned farthest = i;
      for (unsigned j = i; j < count; j++) {
         const int to_latest = distance(positions[j], positions[i - 1]);
         nearest[j] = i > 1 ? SILK_MIN(nearest[j], to_latest) : to_latest;
         farthest = nearest[j] > nearest[farthest] ? j : farthest;
      }
      const uint8_t chosen[2] = {positions[farthest][0], positions[farthest][1]};
      memmove(positions[farthest], positions[i], sizeof(chosen));
      memcpy(positions[i], chosen, sizeof(chosen));
      nearest[farthest] = nearest[i];
   }
}

/* The half of `cell` on the other side of its median from sample `own`. */
static unsigned
other_half(uint8_t (*positions)[2], unsigned cell, unsigned own, unsigned axis)
{
   unsigned lower = 0;
   silk_foreach_bit (i, cell) {
      unsigned rank = 0;
      silk_foreach_bit (j, cell)
         rank += 16 * positions[j][axis] + j < 16 * positions[i][axis] + i;
      lower |= (unsigned)(2 * rank < silk_count_bits(cell)) << i;
   }
   return lower >> own & 1 ? cell & ~lower : lower;
}

void
silk_positions_nest(unsigned count, uint8_t (*positions)[2])
{
   uint8_t nested[16][2];
   unsigned cells[16] = {(1u << count) - 1}, heads[16] = {0};
   memcpy(nested[0], positions[0], sizeof(nested[0]));

   for (unsigned n = 1; n < count; n++) {
      const unsigned tier = 31 - __builtin_clz(n), parent = n - (1u << tier);
      cells[n] = other_half(positions, cells[parent], heads[parent], tier % 2);
      cells[parent] &= ~cells[n];

      /* The new cell's head keeps off the rows and columns of those before it, so that a lower
       * rate is still a rotated pattern. */
      int farthest = -1;
      silk_foreach_bit (i, cells[n]) {
         int nearest = INT32_MAX;
         for (unsigned j = 0; j < n; j++) {
            const int area =
               (int8_t)(positions[i][0] - nested[j][0]) * (int8_t)(positions[i][1] - nested[j][1]);
            nearest = SILK_MIN(nearest, 8 * abs(area) + distance(positions[i], nested[j]));
         }
         heads[n] = nearest > farthest ? i : heads[n];
         farthest = SILK_MAX(farthest, nearest);
      }
      memcpy(nested[n], positions[heads[n]], sizeof(nested[n]));
   }
   memcpy(positions, nested, count * sizeof(nested[0]));
}

bool
silk_positions_vary(const struct silk_pattern_choice *choice, unsigned count)
{
   return count > 1 &&
          (choice->kind == SILK_PATTERN_JITTERED || choice->kind == SILK_PATTERN_POISSON);
}

void
silk_positions(const struct silk_pattern_choice *choice, unsigned count, unsigned pixel,
               uint8_t (*out)[2])
{
   uint64_t seed = (pixel + 1) * 0x9e3779b97f4a7c15u;
   const bool listed = choice->kind == SILK_PATTERN_LIST;
   const bool rotated = choice->kind == SILK_PATTERN_ROTATED || listed || count == 1;

   if (listed && choice->count == count) {
      memcpy(out, choice->positions, count * sizeof(out[0]));
   } else if (rotated && count <= 16) {
      const uint8_t(*cells)[2] =
         (choice->centered ? centered_cells : rotated_cells)[__builtin_ctz(count)];
      for (unsigned i = 0; i < count; i++)
         place(out[i], (cells[i][0] + 0.5) / count, (cells[i][1] + 0.5) / count);
      if (choice->centered)
         place(out[0], 0.5, 0.5);
   } else if (choice->kind == SILK_PATTERN_POISSON) {
      make_poisson(count, &seed, out);
   } else {
      if (rotated || choice->kind == SILK_PATTERN_NET)
         make_net(count, out);
      else
         make_grid(choice, count, &seed, out);
      if (rotated && choice->centered)
         center_net(count, out);
      spread_prefixes(count, out);
   }
}
