/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: bounds, depth planes and edges for a vector of primitives at a time. */

#include "tile/raster/prim_setup.h"

#include <float.h>

#include "base/gather.h"
#include "geometry/offset.h"
#include "tile/common/samples.h"

#define EDGE32_SUB (32 * SILK_SUBPIXELS)

/* A primitive is thin if its area, in pixels, is under this many times its width and height. */
#define THIN_WITH_SAMPLES 3.25f
#define THIN_WITHOUT      1.0f

/* A parallelogram's implied corner goes between its neighbours. */
struct corners {
   vi x[4], y[4];
   vf z[3];
};

struct box {
   vi x0, y0, x1, y1;
};

struct planes {
   vf z, dx, dy, inverse_area;
   vf offset; /* scaled, and part of `z` */
};

SILK_INLINE void
load_corners(const struct silk_tile_ctx *ctx, const float *vertices,
             const struct silk_bin_prim *bin_prims, unsigned count, int edges, struct corners *out)
{
   silk_unrolled (k, 3) {
      const float *from[SILK_LANES];
      silk_unrolled (i, SILK_LANES)
         from[i] =
            vertices + bin_prims[count == SILK_LANES || (unsigned)i < count ? i : 0].vertex[k];
      vf header[4];
      vf_gather4(from, 0, header);
      out->x[k == 2 ? edges - 1 : k] =
         (vi)header[0] - (ctx->coord.x * SILK_SUBPIXELS + SILK_SUBPIXELS / 2);
      out->y[k == 2 ? edges - 1 : k] =
         (vi)header[1] - (ctx->coord.y * SILK_SUBPIXELS + SILK_SUBPIXELS / 2);
      out->z[k] = header[2];
   }
   if (edges == 4) {
      out->x[2] = out->x[1] + out->x[3] - out->x[0];
      out->y[2] = out->y[1] + out->y[3] - out->y[0];
   }
}

SILK_INLINE struct box
pixels_reached(struct box extent, int reach, struct silk_rect region)
{
   const int half = SILK_SUBPIXELS / 2;
   return (struct box){
      vi_max(SILK_FIRST_PIXEL(extent.x0 + half, reach), vi_splat(region.x0)),
      vi_max(SILK_FIRST_PIXEL(extent.y0 + half, reach), vi_splat(region.y0)),
      vi_min(SILK_LAST_PIXEL(extent.x1 + half, reach) + 1, vi_splat(region.x1)),
      vi_min(SILK_LAST_PIXEL(extent.y1 + half, reach) + 1, vi_splat(region.y1)),
   };
}

/* A box of more than eight rows counts as touching the map. An empty one may give anything. */
SILK_INLINE vi
misses_rate_map(const struct silk_rate_map *map, struct box box)
{
   if (!map->blocks)
      return vi_splat(-1);
   const vi height = box.y1 - box.y0, last = vi_splat(SILK_TILE_SIZE - 1);
   const vi band = vi_min(vi_max(height - 1, (vi){0}), vi_splat(SILK_COUNT(map->bands) - 1));
   const vu marked = (vu)vi_gather(map->bands, 4 * (band * SILK_TILE_SIZE + (box.y0 & last)));
   return (marked >> (vu)(box.x0 & last) << (vu)((box.x0 - box.x1) & last) == 0) & (height <= 8);
}

/* Binning allows for a few tiles that a primitive misses. These have an edge with all of their part
 * of the box outside. The pixel to spare is far more than floats lose. */
SILK_INLINE unsigned
find_outside(const struct corners *c, int edges, struct box box)
{
   unsigned outside = 0;
   silk_unrolled (k, edges) {
      const int next = (k + 1) % edges;
      const vi a = c->y[k] - c->y[next], b = c->x[next] - c->x[k];
      const vi x = vi_select(a > 0, box.x1 + 1, box.x0 - 2) * SILK_SUBPIXELS - c->x[k];
      const vi y = vi_select(b > 0, box.y1 + 1, box.y0 - 2) * SILK_SUBPIXELS - c->y[k];
      outside |= vi_bits(vf_from_int(a) * vf_from_int(x) + vf_from_int(b) * vf_from_int(y) < 0, 0);
   }
   return outside;
}

/* In doubles, so that a vertex far from the tile costs no precision. */
SILK_INLINE struct planes
find_planes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            const struct corners *c, int edges)
{
   const struct silk_fragment_state *state = draw->state;
   const struct silk_depth_format format = ctx->target->depth_format;
   vd z[2], dx[2], dy[2], inverse_area[2];
   silk_foreach_half (h) {
      const vd x1 = vd_from_ints(c->x[1] - c->x[0], h),
               x2 = vd_from_ints(c->x[edges - 1] - c->x[0], h);
      const vd y1 = vd_from_ints(c->y[1] - c->y[0], h),
               y2 = vd_from_ints(c->y[edges - 1] - c->y[0], h);
      const vd z0 = vd_from_floats(c->z[0], h), z1 = vd_from_floats(c->z[1], h) - z0,
               z2 = vd_from_floats(c->z[2], h) - z0;
      inverse_area[h] = 1 / (x1 * y2 - x2 * y1);
      dx[h] = (z1 * y2 - z2 * y1) * inverse_area[h];
      dy[h] = (z2 * x1 - z1 * x2) * inverse_area[h];
      z[h] = z0 - dx[h] * vd_from_ints(c->x[0], h) - dy[h] * vd_from_ints(c->y[0], h);
   }
   const vf plain = vf_from_doubles(h, z[h] * (double)format.scale);

   vf shifted = plain;
   if (edges == 3 && state->raster.offset_polygons) {
      const vf slope =
         vf_max(vf_abs(vf_from_halves(dx)), vf_abs(vf_from_halves(dy))) * (float)SILK_SUBPIXELS;
      const vf far = vf_max(c->z[0], vf_max(c->z[1], c->z[2]));
      shifted = silk_offset_depth(state->raster.offset, format, z, slope, far);
   }

   const double per_pixel = (double)format.scale * SILK_SUBPIXELS;
   return (struct planes){shifted, vf_from_doubles(h, dx[h] * per_pixel),
                          vf_from_doubles(h, dy[h] * per_pixel), vf_from_halves(inverse_area),
                          shifted - plain};
}

/* The primitives whose depth has `outcome` against everything under their boxes. A plane strays
 * from its vertices' range by rounding, and by a pixel's worth of slope where it stands for a whole
 * pixel. */
SILK_INLINE unsigned
find_beyond(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            const struct silk_hiz *hiz, const struct corners *c, int edges, const struct planes *p,
            struct box box, const struct silk_viewport *viewport, enum silk_outcome outcome)
{
   const struct silk_depth_format format = ctx->target->depth_format;
   const struct silk_hiz_bounds *bounds = &hiz->bounds[silk_hiz_side(outcome)];
   const int sign = silk_hiz_sign(outcome);
   const vf last = edges == 4 ? c->z[1] + c->z[2] - c->z[0] : c->z[2];
   const vf extreme = sign > 0 ? vf_min(vf_min(c->z[0], c->z[1]), vf_min(c->z[2], last))
                               : vf_max(vf_max(c->z[0], c->z[1]), vf_max(c->z[2], last));
   const vf slope = vf_abs(p->dx) + vf_abs(p->dy), scaled = extreme * format.scale;
   const vf error =
      (vf_abs(p->z) + vf_abs(scaled) + vf_abs(p->offset) + slope * (float)SILK_TILE_SIZE) *
         0x1p-20f +
      slope * (draw->rate_map ? 0.5f : 0);
   const vi depth = silk_quantize(format, scaled + p->offset - (float)sign * error,
                                  viewport->z_min * format.scale, viewport->z_max * format.scale);

   const vi column = box.x0 >> 2, row = box.y0 >> 2;
   const vi extra = (((box.x1 - 1) >> 2) - column) | (((box.y1 - 1) >> 2) - row);
   const vi index = (8 * row + column) & (SILK_TILE_BLOCKS - 1);
   const vi bound =
      vi_gather(bounds->squares,
                4 * (index + vi_min(vi_max(extra, (vi){0}), vi_splat(2)) * SILK_TILE_BLOCKS));
   return vi_bits((sign * depth > vi_select(extra > 3, vi_splat(bounds->of_tile), bound)) &
                     (error <= FLT_MAX),
                  0);
}

SILK_INLINE void
store_edges32(const struct silk_active_draw *draw, const struct corners *c, int edges,
              struct box box, unsigned edge32, struct silk_prim_setup *out)
{
   const vi fits = vi_mask(edge32, 0);
   silk_unrolled (k, edges) {
      const int next = (k + 1) % edges;
      const vi a = (c->y[k] - c->y[next]) & fits, b = (c->x[next] - c->x[k]) & fits;
      const vi pairs = vi_pair(a, b);
      const vi from = vi_pair(box.x0 * SILK_SUBPIXELS - c->x[k], box.y0 * SILK_SUBPIXELS - c->y[k]);
      vi_store(out->pairs[k], 0, pairs);
      vi_store(out->values[k], 0,
               vi_dot_pairs(pairs, from) -
                  SILK_EDGE_EXCLUDES(a, b, (int32_t)draw->state->raster.bottom_edge_rule));
      vi_store(out->reaches[k], 0,
               (vi_max(a, -a) + vi_max(b, -b)) * draw->pattern->sample_radius_sub);
   }
}

/* For the `lanes` whose boxes are within 2x2 pixels, and in which the centre decides. Finds their
 * coverage, and drops those that have none. */
SILK_INLINE void
cover_tiny(int edges, struct box box, unsigned lanes, struct silk_prim_setup *out)
{
   vi outside[4] = {0}, covered = {0};
   silk_unrolled (k, edges) {
      const vi pairs = vi_load(out->pairs[k], 0), value = vi_load(out->values[k], 0);
      const vi across = vi_dot_pairs(pairs, vi_splat(SILK_SUBPIXELS)),
               below = value + vi_dot_pairs(pairs, vi_splat(SILK_SUBPIXELS << 16));
      outside[0] |= value;
      outside[1] |= value + across;
      outside[2] |= below;
      outside[3] |= below + across;
   }
   silk_unrolled (i, 4)
      covered |= ~(outside[i] >> 31) & 1 << i;
   covered &= (0x5 | ((box.x1 - box.x0 > 1) & 0xa)) & (0x3 | ((box.y1 - box.y0 > 1) & 0xc));
   vi_store(out->tiny_pixels, 0, covered);
   out->visible &= ~(lanes & vi_equal(covered, (vi){0}, 0));
}

SILK_INLINE void
set_up(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
       const struct silk_hiz *hiz, const struct corners *c, unsigned count, int edges,
       struct silk_prim_setup *out)
{
   const struct silk_fragment_state *state = draw->state;
   const struct silk_rect allowed = out->viewport->region;
   const struct silk_rect region =
      silk_rect_intersect((struct silk_rect){allowed.x0 - ctx->coord.x, allowed.y0 - ctx->coord.y,
                                             allowed.x1 - ctx->coord.x, allowed.y1 - ctx->coord.y},
                          (struct silk_rect){0, 0, SILK_TILE_SIZE, SILK_TILE_SIZE});

   out->is_clipped =
      region.x0 || region.y0 || region.x1 != SILK_TILE_SIZE || region.y1 != SILK_TILE_SIZE;

   struct box extent = {c->x[0], c->y[0], c->x[0], c->y[0]};
   silk_unrolled (k, edges) {
      extent = (struct box){vi_min(extent.x0, c->x[k]), vi_min(extent.y0, c->y[k]),
                            vi_max(extent.x1, c->x[k]), vi_max(extent.y1, c->y[k])};
      vi_store(out->x[k], 0, c->x[k]);
      vi_store(out->y[k], 0, c->y[k]);
   }

   struct box box = pixels_reached(extent, draw->pattern->sample_radius_sub, region);
   out->center_only = out->accepted = 0;
   if (draw->rate_map) {
      const vi center_only = misses_rate_map(draw->rate_map, box);
      const struct box centers = pixels_reached(extent, 0, region);
      box = (struct box){vi_select(center_only, centers.x0, box.x0),
                         vi_select(center_only, centers.y0, box.y0),
                         vi_select(center_only, centers.x1, box.x1),
                         vi_select(center_only, centers.y1, box.y1)};
      out->center_only = vi_bits(center_only, 0);
   }
   out->visible = vi_bits((box.x0 - box.x1) & (box.y0 - box.y1), 0) & ((1u << count) - 1);
   const vi width = extent.x1 - extent.x0, height = extent.y1 - extent.y0;
   out->edge32 = vi_bits((width | height) < EDGE32_SUB, 0);
   if ((out->visible & ~out->edge32) && ctx->occludes)
      out->visible &= ~find_outside(c, edges, box);

   store_edges32(draw, c, edges, box, out->edge32, out);
   const vi side = vi_max(box.x1 - box.x0, box.y1 - box.y0);
   const unsigned central = draw->scanner == SILK_SCAN_CENTERS    ? ~0u
                            : draw->scanner == SILK_SCAN_RATE_MAP ? out->center_only
                                                                  : 0;
   out->small = vi_less(side, vi_splat(5), 0);
   out->tiny = ctx->blocks ? out->edge32 & central & vi_less(side, vi_splat(3), 0) : 0;
   if (out->tiny)
      cover_tiny(edges, box, out->tiny, out);
   if (!out->visible)
      return;

   const struct planes p = find_planes(ctx, draw, c, edges);
   silk_unrolled (side, 2) {
      const enum silk_outcome outcome = side ? SILK_GREATER : SILK_LESS;
      if (!(hiz->known & (state->zs.idle | state->zs.accepted) & outcome))
         continue;
      const unsigned beyond =
         find_beyond(ctx, draw, hiz, c, edges, &p, box, out->viewport, outcome);
      if (state->zs.idle & outcome)
         out->visible &= ~beyond;
      else
         out->accepted |= beyond;
   }
   if (!out->visible)
      return;

   vf_scatter4(out->planes[0], 4, (vf[4]){p.z, p.dx, p.dy, p.inverse_area});
   vi_store(out->x0, 0, box.x0);
   vi_store(out->y0, 0, box.y0);
   vi_store(out->x1, 0, box.x1);
   vi_store(out->y1, 0, box.y1);

   const float limit = (ctx->all_samples > 1 ? THIN_WITH_SAMPLES : THIN_WITHOUT) * SILK_SUBPIXELS *
                       (edges == 3 ? 2 : 1);
   out->thin = out->edge32 & vi_bits(vf_from_int(width + height) * p.inverse_area * limit > 1, 0);
}

unsigned
silk_set_up_prims(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                  const struct silk_hiz *hiz, const float *vertices,
                  const struct silk_bin_prim *bin_prims, size_t count, struct silk_prim_setup *out)
{
   unsigned taken = SILK_MIN(count, SILK_LANES);
   for (unsigned i = taken; draw->state->raster.mixes_kinds && i-- > 1;) {
      if (bin_prims[i].parallelogram != bin_prims->parallelogram ||
          bin_prims[i].viewport != bin_prims->viewport)
         taken = i;
   }
   out->viewport = &draw->state->raster.viewports[bin_prims->viewport];
   out->edges = 3 + bin_prims->parallelogram;

   struct corners corners;
   if (bin_prims->parallelogram) {
      load_corners(ctx, vertices, bin_prims, taken, 4, &corners);
      set_up(ctx, draw, hiz, &corners, taken, 4, out);
      return taken;
   }
   if (taken == SILK_LANES)
      load_corners(ctx, vertices, bin_prims, SILK_LANES, 3, &corners);
   else
      load_corners(ctx, vertices, bin_prims, taken, 3, &corners);
   set_up(ctx, draw, hiz, &corners, taken, 3, out);
   return taken;
}
