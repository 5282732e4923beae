/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: exact coverage from fixed-point edge functions.
 *
 * A block's sixteen pixels are classified at once as outside, inside or on an edge. Only a pixel on
 * an edge looks at its samples, and then at all of them at once.
 */
#include "base/simd.h"
#include "tile/worker.h"

/* Shapes up to this size have edge functions that fit 32 bits at full precision, and coefficients
 * that fit 16. */
#define NARROW_SUB (32 * SILK_SUBPIXELS)

/* A sample is inside if c + step_x * x + step_y * y + sample[s] >= 0 at its pixel x, y. */
struct edge {
   int32_t c, step_x, step_y;
   int32_t a, b, fraction, shift; /* sample[s] is (fraction + a * x_sub + b * y_sub) >> shift */
   int32_t low, high;             /* bounds of `sample` */
   vi pixel[SILK_PARTS];          /* the steps from a block's first pixel to each of its pixels */
   vi sample[SILK_PARTS];
};

/* Coordinates are from the centre of the tile's first pixel. */
struct shape {
   int32_t x[4], y[4];
   struct silk_rect box; /* the pixels to visit */
   bool narrow;
};

SILK_INLINE vi
block_lanes(int part)
{
   return vi_lane_numbers() + part * SILK_LANES;
}

SILK_INLINE vi
sample_offsets(const struct edge *e, const struct silk_pattern *pattern, int part)
{
   return (e->fraction + e->a * vi_load(pattern->x_sub, part) +
           e->b * vi_load(pattern->y_sub, part)) >>
          e->shift;
}

SILK_INLINE void
set_up_edge(const struct silk_tile_worker *w, const struct shape *shape, int from, int to,
            struct edge *e)
{
   const struct silk_pattern *pattern = w->pattern;
   const int32_t a = shape->y[from] - shape->y[to], b = shape->x[to] - shape->x[from];
   const int32_t size = __builtin_abs(a) + __builtin_abs(b);

   /* Samples exactly on an edge belong to the shape if it is a left one, or a level one on the
    * side that the rule names. */
   const int32_t excluded = 2 * a + ((b < 0) == w->draw->state->bottom_edge_rule) <= 0;
   e->a = a;
   e->b = b;
   e->fraction = e->shift = 0;

   if (shape->narrow) {
      const vi pairs = vi_splat((a & 0xffff) + b * 0x10000);
      e->c = -a * shape->x[from] - b * shape->y[from] - excluded;
      e->step_x = a * SILK_SUBPIXELS;
      e->step_y = b * SILK_SUBPIXELS;
      e->high = size * pattern->reach_sub;
      e->low = -e->high;
      silk_foreach_part (p) {
         const vi places = SILK_PIXEL_X(block_lanes(p)) | SILK_PIXEL_Y(block_lanes(p)) << 16;
         e->pixel[p] = vi_dot_pairs(pairs, places << SILK_SUBPIXEL_BITS);
         e->sample[p] = vi_dot_pairs(pairs, vi_load(pattern->xy_pairs, p));
      }
      return;
   }

   /* Whole pixels change the function by multiples of 256, so dividing by that, rounding down,
    * keeps every sign. Clamping keeps it too, as no tile's steps add up to the limit. */
   const int64_t c = -(int64_t)a * shape->x[from] - (int64_t)b * shape->y[from] - excluded;
   const int32_t fraction = (int32_t)(c & (SILK_SUBPIXELS - 1));
   e->c = (int32_t)SILK_MAX(SILK_MIN(c >> SILK_SUBPIXEL_BITS, 1 << 30), -(1 << 30));
   e->fraction = fraction;
   e->shift = SILK_SUBPIXEL_BITS;
   e->step_x = a;
   e->step_y = b;
   e->high = (fraction + size * pattern->reach_sub) >> SILK_SUBPIXEL_BITS;
   e->low = (fraction - size * pattern->reach_sub) >> SILK_SUBPIXEL_BITS;
   silk_foreach_part (p) {
      e->pixel[p] = a * SILK_PIXEL_X(block_lanes(p)) + b * SILK_PIXEL_Y(block_lanes(p));
      e->sample[p] = sample_offsets(e, pattern, p);
   }
}

/* Returns false if the shape reaches no sample of the tile. */
SILK_INLINE bool
load_shape(const struct silk_tile_worker *w, const struct silk_vertex *const v[3], int edges,
           struct silk_rect region, struct shape *shape)
{
   /* A parallelogram's implied corner goes between its neighbours. */
   silk_unrolled (k, 3) {
      const int i = k == 2 ? edges - 1 : k;
      shape->x[i] = v[k]->x_sub - (w->place.x * SILK_SUBPIXELS + SILK_SUBPIXELS / 2);
      shape->y[i] = v[k]->y_sub - (w->place.y * SILK_SUBPIXELS + SILK_SUBPIXELS / 2);
   }
   if (edges == 4) {
      shape->x[2] = shape->x[1] + shape->x[3] - shape->x[0];
      shape->y[2] = shape->y[1] + shape->y[3] - shape->y[0];
   }

   struct silk_rect box = {shape->x[0], shape->y[0], shape->x[0], shape->y[0]};
   silk_unrolled (i, edges) {
      box = (struct silk_rect){SILK_MIN(box.x0, shape->x[i]), SILK_MIN(box.y0, shape->y[i]),
                               SILK_MAX(box.x1, shape->x[i]), SILK_MAX(box.y1, shape->y[i])};
   }
   shape->narrow = ((box.x1 - box.x0) | (box.y1 - box.y0)) < NARROW_SUB;

   const int reach = w->draw->state->pattern->reach_sub, half = SILK_SUBPIXELS / 2;
   box = (struct silk_rect){
      SILK_FIRST_PIXEL(box.x0 + half, reach),
      SILK_FIRST_PIXEL(box.y0 + half, reach),
      SILK_LAST_PIXEL(box.x1 + half, reach) + 1,
      SILK_LAST_PIXEL(box.y1 + half, reach) + 1,
   };
   shape->box = silk_rect_intersect(box, region);
   return !silk_rect_is_empty(shape->box);
}

/* In doubles, so that a vertex far from the tile costs no precision. */
SILK_INLINE void
set_up_depth(const struct silk_tile_worker *w, const struct silk_vertex *const v[3], int edges,
             const struct shape *shape, struct silk_setup *setup)
{
   const struct silk_fragment_state *state = w->draw->state;
   const struct silk_depth_format format = w->target->depth_format;
   const double x1 = shape->x[1] - shape->x[0], x2 = shape->x[edges - 1] - shape->x[0];
   const double y1 = shape->y[1] - shape->y[0], y2 = shape->y[edges - 1] - shape->y[0];
   const double z1 = (double)v[1]->z - v[0]->z, z2 = (double)v[2]->z - v[0]->z;
   const double inverse_area = 1 / (x1 * y2 - x2 * y1);
   const double dx = (z1 * y2 - z2 * y1) * inverse_area, dy = (z2 * x1 - z1 * x2) * inverse_area;
   double z = v[0]->z - dx * shape->x[0] - dy * shape->y[0];

   if (edges == 3 && state->offset_polygons) {
      const double slope = SILK_MAX(__builtin_fabs(dx), __builtin_fabs(dy)) * SILK_SUBPIXELS;
      z += silk_polygon_offset(state->offset, format, (float)slope,
                               SILK_MAX(v[0]->z, SILK_MAX(v[1]->z, v[2]->z)));
   }
   const double per_pixel = (double)format.scale * SILK_SUBPIXELS;
   setup->plane = (struct silk_plane){(float)(z * format.scale), (float)(dx * per_pixel),
                                      (float)(dy * per_pixel)};
   setup->inverse_area = (float)inverse_area;
}

/* The pixels of the block at x, y that lie in `box`. */
SILK_INLINE unsigned
pixels_in_box(struct silk_rect box, int x, int y)
{
   static const uint16_t left_of[5] = {0x0000, 0x0505, 0x0f0f, 0x5f5f, 0xffff};
   static const uint16_t above[5] = {0x0000, 0x0033, 0x00ff, 0x33ff, 0xffff};
   return left_of[SILK_MIN(box.x1 - x, 4)] & ~left_of[SILK_MAX(box.x0 - x, 0)] &
          above[SILK_MIN(box.y1 - y, 4)] & ~above[SILK_MAX(box.y0 - y, 0)];
}

/* The pattern is as large as a tile, so a place in the tile is a place in it. */
static unsigned
stippled_pixels(const uint32_t *rows, int x, int y)
{
   unsigned pixels = 0;
   for (unsigned i = 0; i < 16; i++)
      pixels |= (rows[(y + SILK_PIXEL_Y(i)) % 32] >> (31 - (x + SILK_PIXEL_X(i)) % 32) & 1) << i;
   return pixels;
}

/* Appends a fragment for each pixel that has a sample inside. If the pattern `varies`, the edges'
 * tables of samples do not apply. */
SILK_INLINE void
cover_pixels(struct silk_tile_worker *w, const struct edge *e, int edges, int32_t at[][16], int x,
             int y, unsigned pixels, bool varies)
{
#define ROW(lane) (SILK_PIXEL_Y(lane) * SILK_TILE_SIZE + SILK_PIXEL_X(lane))
#define QUAD(q)   ROW(q), ROW(q + 1), ROW(q + 2), ROW(q + 3)
   static const uint8_t lane_offsets[16] = {QUAD(0), QUAD(4), QUAD(8), QUAD(12)};
#undef QUAD
#undef ROW
   const uint16_t *pixel_at = &w->pixel_at[y * SILK_TILE_SIZE + x];
   const unsigned enabled = w->draw->state->sample_mask, setup = w->setup_count;
   struct silk_fragment *out = &w->fragments[w->fragment_count];

   silk_foreach_bit (i, pixels) {
      const unsigned pixel = pixel_at[lane_offsets[i]];
      unsigned outside = 0;
      silk_foreach_part (p) {
         vi signs = {0};
         silk_unrolled (k, edges)
            signs |=
               (varies ? sample_offsets(&e[k], w->pattern + pixel, p) : e[k].sample[p]) + at[k][i];
         outside |= vi_bits(signs, p);
      }
      const unsigned cover = enabled & ~outside;
      *out = (struct silk_fragment){setup, pixel, cover, cover};
      out += cover != 0;
   }
   w->fragment_count = out - w->fragments;
}

/* Tests a block's inside pixels and lists them as one fragment. Returns the pixels left to do. */
SILK_INLINE unsigned
cover_block(struct silk_tile_worker *w, unsigned first_pixel, unsigned whole, unsigned partial)
{
   const struct silk_block_result result =
      silk_test_block(w, &w->draw->state->early, &w->setups[w->setup_count], first_pixel / 16,
                      whole, partial, NULL);
   w->fragments[w->fragment_count] =
      (struct silk_fragment){w->setup_count, SILK_BLOCK | first_pixel, result.passed,
                             result.undecided};
   w->fragment_count += result.passed != 0;
   return result.undecided;
}

SILK_INLINE void
scan(struct silk_tile_worker *w, const struct edge *e, int edges, struct silk_rect box, bool blocks)
{
   const uint32_t *stipple = edges == 3 ? w->draw->state->polygon_stipple : NULL;
   const int align = blocks ? ~3 : ~0;

   for (int y = box.y0 & align; y < box.y1; y += 4) {
      for (int x = box.x0 & align; x < box.x1; x += 4) {
         alignas(64) int32_t at[4][16];
         unsigned outside = 0, crossed = 0;
         silk_foreach_part (p) {
            vi highs = {0}, lows = {0};
            silk_unrolled (k, edges) {
               const vi value = e[k].pixel[p] + (e[k].c + e[k].step_x * x + e[k].step_y * y);
               vi_store(at[k], p, value);
               highs |= value + e[k].high;
               lows |= value + e[k].low;
            }
            outside |= vi_bits(highs, p);
            crossed |= blocks ? vi_bits(lows, p) : 0;
         }

         unsigned pixels = pixels_in_box(box, x, y) & ~outside;
         if (stipple)
            pixels &= stippled_pixels(stipple, x, y);
         if (blocks && pixels)
            pixels = cover_block(w, w->pixel_at[y * SILK_TILE_SIZE + x], pixels & ~crossed,
                                 pixels & crossed);
         if (w->pattern->pixel_mask)
            cover_pixels(w, e, edges, at, x, y, pixels, true);
         else
            cover_pixels(w, e, edges, at, x, y, pixels, false);
      }
   }
}

SILK_INLINE void
rasterize(struct silk_tile_worker *w, const float *vertices, struct silk_entry entry, int edges)
{
   const struct silk_fragment_state *state = w->draw->state;
   const struct silk_viewport *viewport = &state->viewports[entry.viewport];
   const struct silk_rect region = {
      SILK_MAX(viewport->region.x0 - w->place.x, 0),
      SILK_MAX(viewport->region.y0 - w->place.y, 0),
      SILK_MIN(viewport->region.x1 - w->place.x, SILK_TILE_SIZE),
      SILK_MIN(viewport->region.y1 - w->place.y, SILK_TILE_SIZE),
   };
   const struct silk_vertex *v[3];
   silk_unrolled (k, 3)
      v[k] = (const struct silk_vertex *)(vertices + entry.vertex[k]);

   struct shape shape;
   if (!load_shape(w, v, edges, region, &shape))
      return;

   struct silk_setup *setup = &w->setups[w->setup_count];
   silk_unrolled (k, 3)
      setup->vertex[k] = (const float *)v[k];
   setup->z_min = viewport->z_min * w->target->depth_format.scale;
   setup->z_max = viewport->z_max * w->target->depth_format.scale;
   setup->plane_word = 0;
   setup->front = entry.front;
   setup->provoking = entry.provoking;
   setup->parallelogram = edges == 4;
   set_up_depth(w, v, edges, &shape, setup);

   struct edge e[4];
   silk_unrolled (k, edges)
      set_up_edge(w, &shape, k, (k + 1) % edges, &e[k]);

   /* With samples, a thin shape covers too few whole pixels to repay aligned blocks. */
   const int thickness = SILK_MIN(shape.box.x1 - shape.box.x0, shape.box.y1 - shape.box.y0);
   const bool thin = shape.narrow && thickness <= 4 && state->pattern->count > 1;
   if (!thin && w->blocks && state->sample_mask == w->all_samples) {
      silk_test_fragments(w);
      scan(w, e, edges, shape.box, true);
   } else {
      scan(w, e, edges, shape.box, false);
   }
   w->setup_count++;
}

void
silk_rasterize(struct silk_tile_worker *w, const float *vertices, const struct silk_entry *entries,
               size_t count)
{
   enum { AHEAD = 4 };
   for (size_t i = 0; i < count; i++) {
      if (i + AHEAD < count) {
         silk_unrolled (k, 3)
            __builtin_prefetch(vertices + entries[i + AHEAD].vertex[k]);
      }
      if (w->setup_count == SILK_LIST_PRIMITIVES ||
          w->fragment_count > SILK_LIST_FRAGMENTS - 2 * SILK_TILE_PIXELS)
         silk_shade_list(w);

      if (entries[i].parallelogram)
         rasterize(w, vertices, entries[i], 4);
      else
         rasterize(w, vertices, entries[i], 3);
   }
}
