/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "graph/scratch.h"

#include <sys/mman.h>

#include "config/settings.h"
#include "geometry/stages/tessellation.h"

struct silk_scratch *
silk_scratch_create(void)
{
   struct silk_scratch *scratch = silk_map_pages(sizeof(*scratch), false);
   if (!scratch)
      return NULL;
   silk_tile_worker_init(&scratch->tile, silk_settings()->debug, silk_settings()->stats_path[0]);
   return scratch;
}

void
silk_scratch_destroy(struct silk_scratch *scratch)
{
   if (!scratch)
      return;
   silk_geometry_worker_finish(&scratch->geometry);
   silk_stage_memory_free(&scratch->geometry.stages);
   silk_tile_worker_finish(&scratch->tile);
   munmap(scratch, sizeof(*scratch));
}

bool
silk_scratch_drain(struct silk_scratch *scratch, struct silk_counters *counters)
{
   struct silk_tally *tally = &scratch->tile.tally;
   tally->failed |=
      !silk_drain_shader_scratch(&scratch->tile.batch.shader_scratch, &tally->counters);
   silk_counters_drain(counters, &tally->counters);
   silk_counters_drain(counters, &scratch->geometry.counters);

   const bool succeeded = !tally->failed;
   tally->failed = false;
   return succeeded;
}

void
silk_scratch_fail(struct silk_scratch *scratch)
{
   scratch->tile.tally.failed = true;
}
