/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the commonest test, LESS or LEQUAL and nothing else, over the list's untested fragments.
 * It gives what depth.c would. */

#include "tile/samples.h"

/* As constants, these take their tests out of the loop. */
struct mode {
   bool is_float, writes;
};

struct offsets {
   vf x[SILK_PARTS], y[SILK_PARTS];
};

SILK_INLINE struct offsets
load_offsets(const struct silk_pattern *pattern)
{
   struct offsets offsets;
   silk_foreach_part (p) {
      offsets.x[p] = vf_load(pattern->x_px, p);
      offsets.y[p] = vf_load(pattern->y_px, p);
   }
   return offsets;
}

SILK_INLINE void
evaluate(const struct silk_plane *plane, const float at[2], const struct offsets *offsets,
         struct mode mode, float low, float high, vi out[SILK_PARTS])
{
   const struct {
      vf z, dx, dy;
   } wide = {vf_splat(plane->z), vf_splat(plane->dx), vf_splat(plane->dy)};
   const vf rise = SILK_PLANE_RISE(wide, at[0], at[1]);
   silk_foreach_part (p) {
      const vf depth =
         SILK_PLANE_DEPTH(wide, rise, SILK_PLANE_RISE(wide, offsets->x[p], offsets->y[p]));
      out[p] =
         silk_quantize((struct silk_depth_format){.is_float = mode.is_float}, depth, low, high);
   }
}

SILK_INLINE void
test_samples(struct silk_tile_worker *w, struct mode mode)
{
   const struct silk_fragment_state *state = w->draw->state;
   const struct offsets offsets = load_offsets(w->pattern),
                        stored = load_offsets(w->stored_pattern);
   const vi slack = vi_splat(state->early.depth_func == PIPE_FUNC_LEQUAL);
   const bool level = w->pattern->count == 1;
   const unsigned joining = level || state->keeps_planes ? w->all_samples : UINT32_MAX;
   const float scale = w->target->depth_format.scale;
   struct silk_tile *tile = &w->tiles[SILK_DEPTH];

   const struct silk_fragment *end = &w->fragments[w->fragment_count];
   struct silk_fragment *out = &w->fragments[w->tested];
   for (const struct silk_fragment *in = out; in != end; in++) {
      const size_t pixel = in->pixel;
      if (pixel & SILK_BLOCK) {
         *out++ = *in;
         continue;
      }

      struct silk_setup *setup = &w->setups[in->setup];
      vi fresh[SILK_PARTS], old[SILK_PARTS];
      evaluate(&setup->plane, w->pixel_xy[pixel], &offsets, mode, setup->z_min, setup->z_max,
               fresh);
      const int32_t word = (int32_t)tile->pixel[0][pixel];
      if ((word & ~tile->spilled[pixel]) < 0 && tile->plane_count)
         evaluate(&tile->planes[word & ~SILK_PLANE_FLAG], w->pixel_xy[pixel], &stored, mode, 0,
                  scale, old);
      else
         silk_load_either(tile, 0, pixel, old);

      unsigned passed = 0;
      silk_foreach_part (p)
         passed |= vi_less(fresh[p] - slack, old[p], p);
      passed &= in->mask;
      if (!passed)
         continue;

      if (mode.writes && passed == joining) {
         tile->pixel[0][pixel] = level ? (uint32_t)fresh[0][0] : silk_plane_word(tile, setup);
         tile->spilled[pixel] = 0;
      } else if (mode.writes) {
         silk_foreach_part (p)
            vi_store(tile->sample[0][pixel], p, vi_blend(passed, p, fresh[p], old[p]));
         tile->spilled[pixel] = -1;
      }
      *out = *in;
      out++->mask = passed;
   }
   w->fragment_count = out - w->fragments;
}

/* A target with one sample has neither spills nor planes. */
SILK_INLINE void
test_centers(struct silk_tile_worker *w, struct mode mode)
{
   const int32_t slack = w->draw->state->early.depth_func == PIPE_FUNC_LEQUAL;
   const struct silk_depth_format format = {.is_float = mode.is_float};
   int32_t *depths = (int32_t *)w->tiles[SILK_DEPTH].pixel[0];

   const struct silk_fragment *end = &w->fragments[w->fragment_count];
   struct silk_fragment *out = &w->fragments[w->tested];
   for (const struct silk_fragment *in = out; in != end; in++) {
      const size_t pixel = in->pixel;
      *out = *in;
      if (pixel & SILK_BLOCK) {
         out++;
         continue;
      }

      const struct silk_setup *setup = &w->setups[in->setup];
      const float *at = w->pixel_xy[pixel];
      const float depth =
         SILK_PLANE_DEPTH(setup->plane, SILK_PLANE_RISE(setup->plane, at[0], at[1]), 0.0f);
      const int32_t fresh = silk_quantize_one(format, depth, setup->z_min, setup->z_max),
                    old = depths[pixel];
      if (mode.writes)
         depths[pixel] = SILK_MIN(fresh, old);
      out += fresh - slack < old;
   }
   w->fragment_count = out - w->fragments;
}

SILK_INLINE void
test(struct silk_tile_worker *w, struct mode mode)
{
   if (w->all_samples == 1)
      test_centers(w, mode);
   else
      test_samples(w, mode);
}

void
silk_test_nearer(struct silk_tile_worker *w)
{
   const bool writes = w->draw->state->early.writes_depth;
   if (w->target->depth_format.is_float)
      test(w, (struct mode){true, writes});
   else if (writes)
      test(w, (struct mode){false, true});
   else
      test(w, (struct mode){false, false});
}
