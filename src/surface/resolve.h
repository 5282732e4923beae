/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Reduces each pixel of a tile to one value, in place. Compressed colours cost nothing. */
#pragma once

#include "base/isa.h"
#include "surface/tile.h"

enum silk_resolve_mode {
   SILK_RESOLVE_FIRST,     /* sample 0: for integers, depth and stencil */
   SILK_RESOLVE_CENTER,    /* a plane's centre, or the sample nearest it */
   SILK_RESOLVE_BYTES,     /* the rounded mean of each byte of a one-word colour */
   SILK_RESOLVE_FLOATS,    /* the mean of what `unpack` gives */
   SILK_RESOLVE_FRAGMENTS, /* for four-byte colours: a false colour for how many there are */
   SILK_RESOLVE_BLACK,     /* the same, as the ground for a view that the backing paints */
   SILK_RESOLVE_EXPANDED,  /* red where samples differ */
};

struct silk_resolver {
   enum silk_resolve_mode mode;

   /* For the modes that average: between packed texels and linear RGBA. */
   void (*unpack)(void *rgba, const uint8_t *texels, unsigned count);
   void (*pack)(uint8_t *texels, unsigned stride, const float *rgba, unsigned rgba_stride,
                unsigned width, unsigned height);
   unsigned texel_B;
};

typedef void silk_resolve_fn(struct silk_tile *tile, const struct silk_resolver *resolver,
                             const struct silk_pattern *pattern, struct silk_depth_format depth);
SILK_DECLARE_KERNEL(silk_resolve_fn, silk_tile_resolve);

/* For more than sixteen samples: adds a sample pass's colours to `sums`. Given the number of all
 * samples, which is 0 until the last pass, it then packs the means and zeroes the sums. */
typedef double silk_color_sums[SILK_TILE_PIXELS][4];
typedef void silk_accumulate_fn(struct silk_tile *tile, const struct silk_resolver *resolver,
                                silk_color_sums sums, unsigned all_samples);
SILK_DECLARE_KERNEL(silk_accumulate_fn, silk_tile_accumulate);
