/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Finds the border of what a draw keeps, by probing its shader at each pixel's centre and corners.
 *
 * A pixel with none of these kept is dropped. In one with only some, each sample is probed. Colours
 * are then shaded once in each pixel, and a depth of the shader's own slopes as its corners do. */
#pragma once

#include "base/isa.h"
#include "tile/state/fragment.h"

struct silk_cutout {
   struct silk_detour detour;
   const struct silk_jit_funcs *probe; /* the shader, without its colours */
};

/* It takes all of the fragments, so it must be a draw's last detour. */
SILK_DECLARE_KERNEL(silk_detour_fn, silk_shade_borders);
