/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the paper's write step. Tests and blends the relocated fragments that fall in one tile.
 */
#include "base/simd.h"
#include "techniques/relocation/chunk.h"
#include "tile/output/finish.h"
#include "tile/run.h"

static void
write_relocated_batch(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                      struct silk_tile_buffers *buffers, struct silk_batch *batch)
{
   batch->lanes = silk_round_up(batch->lanes, SILK_SUBGROUP);
   batch->shares_lanes = true;
   if (batch->write_count)
      silk_finish_batch(ctx, draw, buffers, batch);
   batch->shares_lanes = false;
   batch->lanes = batch->write_count = 0;
}

SILK_INLINE unsigned
take_lane(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          struct silk_tile_buffers *buffers, struct silk_fragment_list *list,
          struct silk_batch *batch, const struct silk_reloc_state *reloc,
          const struct silk_reloc_fragment *v)
{
   if (batch->lanes == SILK_BATCH || batch->write_count == SILK_COUNT(batch->writes))
      write_relocated_batch(ctx, draw, buffers, batch);
   const unsigned lane = batch->lanes++;
   batch->setup[lane] = &list->setups[v->kind];
   batch->cover[lane] = (int32_t)ctx->all_samples;
   for (unsigned i = 0; i < reloc->carried_count; i++)
      batch->out[reloc->carried_regs[i]].u[lane] = v->values[i];
   return lane;
}

SILK_INLINE unsigned
samples_inside(const struct silk_pattern *pattern, struct silk_rect square, int x, int y)
{
   x = x * SILK_SUBPIXELS + SILK_SUBPIXELS / 2;
   y = y * SILK_SUBPIXELS + SILK_SUBPIXELS / 2;
   unsigned outside = 0;
   silk_foreach_part (p) {
      const vi at_x = vi_load(pattern->x_sub, p) + x, at_y = vi_load(pattern->y_sub, p) + y;
      outside |= vi_bits((at_x - square.x0) | (square.x1 - 1 - at_x) | (at_y - square.y0) |
                            (square.y1 - 1 - at_y),
                         p);
   }
   return ~outside;
}

SILK_INLINE void
add_write(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          struct silk_batch *batch, const struct silk_reloc_fragment *v, unsigned lane,
          unsigned pixel, unsigned mask)
{
   if (draw->pattern->count > 1)
      mask &= samples_inside(silk_pattern_at(draw->pattern, pixel), v->square,
                             ctx->coord.x + (int)SILK_PIXEL_X(pixel),
                             ctx->coord.y + (int)SILK_PIXEL_Y(pixel));
   batch->writes[batch->write_count++] = (struct silk_write){lane, pixel, mask};
}

static void
write_relocated_square(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                       struct silk_tile_buffers *buffers, struct silk_fragment_list *list,
                       struct silk_batch *batch, const struct silk_reloc_state *reloc,
                       const struct silk_reloc_fragment *v)
{
   const struct silk_rect pixels =
      silk_rect_intersect(silk_reloc_fragment_pixels(reloc, v), silk_tile_rect(ctx->coord));
   unsigned lane = take_lane(ctx, draw, buffers, list, batch, reloc, v);
   for (int y = pixels.y0; y < pixels.y1; y++) {
      for (int x = pixels.x0; x < pixels.x1; x++) {
         if (batch->write_count == SILK_COUNT(batch->writes)) {
            write_relocated_batch(ctx, draw, buffers, batch);
            lane = take_lane(ctx, draw, buffers, list, batch, reloc, v);
         }
         add_write(ctx, draw, batch, v, lane,
                   silk_pixel_at[(y - ctx->coord.y) * SILK_TILE_SIZE + x - ctx->coord.x],
                   draw->state->raster.sample_mask);
      }
   }
}

static void
end_draw(struct silk_tile_worker *worker)
{
   if (!worker->draw.recorded)
      return;
   write_relocated_batch(&worker->ctx, &worker->draw, &worker->buffers, &worker->batch);
   silk_commit_samples_passed(&worker->ctx, &worker->draw);
}

/* The tests need only a facing and a depth range, so relocated fragments share a few set-ups. */
static void
begin_draw(struct silk_tile_worker *worker, const struct silk_fragment_draw *recorded)
{
   const struct silk_reloc_state *reloc = recorded->state->pass_data;
   const float scale = worker->ctx.target->depth_format.scale;
   silk_begin_draw(worker, recorded);
   worker->draw.pattern = silk_pattern_of_pass(reloc->pattern, worker->ctx.coord.sample_pass);
   for (unsigned i = 0; i < 2 * reloc->viewport_count; i++) {
      const struct silk_viewport *viewport = &reloc->viewports[i / 2];
      worker->list.setups[i] = (struct silk_setup){.z_min = viewport->z_min * scale,
                                                   .z_max = viewport->z_max * scale,
                                                   .front = i % 2};
   }
}

/* How many relocated fragments are fetched before they are needed. */
#define AHEAD 16

/* Chunks were written by any thread, and a tile has only a few places in each. */
SILK_INLINE void
prefetch(const struct silk_reloc_chunk *chunk, uint32_t bin, bool has_order)
{
   const struct silk_bin_range range = silk_bin_range(&chunk->bins, bin);
   const uint32_t *order = chunk->order.data;
   if (range.first != range.end)
      __builtin_prefetch(order + range.first);
   for (uint32_t i = range.first; has_order && i < range.end && i < range.first + AHEAD; i++)
      __builtin_prefetch((const char *)chunk->reloc_fragments.data + order[i]);
}

void
SILK_KERNEL(silk_write_relocated_chunks)(struct silk_tile_worker *worker)
{
   const struct silk_reloc_chunks *chunks = worker->ctx.pass->data;
   const uint32_t bin = worker->ctx.bin;
   for (const struct silk_reloc_chunk *chunk = chunks->at, *end = chunk + chunks->count;
        chunk < end; chunk++) {
      if (end - chunk > 2)
         prefetch(chunk + 2, bin, false);
      if (end - chunk > 1)
         prefetch(chunk + 1, bin, true);
      const struct silk_bin_range range = silk_bin_range(&chunk->bins, bin);
      if (range.first == range.end)
         continue;
      if (chunk->draw != worker->draw.recorded) {
         end_draw(worker);
         begin_draw(worker, chunk->draw);
      }

      const struct silk_reloc_state *reloc = chunk->draw->state->pass_data;
      const unsigned mask = chunk->draw->state->raster.sample_mask;
      const char *reloc_fragments = chunk->reloc_fragments.data;
      const uint32_t *order = chunk->order.data;
      for (uint32_t i = range.first; i < range.end; i++) {
         __builtin_prefetch(reloc_fragments + order[SILK_MIN(i + AHEAD, range.end - 1)]);
         const struct silk_reloc_fragment *v =
            (const struct silk_reloc_fragment *)(reloc_fragments + order[i]);
         if (v->pixel == SILK_MANY_PIXELS)
            write_relocated_square(&worker->ctx, &worker->draw, &worker->buffers, &worker->list,
                                   &worker->batch, reloc, v);
         else
            add_write(&worker->ctx, &worker->draw, &worker->batch, v,
                      take_lane(&worker->ctx, &worker->draw, &worker->buffers, &worker->list,
                                &worker->batch, reloc, v),
                      v->pixel, mask);
      }
   }
   end_draw(worker);
}
