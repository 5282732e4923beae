/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Moves samples between MSAA surfaces and ordinary images, outside of drawing. */
#pragma once

#include "surface/linear.h"
#include "surface/msaa.h"

enum silk_transfer_kind {
   SILK_WRITE_PIXELS,     /* gives every sample in the area its pixel's value in the image */
   SILK_COPY_SAMPLES,     /* from the place in `source` that starts at `from` */
   SILK_EXPAND_SAMPLES,   /* to one image for each sample, `sample_stride_B` apart */
   SILK_COMPRESS_SAMPLES, /* and back */
};

struct silk_tile_transfer {
   enum silk_transfer_kind kind;
   struct silk_msaa_surface *msaa;
   struct silk_rect area;
   unsigned first_layer, layers;

   struct silk_linear image;
   size_t sample_stride_B;
   struct silk_msaa_surface *source;
   struct silk_tile_coord from;
};

/* Comes before its rows. False if memory runs out. */
bool silk_begin_tile_transfer(const struct silk_tile_transfer *transfer);

/* Its rows of tiles, through all layers and sample passes. Any threads can do different ones at
 * once, unless the source is the surface itself. */
size_t silk_count_tile_rows(const struct silk_tile_transfer *transfer);

/* `tile` is room to work in. False if memory runs out, when only some tiles may have been done. */
bool silk_transfer_tile_row(const struct silk_tile_transfer *transfer, size_t row,
                            struct silk_tile *tile);
