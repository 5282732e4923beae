/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Texture look-ups in MSAA surfaces. */
#pragma once

#include "base/isa.h"
#include "surface/linear.h"
#include "surface/msaa.h"

/* A texel for each lane, in the texture's format, word by word. */
struct silk_texel_row {
   alignas(64) uint32_t words[SILK_MAX_WORDS][16];
};

/* One vector's worth of look-ups, in one texture. */
struct silk_fetch {
   alignas(64) uint32_t place[3][16]; /* x, y and layer */
   uint32_t sample[16];
   struct silk_texel_row texels;

   /* A shader that resolves asks for every sample of the same pixels, which are found only once.
    * It zeroes `has_pixels` and `row_count` before its first look-up. */
   uint32_t pixels[3][16];
   uint32_t has_pixels;
   uint32_t varied;                /* the lanes whose samples may differ */
   const uint32_t *expansions[16]; /* where those lie; NULL for a plane, and in the backing */

   /* The shader reads these samples of those pixels by itself. If no lane is varied, the first
    * row stands for all. */
   uint32_t row_count;
   struct silk_texel_row rows[SILK_MAX_SAMPLES];

   /* Of palettes: each lane's number of colours, and for each row its number of samples. */
   uint32_t colors[16], weights[SILK_MAX_SAMPLES][16];
};

struct silk_sample_source;

typedef void silk_fetch_fn(const struct silk_sample_source *source, struct silk_fetch *request,
                           unsigned lanes);

struct silk_sample_source {
   silk_fetch_fn *fetch,
      *find_palettes; /* called through here, as cached code must hold no address */
   const struct silk_msaa_surface *msaa;
   struct silk_field field;
   unsigned width_px, height_px, first_layer, layers;
   bool remembers; /* pixels from one request to the next */
};

/* texelFetch. A place outside the texture reads as zero. */
SILK_DECLARE_KERNEL(silk_fetch_fn, silk_fetch_samples);

/* Puts the distinct colours among each lane's first `sample` samples in the rows, which can then be
 * fetched as the samples of pixel 0, 0. `colors` and `weights` come filled in for one colour.
 * Samples that the texture lacks count for the first. */
SILK_DECLARE_KERNEL(silk_fetch_fn, silk_find_palettes);
