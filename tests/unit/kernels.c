/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Which kernels a draw gets, a case a line. */
#include "tile/state/kernels.h"

#include "base/bits.h"
#include "check.h"

#define DEPTH(func)                                 \
   {                                                \
      .depth = true, .depth_func = PIPE_FUNC_##func \
   }
#define SAMPLES(n) .draw_samples = (n), .target_samples = (n), .compresses = true
#define IS(scanner, early, late)                               \
   {                                                           \
      SILK_SCAN_##scanner, SILK_TEST_##early, SILK_TEST_##late \
   }

/* clang-format off */
static const struct {
   const char *name;
   struct silk_kernel_facts facts;
   struct silk_kernels kernels;
} cases[] = {
   {"no tests",           {SAMPLES(1)},                                        IS(CENTERS, NONE, NONE)},
   {"one sample",         {SAMPLES(1), .early = DEPTH(LESS)},                  IS(CENTERS, DEPTH_CENTERS, NONE)},
   {"LESS",               {SAMPLES(16), .early = DEPTH(LESS)},                 IS(SAMPLES, DEPTH, NONE)},
   {"LEQUAL",             {SAMPLES(4), .early = DEPTH(LEQUAL)},                IS(SAMPLES, DEPTH, NONE)},
   {"GREATER",            {SAMPLES(16), .early = DEPTH(GREATER)},              IS(SAMPLES, DEPTH, NONE)},
   {"EQUAL",              {SAMPLES(16), .early = DEPTH(EQUAL)},                IS(SAMPLES, DEPTH, NONE)},
   {"NEVER",              {SAMPLES(16), .early = DEPTH(NEVER)},                IS(SAMPLES, DEPTH, NONE)},
   {"stencil alone",      {SAMPLES(16), .early.stencil = true},                IS(SAMPLES, STENCIL, NONE)},
   {"depth and stencil",  {SAMPLES(1), .early = {true, .stencil = true}},      IS(CENTERS, STENCIL_CENTERS, NONE)},
   {"shadow volume",      {SAMPLES(16), .early = {true, .stencil = true}, .only_marks = true}, IS(SAMPLES, MARKS, NONE)},
   {"marks and writes",   {SAMPLES(16), .early = {true, true, true}, .only_marks = true}, IS(SAMPLES, STENCIL, NONE)},
   {"counting alone",     {SAMPLES(1), .early.counts = true},                  IS(CENTERS, GENERAL, NONE)},
   {"counted LESS",       {SAMPLES(16), .early = {true, .counts = true, .depth_func = PIPE_FUNC_LESS}}, IS(SAMPLES, DEPTH, NONE)},
   {"cut-out",            {SAMPLES(16), .early = DEPTH(LESS), .late = DEPTH(LESS)}, IS(SAMPLES, DEPTH, DEPTH)},
   {"impostor",           {SAMPLES(1), .late = DEPTH(GEQUAL)},                 IS(CENTERS, NONE, DEPTH_CENTERS)},
   {"the writer tests",   {SAMPLES(16), .late = DEPTH(LESS), .writer_runs_late = true}, IS(SAMPLES, NONE, NONE)},
   {"whole pixels",       {.draw_samples = 1, .target_samples = 16, .compresses = true, .early = DEPTH(LESS)}, IS(CENTERS, DEPTH, NONE)},
   {"stipple",            {SAMPLES(1), .stipples = true},                      IS(ANY, NONE, NONE)},
   {"jittered",           {SAMPLES(16), .draw_pattern_varies = true, .target_pattern_varies = true, .early = DEPTH(LESS)}, IS(ANY, GENERAL, NONE)},
   {"no compression",     {.draw_samples = 16, .target_samples = 16, .early = DEPTH(LESS)}, IS(SAMPLES, GENERAL, NONE)},
};
/* clang-format on */

int
main(void)
{
   for (unsigned i = 0; i < SILK_COUNT(cases); i++) {
      const struct silk_kernels got = silk_choose_kernels(&cases[i].facts), want = cases[i].kernels;
      CHECK(got.scanner == want.scanner && got.early == want.early && got.late == want.late, "%s",
            cases[i].name);
   }
   return 0;
}
