/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Shades a pixel once for each distinct fragment that it has in the textures that a draw follows.
 * Where those have only one, the draw's own code reads it from their linear forms. */
#pragma once

#include "base/isa.h"
#include "surface/fetch.h"
#include "tile/state/fragment.h"

struct silk_followed {
   struct silk_sample_source source;
   int origin_px[2], y_step; /* pixel x, y has the texel at the origin + (x, y_step * y) */
   unsigned first_reg;       /* of its own texels */
   float reach_px;
   bool meets_own_depth; /* it holds depths that the shader may compare with gl_FragCoord.z */
};

struct silk_following {
   struct silk_detour detour;
   struct silk_fragment_draw draw; /* whose look-ups read own texels */
   unsigned count;
   struct silk_followed textures[];
};

SILK_DECLARE_KERNEL(silk_detour_fn, silk_split_pixels);
