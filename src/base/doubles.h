/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The vector layer's doubles. A `vd` holds half of a vector's lanes, since GCC takes a type that is
 * wider than a register through memory, piece by piece. */
#pragma once

#include "base/simd.h"

typedef double vd __attribute__((vector_size(SILK_LANES * 4)));

enum { SILK_HALF_LANES = SILK_LANES / 2 };

#define silk_foreach_half(h) silk_unrolled (h, 2)

SILK_INLINE vd
vd_from_floats(vf v, int half)
{
#if defined(X86) && SILK_LANES == 16
   return _mm512_cvtps_pd(half ? _mm512_extractf32x8_ps(v, 1) : _mm512_castps512_ps256(v));
#elif defined(X86) && SILK_LANES == 8
   return _mm256_cvtps_pd(half ? _mm256_extractf128_ps(v, 1) : _mm256_castps256_ps128(v));
#elif defined(NEON)
   return half ? vcvt_high_f64_f32(v) : vcvt_f64_f32(vget_low_f32(v));
#else
   vd wide = {0};
   silk_unrolled (i, SILK_HALF_LANES)
      wide[i] = v[half * SILK_HALF_LANES + i];
   return wide;
#endif
}

SILK_INLINE vd
vd_from_ints(vi v, int half)
{
#if defined(X86) && SILK_LANES == 16
   return _mm512_cvtepi32_pd(half ? _mm512_extracti32x8_epi32((vll)v, 1)
                                  : _mm512_castsi512_si256((vll)v));
#elif defined(X86) && SILK_LANES == 8
   return _mm256_cvtepi32_pd(half ? _mm256_extracti128_si256((vll)v, 1)
                                  : _mm256_castsi256_si128((vll)v));
#else
   vd wide = {0};
   silk_unrolled (i, SILK_HALF_LANES)
      wide[i] = v[half * SILK_HALF_LANES + i];
   return wide;
#endif
}

SILK_INLINE vf
vf_from_halves(const vd halves[2])
{
#if defined(X86) && SILK_LANES == 16
   return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(halves[0])),
                             _mm512_cvtpd_ps(halves[1]), 1);
#elif defined(X86) && SILK_LANES == 8
   return _mm256_set_m128(_mm256_cvtpd_ps(halves[1]), _mm256_cvtpd_ps(halves[0]));
#elif defined(NEON)
   return vcvt_high_f32_f64(vcvt_f32_f64(halves[0]), halves[1]);
#else
   vf narrow = {0};
   silk_unrolled (i, SILK_LANES)
      narrow[i] = (float)halves[i / SILK_HALF_LANES][i % SILK_HALF_LANES];
   return narrow;
#endif
}

/* Towards zero. */
SILK_INLINE vi
vi_from_halves(const vd halves[2])
{
   typedef int32_t half_vi __attribute__((vector_size(SILK_LANES * 2)));
   const half_vi both[2] = {__builtin_convertvector(halves[0], half_vi),
                            __builtin_convertvector(halves[1], half_vi)};
   return vi_load(both, 0);
}

/* Rounds an expression in doubles, which it evaluates with `h` as each half. */
#define vf_from_doubles(h, expression)  \
   ({                                   \
      vd both_halves[2];                \
      silk_foreach_half (h)             \
         both_halves[h] = (expression); \
      vf_from_halves(both_halves);      \
   })

SILK_INLINE vd
vd_sqrt(vd v)
{
#ifdef X86
   return X86(sqrt_pd)(v);
#elif defined(NEON)
   return vsqrtq_f64(v);
#else
   silk_unrolled (i, SILK_HALF_LANES)
      v[i] = __builtin_sqrt(v[i]);
   return v;
#endif
}
