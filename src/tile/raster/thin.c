/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "tile/raster/thin.h"

#include "base/gather.h"
#include "tile/raster/block_map.h"

/* Stamps start at the primitive's own corner. */
SILK_INLINE void
scan_stamps(const struct silk_active_draw *draw, const struct silk_prim_setup *prims, unsigned lane,
            struct mode mode, bool is_small, struct emitter *to)
{
   struct edge e[4];
   silk_unrolled (k, mode.edges)
      load_edge32(draw->pattern, prims, lane, k, &e[k]);

   const struct silk_rect box = box_of(prims, lane);
   struct stamp stamp;
   int32_t corner[4] = {0};
   if (is_small) {
      silk_unrolled (k, mode.edges)
         corner[k] = e[k].c;
      stamp.x = box.x0;
      stamp.y = box.y0;
      stamp.pixels = prims->first_stamp[lane];
      classify(draw, e, mode, corner, false, &stamp);
      cover_pixels(draw, e, mode, &stamp, to);
      return;
   }

   for (stamp.y = box.y0; stamp.y < box.y1; stamp.y += 4) {
      for (stamp.x = box.x0; stamp.x < box.x1; stamp.x += 4) {
         stamp.pixels = pixels_in_box(box, stamp.x, stamp.y);
         silk_unrolled (k, mode.edges)
            corner[k] =
               e[k].c + e[k].step_x * (stamp.x - box.x0) + e[k].step_y * (stamp.y - box.y0);
         classify(draw, e, mode, corner, false, &stamp);
         cover_pixels(draw, e, mode, &stamp, to);
      }
   }
}

SILK_INLINE void
list_tiny(const struct silk_prim_setup *prims, unsigned lane, struct emitter *to)
{
   const uint16_t *pixel_at = &silk_pixel_at[prims->y0[lane] * SILK_TILE_SIZE + prims->x0[lane]];
   silk_unrolled (i, 4) {
      put_fragment(to, pixel_at[i / 2 * SILK_TILE_SIZE + i % 2], to->enabled);
      to->out += prims->first_stamp[lane] >> i & 1;
   }
}

/* The pixels that a primitive may touch, with each edge's value there. */
struct candidates {
   int32_t pixels[SILK_TILE_PIXELS + SILK_LANES], at[4][SILK_TILE_PIXELS + SILK_LANES];
};

/* For a pattern that is the same in every pixel. The pixels of all blocks are collected first, as
 * the end of a loop over those of one block is hard to guess. One outside the rate map is taken if
 * its centre is inside, and is given values that put all its samples inside. */
SILK_INLINE void
scan_samples(const struct silk_active_draw *draw, const struct silk_prim_setup *prims,
             unsigned lane, struct mode mode, struct emitter *to)
{
   struct edge e[4];
   struct block_corners corners;
   struct candidates found;
   size_t count = 0;
   for (uint64_t blocks = map_blocks(draw, prims, lane, mode, true, e, &corners).touched; blocks;
        blocks &= blocks - 1) {
      const size_t block = __builtin_ctzll(blocks);
      const unsigned allowed = __builtin_expect(prims->is_clipped, false)
                                  ? pixels_of_block_in_box(box_of(prims, lane), block)
                                  : 0xffff;
      const unsigned sampled =
         mode.rate_map ? silk_sampled_pixels(draw->rate_map, 4 * (int)(block % ROW_BLOCKS),
                                             4 * (int)(block / ROW_BLOCKS))
                       : 0xffff;
      silk_foreach_part (p) {
         const vi has_samples = vi_mask(sampled, p);
         vi values[4], highs = {0};
         silk_unrolled (k, mode.edges) {
            values[k] = e[k].pixel[p] + corners.of[k][block];
            highs |= values[k] + (e[k].high & has_samples);
            if (mode.rate_map)
               values[k] = vi_select(has_samples, values[k], vi_splat(e[k].high));
         }
         const unsigned set =
            ~vi_bits(highs, 0) & allowed >> p * SILK_LANES & ((1u << SILK_LANES) - 1);
         const vi members = vi_members(set);
         silk_unrolled (k, mode.edges)
            vi_store(&found.at[k][count], 0, vi_permute(values[k], members));
         vi_store(&found.pixels[count], 0, members + (16 * (int32_t)block + p * SILK_LANES));
         count += silk_count_bits(set);
      }
   }

   for (size_t i = 0; i < count; i++) {
      unsigned outside = 0;
      silk_foreach_part (p) {
         vi signs = {0};
         silk_unrolled (k, mode.edges)
            signs |= e[k].sample[p] + found.at[k][i];
         outside |= vi_bits(signs, p);
      }
      const unsigned cover = to->enabled & ~outside;
      put_fragment(to, found.pixels[i], cover);
      to->out += cover != 0;
   }
}

/* The lanes must all be thin, and all be small if that is claimed. */
SILK_INLINE void
draw_thin(const struct silk_active_draw *draw, struct silk_fragment_list *list,
          const struct silk_prim_setup *prims, unsigned lanes, struct mode mode, bool are_small)
{
   struct emitter to = {&list->fragments[list->fragment_count], 0, draw->state->raster.sample_mask};
   const unsigned first_setup = list->setup_count;
   silk_foreach_bit (lane, lanes) {
      to.setup = setup_of(prims, first_setup, lane);
      if (are_small && (mode.single_sample || mode.rate_map) && (prims->tiny >> lane & 1))
         list_tiny(prims, lane, &to);
      else if (!are_small && !mode.general && !mode.single_sample)
         scan_samples(draw, prims, lane, mode, &to);
      else if (mode.rate_map && (prims->center_only >> lane & 1))
         scan_stamps(draw, prims, lane,
                     (struct mode){mode.edges, mode.general, .single_sample = true}, are_small,
                     &to);
      else
         scan_stamps(draw, prims, lane, mode, are_small, &to);
   }
   list->fragment_count = to.out - list->fragments;
}

/* Each is a function of its own, so that its loop has all the registers. */
#define DEFINE_SCANNER(name, are_small, ...)                                              \
   static void name(const struct silk_active_draw *draw, struct silk_fragment_list *list, \
                    const struct silk_prim_setup *prims, unsigned lanes)                  \
   {                                                                                      \
      draw_thin(draw, list, prims, lanes, (struct mode){__VA_ARGS__}, are_small);         \
   }
#define DEFINE_SCANNERS(name, ...)                 \
   DEFINE_SCANNER(name##_long, false, __VA_ARGS__) \
   DEFINE_SCANNER(name##_small, true, __VA_ARGS__)
#define BOTH(name)              \
   {                            \
      name##_long, name##_small \
   }

DEFINE_SCANNERS(center_triangles, 3, .single_sample = true)
DEFINE_SCANNERS(sample_triangles, 3, .single_sample = false)
DEFINE_SCANNERS(mapped_triangles, 3, .rate_map = true)
DEFINE_SCANNERS(any_triangles, 3, .general = true, .rate_map = true)
DEFINE_SCANNERS(center_parallelograms, 4, .single_sample = true)
DEFINE_SCANNERS(sample_parallelograms, 4, .single_sample = false)
DEFINE_SCANNERS(any_parallelograms, 4, .general = true)

silk_scan_fn *const SILK_KERNEL(silk_thin_scanners)[SILK_SCANNERS][2][2] = {
   [SILK_SCAN_CENTERS] = {BOTH(center_triangles), BOTH(center_parallelograms)},
   [SILK_SCAN_SAMPLES] = {BOTH(sample_triangles), BOTH(sample_parallelograms)},
   [SILK_SCAN_RATE_MAP] = {BOTH(mapped_triangles), BOTH(sample_parallelograms)},
   [SILK_SCAN_ANY] = {BOTH(any_triangles), BOTH(any_parallelograms)},
};
