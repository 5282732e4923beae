/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The vector layer. A kernel is written once over `vi` and `vf`, which hold SILK_LANES values,
 * and compiled once for each instruction set. Sixteen samples, or the sixteen pixels of a block,
 * are SILK_PARTS vectors. Every operation gives the same bits at every width.
 *
 * A mask is a `vi` whose lanes are all ones or all zeros. A "quad" is four adjacent lanes.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "base/isa.h"

/* Defining SILK_LANES selects plain C at that width, so that any CPU can test any width. */
#if defined(SILK_LANES)
#elif defined(__AVX512F__)
#define SILK_LANES 16
#define X86(op)    _mm512_##op
#elif defined(__AVX2__)
#define SILK_LANES 8
#define X86(op)    _mm256_##op
#else
#define SILK_LANES 4
#if defined(__SSE2__)
#define X86(op) _mm_##op
#endif
#endif

#ifdef X86
#include <immintrin.h>
#endif

#define SILK_PARTS  (16 / SILK_LANES)
#define SILK_INLINE static inline __attribute__((always_inline))

#define silk_unrolled(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)
#define silk_foreach_part(p)    silk_unrolled (p, SILK_PARTS)

typedef int32_t vi __attribute__((vector_size(SILK_LANES * 4)));
typedef uint32_t vu __attribute__((vector_size(SILK_LANES * 4)));
typedef uint16_t vh __attribute__((vector_size(SILK_LANES * 4)));
typedef float vf __attribute__((vector_size(SILK_LANES * 4)));
typedef double vd __attribute__((vector_size(SILK_LANES * 8)));
typedef long long vll __attribute__((vector_size(SILK_LANES * 4)));
typedef vi vi_memory __attribute__((aligned(1), may_alias));
typedef float quad __attribute__((vector_size(16)));
typedef quad quad_memory __attribute__((aligned(1), may_alias));

#if SILK_LANES == 16
#define EACH_QUAD(f) f(0), f(4), f(8), f(12)
#elif SILK_LANES == 8
#define EACH_QUAD(f) f(0), f(4)
#else
#define EACH_QUAD(f) f(0)
#endif

SILK_INLINE vi
vi_splat(int32_t value)
{
   return (vi){0} + value;
}

SILK_INLINE vf
vf_splat(float value)
{
   return value - (vf){0};
}

SILK_INLINE vi
vi_lane_numbers(void)
{
#define COUNT(q) q, q + 1, q + 2, q + 3
   return (vi){EACH_QUAD(COUNT)};
#undef COUNT
}

/* Loads and stores address memory in whole vectors: `part` 1 is the second one. */
SILK_INLINE vi
vi_load(const void *from, int part)
{
   return ((const vi_memory *)from)[part];
}

SILK_INLINE vf
vf_load(const void *from, int part)
{
   return (vf)vi_load(from, part);
}

SILK_INLINE void
vi_store(void *to, int part, vi value)
{
   ((vi_memory *)to)[part] = value;
}

SILK_INLINE void
vf_store(void *to, int part, vf value)
{
   vi_store(to, part, (vi)value);
}

/* The lanes' sign bits, placed where this part belongs in a 16-bit set. */
SILK_INLINE unsigned
vi_bits(vi v, int part)
{
   unsigned bits = 0;
#if defined(X86) && SILK_LANES == 16
   bits = _mm512_movepi32_mask((__m512i)v);
#elif defined(X86)
   bits = X86(movemask_ps)((vf)v);
#else
   silk_unrolled (i, SILK_LANES)
      bits |= (unsigned)(v[i] < 0) << i;
#endif
   return bits << (part * SILK_LANES);
}

/* The inverse of vi_bits(). */
SILK_INLINE vi
vi_mask(unsigned bits, int part)
{
   const vi lane_bit = vi_splat(1 << (part * SILK_LANES)) << vi_lane_numbers();
   return (vi_splat((int32_t)bits) & lane_bit) == lane_bit;
}

SILK_INLINE vi
vi_select(vi mask, vi yes, vi no)
{
#if defined(X86) && SILK_LANES == 8
   return (vi)_mm256_blendv_ps((vf)no, (vf)yes, (vf)mask);
#else
   return (yes & mask) | (no & ~mask);
#endif
}

SILK_INLINE vf
vf_select(vi mask, vf yes, vf no)
{
   return (vf)vi_select(mask, (vi)yes, (vi)no);
}

/* These four take and give sets, as vi_bits() places them. AVX-512 holds those in registers. */
SILK_INLINE unsigned
vi_less(vi a, vi b, int part)
{
#if defined(X86) && SILK_LANES == 16
   return _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b) << 16 * part;
#else
   return vi_bits(a < b, part);
#endif
}

SILK_INLINE unsigned
vi_equal(vi a, vi b, int part)
{
#if defined(X86) && SILK_LANES == 16
   return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b) << 16 * part;
#else
   return vi_bits(a == b, part);
#endif
}

SILK_INLINE vi
vi_blend(unsigned set, int part, vi yes, vi no)
{
#if defined(X86) && SILK_LANES == 16
   return (vi)_mm512_mask_blend_epi32(set >> 16 * part, (__m512i)no, (__m512i)yes);
#elif defined(X86) && SILK_LANES == 8
   return vi_select((vi)((vu)vi_splat((int32_t)set) << (vu)(31 - 8 * part - vi_lane_numbers())),
                    yes, no);
#else
   return vi_select(vi_mask(set, part), yes, no);
#endif
}

/* `all` is 0 or -1. */
SILK_INLINE vi
vi_choose(int32_t all, vi yes, vi no)
{
#if defined(X86) && SILK_LANES == 16
   return vi_blend(all, 0, yes, no);
#else
   return vi_select(vi_splat(all), yes, no);
#endif
}

SILK_INLINE vi
vi_min(vi a, vi b)
{
#if defined(X86) && SILK_LANES > 4
   return (vi)X86(min_epi32)((vll)a, (vll)b);
#else
   return vi_select(a < b, a, b);
#endif
}

SILK_INLINE vi
vi_max(vi a, vi b)
{
#if defined(X86) && SILK_LANES > 4
   return (vi)X86(max_epi32)((vll)a, (vll)b);
#else
   return vi_select(a > b, a, b);
#endif
}

/* NaN gives `b`. */
SILK_INLINE vf
vf_min(vf a, vf b)
{
#ifdef X86
   return X86(min_ps)(a, b);
#else
   return vf_select(a < b, a, b);
#endif
}

SILK_INLINE vf
vf_max(vf a, vf b)
{
#ifdef X86
   return X86(max_ps)(a, b);
#else
   return vf_select(a > b, a, b);
#endif
}

SILK_INLINE int32_t
vi_greatest(vi v)
{
#if defined(X86) && SILK_LANES == 16
   return _mm512_reduce_max_epi32((__m512i)v);
#elif defined(X86) && SILK_LANES == 8
   v = vi_max(v, __builtin_shufflevector(v, v, 4, 5, 6, 7, 0, 1, 2, 3));
   v = vi_max(v, __builtin_shufflevector(v, v, 2, 3, 0, 1, 6, 7, 4, 5));
   return vi_max(v, __builtin_shufflevector(v, v, 1, 0, 3, 2, 5, 4, 7, 6))[0];
#else
   int32_t greatest = v[0];
   silk_unrolled (i, SILK_LANES)
      greatest = v[i] > greatest ? v[i] : greatest;
   return greatest;
#endif
}

/* NaN gives `low`. */
SILK_INLINE vf
vf_clamp(vf v, vf low, vf high)
{
   return vf_min(vf_max(v, low), high);
}

SILK_INLINE vf
vf_sqrt(vf v)
{
#ifdef X86
   return X86(sqrt_ps)(v);
#else
   silk_unrolled (i, SILK_LANES)
      v[i] = __builtin_sqrtf(v[i]);
   return v;
#endif
}

SILK_INLINE vf
vf_abs(vf v)
{
   return (vf)((vi)v & INT32_MAX);
}

SILK_INLINE vf
vf_from_int(vi v)
{
   return __builtin_convertvector(v, vf);
}

/* To the nearest integer, ties to even. */
SILK_INLINE vi
vf_round(vf v)
{
#ifdef X86
   return (vi)X86(cvtps_epi32)(v);
#else
   silk_unrolled (i, SILK_LANES)
      v[i] = __builtin_rintf(v[i]);
   return __builtin_convertvector(v, vi);
#endif
}

/* For unsigned 16-bit halves: the upper half of the product, and the sum up to 65535. */
SILK_INLINE vh
vh_scale(vh a, vh b)
{
#ifdef X86
   return (vh)X86(mulhi_epu16)((vll)a, (vll)b);
#else
   const vu low = ((vu)a & 0xffff) * ((vu)b & 0xffff), high = ((vu)a >> 16) * ((vu)b >> 16);
   return (vh)(low >> 16 | (high & 0xffff0000));
#endif
}

SILK_INLINE vh
vh_add_saturated(vh a, vh b)
{
#ifdef X86
   return (vh)X86(adds_epu16)((vll)a, (vll)b);
#else
   return (a + b) | (vh)(a + b < a);
#endif
}

/* The sum of each byte position over all lanes, as four 16-bit fields: bytes 0, 2, 1 and 3. */
SILK_INLINE uint64_t
vi_sum_bytes(const vi parts[SILK_PARTS])
{
   typedef uint64_t wide __attribute__((vector_size(SILK_LANES * 4)));
   vh even = {0}, odd = {0};
   silk_foreach_part (p) {
      even += (vh)parts[p] & 0xff;
      odd += (vh)parts[p] >> 8;
   }
#define LOW(q)  q, SILK_LANES + q, q + 1, SILK_LANES + q + 1
#define HIGH(q) q + 2, SILK_LANES + q + 2, q + 3, SILK_LANES + q + 3
   const wide pairs = (wide)__builtin_shufflevector((vi)even, (vi)odd, EACH_QUAD(LOW)) +
                      (wide)__builtin_shufflevector((vi)even, (vi)odd, EACH_QUAD(HIGH));
#undef LOW
#undef HIGH
#if defined(X86) && SILK_LANES == 16
   return _mm512_reduce_add_epi64((__m512i)pairs);
#else
   uint64_t sum = 0;
   silk_unrolled (i, SILK_LANES / 2)
      sum += pairs[i];
   return sum;
#endif
}

/* The word at each byte offset. */
SILK_INLINE vi
vi_gather(const void *base, vi offset_B)
{
#if defined(X86) && SILK_LANES == 16
   return (vi)_mm512_i32gather_epi32((__m512i)offset_B, base, 1);
#elif defined(X86) && SILK_LANES == 8
   uint32_t at[SILK_LANES];
   vi_store(at, 0, offset_B);
   __asm__("" : "+m"(at));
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

/* The same, and the word after it. */
SILK_INLINE void
vi_gather_pairs(const void *base, vi offset_B, vi out[2])
{
#if defined(X86) && SILK_LANES == 16
#define EVEN(q) 2 * (q), 2 * (q) + 2, 2 * (q) + 4, 2 * (q) + 6
#define ODD(q)  2 * (q) + 1, 2 * (q) + 3, 2 * (q) + 5, 2 * (q) + 7
   const vi low = (vi)_mm512_i32gather_epi64(_mm512_castsi512_si256((__m512i)offset_B), base, 1);
   const vi high =
      (vi)_mm512_i32gather_epi64(_mm512_extracti64x4_epi64((__m512i)offset_B, 1), base, 1);
   out[0] = __builtin_shufflevector(low, high, EACH_QUAD(EVEN));
   out[1] = __builtin_shufflevector(low, high, EACH_QUAD(ODD));
#undef EVEN
#undef ODD
#elif defined(X86) && SILK_LANES == 8
   /* Loads that broadcast need no shuffle unit, and offsets are cheapest to take from memory. */
   uint32_t at[SILK_LANES];
   vi_store(at, 0, offset_B);
   __asm__("" : "+m"(at));
#define PAIR(i) \
   ((vf)_mm256_broadcastq_epi64(_mm_loadl_epi64((const __m128i *)((const char *)base + at[i]))))
#define FOUR(i)                                                 \
   _mm256_blend_ps(_mm256_blend_ps(PAIR(i), PAIR(i + 1), 0x0c), \
                   _mm256_blend_ps(PAIR(i + 4), PAIR(i + 5), 0xc0), 0xf0)
   const vf first = FOUR(0), second = FOUR(2);
   out[0] = (vi)_mm256_shuffle_ps(first, second, 0x88);
   out[1] = (vi)_mm256_shuffle_ps(first, second, 0xdd);
#undef PAIR
#undef FOUR
#else
   out[0] = vi_gather(base, offset_B);
   out[1] = vi_gather(base, offset_B + 4);
#endif
}

/* For values that fit an integer. */
SILK_INLINE vi
vf_floor(vf v)
{
#if defined(X86) && SILK_LANES == 8
   return __builtin_convertvector(_mm256_floor_ps(v), vi);
#else
   const vi truncated = __builtin_convertvector(v, vi);
   return truncated + (vf_from_int(truncated) > v);
#endif
}

/* From 0 to 1. What is not finite gives NaN or 0. */
SILK_INLINE vf
vf_fraction(vf v)
{
#if defined(X86) && SILK_LANES == 16
   return v - _mm512_roundscale_ps(v, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
#elif defined(X86) && SILK_LANES == 8
   return v - _mm256_floor_ps(v);
#else
   v = vf_clamp(v, vf_splat(-0x1p23f), vf_splat(0x1p23f));
   return v - vf_from_int(vf_floor(v));
#endif
}

/* From a table of sixteen. */
SILK_INLINE vi
vi_look_up(const int32_t table[16], vi index)
{
#if defined(X86) && SILK_LANES == 16
   return (vi)_mm512_permutexvar_epi32((__m512i)index, (__m512i)vi_load(table, 0));
#elif defined(X86) && SILK_LANES == 8
   return vi_select(index > 7, (vi)_mm256_permutevar8x32_epi32((vll)vi_load(table, 1), (vll)index),
                    (vi)_mm256_permutevar8x32_epi32((vll)vi_load(table, 0), (vll)index));
#else
   return vi_gather(table, index * 4);
#endif
}

SILK_INLINE vi
vi_pair(vi low, vi high)
{
   return (low & 0xffff) | (vi)((vu)high << 16);
}

/* Each lane is a pair of 16-bit integers; gives the pairs' dot products. */
SILK_INLINE vi
vi_dot_pairs(vi a, vi b)
{
#ifdef X86
   return (vi)X86(madd_epi16)((vll)a, (vll)b);
#else
   const vi a_low = ((a & 0xffff) ^ 0x8000) - 0x8000, b_low = ((b & 0xffff) ^ 0x8000) - 0x8000;
   return a_low * b_low + (a >> 16) * (b >> 16);
#endif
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
   silk_unrolled (lane, SILK_LANES) {
      const vf v = in[lane & 3];
      const int q = lane & ~3;
      *(quad_memory *)(to + (size_t)lane * stride) = (quad){v[q], v[q + 1], v[q + 2], v[q + 3]};
   }
}
