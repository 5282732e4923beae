/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helper: polygon offset. */
#pragma once

#include "base/doubles.h"
#include "geometry/draw.h"

/* The last bit of a float of this size. */
SILK_INLINE vf
silk_float_step(vf value)
{
   return (vf)((vi)value & 0x7f800000) * 0x1p-23f;
}

/* Offsets `z`, a value of a polygon's plane at some place, which may be far outside it. Depths run
 * from 0 to 1, and the result is scaled. `slope` is the steeper gradient, and `z_max` the farthest
 * vertex.
 *
 * The samples' depths are sums of the result and a rise. A change of less than two bits of either
 * could vanish in their rounding, so an offset of a unit or more is at least that large. */
SILK_INLINE vf
silk_offset_depth(struct silk_polygon_offset offset, struct silk_depth_format format, const vd z[2],
                  vf slope, vf z_max)
{
   const vf unit = format.is_float ? silk_float_step(z_max) : vf_splat(2 / format.scale);
   vf bias = offset.units * unit + offset.slope_factor * slope;
   if (offset.clamp != 0)
      bias = offset.clamp > 0 ? vf_min(bias, vf_splat(offset.clamp))
                              : vf_max(bias, vf_splat(offset.clamp));

   const vf before = vf_from_doubles(h, z[h] * (double)format.scale),
            after = vf_from_doubles(h, (z[h] + vd_from_floats(bias, h)) * (double)format.scale);
   const vf least = 2 * silk_float_step(vf_max(vf_abs(before), z_max * format.scale));
   const vi is_too_small = (vf_abs(bias) >= unit) & (vf_abs(after - before) < least) & (bias != 0);
   return vf_select(is_too_small, before + (vf)((vi)least | ((vi)bias & INT32_MIN)), after);
}

SILK_INLINE float
silk_offset_one_depth(struct silk_polygon_offset offset, struct silk_depth_format format, double z,
                      float slope, float z_max)
{
   const vd all[2] = {z - (vd){0}, z - (vd){0}};
   return silk_offset_depth(offset, format, all, vf_splat(slope), vf_splat(z_max))[0];
}
