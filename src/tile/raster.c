/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: turns a tile draw of primitives into fragments, and covers the thin ones itself. */
#include "tile/stamp.h"

/* Stamps start at the primitive's own corner. */
SILK_INLINE void
scan_thin(const struct silk_tile_worker *w, const struct silk_prim_setup *prims, unsigned lane,
          struct mode mode, bool is_small, struct emitter *to)
{
   struct edge e[4];
   silk_unrolled (k, mode.edges)
      load_edge32(w->pattern, prims, lane, k, &e[k]);

   const struct silk_rect box = box_of(prims, lane);
   struct stamp stamp;
   if (is_small) {
      stamp.x = box.x0;
      stamp.y = box.y0;
      stamp.pixels = prims->first_stamp[lane];
      classify(w, e, mode, 0, 0, false, &stamp);
      cover_pixels(w, e, mode, &stamp, to);
      return;
   }

   for (stamp.y = box.y0; stamp.y < box.y1; stamp.y += 4) {
      for (stamp.x = box.x0; stamp.x < box.x1; stamp.x += 4) {
         stamp.pixels = pixels_in_box(box, stamp.x, stamp.y);
         classify(w, e, mode, stamp.x - box.x0, stamp.y - box.y0, false, &stamp);
         cover_pixels(w, e, mode, &stamp, to);
      }
   }
}

SILK_INLINE void
write_setups(struct silk_tile_worker *w, const struct silk_prim_setup *prims, const float *vertices,
             const struct silk_bin_prim *bin_prims)
{
   const float scale = w->target->depth_format.scale;
   const float range[2] = {prims->viewport->z_min * scale, prims->viewport->z_max * scale};
   struct silk_setup *setup = &w->setups[w->setup_count];
   silk_foreach_bit (lane, prims->visible) {
      silk_unrolled (k, 3)
         setup->vertex[k] = vertices + bin_prims[lane].vertex[k];
      memcpy((char *)setup + offsetof(struct silk_setup, plane), prims->planes[lane],
             sizeof(prims->planes[0]));
      memcpy((char *)setup + offsetof(struct silk_setup, z_min), range, sizeof(range));
      setup->plane_word = 0;
      setup->number = bin_prims[lane].number;
      setup->kind = bin_prims[lane].kind;
      setup++;
   }
}

/* The lanes must all be thin, and all be small if that is claimed. */
SILK_INLINE void
draw_thin(struct silk_tile_worker *w, const struct silk_prim_setup *prims, unsigned lanes,
          struct mode mode, bool are_small)
{
   struct emitter to = {&w->fragments[w->fragment_count], 0, w->draw->state->sample_mask};
   const unsigned first_setup = w->setup_count;
   silk_foreach_bit (lane, lanes) {
      to.setup = first_setup + silk_count_bits(prims->visible & ((1u << lane) - 1));
      if (mode.sparse && (prims->dense >> lane & 1))
         scan_thin(w, prims, lane, (struct mode){mode.edges, mode.general, .single_sample = true},
                   are_small, &to);
      else
         scan_thin(w, prims, lane, mode, are_small, &to);
   }
   w->fragment_count = to.out - w->fragments;
}

typedef void draw_fn(struct silk_tile_worker *w, const struct silk_prim_setup *prims,
                     unsigned lanes);

/* Each is a function of its own, so that its loop has all the registers. */
#define DEFINE_DRAWS(name, ...)                                                              \
   static void name##_long(struct silk_tile_worker *w, const struct silk_prim_setup *prims,  \
                           unsigned lanes)                                                   \
   {                                                                                         \
      draw_thin(w, prims, lanes, (struct mode){__VA_ARGS__}, false);                         \
   }                                                                                         \
   static void name##_small(struct silk_tile_worker *w, const struct silk_prim_setup *prims, \
                            unsigned lanes)                                                  \
   {                                                                                         \
      draw_thin(w, prims, lanes, (struct mode){__VA_ARGS__}, true);                          \
   }                                                                                         \
   static draw_fn *const name[2] = {name##_long, name##_small}

DEFINE_DRAWS(single_sample_triangles, 3, .single_sample = true);
DEFINE_DRAWS(exact_triangles, 3, .single_sample = false);
DEFINE_DRAWS(sparse_triangles, 3, .sparse = true);
DEFINE_DRAWS(any_triangles, 3, .general = true, .sparse = true);
DEFINE_DRAWS(single_sample_parallelograms, 4, .single_sample = true);
DEFINE_DRAWS(exact_parallelograms, 4, .single_sample = false);
DEFINE_DRAWS(any_parallelograms, 4, .general = true);

/* Takes the lanes in order, in runs of one kind. */
static void
draw_prims(struct silk_tile_worker *w, const struct silk_prim_setup *prims)
{
   const bool general = w->pattern->pixel_mask || w->draw->state->polygon_stipple,
              single_sample = w->pattern->count == 1;
   draw_fn *const *draws = prims->edges == 4 ? (single_sample ? single_sample_parallelograms
                                                : general     ? any_parallelograms
                                                              : exact_parallelograms)
                           : general         ? any_triangles
                           : single_sample   ? single_sample_triangles
                           : w->sparse       ? sparse_triangles
                                             : exact_triangles;

   for (unsigned left = prims->visible, run; left; left &= ~run) {
      run = left & -left;
      if (!(run & prims->thin)) {
         silk_raster_blocks(w, prims, __builtin_ctz(run));
         continue;
      }
      const bool are_small = run & prims->small;
      const unsigned others = left & ~(prims->thin & (are_small ? prims->small : ~prims->small));
      run = left & ((others & -others) - 1);
      draws[are_small](w, prims, run);
   }
}

/* Entries and their vertices were written by any thread, and have seldom stayed in a cache. */
SILK_INLINE void
prefetch_vertices(const float *vertices, const struct silk_bin_prim *bin_prims, size_t count)
{
   __builtin_prefetch(bin_prims + (size_t)2 * SILK_LANES);
   for (size_t i = 0; i < SILK_MIN(count, SILK_LANES); i++) {
      __builtin_prefetch(vertices + bin_prims[i].vertex[1]);
      __builtin_prefetch(vertices + bin_prims[i].vertex[2]);
   }
}

static void
renew_bounds(struct silk_tile_worker *w)
{
   if (w->depth_work >= SILK_HIZ_WORK && w->draw->state->hiz_cull) {
      silk_find_hiz_bounds(w, &w->far);
      w->depth_work = 0;
   }
   if (w->draw->state->hiz_accept && !w->near.is_known)
      silk_find_hiz_bounds(w, &w->near);
}

void
silk_rasterize(struct silk_tile_worker *w, const struct silk_tile_draw *tile_draw,
               const struct silk_tile_draw *next)
{
   if (!w->draw->state->sample_mask)
      return;
   if (next)
      __builtin_prefetch(next->bin_prims);

   const struct silk_bin_prim *bin_prims = tile_draw->bin_prims,
                              *end = bin_prims + tile_draw->count;
   for (unsigned taken; bin_prims != end; bin_prims += taken) {
      if (w->setup_count > SILK_LIST_PRIMITIVES - SILK_LANES ||
          w->fragment_count >
             SILK_LIST_FRAGMENTS - SILK_LANES * (SILK_TILE_PIXELS + SILK_TILE_BLOCKS) - 1)
         silk_shade_list(w);
      if (end - bin_prims >= SILK_HIZ_ENTRIES && w->occludes)
         renew_bounds(w);

      struct silk_prim_setup prims;
      taken = silk_set_up_prims(w, tile_draw->vertices, bin_prims, end - bin_prims, &prims);
      if (bin_prims + taken != end)
         prefetch_vertices(tile_draw->vertices, bin_prims + taken, end - bin_prims - taken);
      else if (next)
         prefetch_vertices(next->vertices, next->bin_prims, next->count);

      write_setups(w, &prims, tile_draw->vertices, bin_prims);
      const bool all_pass = prims.visible && !(prims.visible & ~prims.in_front);
      if (all_pass)
         silk_test_fragments(w);
      draw_prims(w, &prims);
      if (all_pass)
         w->tested = w->fragment_count;
      w->setup_count += silk_count_bits(prims.visible);
      w->depth_work += 2 * !w->draw->state->hiz_accept * silk_count_bits(prims.visible);
   }
}
