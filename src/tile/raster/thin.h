/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: covers small and thin primitives in unaligned stamps, pixel by pixel. This is the plain
 * way, for any draw. */
#pragma once

#include "tile/common/list.h"
#include "tile/raster/prim_setup.h"

#define silk_scan_thin SILK_KERNEL(silk_scan_thin)

/* Lists the fragments of some `lanes`, which must all be thin. */
void silk_scan_thin(const struct silk_active_draw *draw, struct silk_fragment_list *list,
                    const struct silk_prim_setup *prims, unsigned lanes);
