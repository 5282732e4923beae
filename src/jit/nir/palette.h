/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Makes a shader's sum over a pixel's samples cost one turn for each distinct colour. */
#pragma once

#include "compiler/nir/nir.h"

/* Given a coordinate and a number of samples as its index, it finds the distinct colours among
 * those samples, and gives how many there are. Given that result, and the number of a colour as its
 * index, it gives how many samples have the colour. A multisample fetch with that result gives the
 * colour.
 */
#define SILK_TEXOP_PALETTE nir_texop_fragment_mask_fetch_amd

/* The instruction that has found the palette which this one reads; NULL if it reads none. */
static inline const nir_def *
silk_palette_of(const nir_tex_instr *tex)
{
   const int index = nir_tex_instr_src_index(tex, nir_tex_src_backend1);
   return index < 0 ? NULL : tex->src[index].src.ssa;
}

/* It takes a loop that counts through samples from 0, and does nothing but add up arithmetic on
 * them. Each colour's term is multiplied by its number of samples. That rounds differently, as GLSL
 * allows unless the sum is `precise`. */
bool silk_sum_over_palettes(nir_shader *nir);
