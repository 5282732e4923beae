/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Moves samples between MSAA surfaces and ordinary images, outside of drawing.
 *
 * Each returns false if memory runs out, when only some tiles may have been done.
 */
#pragma once

#include "surface/linear.h"
#include "surface/msaa.h"

/* Gives every sample in the image's bounds its pixel's value. */
bool silk_msaa_write(struct silk_msaa_surface *msaa, unsigned layer,
                     const struct silk_linear *image);

/* To and from one image for each sample, `sample_stride_B` apart, with all the MSAA surface's
 * layers. */
bool silk_msaa_expand(const struct silk_msaa_surface *msaa, const struct silk_linear *images,
                      size_t sample_stride_B);
bool silk_msaa_compress(struct silk_msaa_surface *msaa, const struct silk_linear *images,
                        size_t sample_stride_B);

/* Fills `area` of a layer from the place in `source` that starts at `from`, sample by sample. */
bool silk_msaa_copy(struct silk_msaa_surface *msaa, unsigned layer, struct silk_rect area,
                    const struct silk_msaa_surface *source, struct silk_tile_coord from);
