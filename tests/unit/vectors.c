/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Operations of the vector layer against their definitions, lane by lane. Built for each path. */
#include <math.h>

#include "base/bytes.h"
#include "base/doubles.h"
#include "base/float_mode.h"
#include "base/gather.h"
#include "check.h"

#define CHECK_LANES(vector, expected)                              \
   for (int i = 0; i < SILK_LANES; i++) {                          \
      const __typeof__(vector) actual = (vector);                  \
      CHECK(actual[i] == (expected), "lane %d of %s", i, #vector); \
   }

static float
any_float(uint64_t *seed)
{
   static const float odd[] = {0.5f, 1.5f,  -2.5f,    0x1p31f,   -0x1p31f,
                               3e9f, -3e9f, INFINITY, -INFINITY, NAN};
   return random_below(seed, 2) ? odd[random_below(seed, SILK_COUNT(odd))]
                                : (float)random_below(seed, 80000) / 64 - 600;
}

static void
check_integers(vi a, vi b)
{
   unsigned signs = 0;
   int32_t greatest = INT32_MIN;
   for (int i = 0; i < SILK_LANES; i++) {
      signs |= (unsigned)(a[i] < 0) << i;
      greatest = SILK_MAX(greatest, a[i]);
   }
   CHECK(vi_bits(a, SILK_PARTS - 1) == signs << (16 - SILK_LANES), "vi_bits");
   CHECK(vi_greatest(a) == greatest, "vi_greatest");
   CHECK_LANES(vi_blend(signs, 0, a, b), a[i] < 0 ? a[i] : b[i]);
   CHECK_LANES(vi_min(a, b), SILK_MIN(a[i], b[i]));
   CHECK_LANES(vi_max(a, b), SILK_MAX(a[i], b[i]));
   CHECK_LANES(vi_dot_pairs(a, b), (int32_t)((int64_t)(int16_t)a[i] * (int16_t)b[i] +
                                             (int64_t)(a[i] >> 16) * (b[i] >> 16)));
   const vh x = (vh)a, y = (vh)b, scaled = vh_scale(x, y), sums = vh_add_saturated(x, y);
   for (int i = 0; i < 2 * SILK_LANES; i++) {
      CHECK(scaled[i] == (uint32_t)x[i] * y[i] >> 16, "vh_scale");
      CHECK(sums[i] == SILK_MIN(x[i] + y[i], 65535), "vh_add_saturated");
   }
}

static void
check_moves(vi a, vi b, const int32_t table[16], unsigned set)
{
   CHECK_LANES(vi_look_up(table, a & 15), table[a[i] & 15]);
   CHECK_LANES(vi_gather(table, (a & 15) * 4), table[a[i] & 15]);
   CHECK_LANES(vi_permute(a, b & (SILK_LANES - 1)), a[b[i] & (SILK_LANES - 1)]);

   int8_t flags[16];
   for (int i = 0; i < 16; i++)
      flags[i] = (int8_t)(set >> i & 1 ? -1 : 0);
   CHECK(silk_set_of_flags(flags) == set, "silk_set_of_flags");

   set &= (1u << SILK_LANES) - 1;
   const vi members = vi_members(set);
   int place = 0;
   silk_foreach_bit (member, set)
      CHECK(members[place++] == (int32_t)member, "vi_members");
   CHECK_LANES(vi_ranks(set), (int32_t)silk_count_bits(set & ((1u << i) - 1)));

   vi kept = b;
   const unsigned less = vi_replace_if_less(set, 0, a, b, ~a, &kept);
   CHECK(less == (set & vi_less(a, b, 0)), "vi_replace_if_less");
   CHECK_LANES(kept, less >> i & 1 ? ~a[i] : b[i]);
}

static void
check_records(vi a, vi b)
{
   vi pairs[2], halves[2];
   vi_store_pairs(pairs, a, b);
   vi_load_pairs(pairs, halves);
   CHECK_LANES(halves[0], a[i]);
   CHECK_LANES(halves[1], b[i]);
   vi_stream(pairs, 1, a);
   silk_end_stream();
   CHECK_LANES(vi_load(pairs, 1), a[i]);

   const vf words[4] = {vf_from_int(a), vf_from_int(b), vf_from_int(a ^ b), vf_from_int(a & b)};
   vf scattered[4], gathered[4];
   float records[SILK_LANES][5];
   const float *from[SILK_LANES];
   for (int i = 0; i < SILK_LANES; i++)
      from[i] = records[i];
   memcpy(scattered, words, sizeof(words));
   vf_scatter4(records[0], 5, scattered);
   vf_gather4(from, 0, gathered);
   for (int c = 0; c < 4; c++) {
      CHECK_LANES(words[c], records[i][c]);
      CHECK_LANES(gathered[c], records[i][c]);
   }
}

static void
check_floats(vf a, vf b)
{
   CHECK_LANES(vf_round(a), fabsf(a[i]) < 0x1p31f ? (int32_t)rintf(a[i]) : INT32_MIN);
   CHECK_LANES((vi)vf_min(a, b), ((vi)(a[i] < b[i] ? a : b))[i]);
   CHECK_LANES((vi)vf_max(a, b), ((vi)(a[i] > b[i] ? a : b))[i]);

   const vf tame = vf_clamp(a, vf_splat(-1000), vf_splat(1000));
   CHECK_LANES(vf_round(tame), silk_clamp_one(a[i], -1000, 1000, false));
   CHECK_LANES((vi)tame, silk_clamp_one(a[i], -1000, 1000, true));
   CHECK_LANES(vf_floor(tame), (int32_t)floorf(tame[i]));
   CHECK_LANES(vf_fraction(tame), tame[i] - floorf(tame[i]));
   CHECK_LANES(vf_sqrt(vf_abs(tame)), sqrtf(fabsf(tame[i])));
   const vf thirds = vf_from_doubles(h, vd_sqrt(vd_from_floats(vf_abs(tame), h)) / 3);
   CHECK_LANES(thirds, (float)(sqrt((double)fabsf(tame[i])) / 3));
}

static void
check_denormals(void)
{
   static volatile float least_normal = 0x1p-126f, half;
   {
      SILK_DEFAULT_FLOAT_MODE();
      silk_flush_denormals();
      half = least_normal / 2;
   }
   CHECK(half == 0, "a denormal number was kept");
   half = least_normal / 2;
   CHECK(half != 0, "the caller's mode was not restored");
}

int
main(void)
{
   check_denormals();
   uint64_t seed = 1;
   for (int round = 0; round < 2000; round++) {
      vi words[2];
      vf floats[2];
      int32_t table[16];
      for (int i = 0; i < 16; i++)
         table[i] = (int32_t)random_bits(&seed);
      for (int i = 0; i < 2 * SILK_LANES; i++) {
         words[i % 2][i / 2] = (int32_t)random_bits(&seed);
         floats[i % 2][i / 2] = any_float(&seed);
      }
      check_integers(words[0], words[1]);
      check_moves(words[0], words[1], table, random_below(&seed, 65536));
      check_records(words[0], words[1]);
      check_floats(floats[0], floats[1]);
   }
   return 0;
}
