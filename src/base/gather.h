/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The vector layer's moves between lanes and scattered memory. */
#pragma once

#include "base/simd.h"

/* For each set of eight lanes, its members as bytes. */
extern const uint64_t silk_members_of[256] __attribute__((visibility("hidden")));

/* Lanes are cheaper to load from an array than to take out of the vector that was stored there. */
#define silk_keep_in_memory(array) __asm__("" : "+m"(array))

/* The word at each byte offset. */
SILK_INLINE vi
vi_gather(const void *base, vi offset_B)
{
#if defined(X86) && SILK_LANES == 16
   return (vi)_mm512_i32gather_epi32((__m512i)offset_B, base, 1);
#elif defined(X86) && SILK_LANES == 8
   uint32_t at[SILK_LANES];
   vi_store(at, 0, offset_B);
   silk_keep_in_memory(at);
#define WORD(i) _mm256_broadcastd_epi32(_mm_loadu_si32((const char *)base + at[i]))
#define TWO(i)  _mm256_blend_epi32(WORD(i), WORD(i + 1), 0xaa)
   return (vi)_mm256_blend_epi32(_mm256_blend_epi32(TWO(0), TWO(2), 0xcc),
                                 _mm256_blend_epi32(TWO(4), TWO(6), 0xcc), 0xf0);
#undef WORD
#undef TWO
#else
   typedef int32_t word __attribute__((aligned(1), may_alias));
   vi words = {0};
   silk_unrolled (i, SILK_LANES)
      words[i] = *(const word *)((const char *)base + (uint32_t)offset_B[i]);
   return words;
#endif
}

#ifdef NEON
/* Its table instructions take the index of each byte. */
SILK_INLINE uint8x16_t
vi_bytes_of_lanes(vi index)
{
   return (uint8x16_t)((vu)index * 0x04040404 + 0x03020100);
}
#endif

/* From a table of sixteen. */
SILK_INLINE vi
vi_look_up(const int32_t table[16], vi index)
{
#if defined(X86) && SILK_LANES == 16
   return (vi)_mm512_permutexvar_epi32((__m512i)index, (__m512i)vi_load(table, 0));
#elif defined(X86) && SILK_LANES == 8
   return vi_select(index > 7, (vi)_mm256_permutevar8x32_epi32((vll)vi_load(table, 1), (vll)index),
                    (vi)_mm256_permutevar8x32_epi32((vll)vi_load(table, 0), (vll)index));
#elif defined(NEON)
   return (vi)vqtbl4q_u8(vld1q_u8_x4((const uint8_t *)table), vi_bytes_of_lanes(index));
#else
   return vi_gather(table, index * 4);
#endif
}

/* The members of a set of lanes, in order from the first lane on. */
SILK_INLINE vi
vi_members(unsigned set)
{
#if defined(X86) && SILK_LANES == 16
   return (vi)_mm512_maskz_compress_epi32(set, (__m512i)vi_lane_numbers());
#elif defined(X86) && SILK_LANES == 8
   return (vi)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&silk_members_of[set]));
#elif defined(NEON)
   return (vi)vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(silk_members_of[set]))));
#else
   vi members = {0};
   for (unsigned i = 0; set; set &= set - 1)
      members[i++] = __builtin_ctz(set);
   return members;
#endif
}

/* Of sets of sixteen at most. */
SILK_INLINE vi
vi_count_bits(vi sets)
{
   vi counts = sets - (sets >> 1 & 0x5555);
   counts = (counts & 0x3333) + (counts >> 2 & 0x3333);
   counts = (counts + (counts >> 4)) & 0x0f0f;
   return (counts + (counts >> 8)) & 0xff;
}

/* For each lane, how many members of a set of lanes come before it. */
SILK_INLINE vi
vi_ranks(unsigned set)
{
   return vi_count_bits((int32_t)set & ((1 << vi_lane_numbers()) - 1));
}

/* The set of the first `count` lanes, or of all if there are fewer. */
SILK_INLINE unsigned
silk_first_lanes(size_t count)
{
   return (1u << SILK_MIN(count, SILK_LANES)) - 1;
}

/* The lanes of `v` that `index` names. */
SILK_INLINE vi
vi_permute(vi v, vi index)
{
#if defined(X86) && SILK_LANES == 16
   return (vi)_mm512_permutexvar_epi32((__m512i)index, (__m512i)v);
#elif defined(X86) && SILK_LANES == 8
   return (vi)_mm256_permutevar8x32_epi32((vll)v, (vll)index);
#elif defined(NEON)
   return (vi)vqtbl1q_u8((uint8x16_t)v, vi_bytes_of_lanes(index));
#else
   vi picked = v;
   silk_unrolled (i, SILK_LANES)
      picked[i] = v[index[i]];
   return picked;
#endif
}

/* Stores two vectors' worth: each lane of `first`, followed by that of `second`. */
SILK_INLINE void
vi_store_pairs(void *to, vi first, vi second)
{
#define TWO(i)   (i), SILK_LANES + (i), (i) + 1, SILK_LANES + (i) + 1
#define LOWER(q) TWO((q) / 2)
#define UPPER(q) TWO(((q) + SILK_LANES) / 2)
   vi_store(to, 0, __builtin_shufflevector(first, second, EACH_QUAD(LOWER)));
   vi_store(to, 1, __builtin_shufflevector(first, second, EACH_QUAD(UPPER)));
#undef TWO
#undef LOWER
#undef UPPER
}

/* The inverse. */
SILK_INLINE void
vi_load_pairs(const void *from, vi out[2])
{
#define EVEN(q) 2 * (q), 2 * (q) + 2, 2 * (q) + 4, 2 * (q) + 6
#define ODD(q)  2 * (q) + 1, 2 * (q) + 3, 2 * (q) + 5, 2 * (q) + 7
   const vi low = vi_load(from, 0), high = vi_load(from, 1);
   out[0] = __builtin_shufflevector(low, high, EACH_QUAD(EVEN));
   out[1] = __builtin_shufflevector(low, high, EACH_QUAD(ODD));
#undef EVEN
#undef ODD
}

/* Transposes the 4x4 matrix that each quad position forms across the four vectors. */
SILK_INLINE void
vf_transpose_quads(vf v[4])
{
#define ZIP_LOW(q)   q, SILK_LANES + q, q + 1, SILK_LANES + q + 1
#define ZIP_HIGH(q)  q + 2, SILK_LANES + q + 2, q + 3, SILK_LANES + q + 3
#define PAIR_LOW(q)  q, q + 1, SILK_LANES + q, SILK_LANES + q + 1
#define PAIR_HIGH(q) q + 2, q + 3, SILK_LANES + q + 2, SILK_LANES + q + 3
   const vf a = __builtin_shufflevector(v[0], v[1], EACH_QUAD(ZIP_LOW));
   const vf b = __builtin_shufflevector(v[2], v[3], EACH_QUAD(ZIP_LOW));
   const vf c = __builtin_shufflevector(v[0], v[1], EACH_QUAD(ZIP_HIGH));
   const vf d = __builtin_shufflevector(v[2], v[3], EACH_QUAD(ZIP_HIGH));
   v[0] = __builtin_shufflevector(a, b, EACH_QUAD(PAIR_LOW));
   v[1] = __builtin_shufflevector(a, b, EACH_QUAD(PAIR_HIGH));
   v[2] = __builtin_shufflevector(c, d, EACH_QUAD(PAIR_LOW));
   v[3] = __builtin_shufflevector(c, d, EACH_QUAD(PAIR_HIGH));
#undef ZIP_LOW
#undef ZIP_HIGH
#undef PAIR_LOW
#undef PAIR_HIGH
}

/* out[j] has lane j of each quad in all four of that quad's lanes. */
SILK_INLINE void
vf_spread_quads(vf v, vf out[4])
{
#define LANE_0(q) q, q, q, q
#define LANE_1(q) LANE_0(q + 1)
#define LANE_2(q) LANE_0(q + 2)
#define LANE_3(q) LANE_0(q + 3)
   out[0] = __builtin_shufflevector(v, v, EACH_QUAD(LANE_0));
   out[1] = __builtin_shufflevector(v, v, EACH_QUAD(LANE_1));
   out[2] = __builtin_shufflevector(v, v, EACH_QUAD(LANE_2));
   out[3] = __builtin_shufflevector(v, v, EACH_QUAD(LANE_3));
#undef LANE_0
#undef LANE_1
#undef LANE_2
#undef LANE_3
}

/* Quad q of the result is the four floats at from[4 * q] + offset. */
SILK_INLINE vf
vf_load_quads(const float *const *from, unsigned offset)
{
#define AT(q) (*(const quad_memory *)(from[q] + offset))
#if SILK_LANES == 4
   return AT(0);
#elif defined(X86) && SILK_LANES == 8
   return _mm256_insertf128_ps(_mm256_castps128_ps256(AT(0)), AT(4), 1);
#elif defined(X86)
   const vf two =
      _mm512_castps256_ps512(_mm256_insertf128_ps(_mm256_castps128_ps256(AT(0)), AT(4), 1));
   return _mm512_insertf32x4(_mm512_insertf32x4(two, AT(8), 2), AT(12), 3);
#else
#define JOIN(a, b) __builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7)
#if SILK_LANES == 8
   return JOIN(AT(0), AT(4));
#else
   return __builtin_shufflevector(JOIN(AT(0), AT(4)), JOIN(AT(8), AT(12)), 0, 1, 2, 3, 4, 5, 6, 7,
                                  8, 9, 10, 11, 12, 13, 14, 15);
#endif
#undef JOIN
#endif
#undef AT
}

/* Reads four floats at from[lane] + offset for every lane; out[c] holds their component c. */
SILK_INLINE void
vf_gather4(const float *const *from, unsigned offset, vf out[4])
{
   silk_unrolled (j, 4)
      out[j] = vf_load_quads(from + j, offset);
   vf_transpose_quads(out);
}

/* The inverse, for records that are `stride` floats apart. Destroys `in`. */
SILK_INLINE void
vf_scatter4(float *to, unsigned stride, vf in[4])
{
   vf_transpose_quads(in);
#define PUT(q)                                          \
   (*(quad_memory *)(to + (size_t)((q) + j) * stride) = \
       __builtin_shufflevector(in[j], in[j], q, (q) + 1, (q) + 2, (q) + 3))
   silk_unrolled (j, 4)
      EACH_QUAD(PUT);
#undef PUT
}
