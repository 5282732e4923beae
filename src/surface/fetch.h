/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Texture look-ups in MSAA surfaces. */
#pragma once

#include "surface/linear.h"
#include "surface/msaa.h"

/* One vector's worth of look-ups, in one texture. */
struct silk_fetch {
   alignas(64) uint32_t x[16];
   uint32_t y[16], layer[16], sample[16];
   uint32_t texels[17 * 4]; /* in the texture's format, silk_fetch_stride() bytes apart */

   /* A shader that resolves asks for every sample of the same pixels, which are found only once.
    * It zeroes `has_pixels` before its first look-up. */
   uint32_t has_pixels;
   uint32_t varied; /* the lanes whose samples may differ */
   uint32_t pixels[3][16];
   const uint32_t *expansions[16]; /* their one-word samples, where they lie in a row; or NULL */
};

static inline unsigned
silk_fetch_stride(unsigned texel_B)
{
   return texel_B <= 4 ? 4 : 16;
}

struct silk_sample_source;

typedef void silk_fetch_fn(const struct silk_sample_source *source, struct silk_fetch *request,
                           unsigned lanes);

struct silk_sample_source {
   silk_fetch_fn *fetch; /* called through here, as cached code must hold no address */
   const struct silk_msaa_surface *msaa;
   struct silk_field field;
   unsigned width_px, height_px, first_layer, layers;
   bool remembers; /* pixels from one request to the next */
};

/* texelFetch. A place outside the texture reads as zero. */
silk_fetch_fn silk_fetch_samples;
