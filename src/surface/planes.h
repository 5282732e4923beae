/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: depth planes as vectors. */
#pragma once

#include "base/gather.h"
#include "surface/samples.h"

/* A plane for each lane. */
struct silk_planes {
   vf z, dx, dy;
};

/* Those that a part of a block's `pixels` name. The other lanes get any. */
SILK_INLINE struct silk_planes
silk_gather_planes(const struct silk_tile *tile, unsigned block, unsigned pixels, int part)
{
   const vi words = vi_load(&tile->pixel[0][(size_t)16 * block], part);
   uint32_t indices[SILK_LANES];
   vi_store(indices, 0, vi_blend(pixels, part, words & INT32_MAX, (vi){0}) * 3);
   const float *from[SILK_LANES];
   silk_unrolled (i, SILK_LANES)
      from[i] = (const float *)tile->planes + indices[i];
   vf gathered[4];
   vf_gather4(from, 0, gathered);
   return (struct silk_planes){gathered[0], gathered[1], gathered[2]};
}

SILK_INLINE struct silk_planes
silk_spread_plane(const struct silk_plane *plane)
{
   return (struct silk_planes){vf_splat(plane->z), vf_broadcast(&plane->dx),
                               vf_broadcast(&plane->dy)};
}

SILK_INLINE struct silk_planes
silk_splat_plane(struct silk_plane plane)
{
   return (struct silk_planes){vf_splat(plane.z), vf_splat(plane.dx), vf_splat(plane.dy)};
}

/* As silk_gather_planes(), with less work where the `pixels` all name one. There must be some. */
SILK_INLINE struct silk_planes
silk_planes_of_pixels(const struct silk_tile *tile, unsigned block, unsigned pixels, int part)
{
   const uint32_t *words = &tile->pixel[0][(size_t)16 * block];
   const unsigned first = __builtin_ctz(pixels);
   return pixels & ~silk_samples_like(words, 0, 1, first)
             ? silk_gather_planes(tile, block, pixels, part)
             : silk_spread_plane(&tile->planes[words[first] & ~SILK_PLANE_FLAG]);
}

/* To the centres of a block's pixels, each on its own plane. */
SILK_INLINE vf
silk_pixels_dz(struct silk_planes planes, unsigned block, int part)
{
   const float *corner = silk_pixel_xy[(size_t)16 * block];
   const vi lanes = vi_lane_numbers() + part * SILK_LANES;
   return SILK_PLANE_DZ(planes, vf_from_int(SILK_PIXEL_X(lanes)) + corner[0],
                        vf_from_int(SILK_PIXEL_Y(lanes)) + corner[1]);
}
