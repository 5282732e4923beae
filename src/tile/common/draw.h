/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A draw as it applies in the tile in hand. */
#pragma once

#include "tile/common/context.h"
#include "tile/common/rate_map.h"

struct silk_active_draw {
   const struct silk_fragment_draw *recorded;
   const struct silk_fragment_state *state;
   const struct silk_pattern *pattern; /* that coverage and the tests use, in this sample pass */
   enum silk_scanner scanner;
   const struct silk_rate_map *rate_map; /* NULL if every pixel has samples */
   silk_filter_fn *filter;               /* may be NULL */

   const struct silk_test_kernels *early, *late; /* NULL where there is nothing to test */
   bool tests_read_colors;                       /* so earlier draws must have been shaded */

   /* It writes depth only as it is shaded. So it is shaded a few primitives at a time, and those
    * can hide the next. */
   bool shades_soon;

   bool keeps_bounds; /* its tests use the tile's depth bounds, and leave none that is wrong */
};

/* Gives the draw the samples that have passed its tests since the last call. */
static inline void
silk_commit_samples_passed(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw)
{
   const uint64_t passed = ctx->tally->samples_passed;
   if (passed && draw->recorded->occlusion && ctx->pass->kind != SILK_PASS_REPEAT) {
      const struct silk_pattern *pattern = ctx->target->pattern;
      const unsigned sharers =
         ctx->target->hides_samples ? pattern->count * pattern->sample_passes : 1;
      __atomic_fetch_add(&draw->recorded->occlusion->samples,
                         passed * (SILK_COUNTED_SAMPLE / sharers), __ATOMIC_RELAXED);
      ctx->tally->passed_for[ctx->tally->passed_count++ % SILK_COUNT(ctx->tally->passed_for)] =
         draw->recorded->occlusion;
   }
   ctx->tally->samples_passed = 0;
}
