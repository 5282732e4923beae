/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the paper's write step. Tests and blends the vragments that fall in one tile. */
#include "base/simd.h"
#include "tile/steps.h"

static void
land_batch(struct silk_tile_worker *w)
{
   struct silk_batch *batch = &w->batch;
   batch->lanes = silk_round_up(batch->lanes, SILK_LANE_GROUP);
   if (batch->write_count)
      silk_finish_batch(w);
   batch->lanes = batch->write_count = 0;
}

SILK_INLINE unsigned
take_lane(struct silk_tile_worker *w, const struct silk_landing *landing,
          const struct silk_vragment *v)
{
   if (w->batch.lanes == SILK_BATCH || w->batch.write_count == SILK_COUNT(w->batch.writes))
      land_batch(w);
   const unsigned lane = w->batch.lanes++;
   w->batch.setup[lane] = &w->setups[v->kind];
   w->batch.cover[lane] = (int32_t)w->all_samples;
   for (unsigned i = 0; i < landing->carried_count; i++)
      w->out[landing->carried_rows[i]].u[lane] = v->values[i];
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
add_write(struct silk_tile_worker *w, const struct silk_vragment *v, unsigned lane, unsigned pixel,
          unsigned mask)
{
   if (w->pattern->count > 1)
      mask &= samples_inside(silk_pattern_at(w->pattern, pixel), v->square,
                             w->place.x + (int)SILK_PIXEL_X(pixel),
                             w->place.y + (int)SILK_PIXEL_Y(pixel));
   w->batch.writes[w->batch.write_count++] = (struct silk_write){lane, pixel, mask};
}

static void
land_square(struct silk_tile_worker *w, const struct silk_landing *landing,
            const struct silk_vragment *v)
{
   const struct silk_rect pixels =
      silk_rect_intersect(silk_vragment_pixels(landing, v), silk_place_rect(w->place));
   unsigned lane = take_lane(w, landing, v);
   for (int y = pixels.y0; y < pixels.y1; y++) {
      for (int x = pixels.x0; x < pixels.x1; x++) {
         if (w->batch.write_count == SILK_COUNT(w->batch.writes)) {
            land_batch(w);
            lane = take_lane(w, landing, v);
         }
         add_write(w, v, lane, w->pixel_at[(y - w->place.y) * SILK_TILE_SIZE + x - w->place.x],
                   w->draw->state->sample_mask);
      }
   }
}

static void
end_draw(struct silk_tile_worker *w)
{
   if (!w->draw)
      return;
   land_batch(w);
   silk_commit_samples_passed(w, w->draw);
}

/* The tests need only a facing and a depth range, so vragments share a few set-ups. */
static void
begin_draw(struct silk_tile_worker *w, const struct silk_fragment_draw *draw)
{
   const struct silk_landing *landing = draw->state->landing;
   const float scale = w->target->depth_format.scale;
   silk_begin_draw(w, draw);
   w->pattern = silk_pattern_group(landing->pattern, w->place.group);
   w->batch.draw = draw;
   for (unsigned i = 0; i < 2 * landing->viewport_count; i++) {
      const struct silk_viewport *viewport = &landing->viewports[i / 2];
      w->setups[i] = (struct silk_setup){.z_min = viewport->z_min * scale,
                                         .z_max = viewport->z_max * scale,
                                         .front = i % 2};
   }
}

/* How many vragments are fetched before they are needed. */
#define AHEAD 16

/* Parcels were written by any thread, and a tile has only a few places in each. */
SILK_INLINE void
prefetch(const struct silk_parcel *parcel, uint32_t bin, bool has_order)
{
   const struct silk_bin_range range = silk_bin_range(&parcel->bins, bin);
   const uint32_t *order = parcel->order.data;
   if (range.first != range.end)
      __builtin_prefetch(order + range.first);
   for (uint32_t i = range.first; has_order && i < range.end && i < range.first + AHEAD; i++)
      __builtin_prefetch((const char *)parcel->vragments.data + order[i]);
}

void
silk_land_parcels(struct silk_tile_worker *w, uint32_t bin)
{
   for (const struct silk_parcel *parcel = w->parcels, *end = parcel + w->parcel_count;
        parcel < end; parcel++) {
      if (end - parcel > 2)
         prefetch(parcel + 2, bin, false);
      if (end - parcel > 1)
         prefetch(parcel + 1, bin, true);
      const struct silk_bin_range range = silk_bin_range(&parcel->bins, bin);
      if (range.first == range.end)
         continue;
      if (parcel->draw != w->draw) {
         end_draw(w);
         begin_draw(w, parcel->draw);
      }

      const struct silk_landing *landing = parcel->draw->state->landing;
      const unsigned mask = parcel->draw->state->sample_mask;
      const char *vragments = parcel->vragments.data;
      const uint32_t *order = parcel->order.data;
      for (uint32_t i = range.first; i < range.end; i++) {
         __builtin_prefetch(vragments + order[SILK_MIN(i + AHEAD, range.end - 1)]);
         const struct silk_vragment *v = (const struct silk_vragment *)(vragments + order[i]);
         if (v->pixel == SILK_MANY_PIXELS)
            land_square(w, landing, v);
         else
            add_write(w, v, take_lane(w, landing, v), v->pixel, mask);
      }
   }
   end_draw(w);
}
