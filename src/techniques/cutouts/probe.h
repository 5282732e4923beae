/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: runs a shader without its colours, at any places in a tile, to learn what it keeps. */
#pragma once

#include "tile/common/batch.h"
#include "tile/common/context.h"
#include "tile/common/draw.h"

/* Points along a tile's side: its pixels' corners, rounded up to whole quads. */
#define SILK_LATTICE_SIZE (SILK_TILE_SIZE + 2)

/* One primitive's depths at the pixels' centres, or at their first corners. They are NaN where it
 * discards, and mean nothing where they were not asked for. */
struct silk_lattice {
   float depths[SILK_LATTICE_SIZE][SILK_LATTICE_SIZE];
};

/* Fills a batch with places, and runs it whenever it is full. */
struct silk_prober {
   const struct silk_jit_funcs *code;
   const struct silk_tile_ctx *ctx;
   const struct silk_active_draw *draw;
   struct silk_batch *batch;
   const struct silk_pattern *pattern;

   /* Where the results of the batch's lanes go. It holds one kind at a time. */
   float *points[SILK_BATCH];
   unsigned fragment_count;
   struct {
      struct silk_fragment *fragment;
      unsigned lane;
      bool narrows_cover;
   } fragments[SILK_BATCH];
};

#define silk_probe_lattice   SILK_KERNEL(silk_probe_lattice)
#define silk_finish_lattices SILK_KERNEL(silk_finish_lattices)
#define silk_probe_samples   SILK_KERNEL(silk_probe_samples)
#define silk_finish_samples  SILK_KERNEL(silk_finish_samples)

/* Asks for the points in a bitmap. They are ready after silk_finish_lattices(). */
void silk_probe_lattice(struct silk_prober *p, struct silk_setup *setup, bool of_corners,
                        const uint64_t wanted[SILK_LATTICE_SIZE], struct silk_lattice *out);
void silk_finish_lattices(struct silk_prober *p);

/* Takes the discarded samples out of a pixel's mask, and out of its cover if that is asked, by the
 * time of silk_finish_samples(). */
void silk_probe_samples(struct silk_prober *p, struct silk_setup *setup, struct silk_fragment *f,
                        bool narrows_cover);
void silk_finish_samples(struct silk_prober *p);
