/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: covers small and thin primitives in unaligned stamps, pixel by pixel. */
#pragma once

#include "tile/common/list.h"
#include "tile/raster/prim_setup.h"

/* Lists the fragments of some `lanes`, which must all be thin. */
typedef void silk_scan_fn(const struct silk_active_draw *draw, struct silk_fragment_list *list,
                          const struct silk_prim_setup *prims, unsigned lanes);

/* By scanner, for triangles and parallelograms, and for any size and those that are all small. */
extern silk_scan_fn *const SILK_KERNEL(silk_thin_scanners)[SILK_SCANNERS][2][2];
