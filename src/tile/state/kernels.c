/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/state/kernels.h"

static enum silk_test_kernel
choose_test(const struct silk_kernel_facts *facts, const struct silk_tests *tests)
{
   if (!tests->depth && !tests->stencil && !tests->counts)
      return SILK_TEST_NONE;
   if ((!tests->depth && !tests->stencil) || !facts->compresses || facts->target_pattern_varies)
      return SILK_TEST_GENERAL;
   if (tests->stencil && facts->only_marks && facts->target_samples > 1 && !tests->writes_depth &&
       !tests->counts)
      return SILK_TEST_MARKS;
   if (tests->stencil)
      return facts->target_samples == 1 ? SILK_TEST_STENCIL_CENTERS : SILK_TEST_STENCIL;
   return facts->target_samples == 1 ? SILK_TEST_DEPTH_CENTERS : SILK_TEST_DEPTH;
}

struct silk_kernels
silk_choose_kernels(const struct silk_kernel_facts *facts)
{
   return (struct silk_kernels){
      .scanner = facts->stipples || facts->draw_pattern_varies ? SILK_SCAN_ANY
                 : facts->draw_samples == 1                    ? SILK_SCAN_CENTERS
                                                               : SILK_SCAN_SAMPLES,
      .early = choose_test(facts, &facts->early),
      .late = facts->writer_runs_late ? SILK_TEST_NONE : choose_test(facts, &facts->late),
   };
}
