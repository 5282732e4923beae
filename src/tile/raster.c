/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: turns a span of primitives into fragments, and covers the slender ones itself. */
#include "tile/window.h"

/* Windows start at the shape's own corner. */
SILK_INLINE void
scan_slender(const struct silk_tile_worker *w, const struct silk_shapes *shapes, unsigned lane,
             struct mode mode, bool is_small, struct emitter *to)
{
   struct edge e[4];
   silk_unrolled (k, mode.edges)
      load_narrow_edge(w->pattern, shapes, lane, k, &e[k]);

   const struct silk_rect box = box_of(shapes, lane);
   struct window win;
   if (is_small) {
      win.x = box.x0;
      win.y = box.y0;
      win.pixels = shapes->first_window[lane];
      classify(w, e, mode, 0, 0, false, &win);
      cover_pixels(w, e, mode, &win, to);
      return;
   }

   for (win.y = box.y0; win.y < box.y1; win.y += 4) {
      for (win.x = box.x0; win.x < box.x1; win.x += 4) {
         win.pixels = pixels_in_box(box, win.x, win.y);
         classify(w, e, mode, win.x - box.x0, win.y - box.y0, false, &win);
         cover_pixels(w, e, mode, &win, to);
      }
   }
}

SILK_INLINE void
write_setups(struct silk_tile_worker *w, const struct silk_shapes *shapes, const float *vertices,
             const struct silk_entry *entries)
{
   const float scale = w->target->depth_format.scale;
   const float range[2] = {shapes->viewport->z_min * scale, shapes->viewport->z_max * scale};
   struct silk_setup *setup = &w->setups[w->setup_count];
   silk_foreach_bit (lane, shapes->visible) {
      silk_unrolled (k, 3)
         setup->vertex[k] = vertices + entries[lane].vertex[k];
      memcpy((char *)setup + offsetof(struct silk_setup, plane), shapes->planes[lane],
             sizeof(shapes->planes[0]));
      memcpy((char *)setup + offsetof(struct silk_setup, z_min), range, sizeof(range));
      setup->plane_word = 0;
      setup->number = entries[lane].number;
      setup->kind = entries[lane].kind;
      setup++;
   }
}

/* The lanes must all be slender, and all be small if that is claimed. */
SILK_INLINE void
draw_slender(struct silk_tile_worker *w, const struct silk_shapes *shapes, unsigned lanes,
             struct mode mode, bool are_small)
{
   struct emitter to = {&w->fragments[w->fragment_count], 0, w->draw->state->sample_mask};
   const unsigned first_setup = w->setup_count;
   silk_foreach_bit (lane, lanes) {
      to.setup = first_setup + silk_count_bits(shapes->visible & ((1u << lane) - 1));
      if (mode.sparse && (shapes->dense >> lane & 1))
         scan_slender(w, shapes, lane, (struct mode){mode.edges, mode.general, .level = true},
                      are_small, &to);
      else
         scan_slender(w, shapes, lane, mode, are_small, &to);
   }
   w->fragment_count = to.out - w->fragments;
}

typedef void draw_fn(struct silk_tile_worker *w, const struct silk_shapes *shapes, unsigned lanes);

/* Each is a function of its own, so that its loop has all the registers. */
#define DEFINE_DRAWS(name, ...)                                                           \
   static void name##_long(struct silk_tile_worker *w, const struct silk_shapes *shapes,  \
                           unsigned lanes)                                                \
   {                                                                                      \
      draw_slender(w, shapes, lanes, (struct mode){__VA_ARGS__}, false);                  \
   }                                                                                      \
   static void name##_small(struct silk_tile_worker *w, const struct silk_shapes *shapes, \
                            unsigned lanes)                                               \
   {                                                                                      \
      draw_slender(w, shapes, lanes, (struct mode){__VA_ARGS__}, true);                   \
   }                                                                                      \
   static draw_fn *const name[2] = {name##_long, name##_small}

DEFINE_DRAWS(level_triangles, 3, .level = true);
DEFINE_DRAWS(exact_triangles, 3, .level = false);
DEFINE_DRAWS(sparse_triangles, 3, .sparse = true);
DEFINE_DRAWS(any_triangles, 3, .general = true, .sparse = true);
DEFINE_DRAWS(level_parallelograms, 4, .level = true);
DEFINE_DRAWS(exact_parallelograms, 4, .level = false);
DEFINE_DRAWS(any_parallelograms, 4, .general = true);

/* Takes the lanes in order, in runs of one kind. */
static void
draw_shapes(struct silk_tile_worker *w, const struct silk_shapes *shapes)
{
   const bool general = w->pattern->pixel_mask || w->draw->state->polygon_stipple,
              level = w->pattern->count == 1;
   draw_fn *const *draws = shapes->edges == 4 ? (level     ? level_parallelograms
                                                 : general ? any_parallelograms
                                                           : exact_parallelograms)
                           : general          ? any_triangles
                           : level            ? level_triangles
                           : w->sparse        ? sparse_triangles
                                              : exact_triangles;

   for (unsigned left = shapes->visible, run; left; left &= ~run) {
      run = left & -left;
      if (!(run & shapes->slender)) {
         silk_scan_broad(w, shapes, __builtin_ctz(run));
         continue;
      }
      const bool are_small = run & shapes->small;
      const unsigned others =
         left & ~(shapes->slender & (are_small ? shapes->small : ~shapes->small));
      run = left & ((others & -others) - 1);
      draws[are_small](w, shapes, run);
   }
}

/* Entries and their vertices were written by any thread, and have seldom stayed in a cache. */
SILK_INLINE void
prefetch_vertices(const float *vertices, const struct silk_entry *entries, size_t count)
{
   __builtin_prefetch(entries + (size_t)2 * SILK_LANES);
   for (size_t i = 0; i < SILK_MIN(count, SILK_LANES); i++) {
      __builtin_prefetch(vertices + entries[i].vertex[1]);
      __builtin_prefetch(vertices + entries[i].vertex[2]);
   }
}

static void
renew_bounds(struct silk_tile_worker *w)
{
   if (w->depth_work >= SILK_FAR_DEPTHS_WORK && w->draw->state->needs_nearer) {
      silk_find_depth_bounds(w, &w->far);
      w->depth_work = 0;
   }
   if (w->draw->state->only_looks && !w->near.is_known)
      silk_find_depth_bounds(w, &w->near);
}

void
silk_rasterize(struct silk_tile_worker *w, const struct silk_span *span,
               const struct silk_span *next)
{
   if (!w->draw->state->sample_mask)
      return;
   if (next)
      __builtin_prefetch(next->entries);

   const struct silk_entry *entries = span->entries, *end = entries + span->count;
   for (unsigned taken; entries != end; entries += taken) {
      if (w->setup_count > SILK_LIST_PRIMITIVES - SILK_LANES ||
          w->fragment_count >
             SILK_LIST_FRAGMENTS - SILK_LANES * (SILK_TILE_PIXELS + SILK_TILE_BLOCKS) - 1)
         silk_shade_list(w);
      if (end - entries >= SILK_FAR_DEPTHS_ENTRIES && w->occludes)
         renew_bounds(w);

      struct silk_shapes shapes;
      taken = silk_set_up_shapes(w, span->vertices, entries, end - entries, &shapes);
      if (entries + taken != end)
         prefetch_vertices(span->vertices, entries + taken, end - entries - taken);
      else if (next)
         prefetch_vertices(next->vertices, next->entries, next->count);

      write_setups(w, &shapes, span->vertices, entries);
      const bool all_pass = shapes.visible && !(shapes.visible & ~shapes.in_front);
      if (all_pass)
         silk_test_fragments(w);
      draw_shapes(w, &shapes);
      if (all_pass)
         w->tested = w->fragment_count;
      w->setup_count += silk_count_bits(shapes.visible);
      w->depth_work += 2 * !w->draw->state->only_looks * silk_count_bits(shapes.visible);
   }
}
