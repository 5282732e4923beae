/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. A candidate is a pixel that a primitive may touch. Its word is a pair of 16-bit distances
 * from the corner of the primitive's box, in subpixels, with the primitive's lane added. */
#include "tile/raster/spans.h"

#include "tile/common/fragments.h"
#include "tile/raster/cover.h"

/* Rows are taken this many at a time, so that most small primitives take one step. */
#define ROW_STEP 4

/* The candidates that may wait while another primitive's are listed. */
#define WAITING 256

#define NEXT_COLUMN SILK_SUBPIXELS
#define NEXT_ROW    (SILK_SUBPIXELS << 16)

/* Narrow stores cross fewer cache lines. */
#define STORED_LANES (SILK_LANES > 8 ? SILK_LANES / 2 : SILK_LANES)
typedef int32_t some_candidates
   __attribute__((vector_size(4 * STORED_LANES), aligned(4), may_alias));

/* An edge cuts pixels off one end of a row. */
struct cutter {
   vi value, down; /* its most in the pixel at that end, and the change for each row */
   vf left, right; /* the pixels that it cuts off for each unit of `value`; one is 0 */
};

SILK_INLINE struct cutter
make_cutter(const struct silk_prim_setup *prims, int k, vi width)
{
   const vi pairs = vi_load(prims->pairs[k], 0);
   const vi across = vi_dot_pairs(pairs, vi_splat(NEXT_COLUMN)), cuts_right = across < 0;
   const vf rate = -1.0f / vf_max(vf_abs(vf_from_int(across)), vf_splat(1.0f / SILK_TILE_SIZE));
   return (struct cutter){
      vi_load(prims->values[k], 0) +
         vi_blend(prims->center_only, 0, (vi){0}, vi_load(prims->reaches[k], 0)) +
         (cuts_right & across * (width - 1)),
      vi_dot_pairs(pairs, vi_splat(NEXT_ROW)),
      (vf)((vi)rate & ~cuts_right),
      (vf)((vi)rate & cuts_right),
   };
}

/* Rounds up, but for far more than floats can be wrong by. */
SILK_INLINE vi
whole_pixels(vf cut)
{
   return __builtin_convertvector(vf_min(cut, vf_splat(SILK_TILE_SIZE)) + 0.999f, vi);
}

SILK_INLINE void
find_spans(const struct silk_prim_setup *prims, int edges, struct silk_spans *out)
{
   const vi is_taken = vi_mask(prims->visible & prims->thin, 0);
   const vi width = (vi_load(prims->x1, 0) - vi_load(prims->x0, 0)) & is_taken,
            height = (vi_load(prims->y1, 0) - vi_load(prims->y0, 0)) & is_taken;
   struct cutter cutters[4];
   silk_unrolled (k, edges)
      cutters[k] = make_cutter(prims, k, width);

   const int32_t rows = (int32_t)silk_round_up(vi_greatest(height), ROW_STEP);
   vi corner = vi_lane_numbers(), longest = {0};
   for (int32_t row = 0; row < rows; row++, corner += NEXT_ROW) {
      vf left = {0}, right = {0};
      silk_unrolled (k, edges) {
         const vf value = vf_from_int(cutters[k].value);
         left = vf_max(left, value * cutters[k].left);
         right = vf_max(right, value * cutters[k].right);
         cutters[k].value += cutters[k].down;
      }
      const vi skipped = whole_pixels(left);
      vi_store(out->firsts[row], 0, corner + skipped * NEXT_COLUMN);
      const vi length = vi_max(width - skipped - whole_pixels(right), (vi){0}) & (height > row);
      vi_store(out->lengths[row], 0, length);
      longest = vi_max(longest, length);
   }
   out->wide = vi_less(vi_splat(STORED_LANES), longest, 0);
}

void
silk_find_spans(const struct silk_prim_setup *prims, struct silk_spans *out)
{
   if (prims->edges == 3)
      find_spans(prims, 3, out);
   else
      find_spans(prims, 4, out);
}

/* What is the same for all the candidates. */
struct coverer {
   const struct silk_prim_setup *prims;
   const struct silk_pattern *pattern;
   const struct silk_rate_map *rate_map;
   int32_t enabled;
   vi setups, corners; /* of each primitive */
};

/* The masks have no covers yet, and may be empty. */
SILK_INLINE struct silk_fragments
cover_vector(const struct coverer *c, int edges, enum silk_scanner scanner, vi candidates)
{
   const vi prim = candidates & (SILK_LANES - 1), place = candidates - prim;
   const vi xy = (place >> SILK_SUBPIXEL_BITS) + vi_permute(c->corners, prim);
   const vi x = xy & (SILK_TILE_SIZE - 1), y = xy >> 16;
   vi pairs[4], values[4], center = {0};
   silk_unrolled (k, edges) {
      pairs[k] = vi_permute(vi_load(c->prims->pairs[k], 0), prim);
      values[k] = vi_permute(vi_load(c->prims->values[k], 0), prim) + vi_dot_pairs(pairs[k], place);
      center |= values[k];
   }

   vi cover = center >= 0;
   if (scanner == SILK_SCAN_SAMPLES) {
      cover = cover_samples(c->pattern->count, edges,
                            (struct sample_offsets){.pattern = c->pattern, pairs}, values);
   } else if (scanner == SILK_SCAN_RATE_MAP) {
      const vi rates = silk_look_up_rates(c->rate_map, x, y);
      if (vi_bits(rates, 0))
         cover =
            vi_select_by_sign(rates,
                              cover_samples(c->pattern->count, edges,
                                            (struct sample_offsets){.pattern = c->pattern, pairs},
                                            values),
                              cover);
   }
   cover &= c->enabled;
   const vi keys = vi_permute(c->setups, prim) | silk_pixel_numbers(xy) << 16;
   return (struct silk_fragments){keys, cover};
}

SILK_INLINE int32_t *
list_candidates(const struct silk_prim_setup *prims, const struct silk_spans *spans, size_t lane,
                bool is_narrow, int32_t *out)
{
   const vi all_steps = vi_lane_numbers() * NEXT_COLUMN;
   some_candidates steps;
   memcpy(&steps, &all_steps, sizeof(steps));
   const size_t height = prims->y1[lane] - prims->y0[lane];
   size_t row = 0;
   do {
      silk_unrolled (i, ROW_STEP) {
         const int32_t first = spans->firsts[row + i][lane];
         const uint32_t length = spans->lengths[row + i][lane];
         if (is_narrow)
            *(some_candidates *)out = steps + first;
         else
            vi_store(out, 0, all_steps + first);
         for (uint32_t x = SILK_LANES; !is_narrow && __builtin_expect(x < length, false);
              x += SILK_LANES)
            vi_store(out + x, 0, all_steps + first + (int32_t)x * NEXT_COLUMN);
         out += length;
      }
   } while ((row += ROW_STEP) < height);
   return out;
}

SILK_INLINE void
cover_spans(const struct silk_active_draw *draw, struct silk_fragment_list *list,
            const struct silk_prim_setup *prims, const struct silk_spans *spans, unsigned lanes,
            int edges, enum silk_scanner scanner)
{
   const struct coverer c = {
      prims,
      draw->pattern,
      draw->rate_map,
      (int32_t)draw->state->raster.sample_mask,
      vi_ranks(prims->visible) + (int32_t)list->setup_count,
      vi_pair(vi_load(prims->x0, 0), vi_load(prims->y0, 0)),
   };
   struct silk_fragment *out = &list->fragments[list->fragment_count];
   alignas(64) int32_t candidates[WAITING + SILK_TILE_PIXELS + SILK_LANES],
      covers[SILK_COUNT(candidates)];
   while (lanes) {
      int32_t *end = candidates;
      for (; lanes && end <= candidates + WAITING && !(lanes & spans->wide); lanes &= lanes - 1)
         end = list_candidates(prims, spans, __builtin_ctz(lanes), true, end);
      for (; lanes && end <= candidates + WAITING; lanes &= lanes - 1)
         end = list_candidates(prims, spans, __builtin_ctz(lanes), false, end);
      vi_store(end, 0, (vi){0});

      /* Listing has a long latency, which a loop of its own can overlap. */
      const size_t count = end - candidates;
      for (size_t i = 0; i < count; i += SILK_LANES) {
         const struct silk_fragments f =
            cover_vector(&c, edges, scanner, vi_load(&candidates[i], 0));
         vi_store(&candidates[i], 0, f.keys);
         vi_store(&covers[i], 0, f.masks);
      }
      for (size_t i = 0; i < count; i += SILK_LANES) {
         const vi cover = vi_load(&covers[i], 0);
         out = silk_append_fragments(out,
                                     (struct silk_fragments){vi_load(&candidates[i], 0),
                                                             vi_pair(cover, cover)},
                                     silk_first_lanes(count - i));
      }
   }
   list->fragment_count = out - list->fragments;
}

void
silk_cover_spans(const struct silk_active_draw *draw, struct silk_fragment_list *list,
                 const struct silk_prim_setup *prims, const struct silk_spans *spans,
                 unsigned lanes)
{
   const bool has_samples = draw->scanner != SILK_SCAN_CENTERS;
   if (prims->edges == 4 && has_samples)
      cover_spans(draw, list, prims, spans, lanes, 4, SILK_SCAN_SAMPLES);
   else if (prims->edges == 4)
      cover_spans(draw, list, prims, spans, lanes, 4, SILK_SCAN_CENTERS);
   else if (draw->scanner == SILK_SCAN_SAMPLES)
      cover_spans(draw, list, prims, spans, lanes, 3, SILK_SCAN_SAMPLES);
   else if (has_samples && (lanes & ~prims->center_only))
      cover_spans(draw, list, prims, spans, lanes, 3, SILK_SCAN_RATE_MAP);
   else
      cover_spans(draw, list, prims, spans, lanes, 3, SILK_SCAN_CENTERS);
}

void
silk_list_tiny(const struct silk_active_draw *draw, struct silk_fragment_list *list,
               const struct silk_prim_setup *prims)
{
   const vi setups = vi_ranks(prims->visible) + (int32_t)list->setup_count,
            covered = vi_blend(prims->visible, 0, vi_load(prims->tiny_pixels, 0), (vi){0});
   vf corners[4];
   silk_unrolled (i, 4) {
      const vi xy = vi_pair(vi_load(prims->x0, 0), vi_load(prims->y0, 0)) + (i % 2 | i / 2 << 16);
      corners[i] = (vf)(setups | silk_pixel_numbers(xy) << 16 | ((covered >> i & 1) - 1));
   }
   float keys[SILK_LANES][4]; /* negative where there is no fragment */
   vf_scatter4(keys[0], 4, corners);
   const int32_t enabled = (int32_t)(draw->state->raster.sample_mask * 0x10001u);
   struct silk_fragment *out = &list->fragments[list->fragment_count];
   silk_unrolled (i, 4) {
      const vi these = vi_load(keys, i);
      out = silk_append_fragments(out, (struct silk_fragments){these, enabled & (these >= 0)}, ~0u);
   }
   list->fragment_count = out - list->fragments;
}
