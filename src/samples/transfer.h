/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Moves samples between stores and ordinary images, outside of drawing.
 *
 * Each returns false if memory runs out, when only some tiles may have been done.
 */
#pragma once

#include "samples/linear.h"
#include "samples/store.h"

/* Gives every sample in the image's bounds its pixel's value. */
bool silk_store_write(struct silk_store *store, unsigned layer, const struct silk_linear *image);

/* To and from one image for each sample, `sample_stride_B` apart, with all the store's layers. */
bool silk_store_expand(const struct silk_store *store, const struct silk_linear *images,
                       size_t sample_stride_B);
bool silk_store_compress(struct silk_store *store, const struct silk_linear *images,
                         size_t sample_stride_B);

/* Fills `area` of a layer from the place in `source` that starts at `from`, sample by sample. */
bool silk_store_copy(struct silk_store *store, unsigned layer, struct silk_rect area,
                     const struct silk_store *source, struct silk_place from);
