/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/shift.h"

struct silk_shift
silk_begin_shift(struct silk_scene *scene, const struct silk_target *target,
                 struct silk_scratch *scratch)
{
   struct silk_tile_worker *w = &scratch->tile;
   w->target = target;
   w->pass = SILK_PASS_ONLY;
   w->parcel_count = 0;
   w->failed = false;
   return (struct silk_shift){scene, w, silk_microseconds()};
}

void
silk_end_shift(struct silk_shift shift)
{
   struct silk_tile_worker *w = shift.worker;
   w->counters.value[SILK_COUNT_TILE_BUSY_US] += silk_microseconds() - shift.start_us;
   if (w->failed)
      __atomic_store_n(&shift.scene->failed, true, __ATOMIC_RELAXED);
   silk_counters_drain(&shift.scene->counters, &w->counters);
}
