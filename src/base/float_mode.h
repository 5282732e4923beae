/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The floating-point environment. Every thread must round alike and take no traps, and the
 * program's own modes and flags must survive a call into the driver. */
#pragma once

#if defined(__x86_64__)

/* Saving the x87 unit too, as fegetenv() does, would cost as much as recording a small draw. The
 * driver never uses it. */
#include <xmmintrin.h>

typedef unsigned silk_float_mode;

static inline silk_float_mode
silk_enter_float_mode(void)
{
   const silk_float_mode callers = _mm_getcsr();
   _mm_setcsr(_MM_MASK_MASK | (callers & _MM_EXCEPT_MASK));
   return callers;
}

static inline void
silk_leave_float_mode(const silk_float_mode *callers)
{
   _mm_setcsr(*callers);
}

/* Until the mode is left. Arithmetic on denormal numbers is slow, and GL does not ask for it. */
static inline void
silk_flush_denormals(void)
{
   const unsigned denormals_are_zero = 0x40;
   _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | denormals_are_zero);
}

#else

#include <fenv.h>
#include <stdint.h>

typedef fenv_t silk_float_mode;

static inline silk_float_mode
silk_enter_float_mode(void)
{
   silk_float_mode callers;
   fegetenv(&callers);
   fesetenv(FE_DFL_ENV);
   return callers;
}

static inline void
silk_leave_float_mode(const silk_float_mode *callers)
{
   fesetenv(callers);
}

static inline void
silk_flush_denormals(void)
{
#if defined(__aarch64__)
   const uint64_t flush_to_zero = 1 << 24;
   uint64_t control;
   __asm__ volatile("mrs %0, fpcr" : "=r"(control));
   __asm__ volatile("msr fpcr, %0" : : "r"(control | flush_to_zero) : "memory");
#endif
}

#endif

/* Sets the default mode until the end of the block. Every entry point that computes with floats
 * begins with this. */
#define SILK_DEFAULT_FLOAT_MODE()                                                             \
   const silk_float_mode callers_float_mode __attribute__((cleanup(silk_leave_float_mode))) = \
      silk_enter_float_mode()
