/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What stays the same while a tile is drawn. */
#pragma once

#include <assert.h>

#include "base/clock.h"
#include "base/isa.h"
#include "base/slots.h"
#include "config/counters.h"
#include "tile/state/fragment.h"

/* What any step may add to. */
struct silk_tally {
   struct silk_counters counters;
   uint64_t samples_passed; /* not yet given to their draw */
   bool failed;             /* memory ran out */

   const struct silk_fragment_draw *refuted; /* it was assumed to be opaque, and is not; or NULL */

   /* The latest queries for which samples of the tile in hand have passed. */
   const struct silk_occlusion *passed_for[16];
   unsigned passed_count;
};

/* A technique's working memory in one thread. It starts as zero. */
struct silk_technique_scratch {
   alignas(64) char bytes[104 << 10];
};

struct silk_tile_ctx {
   const struct silk_pass *pass;
   const struct silk_target *target; /* the pass's */
   struct silk_tile_coord coord;
   uint32_t bin;
   uint64_t serial; /* differs for each tile and sample pass that this thread draws; never 0 */
   const struct silk_pattern *stored_pattern; /* the target's, for the sample pass */
   unsigned all_samples;

   /* The optimisations that SILK_DEBUG leaves on. */
   bool compress, abuffer, blocks, late_shading, pack, occludes;
   bool times_steps;

   struct silk_tally *tally;
   struct silk_technique_scratch *scratch; /* by slot */
};

#define silk_scratch_of(ctx, slot, type)                                        \
   ({                                                                           \
      static_assert(sizeof(type) <= sizeof(struct silk_technique_scratch), ""); \
      (type *)(void *)&(ctx)->scratch[slot];                                    \
   })

/* Reading the clock this often has a cost, so steps are timed only for SILK_STATS. */
static inline uint64_t
silk_start_step(const struct silk_tile_ctx *ctx)
{
   return ctx->times_steps ? silk_microseconds() : 0;
}

static inline void
silk_end_step(const struct silk_tile_ctx *ctx, enum silk_counter timer, uint64_t start_us)
{
   ctx->tally->counters.value[timer] += silk_start_step(ctx) - start_us;
}
