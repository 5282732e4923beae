/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Texture look-ups in MSAA surfaces. */
#pragma once

#include "base/isa.h"
#include "surface/linear.h"
#include "surface/stored.h"

/* The most lanes that a shader's vectors have. */
#define SILK_FETCH_LANES 32

typedef uint32_t silk_lane_words[SILK_FETCH_LANES];

/* A texel for each lane, in the texture's format, word by word. */
struct silk_texel_row {
   alignas(64) silk_lane_words words[SILK_MAX_WORDS];
};

/* One vector's worth of look-ups, in one texture. */
struct silk_fetch {
   alignas(64) silk_lane_words place[3]; /* x, y and layer */
   silk_lane_words sample;
   struct silk_texel_row texels;

   /* A shader that resolves asks for every sample of the same pixels, which are found only once.
    * It zeroes `has_pixels` and `row_count` before its first look-up. */
   silk_lane_words pixels[3];
   uint32_t has_pixels;
   uint32_t varied; /* the lanes whose samples may differ */

   /* How many requests for palettes in a row, up to two, have found just `previous`. The shader
    * zeroes it before the first. From the second on, no palette is filled in. */
   uint32_t times_found;

   /* Of the varied lanes. One has no `words` if it is a plane, or is in an A-buffer or the backing.
    */
   struct silk_stored_pixel expansions[SILK_FETCH_LANES];

   /* The shader reads these samples of those pixels by itself. If no lane is varied, the first
    * row stands for all. */
   uint32_t row_count;
   struct silk_texel_row rows[SILK_MAX_SAMPLES];

   /* Of palettes: each lane's number of colours, and for each row its number of samples. */
   silk_lane_words colors, weights[SILK_MAX_SAMPLES];
   struct silk_texel_row previous; /* the first row of the last request, if it had no other */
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
