/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Names for code that is compiled once for each instruction set. */
#pragma once

#include <stddef.h>

enum silk_isa {
   SILK_ISA_GENERIC,
   SILK_ISA_AVX2,
   SILK_ISA_AVX512,
   SILK_ISA_NEON,
   SILK_ISA_COUNT,
};

#define SILK_PASTE_(a, b) a##_##b
#define SILK_PASTE(a, b)  SILK_PASTE_(a, b)

/* In a kernel file, where the build defines SILK_ISA: this copy's name for a function. */
#define SILK_KERNEL(name) SILK_PASTE(name, SILK_ISA)

/* Elsewhere: declare every copy, and pick one. Only tests link `lanes16`: see meson.build. */
#define SILK_DECLARE_KERNEL(type, name) \
   type name##_generic, name##_avx2, name##_avx512, name##_neon, name##_lanes16

#if defined(__x86_64__)
#define SILK_PICK_KERNEL(name, isa)          \
   ((isa) == SILK_ISA_AVX512 ? name##_avx512 \
    : (isa) == SILK_ISA_AVX2 ? name##_avx2   \
                             : name##_generic)
#elif defined(__aarch64__)
#define SILK_PICK_KERNEL(name, isa) ((isa) == SILK_ISA_NEON ? name##_neon : name##_generic)
#else
#define SILK_PICK_KERNEL(name, isa) name##_generic
#endif
