/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/worker.h"

struct silk_session
silk_worker_begin(struct silk_scene *scene, const struct silk_target *target,
                  struct silk_scratch *scratch)
{
   struct silk_tile_worker *w = &scratch->tile;
   w->target = target;
   w->pass = SILK_PASS_ONLY;
   w->chunk_count = 0;
   w->failed = false;
   return (struct silk_session){scene, w, silk_microseconds()};
}

void
silk_worker_end(struct silk_session session)
{
   struct silk_tile_worker *w = session.worker;
   w->counters.value[SILK_COUNT_TILE_BUSY_US] += silk_microseconds() - session.start_us;
   if (w->failed)
      __atomic_store_n(&session.scene->failed, true, __ATOMIC_RELAXED);
   silk_counters_drain(&session.scene->counters, &w->counters);
}
