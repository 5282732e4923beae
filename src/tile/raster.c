/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: exact coverage from fixed-point edge functions.
 *
 * A window's 4x4 pixels are classified at once as outside, inside or on an edge. Only a pixel on an
 * edge looks at its samples, and then at all of them at once. In a sparse draw, a pixel that is not
 * important is inside or outside as its centre is. */

#include "tile/samples.h"
#include "tile/shapes.h"

/* A sample is inside if c + step_x * x + step_y * y + sample[s] >= 0 at its pixel x, y. */
struct edge {
   int32_t c, step_x, step_y;
   int32_t a, b, fraction, shift; /* sample[s] is (fraction + a * x_sub + b * y_sub) >> shift */
   int32_t low, high;             /* bounds of `sample` */
   vi pixel[SILK_PARTS];          /* the steps from a window's first pixel to each of its pixels */
   vi sample[SILK_PARTS];
};

/* What holds for a whole draw. As constants, these take their tests out of the loops. */
struct mode {
   int edges;
   bool general; /* a stipple or a pattern that varies may be in use */
   bool level;   /* the pattern is one central sample */
   bool sparse;
};

/* The end of the list, and what every fragment needs, kept in registers. */
struct emitter {
   struct silk_fragment *out;
   unsigned setup, enabled;
};

/* Writes a fragment without counting it. Two halves take fewer shifts than four quarters. */
SILK_INLINE void
put_fragment(const struct emitter *to, unsigned pixel, unsigned cover)
{
   const union {
      uint32_t halves[2];
      struct silk_fragment fragment;
   } both = {{to->setup | pixel << 16, cover * 0x10001}};
   *to->out = both.fragment;
}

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

/* Here x and y count from the first pixel of the shape's box. */
SILK_INLINE void
load_narrow_edge(const struct silk_pattern *pattern, const struct silk_shapes *shapes,
                 unsigned lane, int k, struct edge *e)
{
   const int32_t pair = shapes->pairs[k][lane];
   e->a = (int16_t)pair;
   e->b = pair >> 16;
   e->fraction = e->shift = 0;
   e->c = shapes->values[k][lane];
   e->step_x = e->a * SILK_SUBPIXELS;
   e->step_y = e->b * SILK_SUBPIXELS;
   e->high = shapes->reaches[k][lane];
   e->low = -e->high;
   silk_foreach_part (p) {
      const vi places = SILK_PIXEL_X(block_lanes(p)) | SILK_PIXEL_Y(block_lanes(p)) << 16;
      e->pixel[p] = vi_dot_pairs(vi_splat(pair), places << SILK_SUBPIXEL_BITS);
      e->sample[p] = vi_dot_pairs(vi_splat(pair), vi_load(pattern->xy_pairs, p));
   }
}

/* Whole pixels change the function by multiples of 256, so dividing by that, rounding down, keeps
 * every sign. Clamping keeps it too, as no tile's steps add up to the limit. */
SILK_INLINE void
load_wide_edge(const struct silk_tile_worker *w, const struct silk_shapes *shapes, unsigned lane,
               int from, int to, struct edge *e)
{
   const int32_t x = shapes->x[from][lane], y = shapes->y[from][lane];
   const int32_t a = y - shapes->y[to][lane], b = shapes->x[to][lane] - x;
   const int32_t reach = (__builtin_abs(a) + __builtin_abs(b)) * w->pattern->reach_sub;
   const int64_t c = (int64_t)a * (shapes->x0[lane] * SILK_SUBPIXELS - x) +
                     (int64_t)b * (shapes->y0[lane] * SILK_SUBPIXELS - y) -
                     SILK_EDGE_EXCLUDES(a, b, w->draw->state->bottom_edge_rule);
   e->a = e->step_x = a;
   e->b = e->step_y = b;
   e->c = (int32_t)SILK_MAX(SILK_MIN(c >> SILK_SUBPIXEL_BITS, 1 << 30), -(1 << 30));
   e->fraction = (int32_t)(c & (SILK_SUBPIXELS - 1));
   e->shift = SILK_SUBPIXEL_BITS;
   e->high = (e->fraction + reach) >> SILK_SUBPIXEL_BITS;
   e->low = (e->fraction - reach) >> SILK_SUBPIXEL_BITS;
   silk_foreach_part (p) {
      e->pixel[p] = a * SILK_PIXEL_X(block_lanes(p)) + b * SILK_PIXEL_Y(block_lanes(p));
      e->sample[p] = sample_offsets(e, w->pattern, p);
   }
}

/* The pixels of the window at x, y that lie in `box`. */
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

/* A window's pixels: those that a shape may touch, and those of them that it may not fill. */
struct window {
   int x, y;
   unsigned pixels, crossed;
   alignas(64) int32_t at[4][16];
};

/* `dx` and `dy` are from the first pixel of the shape's box. */
SILK_INLINE void
classify(const struct silk_tile_worker *w, const struct edge *e, struct mode mode, int dx, int dy,
         bool finds_whole, struct window *win)
{
   unsigned outside = 0, center_outside = 0, crossed = 0;
   silk_foreach_part (p) {
      vi highs = {0}, centers = {0}, lows = {0};
      silk_unrolled (k, mode.edges) {
         const vi value = e[k].pixel[p] + (e[k].c + e[k].step_x * dx + e[k].step_y * dy);
         if (!mode.level)
            vi_store(win->at[k], p, value);
         highs |= value + e[k].high;
         centers |= value;
         lows |= value + e[k].low;
      }
      outside |= vi_bits(highs, p);
      center_outside |= vi_bits(centers, p);
      crossed |= vi_bits(lows, p);
   }

   const unsigned sampled = mode.level ? 0
                            : mode.sparse && w->sparse
                               ? silk_important_pixels(&w->importance, win->x, win->y)
                               : 0xffff;
   win->pixels &= ~((outside & sampled) | (center_outside & ~sampled));
   if (mode.general && mode.edges == 3 && w->draw->state->polygon_stipple)
      win->pixels &= stippled_pixels(w->draw->state->polygon_stipple, win->x, win->y);
   win->crossed = win->pixels & sampled & (finds_whole ? crossed : 0xffff);
}

/* Appends a fragment for each pixel that has a sample inside. */
SILK_INLINE void
cover_pixels(const struct silk_tile_worker *w, const struct edge *e, struct mode mode,
             const struct window *win, struct emitter *to)
{
#define ROW(lane) (SILK_PIXEL_Y(lane) * SILK_TILE_SIZE + SILK_PIXEL_X(lane))
#define QUAD(q)   ROW(q), ROW(q + 1), ROW(q + 2), ROW(q + 3)
   static const uint8_t lane_offsets[16] = {QUAD(0), QUAD(4), QUAD(8), QUAD(12)};
#undef QUAD
#undef ROW
   const uint16_t *pixel_at = &w->pixel_at[win->y * SILK_TILE_SIZE + win->x];
   const bool varies = mode.general && w->pattern->pixel_mask;

   if (mode.level || mode.sparse) {
      silk_foreach_bit (i, win->pixels & ~win->crossed) {
         put_fragment(to, pixel_at[lane_offsets[i]], to->enabled);
         to->out++;
      }
   }
   silk_foreach_bit (i, mode.level ? 0 : mode.sparse ? win->pixels & win->crossed : win->pixels) {
      const unsigned pixel = pixel_at[lane_offsets[i]];
      unsigned outside = 0;
      silk_foreach_part (p) {
         vi signs = {0};
         silk_unrolled (k, mode.edges)
            signs |= (varies ? sample_offsets(&e[k], w->pattern + pixel, p) : e[k].sample[p]) +
                     win->at[k][i];
         outside |= vi_bits(signs, p);
      }
      const unsigned cover = to->enabled & ~outside;
      put_fragment(to, pixel, cover);
      to->out += cover != 0;
   }
}

SILK_INLINE struct silk_rect
box_of(const struct silk_shapes *shapes, unsigned lane)
{
   return (struct silk_rect){shapes->x0[lane], shapes->y0[lane], shapes->x1[lane],
                             shapes->y1[lane]};
}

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

enum block_test { NO_TEST, NEARER_CENTERS, ANY_TEST };

SILK_INLINE enum block_test
choose_block_test(const struct silk_tile_worker *w, bool is_in_front)
{
   const struct silk_tests *early = &w->draw->state->early;
   if (is_in_front || !(early->depth || early->stencil || early->counts || w->has_tables))
      return NO_TEST;
   return w->all_samples == 1 && silk_tests_only_nearness(early) ? NEARER_CENTERS : ANY_TEST;
}

/* A target with one sample has neither spills nor planes. */
SILK_INLINE unsigned
test_centers(struct silk_tile_worker *w, const struct silk_setup *setup, unsigned block,
             unsigned pixels)
{
   const struct silk_tests *early = &w->draw->state->early;
   uint32_t *depths = &w->tiles[SILK_DEPTH].pixel[0][(size_t)16 * block];
   vi fresh[SILK_PARTS], old[SILK_PARTS], nearest[SILK_PARTS];
   silk_foreach_part (p) {
      fresh[p] = silk_quantize(w->target->depth_format,
                               SILK_PLANE_DEPTH(setup->plane,
                                                silk_block_rises(w, setup->plane, block, p), 0.0f),
                               setup->z_min, setup->z_max);
      old[p] = vi_load(depths, p);
   }
   const unsigned passed =
      silk_keep_nearer(fresh, old, vi_splat(early->depth_func == PIPE_FUNC_LEQUAL), pixels,
                       nearest);
   silk_foreach_part (p) {
      if (early->writes_depth)
         vi_store(depths, p, nearest[p]);
   }
   return passed;
}

/* Tests a block's inside pixels and lists them as one fragment, which leaves the others. */
SILK_INLINE void
cover_block(struct silk_tile_worker *w, struct window *win, enum block_test test,
            struct emitter *to)
{
   const unsigned first = w->pixel_at[win->y * SILK_TILE_SIZE + win->x];
   struct silk_setup *setup = &w->setups[to->setup];
   struct silk_block_result result = {win->pixels & ~win->crossed, win->crossed};
   if (test == NEARER_CENTERS)
      result.passed = test_centers(w, setup, first / 16, result.passed);
   else if (test == ANY_TEST)
      result = silk_test_block(w, &w->draw->state->early, setup, first / 16, result.passed,
                               win->crossed, NULL);
   *to->out =
      (struct silk_fragment){to->setup, SILK_BLOCK | first, result.passed, result.undecided};
   to->out += result.passed != 0;
   win->pixels = result.undecided;
}

/* Sets of the blocks in one of the tile's rows. */
struct block_row {
   unsigned touched, filled;
};

SILK_INLINE struct block_row
classify_row(const struct edge *e, struct mode mode, struct silk_rect box, int y)
{
   unsigned outside = 0, crossed = 0;
   silk_unrolled (p, (SILK_TILE_SIZE / 4 + SILK_LANES - 1) / SILK_LANES) {
      const vi dx = (4 * block_lanes(p) & (SILK_TILE_SIZE - 1)) - box.x0;
      vi highs = {0}, lows = {0};
      silk_unrolled (k, mode.edges) {
         const int32_t rises = 3 * (SILK_MAX(e[k].step_x, 0) + SILK_MAX(e[k].step_y, 0)),
                       falls = 3 * (e[k].step_x + e[k].step_y) - rises;
         const vi corner = dx * e[k].step_x + (e[k].c + e[k].step_y * (y - box.y0));
         highs |= corner + (rises + e[k].high);
         lows |= corner + (falls + e[k].low);
      }
      outside |= vi_bits(highs, p);
      crossed |= vi_bits(lows, p);
   }
   return (struct block_row){~outside & ((2u << (box.x1 - 1) / 4) - (1u << box.x0 / 4)), ~crossed};
}

SILK_INLINE void
scan_blocks(struct silk_tile_worker *w, const struct silk_shapes *shapes, unsigned lane,
            struct mode mode, struct emitter *to)
{
   struct edge e[4];
   silk_unrolled (k, mode.edges) {
      if (shapes->narrow >> lane & 1)
         load_narrow_edge(w->pattern, shapes, lane, k, &e[k]);
      else
         load_wide_edge(w, shapes, lane, k, (k + 1) % mode.edges, &e[k]);
   }

   const bool tests_blocks = w->blocks && to->enabled == w->all_samples;
   const enum block_test test = choose_block_test(w, shapes->in_front >> lane & 1);
   const bool fills_blocks = tests_blocks && !w->draw->state->polygon_stipple;
   const struct silk_rect box = box_of(shapes, lane);
   struct window win;
   for (win.y = box.y0 & ~3; win.y < box.y1; win.y += 4) {
      const struct block_row row = classify_row(e, mode, box, win.y);
      silk_foreach_bit (column, row.touched) {
         win.x = 4 * (int)column;
         win.pixels = pixels_in_box(box, win.x, win.y);
         if (fills_blocks && (row.filled >> column & 1)) {
            win.crossed = 0;
            cover_block(w, &win, test, to);
            silk_foreach_bit (i, win.pixels) {
               put_fragment(to, w->pixel_at[win.y * SILK_TILE_SIZE + win.x] + i, to->enabled);
               to->out++;
            }
            continue;
         }

         classify(w, e, mode, win.x - box.x0, win.y - box.y0, true, &win);
         if (tests_blocks && win.pixels)
            cover_block(w, &win, test, to);
         cover_pixels(w, e, mode, &win, to);
      }
   }
}

/* A block is tested at once, so everything before it must have been. */
static void
scan_broad(struct silk_tile_worker *w, const struct silk_shapes *shapes, unsigned lane)
{
   if (!(shapes->in_front >> lane & 1))
      silk_test_fragments(w);
   struct emitter to = {&w->fragments[w->fragment_count],
                        w->setup_count + silk_count_bits(shapes->visible & ((1u << lane) - 1)),
                        w->draw->state->sample_mask};
   const bool level = w->pattern->count == 1 || (shapes->dense >> lane & 1);
   if (shapes->edges == 4)
      scan_blocks(w, shapes, lane, (struct mode){4, .general = true}, &to);
   else if (level)
      scan_blocks(w, shapes, lane, (struct mode){3, .general = true, .level = true}, &to);
   else if (!w->sparse && !w->pattern->pixel_mask && !w->draw->state->polygon_stipple)
      scan_blocks(w, shapes, lane, (struct mode){3, .level = false}, &to);
   else
      scan_blocks(w, shapes, lane, (struct mode){3, .general = true, .sparse = true}, &to);

   w->depth_work += 4 * !w->draw->state->only_looks * (to.out - &w->fragments[w->fragment_count]);
   w->fragment_count = to.out - w->fragments;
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
         scan_broad(w, shapes, __builtin_ctz(run));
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
