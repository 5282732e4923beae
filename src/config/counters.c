/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "config/counters.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "base/locks.h"
#include "base/log.h"
#include "config/settings.h"

static const char *const names[SILK_COUNTERS] = {
   [SILK_COUNT_DRAWS] = "draws",
   [SILK_COUNT_FALLBACK_DRAWS] = "fallback_draws",
   [SILK_COUNT_PASSES] = "passes",
   [SILK_COUNT_VERTICES] = "vertices",
   [SILK_COUNT_PRIMITIVES] = "primitives",
   [SILK_COUNT_BINNED] = "binned",
   [SILK_COUNT_TILES] = "tiles",
   [SILK_COUNT_RESUMED_TILES] = "resumed_tiles",
   [SILK_COUNT_SPECULATIONS] = "speculations",
   [SILK_COUNT_REDRAWN_TILES] = "redrawn_tiles",
   [SILK_COUNT_TWO_SIDED_TILES] = "two_sided_tiles",
   [SILK_COUNT_ABUFFER_TILES] = "abuffer_tiles",
   [SILK_COUNT_RENAMES] = "renames",
   [SILK_COUNT_STAGED_UPLOADS] = "staged_uploads",
   [SILK_COUNT_BACKGROUND_SWAPS] = "background_swaps",

   [SILK_COUNT_SHADED] = "shaded",
   [SILK_COUNT_LANES] = "lanes",
   [SILK_COUNT_BLOCK_ENTRY_LANES] = "block_entry_lanes",
   [SILK_COUNT_BATCH_ENTRY_LANES] = "batch_entry_lanes",
   [SILK_COUNT_BLENDS] = "blends",
   [SILK_COUNT_EXPANDED_COLOR] = "spilled_color_pixels",
   [SILK_COUNT_EXPANDED_DEPTH] = "spilled_depth_pixels",
   [SILK_COUNT_STORED_BYTES] = "stored_bytes",
   [SILK_COUNT_EXPANSIONS] = "expansions",
   [SILK_COUNT_COMPILED] = "compiled",
   [SILK_COUNT_CACHE_HITS] = "cache_hits",
   [SILK_COUNT_COMPILE_US] = "compile_us",
   [SILK_COUNT_GEOMETRY_US] = "geometry_us",
   [SILK_COUNT_TILE_US] = "tile_us",
   [SILK_COUNT_WORK_US] = "work_us",
   [SILK_COUNT_CHAIN_US] = "chain_us",
   [SILK_COUNT_CALLER_US] = "caller_us",
   [SILK_COUNT_TEXTURE_FETCHES] = "texture_fetches",
   [SILK_COUNT_BUFFER_BYTES] = "buffer_bytes",

   [SILK_COUNT_UNBOUNDED_PASSES] = "unbounded_passes",
   [SILK_COUNT_VALID_SAMPLES] = "valid_samples",
   [SILK_COUNT_VALID_1_4] = "valid_1_4",
   [SILK_COUNT_VALID_5_8] = "valid_5_8",
   [SILK_COUNT_VALID_9_12] = "valid_9_12",
   [SILK_COUNT_VALID_13_15] = "valid_13_15",
   [SILK_COUNT_VALID_16] = "valid_16",
   [SILK_COUNT_ADAPTIVE_DRAWS] = "adaptive_draws",
   [SILK_COUNT_EXACT_DRAWS] = "exact_draws",
   [SILK_COUNT_ADJACENCY_BUILDS] = "adjacency_builds",
   [SILK_COUNT_IMPORTANT_PIXELS] = "important_pixels",
   [SILK_COUNT_CROWDED_TILES] = "crowded_tiles",
   [SILK_COUNT_UNREFINED_TILES] = "unrefined_tiles",
   [SILK_COUNT_ADJACENCY_US] = "adjacency_us",
   [SILK_COUNT_REFINE_US] = "refine_us",
   [SILK_COUNT_GEOMETRY_BUSY_US] = "geometry_busy_us",
   [SILK_COUNT_TILE_BUSY_US] = "tile_busy_us",
   [SILK_COUNT_SILHOUETTE_US] = "silhouette_us",
   [SILK_COUNT_SHADING_US] = "shading_us",
   [SILK_COUNT_STORE_US] = "store_us",
   [SILK_COUNT_SCREEN_DOOR_DRAWS] = "door_draws",
   [SILK_COUNT_RELOCATED] = "relocated",
   [SILK_COUNT_SPLIT_PIXELS] = "split_pixels",
   [SILK_COUNT_BORDER_PIXELS] = "border_pixels",
};

const char *
silk_counter_name(enum silk_counter counter)
{
   return names[counter];
}

void
silk_counters_drain(struct silk_counters *total, struct silk_counters *from)
{
   for (unsigned i = 0; i < SILK_COUNTERS; i++) {
      if (from->value[i])
         __atomic_fetch_add(&total->value[i], from->value[i], __ATOMIC_RELAXED);
      from->value[i] = 0;
   }
}

/* The file is appended to and closed for every line, so that several processes can share it and
 * the host program never meets a descriptor of ours. */
static bool
append_line(const char *path, const char *line)
{
   if (!strcmp(path, "-"))
      return fputs(line, stderr) >= 0;

   FILE *file = fopen(path, "ae");
   if (!file)
      return false;
   const bool written = fputs(line, file) >= 0;
   return fclose(file) == 0 && written;
}

void
silk_counters_report(const struct silk_counters *frame, unsigned samples)
{
   static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
   static uint64_t frame_number;
   static bool failed;

   const char *path = silk_settings()->stats_path;
   if (!path[0])
      return;

   silk_lock(&lock);
   char line[64 * (SILK_COUNTERS + 2)];
   int used = snprintf(line, sizeof(line), "{\"frame\": %" PRIu64 ", \"samples\": %u",
                       frame_number++, samples);
   for (unsigned i = 0; i < SILK_COUNTERS; i++) {
      used += snprintf(line + used, sizeof(line) - used, ", \"%s\": %" PRIu64, names[i],
                       frame->value[i]);
   }
   snprintf(line + used, sizeof(line) - used, "}\n");

   if (!failed && !append_line(path, line)) {
      silk_warn("SILK_STATS: cannot write %s: %s", path, strerror(errno));
      failed = true;
   }
   silk_unlock(&lock);
}
