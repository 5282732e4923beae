/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The screen door of Sen, Chemudugunta and Gopi: a translucent fragment is opaque on a share of
 * its samples, and absent from the others. The depth test then puts layers in order.
 *
 * A draw that writes no depth keeps that order in the OIT depth buffer: the target's
 * auxiliary attachment, which holds for each sample how near the translucent surface is that
 * coloured it. Zero is none.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "config/settings.h"
#include "techniques/screen_door/subsets.h"
#include "tile/state/fragment.h"

enum silk_oit_depth_use {
   SILK_OIT_DEPTH_IGNORED,
   SILK_OIT_DEPTH_TEST,       /* colour goes only where the OIT depth buffer is not closer */
   SILK_OIT_DEPTH_TEST_WRITE, /* and where it goes, the OIT depth buffer takes its depth */
   SILK_OIT_DEPTH_RESET,      /* where the draw lands, there is no OIT depth buffer any more */
};

struct silk_screen_door {
   enum silk_transparency masks; /* SILK_TRANSPARENCY_BLEND if the draw is no screen door */
   enum silk_oit_depth_use oit_depth;
   int32_t nearness_flip; /* turns a depth into a nearness by exclusive or */

   bool premultiplied;
   float ceiling;                 /* of a colour in the target's format */
   float alpha_scale, alpha_bias; /* from a fragment's alpha to that of its kept samples */
   bool blends_alpha;             /* no value of that kind averages to the program's blend */

   uint32_t seed;                                    /* of the scene's image-space masks */
   struct silk_output rest_outputs[SILK_MAX_COLORS]; /* for the samples that it does not keep */
};

/* A tile's layers, in one pass. Fragments that share no sample are of one layer, and get one
 * subset, so that a mesh is no noisier than a single triangle. */
struct silk_layers {
   struct {
      uint16_t number, covered;
   } at[SILK_TILE_PIXELS];
   uint64_t serial; /* of the tile */

   silk_subsets subsets;
   unsigned subset_samples; /* what `subsets` was made for */
};
