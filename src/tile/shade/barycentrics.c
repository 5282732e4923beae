/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: each lane's barycentrics, at its centre, centroid or sample. */
#include "tile/shade/barycentrics.h"

#include "tile/common/centroid.h"

/* For each lane of a vector, its primitive. Positions are from vertex 0, in subpixels. */
struct primitives {
   vi x0, y0; /* of vertex 0, from the centre of the tile's first pixel */
   vf x1, y1, x2, y2, inverse_area, inverse_w[3];
   struct {
      vf z, dx, dy;
   } plane;
};

SILK_INLINE void
load_primitives(const struct silk_tile_ctx *ctx, struct silk_setup *const *setups, bool uniform,
                const float *vertex[3][SILK_LANES], struct primitives *out)
{
   const float *planes[SILK_LANES];
   const int distinct = uniform ? 1 : SILK_LANES;
   silk_unrolled (i, distinct)
      planes[i] = &setups[i]->plane.z;

   vf header[3][4], plane[4];
   silk_unrolled (k, 3) {
      load_four(vertex[k], 0, uniform, header[k]);
      out->inverse_w[k] = header[k][3];
   }
   load_four(planes, 0, uniform, plane);
   out->plane.z = plane[0];
   out->plane.dx = plane[1];
   out->plane.dy = plane[2];
   out->inverse_area = plane[3];

   const vi x0 = (vi)header[0][0], y0 = (vi)header[0][1];
   out->x0 = x0 - (ctx->coord.x * SILK_SUBPIXELS + SILK_SUBPIXELS / 2);
   out->y0 = y0 - (ctx->coord.y * SILK_SUBPIXELS + SILK_SUBPIXELS / 2);
   out->x1 = vf_from_int((vi)header[1][0] - x0);
   out->y1 = vf_from_int((vi)header[1][1] - y0);
   out->x2 = vf_from_int((vi)header[2][0] - x0);
   out->y2 = vf_from_int((vi)header[2][1] - y0);
}

/* From the tile's corner. */
SILK_INLINE void
load_pixels(const struct silk_batch *batch, unsigned lane, vi *x, vi *y)
{
   const vi pixel = vi_load(&batch->pixel[lane], 0);
   const bool is_xy = batch->has_xy_pixels;
   *x = is_xy ? pixel & 0xffff : SILK_PIXEL_X(pixel);
   *y = is_xy ? pixel >> 16 : SILK_PIXEL_Y(pixel);
}

/* From its pixel's centre to a lane's own, in subpixels. */
SILK_INLINE void
load_offsets(const struct silk_batch *batch, unsigned lane, vi *x, vi *y)
{
   const vi pairs = batch->has_offsets ? vi_load(&batch->offset_sub[lane], 0) : (vi){0};
   *x = ((pairs & 0xffff) ^ 0x8000) - 0x8000;
   *y = pairs >> 16;
}

/* A lane's barycentrics at its pixel's centre, and their change for each subpixel. */
struct bary_planes {
   float w[2][SILK_LANES], dx[2][SILK_LANES], dy[2][SILK_LANES];
};

/* A helper lane moves its neighbours' derivatives, so its place must not depend on why it is one:
 * hidden, or outside. In quads, coverage is therefore found again from the primitive alone. */
static unsigned
cover_from_bary(const struct bary_planes *planes, unsigned i, const struct silk_pattern *pattern,
                bool parallelogram)
{
   const float slack = 0x1p-20f;
   unsigned cover = 0;
   silk_foreach_part (p) {
      const vf x = vf_from_int(vi_load(pattern->x_sub, p)),
               y = vf_from_int(vi_load(pattern->y_sub, p));
      const vf w1 = planes->w[0][i] + x * planes->dx[0][i] + y * planes->dy[0][i];
      const vf w2 = planes->w[1][i] + x * planes->dx[1][i] + y * planes->dy[1][i];
      const vi near = parallelogram ? (w1 <= 1 + slack) & (w2 <= 1 + slack) : w1 + w2 <= 1 + slack;
      cover |= vi_bits((w1 >= -slack) & (w2 >= -slack) & near, p);
   }
   return cover & ((1u << pattern->count) - 1);
}

static void
find_covers(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            const struct silk_batch *batch, const struct primitives *t, unsigned location,
            unsigned lane, vf w1, vf w2, int32_t covers[SILK_LANES])
{
   if (location == SILK_AT_SAMPLE) {
      vi_store(covers, 0, 1 << vi_load(&batch->sample[lane], 0));
      return;
   }
   vi_store(covers, 0, vi_load(&batch->cover[lane], 0));
   if (!draw->state->shading.quads)
      return;

   struct bary_planes planes;
   vf_store(planes.w[0], 0, w1);
   vf_store(planes.w[1], 0, w2);
   vf_store(planes.dx[0], 0, t->y2 * t->inverse_area);
   vf_store(planes.dy[0], 0, -t->x2 * t->inverse_area);
   vf_store(planes.dx[1], 0, -t->y1 * t->inverse_area);
   vf_store(planes.dy[1], 0, t->x1 * t->inverse_area);
   for (unsigned i = 0; i < SILK_LANES; i++) {
      covers[i] =
         (int32_t)cover_from_bary(&planes, i,
                                  silk_pattern_at(batch_pattern(ctx, draw), batch->pixel[lane + i]),
                                  batch->setup[lane + i]->parallelogram);
   }
}

/* From the pixel's centre, in subpixels. */
static void
location_offsets(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                 const struct silk_batch *batch, const int32_t *covers, unsigned lane, vf offset[2])
{
   const struct silk_pattern *patterns = batch_pattern(ctx, draw);
   struct silk_covers lanes;
   silk_unrolled (i, SILK_LANES)
      silk_set_cover(&lanes, i, silk_pattern_at(patterns, batch->pixel[lane + i]), covers[i]);
   silk_find_centroids(&lanes, patterns->count, offset);
}

static void
store_position(const struct silk_tile_ctx *ctx, struct silk_batch *batch,
               const struct primitives *t, unsigned lane, const vf offset[2], vf inverse_w)
{
   vi column, row, moved[2];
   load_pixels(batch, lane, &column, &row);
   load_offsets(batch, lane, &moved[0], &moved[1]);
   const vf x = vf_from_int(column), y = vf_from_int(row);
   const vf dx = (offset[0] + vf_from_int(moved[0])) / (float)SILK_SUBPIXELS,
            dy = (offset[1] + vf_from_int(moved[1])) / (float)SILK_SUBPIXELS;
   const float scale = ctx->target->depth_format.scale;
   const vf z =
      SILK_PLANE_DEPTH(t->plane, SILK_PLANE_DZ(t->plane, x, y), SILK_PLANE_DZ(t->plane, dx, dy));

   vf_store(&batch->in[SILK_IN_FRAG_X].f[lane], 0, x + dx + ((float)ctx->coord.x + 0.5f));
   vf_store(&batch->in[SILK_IN_FRAG_Y].f[lane], 0, y + dy + ((float)ctx->coord.y + 0.5f));
   vf_store(&batch->in[SILK_IN_FRAG_Z].f[lane], 0, z / scale);
   vf_store(&batch->in[SILK_IN_FRAG_W].f[lane], 0, inverse_w);
   vf_store(&batch->in[SILK_IN_SAMPLE_X].f[lane], 0, dx + 0.5f);
   vf_store(&batch->in[SILK_IN_SAMPLE_Y].f[lane], 0, dy + 0.5f);
}

static void
store_bary_planes(struct silk_batch *batch, const struct primitives *t, unsigned lane)
{
   const vf step = t->inverse_area * (float)SILK_SUBPIXELS;
   const silk_soa_reg *center = batch->bary[SILK_AT_CENTER][SILK_LINEAR];
   const vf rows[9] = {
      vf_load(&center[0].f[lane], 0),
      t->y2 * step,
      -t->x2 * step,
      vf_load(&center[1].f[lane], 0),
      -t->y1 * step,
      t->x1 * step,
      t->inverse_w[0],
      t->inverse_w[1],
      t->inverse_w[2],
   };
   for (unsigned i = 0; i < SILK_COUNT(rows); i++)
      vf_store(&batch->in[SILK_IN_BARY + i].f[lane], 0, rows[i]);
}

SILK_INLINE void
screen_bary(const struct primitives *t, vf x, vf y, vf *w1, vf *w2)
{
   *w1 = (x * t->y2 - y * t->x2) * t->inverse_area;
   *w2 = (y * t->x1 - x * t->y1) * t->inverse_area;
}

/* `bary` are those with perspective, and `clip_w` is at the same place. */
SILK_INLINE void
find_bary_derivs(struct silk_batch *batch, const struct primitives *t, unsigned location,
                 unsigned interpolation, unsigned lane, const vf bary[2], vf clip_w)
{
   const vf step = t->inverse_area * (float)SILK_SUBPIXELS;
   const vf linear[2][2] = {{t->y2 * step, -t->y1 * step}, {-t->x2 * step, t->x1 * step}};
   silk_unrolled (axis, 2) {
      const vf dz = linear[axis][0] * (t->inverse_w[1] - t->inverse_w[0]) +
                    linear[axis][1] * (t->inverse_w[2] - t->inverse_w[0]);
      silk_unrolled (k, 2) {
         const vf deriv = interpolation == SILK_LINEAR
                             ? linear[axis][k]
                             : (linear[axis][k] * t->inverse_w[k + 1] - bary[k] * dz) * clip_w;
         vf_store(&batch->bary_derivs[location][interpolation][axis][k].f[lane], 0, deriv);
      }
   }
}

SILK_INLINE void
find_any_bary(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
              struct silk_batch *batch, const struct needs *needs, const struct primitives *t,
              unsigned lane)
{
   vi column, row, moved[2];
   load_pixels(batch, lane, &column, &row);
   load_offsets(batch, lane, &moved[0], &moved[1]);
   const vf x = vf_from_int((column << SILK_SUBPIXEL_BITS) + moved[0] - t->x0);
   const vf y = vf_from_int((row << SILK_SUBPIXEL_BITS) + moved[1] - t->y0);

   silk_foreach_bit (location, needs->locations) {
      vf offset[2] = {0}, w1, w2;
      screen_bary(t, x, y, &w1, &w2);
      if (location != SILK_AT_CENTER) {
         int32_t covers[SILK_LANES];
         find_covers(ctx, draw, batch, t, location, lane, w1, w2, covers);
         location_offsets(ctx, draw, batch, covers, lane, offset);
         screen_bary(t, x + offset[0], y + offset[1], &w1, &w2);
      }
      const vf inverse_w = MIX(t->inverse_w[0], t->inverse_w[1], t->inverse_w[2], w1, w2);
      const vf clip_w = 1.0f / inverse_w;

      silk_soa_reg(*bary)[2] = batch->bary[location];
      const vf perspective[2] = {w1 * (t->inverse_w[1] * clip_w), w2 * (t->inverse_w[2] * clip_w)};
      if (needs->linear) {
         vf_store(&bary[SILK_LINEAR][0].f[lane], 0, w1);
         vf_store(&bary[SILK_LINEAR][1].f[lane], 0, w2);
      }
      vf_store(&bary[SILK_PERSPECTIVE][0].f[lane], 0, perspective[0]);
      vf_store(&bary[SILK_PERSPECTIVE][1].f[lane], 0, perspective[1]);
      silk_foreach_bit (interpolation, needs->with_derivs >> 2 * location & 3)
         find_bary_derivs(batch, t, location, interpolation, lane, perspective, clip_w);
      if (location == needs->frag_location)
         store_position(ctx, batch, t, lane, offset, inverse_w);
   }
   if (needs->system_regs & REGS(SILK_IN_BARY, 9))
      store_bary_planes(batch, t, lane);
}

SILK_INLINE struct primitives
spread_primitives(const struct primitives *t, enum spread spread, const struct stretches *all,
                  unsigned lane)
{
#define SPREAD(member) spread_to((vf)t->member, spread, all, lane)
   return (struct primitives){
      (vi)SPREAD(x0),
      (vi)SPREAD(y0),
      SPREAD(x1),
      SPREAD(y1),
      SPREAD(x2),
      SPREAD(y2),
      SPREAD(inverse_area),
      {SPREAD(inverse_w[0]), SPREAD(inverse_w[1]), SPREAD(inverse_w[2])},
      {SPREAD(plane.z), SPREAD(plane.dx), SPREAD(plane.dy)},
   };
#undef SPREAD
}

SILK_INLINE void
find_bary(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          struct silk_batch *batch, const struct needs *needs, const struct stretches *all,
          enum spread spread)
{
   for (unsigned i = 0; i < all->counts[spread]; i++) {
      const struct stretch stretch = all->of[spread][i];
      const float *vertex[3][SILK_LANES];
      struct primitives loaded;
      find_vertices(stretch, spread == BROADCAST, vertex);
      load_primitives(ctx, stretch.setups, spread == BROADCAST, vertex, &loaded);
      unsigned lane = stretch.first;
      do {
         const struct primitives t = spread_primitives(&loaded, spread, all, lane);
         find_any_bary(ctx, draw, batch, needs, &t, lane);
      } while (spread != GATHER && (lane += SILK_LANES) < stretch.end);
   }
}

__attribute__((noinline)) static void
find_uncommon_bary(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                   struct silk_batch *batch, const struct needs *needs, const struct stretches *all)
{
   silk_unrolled (spread, SPREADS)
      find_bary(ctx, draw, batch, needs, all, spread);
}

void
silk_find_bary(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_batch *batch, const struct needs *needs, const struct stretches *all)
{
   if (!needs->is_common) {
      find_uncommon_bary(ctx, draw, batch, needs, all);
      return;
   }
   const struct needs common = {.locations = 1 << SILK_AT_CENTER,
                                .frag_location = SILK_LOCATIONS,
                                .with_derivs = needs->with_derivs & 1};
   silk_unrolled (spread, SPREADS)
      find_bary(ctx, draw, batch, &common, all, spread);
}
