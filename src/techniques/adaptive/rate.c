/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/rate.h"

#include "techniques/adaptive/merge.h"
#include "techniques/adaptive/mesh.h"
#include "techniques/adaptive/silhouettes.h"
#include "techniques/slots.h"
#include "tile/common/draw.h"

struct maps {
   struct silk_importance of_mesh, of_tile;
   uint64_t serial; /* of that tile */
   unsigned count;  /* of its important pixels */
};

const struct silk_importance *
silk_tile_importance(const struct silk_tile_ctx *ctx)
{
   const struct maps *maps = silk_scratch_of(ctx, SILK_SLOT_ADAPTIVE, struct maps);
   return maps->serial == ctx->serial && maps->count ? &maps->of_tile : NULL;
}

/* Returns how many pixels have become important. */
static unsigned
add_to_tile(struct maps *maps, uint64_t serial)
{
   const unsigned before = maps->serial == serial ? maps->count : 0;
   if (maps->serial != serial)
      silk_importance_fill(&maps->of_tile, false);
   silk_importance_add(&maps->of_tile, &maps->of_mesh);
   maps->serial = serial;
   maps->count = silk_importance_count(&maps->of_tile);
   return maps->count - before;
}

void
silk_sample_silhouettes(const struct silk_tile_ctx *ctx, struct silk_active_draw *draw,
                        const struct silk_tile_draw *tile_draws, size_t count)
{
   struct maps *maps = silk_scratch_of(ctx, SILK_SLOT_ADAPTIVE, struct maps);
   const struct silk_mesh *mesh = draw->recorded->rate_data;
   const uint64_t start_us = silk_start_step(ctx);
   const bool is_sparse =
      SILK_PICK_KERNEL(silk_map_silhouettes, silk_settings()->isa)(&maps->of_mesh, tile_draws,
                                                                   count, ctx->coord);
   const unsigned added = add_to_tile(maps, ctx->serial);
   if (ctx->pass->kind != SILK_PASS_REPEAT && ctx->coord.sample_pass == 0) {
      ctx->tally->counters.value[SILK_COUNT_IMPORTANT_PIXELS] += added;
      ctx->tally->counters.value[SILK_COUNT_CROWDED_TILES] += !is_sparse;
   }
   silk_end_step(ctx, SILK_COUNT_SILHOUETTE_US, start_us);

   if (ctx->pass->kind == SILK_PASS_PROVISIONAL) {
      draw->pattern = silk_pattern_default(1);
      draw->scanner = draw->state->raster.polygon_stipple ? SILK_SCAN_ANY : SILK_SCAN_CENTERS;
   } else if (is_sparse) {
      draw->rate_map = &maps->of_mesh.pixels;
      draw->scanner = draw->scanner == SILK_SCAN_ANY ? SILK_SCAN_ANY : SILK_SCAN_RATE_MAP;
      if (mesh->merges && draw->rate_map->blocks && !maps->of_mesh.skips_merge &&
          draw->state->zs.order.hides)
         draw->filter = SILK_PICK_KERNEL(silk_merge_fragments, silk_settings()->isa);
   }
}
