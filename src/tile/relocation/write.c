/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the paper's write step. Tests and blends the relocated fragments that fall in one tile.
 */
#include "base/simd.h"
#include "tile/steps.h"

static void
write_relocated_batch(struct silk_tile_worker *w)
{
   struct silk_batch *batch = &w->batch;
   batch->lanes = silk_round_up(batch->lanes, SILK_SUBGROUP);
   if (batch->write_count)
      silk_finish_batch(w);
   batch->lanes = batch->write_count = 0;
}

SILK_INLINE unsigned
take_lane(struct silk_tile_worker *w, const struct silk_reloc_state *reloc,
          const struct silk_reloc_fragment *v)
{
   if (w->batch.lanes == SILK_BATCH || w->batch.write_count == SILK_COUNT(w->batch.writes))
      write_relocated_batch(w);
   const unsigned lane = w->batch.lanes++;
   w->batch.setup[lane] = &w->setups[v->kind];
   w->batch.cover[lane] = (int32_t)w->all_samples;
   for (unsigned i = 0; i < reloc->carried_count; i++)
      w->out[reloc->carried_regs[i]].u[lane] = v->values[i];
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
add_write(struct silk_tile_worker *w, const struct silk_reloc_fragment *v, unsigned lane,
          unsigned pixel, unsigned mask)
{
   if (w->pattern->count > 1)
      mask &= samples_inside(silk_pattern_at(w->pattern, pixel), v->square,
                             w->coord.x + (int)SILK_PIXEL_X(pixel),
                             w->coord.y + (int)SILK_PIXEL_Y(pixel));
   w->batch.writes[w->batch.write_count++] = (struct silk_write){lane, pixel, mask};
}

static void
write_relocated_square(struct silk_tile_worker *w, const struct silk_reloc_state *reloc,
                       const struct silk_reloc_fragment *v)
{
   const struct silk_rect pixels =
      silk_rect_intersect(silk_reloc_fragment_pixels(reloc, v), silk_tile_rect(w->coord));
   unsigned lane = take_lane(w, reloc, v);
   for (int y = pixels.y0; y < pixels.y1; y++) {
      for (int x = pixels.x0; x < pixels.x1; x++) {
         if (w->batch.write_count == SILK_COUNT(w->batch.writes)) {
            write_relocated_batch(w);
            lane = take_lane(w, reloc, v);
         }
         add_write(w, v, lane, w->pixel_at[(y - w->coord.y) * SILK_TILE_SIZE + x - w->coord.x],
                   w->draw->state->sample_mask);
      }
   }
}

static void
end_draw(struct silk_tile_worker *w)
{
   if (!w->draw)
      return;
   write_relocated_batch(w);
   silk_commit_samples_passed(w, w->draw);
}

/* The tests need only a facing and a depth range, so relocated fragments share a few set-ups. */
static void
begin_draw(struct silk_tile_worker *w, const struct silk_fragment_draw *draw)
{
   const struct silk_reloc_state *reloc = draw->state->reloc;
   const float scale = w->target->depth_format.scale;
   silk_begin_draw(w, draw);
   w->pattern = silk_pattern_of_pass(reloc->pattern, w->coord.sample_pass);
   w->batch.draw = draw;
   for (unsigned i = 0; i < 2 * reloc->viewport_count; i++) {
      const struct silk_viewport *viewport = &reloc->viewports[i / 2];
      w->setups[i] = (struct silk_setup){.z_min = viewport->z_min * scale,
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
silk_write_relocated_chunks(struct silk_tile_worker *w, uint32_t bin)
{
   for (const struct silk_reloc_chunk *chunk = w->chunks, *end = chunk + w->chunk_count;
        chunk < end; chunk++) {
      if (end - chunk > 2)
         prefetch(chunk + 2, bin, false);
      if (end - chunk > 1)
         prefetch(chunk + 1, bin, true);
      const struct silk_bin_range range = silk_bin_range(&chunk->bins, bin);
      if (range.first == range.end)
         continue;
      if (chunk->draw != w->draw) {
         end_draw(w);
         begin_draw(w, chunk->draw);
      }

      const struct silk_reloc_state *reloc = chunk->draw->state->reloc;
      const unsigned mask = chunk->draw->state->sample_mask;
      const char *reloc_fragments = chunk->reloc_fragments.data;
      const uint32_t *order = chunk->order.data;
      for (uint32_t i = range.first; i < range.end; i++) {
         __builtin_prefetch(reloc_fragments + order[SILK_MIN(i + AHEAD, range.end - 1)]);
         const struct silk_reloc_fragment *v =
            (const struct silk_reloc_fragment *)(reloc_fragments + order[i]);
         if (v->pixel == SILK_MANY_PIXELS)
            write_relocated_square(w, reloc, v);
         else
            add_write(w, v, take_lane(w, reloc, v), v->pixel, mask);
      }
   }
   end_draw(w);
}
