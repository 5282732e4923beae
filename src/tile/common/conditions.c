/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tile/common/conditions.h"

/* A tile stops at one place in all its sample passes, so with several its own samples tell nothing.
 */
enum silk_verdict
silk_verdict_in_tile(const struct silk_tile_ctx *ctx, const struct silk_fragment_draw *draw)
{
   const struct silk_condition *condition = draw->condition;
   const struct silk_tally *tally = ctx->tally;
   if (!condition || condition->verdict)
      return condition ? condition->verdict : SILK_DRAWS;
   for (unsigned i = 0; i < SILK_MIN(tally->passed_count, SILK_COUNT(tally->passed_for)); i++) {
      if (tally->passed_for[i] == condition->occlusion && ctx->target->pattern->sample_passes == 1)
         return silk_verdict_if(condition, true);
   }
   return SILK_UNDECIDED;
}

void
silk_note_draws_left(const struct silk_tile_draw *first, const struct silk_tile_draw *end)
{
   for (; first != end; first++) {
      if (first->draw->occlusion)
         __atomic_store_n(&first->draw->occlusion->is_unfinished, true, __ATOMIC_RELAXED);
      if (first->draw->condition)
         __atomic_store_n(&first->draw->condition->is_awaited, true, __ATOMIC_RELAXED);
   }
}
