/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Operations on sixteen bytes, which are the same for every vector path of an architecture. */
#pragma once

#include <stdint.h>
#include <string.h>

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "base/bits.h"

/* A bit for each of sixteen flags, which are 0 or -1. */
static inline unsigned
silk_set_of_flags(const int8_t flags[16])
{
#if defined(__SSE2__)
   return _mm_movemask_epi8(_mm_loadu_si128((const __m128i *)flags));
#elif defined(__aarch64__)
   const uint8x16_t bits =
      (uint8x16_t)vld1q_s8(flags) & (uint8x16_t)vdupq_n_u64(0x8040201008040201);
   return vaddvq_u16((uint16x8_t)vzip1q_u8(bits, vextq_u8(bits, bits, 8)));
#else
   unsigned set = 0;
   for (unsigned i = 0; i < 16; i++)
      set |= flags[i] & 1 << i;
   return set;
#endif
}

/* Copies to an aligned place past the cache, which spares reading the line that is overwritten.
 * Arm's cores notice such a run of stores by themselves. */
SILK_INLINE void
silk_stream_16(void *to, const void *from)
{
#if defined(__SSE2__)
   _mm_stream_si128(to, _mm_loadu_si128(from));
#else
   memcpy(to, from, 16);
#endif
}

/* Lets other threads see what has been streamed. */
static inline void
silk_end_stream(void)
{
#if defined(__SSE2__)
   _mm_sfence();
#endif
}
