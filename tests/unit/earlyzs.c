/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* When tests run and when shading is skipped, a case a line. */
#include "tile/state/earlyzs.h"
#include "base/bits.h"
#include "check.h"

#define OPAQUE .writes_depth = true, .depth_test_is_monotonic = true, .replaces_every_color = true

/* clang-format off */
static const struct {
   const char *name;
   struct silk_earlyzs_facts facts;
   struct silk_earlyzs order;
} cases[] = {
   {"opaque",                    {OPAQUE},                                     {.hides = true, .skippable = true}},
   {"blended",                   {.writes_depth = true},                       {.skippable = true}},
   {"cut-out",                   {OPAQUE, .kills = true},                      {.late = true, .pretest = true}},
   {"cut-out with stencil",      {OPAQUE, .kills = true, .uses_stencil = true}, {.late = true}},
   {"cut-out under NOTEQUAL",    {.writes_depth = true, .kills = true},        {.late = true}},
   {"particle",                  {.kills = true, .replaces_every_color = true}, {.skippable = true}},
   {"counted particle",          {.kills = true, .counts_samples = true},      {.late = true}},
   {"stencil mask",              {.kills = true, .writes_stencil = true},      {.late = true}},
   {"impostor",                  {OPAQUE, .exports_depth_stencil = true},      {.late = true}},
   {"image store",               {OPAQUE, .side_effects = true},               {.late = true}},
   {"image store, early tests",  {OPAQUE, .side_effects = true, .forces_early_tests = true}, {.hides = true}},
   {"cut-out, early tests",      {OPAQUE, .kills = true, .forces_early_tests = true}, {.skippable = true}},
};
/* clang-format on */

int
main(void)
{
   for (unsigned i = 0; i < SILK_COUNT(cases); i++) {
      const struct silk_earlyzs got = silk_choose_earlyzs(cases[i].facts), want = cases[i].order;
      CHECK(got.late == want.late && got.pretest == want.pretest && got.hides == want.hides &&
               got.skippable == want.skippable,
            "%s", cases[i].name);
   }
   return 0;
}
