/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: gives what tile/zs/general.c would, with less work. */
#include "tile/zs/less.h"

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
make_tester(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            const struct silk_tests *tests, bool constant_z)
{
   return (struct tester){
      .offsets = load_offsets(draw->pattern),
      .stored = load_offsets(ctx->stored_pattern),
      .slack = vi_splat(tests->depth_func == PIPE_FUNC_LEQUAL),
      .compressing = constant_z || draw->state->zs.keeps_planes ? ctx->all_samples : UINT32_MAX,
      .constant_z = constant_z,
      .scale = ctx->target->depth_format.scale,
   };
}

/* No branch waits for the result, unless the fragment may fill the pixel. */
SILK_INLINE unsigned
test_fragment(struct silk_tile_buffers *buffers, const struct tester *t, struct mode mode,
              struct silk_setup *setup, size_t pixel, unsigned mask, const vi fresh[SILK_PARTS])
{
   struct silk_tile *tile = &buffers->tiles[SILK_DEPTH];
   const int32_t word = (int32_t)tile->pixel[0][pixel];
   vi old[SILK_PARTS], nearest[SILK_PARTS];
   if ((word & ~tile->expanded[pixel]) < 0 && tile->plane_count)
      evaluate(&tile->planes[word & ~SILK_PLANE_FLAG], silk_pixel_xy[pixel], &t->stored, mode, 0,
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
test_samples(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
             struct silk_tile_buffers *buffers, struct silk_fragment_list *list, struct mode mode)
{
   const struct tester t =
      make_tester(ctx, draw, &draw->state->zs.early, draw->pattern->count == 1);
   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];

   for (const struct silk_fragment *in = out; in != end; in++) {
      const size_t pixel = in->pixel;
      if (pixel & SILK_BLOCK) {
         *out++ = *in;
         continue;
      }
      struct silk_setup *setup = &list->setups[in->setup];
      vi fresh[SILK_PARTS];
      evaluate(&setup->plane, silk_pixel_xy[pixel], &t.offsets, mode, setup->z_min, setup->z_max,
               fresh);
      const unsigned passed = test_fragment(buffers, &t, mode, setup, pixel, in->mask, fresh);
      *out = *in;
      out->mask = passed;
      out += passed != 0;
   }
   list->fragment_count = out - list->fragments;
}

void
silk_less_writes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                 struct silk_tile_buffers *buffers, const struct silk_batch *batch,
                 struct silk_write *first, const struct silk_write *end)
{
   const struct silk_fragment_state *state = draw->state;
   const struct mode mode = {ctx->target->depth_format.is_float, state->zs.late.writes_depth};
   struct tester t =
      make_tester(ctx, draw, &state->zs.late, state->zs.exports_depth || draw->pattern->count == 1);
   t.compressing = batch->has_depth_slopes ? UINT32_MAX : t.compressing;
   for (struct silk_write *write = first; write != end; write++) {
      struct silk_setup *setup = batch->setup[write->lane];
      vi fresh[SILK_PARTS];
      if (batch->has_depth_slopes)
         silk_sloped_z_samples(ctx, setup, silk_pattern_at(draw->pattern, write->pixel),
                               silk_exported_depth(ctx, batch, write->lane),
                               batch->depth_slopes[0].f[write->lane],
                               batch->depth_slopes[1].f[write->lane], fresh);
      else if (state->zs.exports_depth)
         silk_constant_z_samples(ctx, setup, silk_exported_depth(ctx, batch, write->lane), fresh);
      else
         evaluate(&setup->plane, silk_pixel_xy[write->pixel], &t.offsets, mode, setup->z_min,
                  setup->z_max, fresh);
      write->mask = test_fragment(buffers, &t, mode, setup, write->pixel, write->mask, fresh);
   }
}

SILK_INLINE void
test_centers(const struct silk_active_draw *draw, const struct silk_tile_buffers *buffers,
             struct silk_fragment_list *list, struct mode mode)
{
   const int32_t slack = draw->state->zs.early.depth_func == PIPE_FUNC_LEQUAL;
   const struct silk_depth_format format = {.is_float = mode.is_float};
   int32_t *depths = (int32_t *)buffers->tiles[SILK_DEPTH].pixel[0];

   const struct silk_fragment *end = &list->fragments[list->fragment_count];
   struct silk_fragment *out = &list->fragments[list->tested];
   for (const struct silk_fragment *in = out; in != end; in++) {
      const size_t pixel = in->pixel;
      *out = *in;
      if (pixel & SILK_BLOCK) {
         out++;
         continue;
      }

      const struct silk_setup *setup = &list->setups[in->setup];
      const float *at = silk_pixel_xy[pixel];
      const float depth =
         SILK_PLANE_DEPTH(setup->plane, SILK_PLANE_DZ(setup->plane, at[0], at[1]), 0.0f);
      const int32_t fresh = silk_quantize_one(format, depth, setup->z_min, setup->z_max),
                    old = depths[pixel];
      if (mode.writes)
         depths[pixel] = SILK_MIN(fresh, old);
      out += fresh - slack < old;
   }
   list->fragment_count = out - list->fragments;
}

void
silk_less_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const bool writes = draw->state->zs.early.writes_depth;
   if (ctx->target->depth_format.is_float)
      test_samples(ctx, draw, buffers, list, (struct mode){true, writes});
   else if (writes)
      test_samples(ctx, draw, buffers, list, (struct mode){false, true});
   else
      test_samples(ctx, draw, buffers, list, (struct mode){false, false});
}

void
silk_less_centers_list(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                       struct silk_tile_buffers *buffers, struct silk_fragment_list *list)
{
   const bool writes = draw->state->zs.early.writes_depth;
   if (ctx->target->depth_format.is_float)
      test_centers(draw, buffers, list, (struct mode){true, writes});
   else if (writes)
      test_centers(draw, buffers, list, (struct mode){false, true});
   else
      test_centers(draw, buffers, list, (struct mode){false, false});
}
