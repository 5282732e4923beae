/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Scaled blits with the nearest filter.
 *
 * A pixel's centre often falls exactly between two texels. Drawn with interpolated coordinates, a
 * line of the target would take some pixels from each. So texels are chosen here, in integers. */
#pragma once

#include "gallium/objects/context.h"

/* The pixels that any blit writes. */
struct silk_rect silk_blit_area(const struct pipe_blit_info *info);

bool silk_blit_stretches(const struct pipe_blit_info *info);

/* Copies the texels that such a blit reads into a new texture, which the caller releases, and makes
 * `info` an unscaled blit from that. False if there is nothing to blit, or no memory. */
bool silk_stretch_source(struct silk_context *ctx, struct pipe_blit_info *info);
