/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/state/earlyzs.h"

struct silk_earlyzs
silk_choose_earlyzs(struct silk_earlyzs_facts f)
{
   const bool tests_have_effects =
      f.writes_depth || f.writes_stencil || f.counts_samples || f.tests_shape_layout;
   const bool late = !f.forces_early_tests &&
                     (f.exports_depth_stencil || f.side_effects || (f.kills && tests_have_effects));
   return (struct silk_earlyzs){
      .late = late,
      .pretest = late && !f.exports_depth_stencil && !f.side_effects && !f.uses_stencil &&
                 f.depth_test_is_monotonic,
      .hides = !late && !f.kills && f.replaces_every_color,
      .skippable = !late && !f.side_effects,
   };
}
