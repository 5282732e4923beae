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

#else

#include <fenv.h>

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

#endif

/* Sets the default mode until the end of the block. Every entry point that computes with floats
 * begins with this. */
#define SILK_DEFAULT_FLOAT_MODE()                                                             \
   const silk_float_mode callers_float_mode __attribute__((cleanup(silk_leave_float_mode))) = \
      silk_enter_float_mode()
