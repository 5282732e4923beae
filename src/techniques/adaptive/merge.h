/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The shading culls of section 5.3.1: a pixel is shaded once if no silhouette is visible in it.
 *
 * The first cull, of a pixel with one fragment, needs no code here: no pixel is ever shaded twice.
 */
#pragma once

#include "base/isa.h"
#include "tile/state/hooks.h"

SILK_DECLARE_KERNEL(silk_filter_fn, silk_merge_fragments);
