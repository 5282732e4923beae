/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The screen door of Sen, Chemudugunta and Gopi: a translucent fragment is opaque on a share of
 * its samples, and absent from the others. The depth test then puts layers in order.
 *
 * A draw that writes no depth keeps that order in the "veil": a private depth buffer, which holds
 * for each sample how near the translucent surface is that coloured it. Zero is none. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/settings.h"
#include "samples/tile.h"

enum silk_veil_use {
   SILK_VEIL_IGNORED,
   SILK_VEIL_TESTED, /* colour goes only where the veil is not nearer */
   SILK_VEIL_DRAWN,  /* and where it goes, the veil takes its depth */
   SILK_VEIL_LIFTED, /* where the draw lands, there is no veil any more */
};

struct silk_door {
   enum silk_transparency masks; /* SILK_TRANSPARENCY_BLEND if the draw is no door */
   enum silk_veil_use veil;
   int32_t nearness_flip; /* turns a depth into a nearness by exclusive or */

   bool premultiplied;
   float ceiling;                 /* of a colour in the target's format */
   float alpha_scale, alpha_bias; /* from a fragment's alpha to that of its kept samples */
   bool blends_alpha;             /* no value of that kind averages to the program's blend */
};

/* Subsets of sixteen samples: a shuffle's first n, for each n. */
#define SILK_SHUFFLES 128
typedef uint16_t silk_subsets[SILK_SHUFFLES][SILK_MAX_SAMPLES + 1];

/* A tile's layers, in one pass. Fragments that share no sample are of one layer, and get one
 * subset, so that a mesh is no noisier than a single triangle. */
struct silk_layers {
   struct {
      uint16_t number, covered;
   } at[SILK_TILE_PIXELS];
   bool are_begun;

   silk_subsets subsets;
   unsigned subset_samples; /* what `subsets` was made for */
};

void silk_make_subsets(silk_subsets subsets, unsigned samples);

/* Works on scalars and on vectors of unsigned words. */
#define SILK_STIR(bits, factor) (((bits) ^ (bits) >> 15) * (factor))

static inline uint32_t
silk_scramble(uint32_t bits)
{
   bits = SILK_STIR(bits, 0x2c1b3c6du);
   bits = SILK_STIR(bits, 0x297a2d39u);
   return bits ^ bits >> 15;
}
