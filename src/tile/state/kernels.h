/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Chooses a draw's kernels, once, when the draw is recorded. */
#pragma once

#include "tile/state/tests.h"

/* How coverage is found. */
enum silk_scanner {
   SILK_SCAN_CENTERS,  /* one central sample */
   SILK_SCAN_SAMPLES,  /* the same samples in every pixel */
   SILK_SCAN_RATE_MAP, /* those in some pixels, and the centre in the others */
   SILK_SCAN_ANY,      /* also a stipple, or a pattern that varies */
};

enum silk_test_kernel {
   SILK_TEST_NONE,
   SILK_TEST_DEPTH_CENTERS,   /* a depth test alone, in a target with one sample */
   SILK_TEST_DEPTH,           /* the same with samples */
   SILK_TEST_STENCIL_CENTERS, /* a stencil test, and any other, in a target with one sample */
   SILK_TEST_STENCIL,         /* the same with samples */
   SILK_TEST_MARKS,           /* the same, where rules that only mark are all that the draw does */
   SILK_TEST_GENERAL,
   SILK_TEST_KERNELS,
};

struct silk_kernel_facts {
   struct silk_tests early, late;
   unsigned draw_samples, target_samples;
   bool draw_pattern_varies, target_pattern_varies;
   bool stipples;
   bool only_marks;       /* both stencil rules only mark, and no shader runs */
   bool compresses;       /* SILK_DEBUG=nocompress is off */
   bool writer_runs_late; /* the draw's writer runs the late tests itself */
};

struct silk_kernels {
   enum silk_scanner scanner;
   enum silk_test_kernel early, late;
};

struct silk_kernels silk_choose_kernels(const struct silk_kernel_facts *facts);
