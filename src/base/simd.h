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

#include "base/bits.h"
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
#elif defined(__aarch64__)
#define NEON
#endif
#endif

#if defined(X86)
#include <immintrin.h>
#elif defined(NEON)
#include <arm_neon.h>
#endif

#define SILK_PARTS (16 / SILK_LANES)

#define silk_unrolled(i, count) _Pragma("GCC unroll 16") for (int i = 0; i < (count); i++)
#define silk_foreach_part(p)    silk_unrolled (p, SILK_PARTS)

typedef int32_t vi __attribute__((vector_size(SILK_LANES * 4)));
typedef uint32_t vu __attribute__((vector_size(SILK_LANES * 4)));
typedef uint16_t vh __attribute__((vector_size(SILK_LANES * 4)));
typedef float vf __attribute__((vector_size(SILK_LANES * 4)));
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

/* From memory. Given plain splats, GCC would compute with scalars first and broadcast last. */
SILK_INLINE vf
vf_broadcast(const float *from)
{
#if defined(X86) && SILK_LANES == 8
   return _mm256_broadcast_ss(from);
#elif defined(X86) && SILK_LANES == 16
   vf all;
   __asm__("vbroadcastss %1, %0" : "=v"(all) : "m"(*from));
   return all;
#else
   return vf_splat(*from);
#endif
}

SILK_INLINE vi
vi_lane_numbers(void)
{
#define COUNT(q) q, q + 1, q + 2, q + 3
   return (vi){EACH_QUAD(COUNT)};
#undef COUNT
}

/* Loads and MSAA surfaces address memory in whole vectors: `part` 1 is the second one. */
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

/* As silk_stream_16(), to a place that is aligned to a vector. */
SILK_INLINE void
vi_stream(void *to, int part, vi value)
{
#if defined(X86) && SILK_LANES == 16
   _mm512_stream_si512((__m512i *)to + part, (__m512i)value);
#elif defined(X86) && SILK_LANES == 8
   _mm256_stream_si256((__m256i *)to + part, (__m256i)value);
#elif defined(X86)
   _mm_stream_si128((__m128i *)to + part, (__m128i)value);
#else
   vi_store(to, part, value);
#endif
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
#elif defined(NEON)
   bits = vaddvq_s32((v >> 31) & (vi){1, 2, 4, 8});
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

/* The same, but good only for vi_select() and vi_bits(), which may look at the signs alone. */
SILK_INLINE vi
vi_signs(unsigned bits, int part)
{
#if defined(X86) && SILK_LANES == 8
   return (vi)((vu)vi_splat((int32_t)bits) << (vu)(31 - 8 * part - vi_lane_numbers()));
#else
   return vi_mask(bits, part);
#endif
}

SILK_INLINE vi
vi_select(vi mask, vi yes, vi no)
{
#if defined(X86) && SILK_LANES == 8
   /* Only the sign bits count. Given the intrinsic, GCC would first spread them. */
   vi chosen;
   __asm__("vblendvps %3, %2, %1, %0" : "=x"(chosen) : "x"(no), "xm"(yes), "x"(mask));
   return chosen;
#else
   return (yes & mask) | (no & ~mask);
#endif
}

/* `yes` where `signs` is negative. */
SILK_INLINE vi
vi_select_by_sign(vi signs, vi yes, vi no)
{
#if defined(X86) && SILK_LANES == 8
   return vi_select(signs, yes, no);
#else
   return vi_select(signs >> 31, yes, no);
#endif
}

SILK_INLINE vf
vf_select(vi mask, vf yes, vf no)
{
   return (vf)vi_select(mask, (vi)yes, (vi)no);
}

/* These five take and give sets, as vi_bits() places them. AVX-512 holds those in registers. */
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
#else
   return vi_select(vi_signs(set, part), yes, no);
#endif
}

/* In the lanes of `set` where a < b, replaces `*kept` with `fresh`. Returns those lanes. */
SILK_INLINE unsigned
vi_replace_if_less(unsigned set, int part, vi a, vi b, vi fresh, vi *kept)
{
#if defined(X86) && SILK_LANES == 16
   /* Given intrinsics, GCC would take the set through a general register before it blends. */
   __mmask16 less;
   __asm__("vpcmpgtd %2, %3, %0%{%5%}\n\tvmovdqa32 %4, %1%{%0%}"
           : "=Yk"(less), "+v"(*kept)
           : "v"(a), "v"(b), "v"(fresh), "Yk"((__mmask16)(set >> 16 * part)));
   return less;
#else
   const vi less = (a < b) & vi_signs(set, part);
   *kept = vi_select(less, fresh, *kept);
   return vi_bits(less, part);
#endif
}

/* The same in the lanes where `outside` is not negative. */
SILK_INLINE unsigned
vi_replace_inside(vi outside, int part, vi a, vi b, vi fresh, vi *kept)
{
#if defined(X86) && SILK_LANES == 16
   return vi_replace_if_less(~vi_bits(outside, part), part, a, b, fresh, kept);
#else
   const vi less = (a < b) & ~outside;
   *kept = vi_select_by_sign(less, fresh, *kept);
   return vi_bits(less, part);
#endif
}

/* `all` is 0 or -1. */
SILK_INLINE vi
vi_choose(int8_t all, vi yes, vi no)
{
#if defined(X86) && SILK_LANES == 16
   /* GCC would load `yes` under the mask, which is very slow on a page that nothing has touched. */
   __asm__("" : "+v"(yes));
   return vi_blend(all, 0, yes, no);
#elif defined(X86) && SILK_LANES == 8
   return vi_select((vi)_mm256_set1_epi8(all), yes, no);
#else
   return vi_select(vi_splat(all), yes, no);
#endif
}

SILK_INLINE vi
vi_min(vi a, vi b)
{
#if defined(X86) && SILK_LANES > 4
   return (vi)X86(min_epi32)((vll)a, (vll)b);
#elif defined(NEON)
   return vminq_s32(a, b);
#else
   return vi_select(a < b, a, b);
#endif
}

SILK_INLINE vi
vi_max(vi a, vi b)
{
#if defined(X86) && SILK_LANES > 4
   return (vi)X86(max_epi32)((vll)a, (vll)b);
#elif defined(NEON)
   return vmaxq_s32(a, b);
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
#elif defined(NEON)
   return vmaxvq_s32(v);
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
#elif defined(NEON)
   return vsqrtq_f32(v);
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

/* To the nearest integer, ties to even. NaN and what does not fit give INT32_MIN. */
SILK_INLINE vi
vf_round(vf v)
{
#ifdef X86
   return (vi)X86(cvtps_epi32)(v);
#elif defined(NEON)
   return vi_select(v < 0x1p31f, vcvtnq_s32_f32(v), vi_splat(INT32_MIN));
#else
   v = vf_select(vf_abs(v) < 0x1p31f, v, vf_splat(-0x1p31f));
   silk_unrolled (i, SILK_LANES)
      v[i] = __builtin_rintf(v[i]);
   return __builtin_convertvector(v, vi);
#endif
}

/* Clamps and rounds one value as vf_clamp() and vf_round() would, or only clamps it and gives its
 * bits. */
SILK_INLINE int32_t
silk_clamp_one(float value, float low, float high, bool gives_bits)
{
#ifdef X86
   const __m128 clamped =
      _mm_min_ss(_mm_max_ss(_mm_set1_ps(value), _mm_set1_ps(low)), _mm_set1_ps(high));
   return gives_bits ? _mm_cvtsi128_si32((__m128i)clamped) : _mm_cvtss_si32(clamped);
#else
   const vf clamped = vf_clamp(vf_splat(value), vf_splat(low), vf_splat(high));
   return (gives_bits ? (vi)clamped : vf_round(clamped))[0];
#endif
}

/* For unsigned 16-bit halves: the upper half of the product, and the sum up to 65535. */
SILK_INLINE vh
vh_scale(vh a, vh b)
{
#ifdef X86
   return (vh)X86(mulhi_epu16)((vll)a, (vll)b);
#elif defined(NEON)
   return vuzp2q_u16((vh)vmull_u16(vget_low_u16(a), vget_low_u16(b)), (vh)vmull_high_u16(a, b));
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
#elif defined(NEON)
   return vqaddq_u16(a, b);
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

/* For values that fit an integer. */
SILK_INLINE vi
vf_floor(vf v)
{
#if defined(X86) && SILK_LANES == 8
   return __builtin_convertvector(_mm256_floor_ps(v), vi);
#elif defined(NEON)
   return vcvtmq_s32_f32(v);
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
#elif defined(NEON)
   return v - vrndmq_f32(v);
#else
   v = vf_clamp(v, vf_splat(-0x1p23f), vf_splat(0x1p23f));
   return v - vf_from_int(vf_floor(v));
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
#elif defined(NEON)
   const int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
   return vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
#else
   const vi a_low = ((a & 0xffff) ^ 0x8000) - 0x8000, b_low = ((b & 0xffff) ^ 0x8000) - 0x8000;
   return a_low * b_low + (a >> 16) * (b >> 16);
#endif
}
