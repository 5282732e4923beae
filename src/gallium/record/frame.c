/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/frame.h"

#include "base/clock.h"
#include "config/effects.h"

static void
report(struct silk_context *ctx)
{
   struct silk_timeline *timeline = &ctx->timeline;
   silk_timeline_wait_idle(timeline);
   silk_counters_drain(&timeline->totals, &ctx->scene->counters);
   timeline->totals.value[SILK_COUNT_CALLER_US] += timeline->own_ns / 1000;
   timeline->totals.value[SILK_COUNT_WORK_US] += (timeline->work_ns + timeline->own_ns) / 1000;
   timeline->totals.value[SILK_COUNT_CHAIN_US] += (timeline->chain_ns - ctx->frame_start_ns) / 1000;
   timeline->own_ns = timeline->work_ns = 0;
   timeline->chain_ns = ctx->frame_start_ns = MAX2(timeline->chain_ns, silk_nanoseconds());

   struct silk_counters frame;
   for (unsigned i = 0; i < SILK_COUNTERS; i++)
      frame.value[i] = timeline->totals.value[i] - ctx->frame_start.value[i];
   silk_counters_report(&frame, ctx->frame_samples);
   ctx->frame_start = timeline->totals;
   silk_timeline_enter(timeline);
}

void
silk_end_frame_in_scene(struct silk_context *ctx)
{
   if (!ctx->frame_samples)
      return;
   if (silk_settings()->stats_path[0])
      report(ctx);
   if (ctx->frame_has_draws)
      silk_note_frame();
   ctx->frame_has_draws = false;
   ctx->frame_samples = 0;
   ctx->frames++;
}

void
silk_end_frame(struct silk_context *ctx)
{
   if (!ctx->scene->has_work)
      silk_end_frame_in_scene(ctx);
}
