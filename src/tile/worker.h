/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One thread's state in the tile stage, and the stage's entry points. tile/steps.h has the rest. */
#pragma once

#include "base/clock.h"
#include "base/isa.h"
#include "config/counters.h"
#include "tile/adaptive/importance.h"
#include "tile/state.h"

#define SILK_LIST_PRIMITIVES SILK_TILE_NEW_PLANES
#define SILK_LIST_FRAGMENTS  49152
#define SILK_LIST_RUNS       1024

struct silk_setup {
   const float *vertex[3];
   struct silk_plane plane; /* read as four floats with the next member */
   float inverse_area;
   float z_min, z_max;  /* scaled */
   uint32_t plane_word; /* names `plane` in the depth tile; 0 until it is needed */
   uint32_t number;
   union { /* as in struct silk_bin_prim */
      struct {
         uint32_t provoking : 2, front : 1, parallelogram : 1, viewport : 4, is_interior : 1;
      };
      uint32_t kind;
   };
};

/* Set in a fragment's `pixel` if it stands for a block. */
#define SILK_BLOCK 0x8000

/* One primitive's part of a pixel: `mask` has the samples still to be written, and `cover` those
 * inside it. For a block, `mask` has the pixels that are wholly written, and `cover` the others
 * that it touches, which follow as fragments of their own. */
struct silk_fragment {
   alignas(8) uint16_t setup;
   uint16_t pixel, mask, cover;
};

/* The fragments of one draw. */
struct silk_draw_fragments {
   const struct silk_fragment_draw *draw;
   unsigned first;
   bool merges; /* the shading culls of tile/adaptive/merge.c apply */
};

/* Upper bounds of the depth tile. Finding them costs about as much as 200 fragments, so it waits
 * for some work to have been done, and for some primitives to be waiting. */
#define SILK_HIZ_WORK    1024
#define SILK_HIZ_ENTRIES 16

struct silk_hiz_bounds {
   int32_t squares[3][SILK_TILE_BLOCKS]; /* over 1, 2x2 and 4x4 blocks, from each */
   int32_t of_tile;
   bool is_known;
};

/* The last two are those of scene/refine.h. */
enum silk_pass { SILK_PASS_ONLY, SILK_PASS_COARSE, SILK_PASS_REFINE };

/* Where a lane's result goes, or for a block those of sixteen lanes. */
struct silk_write {
   alignas(8) uint16_t lane;
   uint16_t pixel, mask;
};

struct silk_batch {
   const struct silk_fragment_draw *draw;
   unsigned lanes, write_count;

   struct silk_setup *setup[SILK_BATCH]; /* in a sample pass, one primitive's lanes are adjacent */
   alignas(64)
      int32_t pixel[SILK_BATCH]; /* in the tile; if they relocate, x + 65536 * y from the place */
   int32_t cover[SILK_BATCH];    /* zero in helper lanes */
   int32_t sample[SILK_BATCH];
   struct silk_write writes[2 * SILK_BATCH];
};

/* Pairs of a source and one distinct destination colour, waiting to be blended. */
struct silk_blend_queue {
   unsigned count;
   struct silk_write writes[SILK_BATCH];
   uint16_t waiting_samples[SILK_TILE_PIXELS], waiting_pixels[SILK_TILE_BLOCKS];
   silk_soa_reg source[8], destination[SILK_MAX_WORDS];
};

/* Members are in the order of their use. There is one of these for a thread, so padding is free.
 * NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding) */
struct silk_tile_worker {
   const struct silk_target *target;
   struct silk_tile_coord coord;
   const struct silk_pattern *stored_pattern; /* the target's, for the place's sample pass */
   unsigned all_samples;
   unsigned open, dirty; /* sets of attachments */
   bool has_means;       /* in the `pixel` words of the colour that is to be resolved */
   /* The optimisations that SILK_DEBUG leaves on. */
   bool compress, blocks, late_shading, pack, occludes, merges;

   bool times_steps, has_tables;
   bool has_sample_numbers; /* otherwise those of the batch are all zero */
   enum silk_pass pass;
   bool failed; /* memory ran out */
   struct silk_counters counters;

   const struct silk_fragment_draw *draw; /* being rasterized */
   const struct silk_pattern *pattern;    /* that draw's, for the place's sample pass */
   uint64_t samples_passed;
   struct silk_array tile_draws;
   struct silk_hiz_bounds far, near; /* the latter are of negated depths */
   unsigned depth_work; /* about the fragments that wrote depth since `far` was found */

   bool sparse; /* the draw has samples only in the pixels of `importance` */
   struct silk_importance importance, ever_important;
   uint32_t priority; /* of refining the tile that was just drawn coarsely */
   unsigned setup_count, fragment_count, run_count;
   unsigned tested; /* the fragments from here on have had no early test yet */

   uint16_t pixel_at[SILK_TILE_PIXELS + 4 * SILK_TILE_SIZE]; /* by row and column */
   float pixel_xy[SILK_TILE_PIXELS][2];
   uint8_t quad_lane[SILK_MAX_SAMPLES][SILK_TILE_PIXELS / 4];
   struct silk_draw_fragments runs[SILK_LIST_RUNS + 1];
   alignas(64) struct silk_setup setups[SILK_LIST_PRIMITIVES];
   struct silk_fragment fragments[SILK_LIST_FRAGMENTS];

   struct silk_batch batch;
   struct silk_blend_queue queue;
   silk_soa_reg bary[SILK_LOCATIONS][2][2]; /* with perspective and without; vertices 1 and 2 */
   silk_soa_reg bary_derivs[SILK_LOCATIONS][2][2][2]; /* the same, along x and y */
   silk_soa_reg packed[SILK_MAX_WORDS];
   silk_soa_reg out[SILK_FRAGMENT_OUTPUT_REGS];
   silk_soa_reg in[SILK_MAX_INPUT_REGS];
   struct silk_tile tiles[SILK_ATTACHMENTS];
   silk_color_sums sums;

   struct silk_tables tables;

   struct silk_layers layers;

   /* In a pass of relocated fragments, these take the place of the jobs. */
   const struct silk_reloc_chunk *chunks;
   size_t chunk_count;
   struct silk_array first_bins, deliveries; /* of the chunk in hand */
};

/* attachments.c. `w` must be all zero. `debug` is a set of enum silk_debug. */
void silk_tile_worker_init(struct silk_tile_worker *w, unsigned debug);
void silk_attachments_open(struct silk_tile_worker *w, unsigned set);

/* Starts to fetch the linear memory that the tile is sure to write. */
void silk_attachments_prefetch(const struct silk_tile_worker *w, bool has_draws);

/* Takes back what a coarse pass stored. */
void silk_attachments_undo(struct silk_tile_worker *w);
/* Stores what was drawn, applies the clears that no draw did, and resolves. */
void silk_attachments_close(struct silk_tile_worker *w);

/* tables.c, for a bounded target. Opening opens every attachment; closing returns those saved. */
void silk_tables_open(struct silk_tile_worker *w);
unsigned silk_tables_close(struct silk_tile_worker *w);

/* Joins slots that have the same values. No colour may be waiting in the list. */
void silk_table_join_equal(const struct silk_tile_worker *w, unsigned pixel,
                           struct silk_table *table);

/* Counts the valid samples of an area of the tile, and adds a grey for the invalid ones to `view`,
 * which may be NULL. */
void silk_tables_survey(struct silk_tile_worker *w, const struct silk_msaa_surface *color,
                        struct silk_rect area, uint32_t *view);

/* tile/adaptive/merge.c: for a run whose hidden fragments have been dropped. */
void silk_merge_fragments(struct silk_tile_worker *w, const struct silk_draw_fragments *run);

/* The stage's entry point: draws one bin of every job, in order, into `w->target`. */
typedef void silk_tile_fn(struct silk_tile_worker *w, const struct silk_job *jobs, size_t job_count,
                          uint32_t bin);
SILK_DECLARE_KERNEL(silk_tile_fn, silk_tile_run);

/* tile/relocation/scatter.c: shades a chunk, and bins its relocated fragments for `w->target`. */
typedef void silk_scatter_fn(struct silk_tile_worker *w, struct silk_reloc_chunk *chunk);
SILK_DECLARE_KERNEL(silk_scatter_fn, silk_scatter);

/* Fills the sample pass that `first_free` is in with idle lanes. */
static inline void
silk_pad_batch(struct silk_batch *batch, unsigned first_free)
{
   for (unsigned lane = first_free; lane % SILK_SUBGROUP; lane++) {
      batch->setup[lane] = batch->setup[lane - 1];
      batch->pixel[lane] = batch->pixel[lane - 1];
      batch->sample[lane] = batch->sample[lane - 1];
      batch->cover[lane] = 0;
   }
}

static inline void
silk_commit_samples_passed(struct silk_tile_worker *w, const struct silk_fragment_draw *draw)
{
   if (w->samples_passed && draw->samples_passed && w->pass != SILK_PASS_REFINE) {
      const struct silk_target *target = w->target;
      const unsigned sharers =
         target->forced ? target->pattern->count * target->pattern->sample_passes : 1;
      __atomic_fetch_add(draw->samples_passed, w->samples_passed * (SILK_COUNTED_SAMPLE / sharers),
                         __ATOMIC_RELAXED);
   }
   w->samples_passed = 0;
}

/* Reading the clock this often has a cost, so steps are timed only for SILK_STATS. */
static inline uint64_t
silk_start_step(const struct silk_tile_worker *w)
{
   return w->times_steps ? silk_microseconds() : 0;
}

static inline void
silk_end_step(struct silk_tile_worker *w, enum silk_counter timer, uint64_t start_us)
{
   w->counters.value[timer] += silk_start_step(w) - start_us;
}
