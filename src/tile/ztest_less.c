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
   const vf dz = SILK_PLANE_DZ(wide, at[0], at[1]);
   silk_foreach_part (p) {
      const vf depth =
         SILK_PLANE_DEPTH(wide, dz, SILK_PLANE_DZ(wide, offsets->x[p], offsets->y[p]));
      out[p] =
         silk_quantize((struct silk_depth_format){.is_float = mode.is_float}, depth, low, high);
   }
}

/* What is the same for all of a draw's fragments. */
struct tester {
   struct offsets offsets, stored;
   vi slack;
   unsigned compressing; /* the mask that leaves a pixel compressed */
   bool constant_z;
   float scale;
};

SILK_INLINE struct tester
make_tester(const struct silk_tile_worker *w, const struct silk_tests *tests, bool constant_z)
{
   return (struct tester){
      .offsets = load_offsets(w->pattern),
      .stored = load_offsets(w->stored_pattern),
      .slack = vi_splat(tests->depth_func == PIPE_FUNC_LEQUAL),
      .compressing = constant_z || w->draw->state->keeps_planes ? w->all_samples : UINT32_MAX,
      .constant_z = constant_z,
      .scale = w->target->depth_format.scale,
   };
}

/* No branch waits for the result, unless the fragment may fill the pixel. */
SILK_INLINE unsigned
test_fragment(struct silk_tile_worker *w, const struct tester *t, struct mode mode,
              struct silk_setup *setup, size_t pixel, unsigned mask, const vi fresh[SILK_PARTS])
{
   struct silk_tile *tile = &w->tiles[SILK_DEPTH];
   const int32_t word = (int32_t)tile->pixel[0][pixel];
   vi old[SILK_PARTS], nearest[SILK_PARTS];
   if ((word & ~tile->expanded[pixel]) < 0 && tile->plane_count)
      evaluate(&tile->planes[word & ~SILK_PLANE_FLAG], w->pixel_xy[pixel], &t->stored, mode, 0,
               t->scale, old);
   else
      silk_load_either(tile, 0, pixel, old);

   const unsigned passed = silk_keep_less(fresh, old, t->slack, mask, nearest);
   if (mode.writes && passed == t->compressing) {
      tile->pixel[0][pixel] = t->constant_z ? (uint32_t)fresh[0][0] : silk_plane_word(tile, setup);
      tile->expanded[pixel] = 0;
   } else if (mode.writes) {
      silk_foreach_part (p)
         vi_store(tile->sample[0][pixel], p, nearest[p]);
      tile->expanded[pixel] = (int8_t)(tile->expanded[pixel] | -(passed != 0));
   }
   return passed;
}

SILK_INLINE void
test_samples(struct silk_tile_worker *w, struct mode mode)
{
   const struct tester t = make_tester(w, &w->draw->state->early, w->pattern->count == 1);
   const struct silk_fragment *end = &w->fragments[w->fragment_count];
   struct silk_fragment *out = &w->fragments[w->tested];

   for (const struct silk_fragment *in = out; in != end; in++) {
      const size_t pixel = in->pixel;
      if (pixel & SILK_BLOCK) {
         *out++ = *in;
         continue;
      }
      struct silk_setup *setup = &w->setups[in->setup];
      vi fresh[SILK_PARTS];
      evaluate(&setup->plane, w->pixel_xy[pixel], &t.offsets, mode, setup->z_min, setup->z_max,
               fresh);
      const unsigned passed = test_fragment(w, &t, mode, setup, pixel, in->mask, fresh);
      *out = *in;
      out->mask = passed;
      out += passed != 0;
   }
   w->fragment_count = out - w->fragments;
}

void
silk_ztest_less_writes(struct silk_tile_worker *w, struct silk_write *first,
                       const struct silk_write *end)
{
   const struct silk_fragment_state *state = w->draw->state;
   const struct mode mode = {w->target->depth_format.is_float, state->late.writes_depth};
   const struct tester t =
      make_tester(w, &state->late, state->exports_depth || w->pattern->count == 1);
   for (struct silk_write *write = first; write != end; write++) {
      struct silk_setup *setup = w->batch.setup[write->lane];
      vi fresh[SILK_PARTS];
      if (state->exports_depth)
         silk_constant_z_samples(w, setup, silk_exported_depth(w, write->lane), fresh);
      else
         evaluate(&setup->plane, w->pixel_xy[write->pixel], &t.offsets, mode, setup->z_min,
                  setup->z_max, fresh);
      write->mask = test_fragment(w, &t, mode, setup, write->pixel, write->mask, fresh);
   }
}

/* A target with one sample has neither expanded pixels nor planes. */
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
         SILK_PLANE_DEPTH(setup->plane, SILK_PLANE_DZ(setup->plane, at[0], at[1]), 0.0f);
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
silk_ztest_less(struct silk_tile_worker *w)
{
   const bool writes = w->draw->state->early.writes_depth;
   if (w->target->depth_format.is_float)
      test(w, (struct mode){true, writes});
   else if (writes)
      test(w, (struct mode){false, true});
   else
      test(w, (struct mode){false, false});
}
