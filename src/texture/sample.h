/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The driver's own sampler, for the commonest look-ups: 2D textures of four bytes, and shadow maps.
 * Compiled shaders call it. Each lane has its own level of detail, so lanes need not form quads. */

#pragma once

#include <stdalign.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/isa.h"

#define SILK_TEX_REQUEST_LANES 16

struct silk_tex_request {
   alignas(64) float at[2][SILK_TEX_REQUEST_LANES];
   float derivs[2][2][SILK_TEX_REQUEST_LANES]; /* along x, then y: of each coordinate */
   float extra[SILK_TEX_REQUEST_LANES];        /* the level or its bias; or the depth to compare */
   uint32_t result[SILK_TEX_REQUEST_LANES];    /* a packed texel; or the float share that passes */
};

enum silk_level_source { SILK_LEVEL_UNUSED, SILK_LEVEL_GIVEN, SILK_LEVEL_FROM_DERIVS };

struct silk_texture;
typedef void silk_sample_fn(const struct silk_texture *texture, struct silk_tex_request *request,
                            unsigned lanes, enum silk_level_source source);
SILK_DECLARE_KERNEL(silk_sample_fn, silk_sample_colors);
SILK_DECLARE_KERNEL(silk_sample_fn, silk_sample_shadow);

/* A view and a sampler state together. Levels count from the view's first. */
struct silk_texture {
   silk_sample_fn *sample;
   const uint8_t *data; /* readable for 8 bytes from any texel */
   int32_t size_px[2];
   bool repeats[2]; /* or clamps to the edge */
   bool magnifies_linearly, minifies_linearly, blends_levels;
   bool specializes; /* common states take code of their own */
   float bias, min_lod, max_lod, last_level;
   int32_t offset_B[16], stride_B[16];

   /* A shadow map's depth is (word >> shift & mask) * scale, or if the scale is 0, the word. */
   uint8_t compare_func, texel_B, shift;
   int32_t mask;
   float scale;
};
