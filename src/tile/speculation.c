/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/speculation.h"

/* A draw that is drawn again loses about as much as this many gain by speculation. */
#define COST_OF_DRAW 8

/* Past this, threads no longer write the credit, and so do not contend for it. */
#define MAX_CREDIT 1024

static bool
is_repeatable(const struct silk_fragment_draw *draw)
{
   return !draw->occlusion && !draw->choose_rate && !draw->state->shading.info->side_effects;
}

static bool
take_credit(int *credit)
{
   const int now = __atomic_load_n(credit, __ATOMIC_RELAXED);
   if (now >= 0 && now < MAX_CREDIT)
      __atomic_fetch_add(credit, 1, __ATOMIC_RELAXED);
   return now >= 0;
}

const struct silk_fragment_draw *
silk_speculate(const struct silk_tile_ctx *ctx, struct silk_speculation *speculation,
               const struct silk_fragment_draw *draw, bool *checks_first)
{
   speculation->draws++;
   speculation->is_allowed &= is_repeatable(draw);
   const bool tries =
      speculation->is_allowed && draw->as_opaque && take_credit(draw->as_opaque->credit);
   draw = tries ? draw->as_opaque : draw;
   ctx->tally->counters.value[SILK_COUNT_SPECULATIONS] += tries;

   const unsigned replacing = speculation->is_allowed ? draw->state->zs.replacing : 0;
   *checks_first = speculation->unchecked && speculation->unchecked != replacing;
   if (tries || *checks_first)
      speculation->unchecked = tries ? replacing : 0;
   return draw;
}

void
silk_note_refutation(const struct silk_tile_ctx *ctx, const struct silk_speculation *speculation)
{
   __atomic_fetch_sub(ctx->tally->refuted->credit,
                      COST_OF_DRAW * (int)SILK_MIN(speculation->draws, MAX_CREDIT),
                      __ATOMIC_RELAXED);
   ctx->tally->refuted = NULL;
   ctx->tally->counters.value[SILK_COUNT_REDRAWN_TILES]++;
}
