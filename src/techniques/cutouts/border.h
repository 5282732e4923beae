/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Finds the border of what a draw keeps, by running its shader at the corners of each pixel.
 *
 * Four pixels share a corner, and a straight border that crosses a pixel parts its corners. A pixel
 * with none kept is dropped, one with all kept is shaded once, and the others at each sample. */
#pragma once

#include "base/isa.h"
#include "tile/state/fragment.h"

struct silk_cutout {
   struct silk_detour detour;
   const struct silk_jit_funcs *probe; /* the shader, without its colours */
   bool tests_own_depth;
};

/* It takes all of the fragments, so it must be a draw's last detour. */
SILK_DECLARE_KERNEL(silk_detour_fn, silk_shade_borders);
