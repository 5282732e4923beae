/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The depth of a sample. Every path computes it through the two macros here, which work on
 * scalars and on vectors alike, so all agree bit for bit. The build forbids fused multiply-add.
 *
 * A stored depth is a non-negative integer that orders like the depth itself: the rounded value
 * for a fixed-point format, the bits of the float otherwise.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct silk_depth_format {
   float scale; /* the value of depth 1 */
   bool is_float;
};

/* Scaled depth at the centre of a tile's first pixel, and its change for each pixel. */
struct silk_plane {
   float z, dx, dy;
};

#define SILK_PLANE_DZ(plane, x, y) ((plane).dx * (x) + (plane).dy * (y))

/* The rises are added first, so that only one rounding happens at the depth's magnitude. The
 * result is monotonic in `sample_dz`, which makes bounds over a pixel exact. */
#define SILK_PLANE_DEPTH(plane, pixel_dz, sample_dz) ((plane).z + ((pixel_dz) + (sample_dz)))

/* No sample's rise exceeds this in magnitude. */
static inline float
silk_plane_sample_dz(struct silk_plane plane)
{
   return __builtin_fabsf(plane.dx) * 0.5f + __builtin_fabsf(plane.dy) * 0.5f;
}

static inline uint32_t
silk_depth_quantize(struct silk_depth_format format, float scaled)
{
   scaled = scaled > 0 ? scaled : 0;
   scaled = scaled < format.scale ? scaled : format.scale;
   uint32_t bits;
   memcpy(&bits, &scaled, sizeof(bits));
   return format.is_float ? bits : (uint32_t)__builtin_rintf(scaled);
}
