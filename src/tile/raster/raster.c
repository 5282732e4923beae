/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/raster.h"

#include "tile/raster/blocks.h"
#include "tile/raster/centers.h"
#include "tile/raster/spans.h"
#include "tile/zs/hiz.h"
#include "tile/zs/tests.h"

/* The fragments that a draw which `shades_soon` lists before it is shaded: about 200 pixels. */
#define SOON_WITH_SAMPLES 96
#define SOON_WITHOUT      16

SILK_INLINE void
write_setups(const struct silk_tile_ctx *ctx, struct silk_fragment_list *list,
             const struct silk_prim_setup *prims, const float *vertices,
             const struct silk_bin_prim *bin_prims)
{
   const float scale = ctx->target->depth_format.scale;
   const float range[2] = {prims->viewport->z_min * scale, prims->viewport->z_max * scale};
   struct silk_setup *setup = &list->setups[list->setup_count];
   silk_foreach_bit (lane, prims->visible) {
      /* The plane overwrites the fourth address. */
      typedef uint32_t offsets __attribute__((vector_size(16), aligned(4), may_alias));
      typedef uintptr_t addresses
         __attribute__((vector_size(4 * sizeof(uintptr_t)), aligned(8), may_alias));
      *(addresses *)setup =
         __builtin_convertvector(*(const offsets *)&bin_prims[lane], addresses) * sizeof(float) +
         (uintptr_t)vertices;
      memcpy((char *)setup + offsetof(struct silk_setup, plane), prims->planes[lane],
             sizeof(prims->planes[0]));
      memcpy((char *)setup + offsetof(struct silk_setup, z_min), range, sizeof(range));
      setup->plane_word = 0;
      memcpy((char *)setup + offsetof(struct silk_setup, number),
             (const char *)&bin_prims[lane] + offsetof(struct silk_bin_prim, number),
             sizeof(setup->number) + sizeof(setup->kind));
      setup++;
   }
}

static bool
is_due(const struct silk_active_draw *draw, const struct silk_fragment_list *list)
{
   return draw->shades_soon && list->fragment_count - list->runs[list->run_count - 1].first >=
                                  (draw->pattern->count > 1 ? SOON_WITH_SAMPLES : SOON_WITHOUT);
}

/* Takes the lanes in order, in runs of one kind. Returns those that it has left for after the list
 * is shaded. */
static unsigned
draw_prims(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
           struct silk_tile_buffers *buffers, struct silk_hiz *hiz, struct silk_fragment_list *list,
           const struct silk_prim_setup *prims)
{
   if (!(prims->visible & ~prims->tiny)) {
      if (prims->visible)
         silk_list_tiny(draw, list, prims);
      return 0;
   }
   const bool scans_centers =
      (prims->visible & ~(prims->small & prims->thin)) && silk_can_scan_centers(ctx, draw);
   const unsigned thin = ctx->blocks && draw->scanner != SILK_SCAN_ANY ? prims->thin : 0;
   struct silk_spans spans;
   if (!scans_centers && (prims->visible & thin))
      silk_find_spans(prims, &spans);

   for (unsigned left = prims->visible, run; left; left &= ~run) {
      if (left != prims->visible && is_due(draw, list))
         return left;
      run = left & -left;
      if (scans_centers) {
         run = draw->shades_soon ? run : left;
         silk_scan_centers(ctx, draw, buffers, hiz, list, prims, run);
         continue;
      }
      if (!(run & thin)) {
         silk_raster_blocks(ctx, draw, buffers, hiz, list, prims, __builtin_ctz(run));
         continue;
      }
      const unsigned others = left & ~thin;
      run = left & ((others & -others) - 1);
      silk_cover_spans(draw, list, prims, &spans, run);
   }
   return 0;
}

SILK_INLINE void
prefetch_corners(const float *vertices, const struct silk_bin_prim *bin_prims, size_t count)
{
#pragma GCC unroll 16
   for (size_t i = 0; i < count; i++) {
      __builtin_prefetch(vertices + bin_prims[i].vertex[1]);
      __builtin_prefetch(vertices + bin_prims[i].vertex[2]);
   }
}

/* Primitives and their vertices were written by any thread, and have seldom stayed in a cache. */
SILK_INLINE void
prefetch_vertices(const float *vertices, const struct silk_bin_prim *bin_prims, size_t count)
{
   __builtin_prefetch(bin_prims + (size_t)2 * SILK_LANES);
   if (count >= SILK_LANES)
      prefetch_corners(vertices, bin_prims, SILK_LANES);
   else
      prefetch_corners(vertices, bin_prims, count);
}

static void
renew_bounds(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
             struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
             struct silk_fragment_list *list)
{
   const struct silk_zs_state *zs = &draw->state->zs;
   const unsigned due =
      (zs->accepted | (hiz->work >= SILK_HIZ_WORK ? zs->idle | zs->foreseen : 0)) & ~hiz->tight;
   if (!due)
      return;
   silk_test_fragments(ctx, draw, buffers, list);
   silk_foreach_bit (bit, due)
      silk_find_hiz_bounds(ctx, buffers, 1u << bit, hiz);
   hiz->tight |= draw->state->attachments_written >> SILK_DEPTH & 1 ? 0 : due;
   hiz->work = due & ~zs->accepted ? 0 : hiz->work;
}

uint32_t
silk_rasterize(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile_buffers *buffers, struct silk_hiz *hiz,
               struct silk_fragment_list *list, const struct silk_tile_draw *tile_draw,
               uint32_t first, const struct silk_tile_draw *next)
{
   if (!draw->state->raster.sample_mask)
      return tile_draw->count;
   if (next)
      __builtin_prefetch(next->bin_prims);

   const struct silk_bin_prim *bin_prims = tile_draw->bin_prims + first,
                              *end = tile_draw->bin_prims + tile_draw->count;
   for (unsigned taken; bin_prims != end; bin_prims += taken) {
      if (list->setup_count > SILK_LIST_PRIMITIVES - SILK_LANES ||
          list->fragment_count >
             SILK_LIST_FRAGMENTS - SILK_LANES * (SILK_TILE_PIXELS + SILK_TILE_BLOCKS + 2) ||
          is_due(draw, list))
         break;
      if (end - bin_prims >= SILK_HIZ_PRIMITIVES && ctx->occludes)
         renew_bounds(ctx, draw, buffers, hiz, list);

      struct silk_prim_setup prims;
      taken =
         silk_set_up_prims(ctx, draw, hiz, tile_draw->vertices, bin_prims, end - bin_prims, &prims);
      if (bin_prims + taken != end)
         prefetch_vertices(tile_draw->vertices, bin_prims + taken, end - bin_prims - taken);
      else if (next)
         prefetch_vertices(next->vertices, next->bin_prims, next->count);

      write_setups(ctx, list, &prims, tile_draw->vertices, bin_prims);
      const bool all_pass = prims.visible && !(prims.visible & ~prims.accepted);
      if (all_pass)
         silk_test_fragments(ctx, draw, buffers, list);
      const unsigned left = draw_prims(ctx, draw, buffers, hiz, list, &prims);
      taken = left ? (unsigned)__builtin_ctz(left) : taken;
      if (all_pass)
         list->tested = list->fragment_count;
      list->setup_count += silk_count_bits(prims.visible);
      hiz->work += 2 * silk_count_bits(prims.visible);
      assert(list->fragment_count < SILK_LIST_FRAGMENTS &&
             list->setup_count <= SILK_LIST_PRIMITIVES);
   }
   return bin_prims - tile_draw->bin_prims;
}
