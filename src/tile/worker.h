/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* One thread's state in the tile stage, and the steps that share it.
 *
 * shapes.c and raster.c turn primitives into a list of fragments, and depth.c tests them. The list
 * is shaded only when it is full or the tile is done: visibility.c drops what later fragments hide,
 * pack.c fills batches from the rest, interpolate.c gives a batch its inputs, and output.c writes
 * it. */
#pragma once

#include "base/clock.h"
#include "base/counters.h"
#include "base/isa.h"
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
   union { /* as in struct silk_entry */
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
struct silk_run {
   const struct silk_fragment_draw *draw;
   unsigned first;
   bool merges; /* the shading culls of tile/adaptive/merge.c apply */
};

/* Upper bounds of the depth tile. Finding them costs about as much as 200 fragments, so it waits
 * for some work to have been done, and for some primitives to be waiting. */
#define SILK_FAR_DEPTHS_WORK    1024
#define SILK_FAR_DEPTHS_ENTRIES 16

struct silk_depth_bounds {
   int32_t squares[3][SILK_TILE_BLOCKS]; /* over 1, 2x2 and 4x4 blocks, from each */
   int32_t of_tile;
   bool is_known;
};

/* The last two are those of scene/refine.h. */
enum silk_pass { SILK_PASS_ONLY, SILK_PASS_DRAFT, SILK_PASS_REFINE };

/* Where a lane's result goes, or for a block those of sixteen lanes. */
struct silk_write {
   alignas(8) uint16_t lane;
   uint16_t pixel, mask;
};

struct silk_batch {
   const struct silk_fragment_draw *draw;
   unsigned lanes, write_count;

   struct silk_setup *setup[SILK_BATCH]; /* in a group, one primitive's lanes are adjacent */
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
   silk_row source[8], destination[SILK_MAX_WORDS];
};

/* Members are in the order of their use. There is one of these for a thread, so padding is free.
 * NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding) */
struct silk_tile_worker {
   const struct silk_target *target;
   struct silk_place place;
   const struct silk_pattern *stored_pattern; /* the target's, for the place's group */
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
   const struct silk_pattern *pattern;    /* that draw's, for the place's group */
   uint64_t samples_passed;
   struct silk_array spans;
   struct silk_depth_bounds far, near; /* the latter are of negated depths */
   unsigned depth_work; /* about the fragments that wrote depth since `far` was found */

   bool sparse; /* the draw has samples only in the pixels of `importance` */
   struct silk_importance importance, ever_important;
   uint32_t urgency; /* of refining the tile that was just drafted */
   unsigned setup_count, fragment_count, run_count;
   unsigned tested; /* the fragments from here on have had no early test yet */

   uint16_t pixel_at[SILK_TILE_PIXELS + 4 * SILK_TILE_SIZE]; /* by row and column */
   float pixel_xy[SILK_TILE_PIXELS][2];
   uint8_t quad_lane[SILK_MAX_SAMPLES][SILK_TILE_PIXELS / 4];
   struct silk_run runs[SILK_LIST_RUNS + 1];
   alignas(64) struct silk_setup setups[SILK_LIST_PRIMITIVES];
   struct silk_fragment fragments[SILK_LIST_FRAGMENTS];

   struct silk_batch batch;
   struct silk_blend_queue queue;
   silk_row weights[SILK_LOCATIONS][2][2]; /* with perspective and without; vertices 1 and 2 */
   silk_row weight_slopes[SILK_LOCATIONS][2][2][2]; /* the same, along x and y */
   silk_row packed[SILK_MAX_WORDS];
   silk_row out[SILK_FRAGMENT_OUTPUT_ROWS];
   silk_row in[SILK_MAX_INPUT_ROWS];
   struct silk_tile tiles[SILK_ATTACHMENTS];
   silk_color_sums sums;

   struct silk_tables tables;

   struct silk_layers layers;

   /* In a pass of relocated fragments, these take the place of the jobs. */
   const struct silk_parcel *parcels;
   size_t parcel_count;
   struct silk_array first_bins, deliveries; /* of the parcel in hand */
};

/* attachments.c. `w` must be all zero. `debug` is a set of enum silk_debug. */
void silk_tile_worker_init(struct silk_tile_worker *w, unsigned debug);
void silk_attachments_open(struct silk_tile_worker *w, unsigned set);

/* Starts to fetch the linear memory that the tile is sure to write. */
void silk_attachments_prefetch(const struct silk_tile_worker *w, bool has_draws);

/* Takes back what a draft stored. */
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
void silk_tables_survey(struct silk_tile_worker *w, const struct silk_store *color,
                        struct silk_rect area, uint32_t *view);

/* tile/adaptive/merge.c: for a run whose hidden fragments have been dropped. */
void silk_merge_fragments(struct silk_tile_worker *w, const struct silk_run *run);

/* The stage's entry point: draws one bin of every job, in order, into `w->target`. */
typedef void silk_tile_fn(struct silk_tile_worker *w, const struct silk_job *jobs, size_t job_count,
                          uint32_t bin);
SILK_DECLARE_KERNEL(silk_tile_fn, silk_tile_run);

/* tile/relocation/scatter.c: shades a parcel, and bins its vragments for `w->target`. */
typedef void silk_scatter_fn(struct silk_tile_worker *w, struct silk_parcel *parcel);
SILK_DECLARE_KERNEL(silk_scatter_fn, silk_scatter);

/* Fills the group that `first_free` is in with idle lanes. */
static inline void
silk_pad_batch(struct silk_batch *batch, unsigned first_free)
{
   for (unsigned lane = first_free; lane % SILK_LANE_GROUP; lane++) {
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
         target->hidden ? target->pattern->count * target->pattern->groups : 1;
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

#ifdef SILK_ISA
#define silk_rasterize             SILK_KERNEL(silk_rasterize)
#define silk_find_depth_bounds     SILK_KERNEL(silk_find_depth_bounds)
#define silk_test_nearer           SILK_KERNEL(silk_test_nearer)
#define silk_test_nearer_writes    SILK_KERNEL(silk_test_nearer_writes)
#define silk_drop_hidden_fragments SILK_KERNEL(silk_drop_hidden_fragments)
#define silk_settle_colors         SILK_KERNEL(silk_settle_colors)
#define silk_test_block            SILK_KERNEL(silk_test_block)
#define silk_test_pixel            SILK_KERNEL(silk_test_pixel)
#define silk_test_entry            SILK_KERNEL(silk_test_entry)
#define silk_test_simple_entries   SILK_KERNEL(silk_test_simple_entries)
#define silk_test_fragments        SILK_KERNEL(silk_test_fragments)
#define silk_shade_list            SILK_KERNEL(silk_shade_list)
#define silk_interpolate           SILK_KERNEL(silk_interpolate)
#define silk_finish_batch          SILK_KERNEL(silk_finish_batch)
#define silk_write_outputs         SILK_KERNEL(silk_write_outputs)
#define silk_run_shader            SILK_KERNEL(silk_run_shader)
#define silk_test_lane             SILK_KERNEL(silk_test_lane)
#define silk_write_through_door    SILK_KERNEL(silk_write_through_door)
#define silk_begin_draw            SILK_KERNEL(silk_begin_draw)
#define silk_land_parcels          SILK_KERNEL(silk_land_parcels)
#define silk_read_colors           SILK_KERNEL(silk_read_colors)

/* Adds a span of `w->draw` to the list, shading it whenever it fills. `next` may be NULL. */
void silk_rasterize(struct silk_tile_worker *w, const struct silk_span *span,
                    const struct silk_span *next);
/* `bounds` is the worker's `far` or its `near`. */
void silk_find_depth_bounds(struct silk_tile_worker *w, struct silk_depth_bounds *bounds);

/* What a shader gives the tests in place of the primitive's depth and the state's reference. */
struct silk_exports {
   const float *depth; /* scaled */
   const uint32_t *stencil;
};

/* Sets of a block's pixels. Those in neither have failed. */
struct silk_block_result {
   unsigned passed, undecided;
};

/* Tests and updates the `whole` pixels where one comparison settles every sample. Of the `partial`
 * ones, it only drops those that must fail. */
struct silk_block_result silk_test_block(struct silk_tile_worker *w, const struct silk_tests *tests,
                                         struct silk_setup *setup, unsigned block, unsigned whole,
                                         unsigned partial, const float *exported_depths);

/* Tests and updates a pixel's samples, and returns those that pass. */
unsigned silk_test_pixel(struct silk_tile_worker *w, const struct silk_tests *tests,
                         struct silk_setup *setup, unsigned pixel, unsigned mask,
                         struct silk_exports exports);

/* bounded.c: the same, for a bounded target. */
unsigned silk_test_entry(struct silk_tile_worker *w, const struct silk_tests *tests,
                         struct silk_setup *setup, struct silk_fragment f,
                         struct silk_exports exports);

/* The same for the list's untested fragments, if the draw writes colour after an early LESS or
 * LEQUAL test and no other. Removes those that fail. */
void silk_test_simple_entries(struct silk_tile_worker *w);

/* nearer.c: the same, for a target without entries whose pattern does not vary. */
void silk_test_nearer(struct silk_tile_worker *w);

/* And as a late test, for writes that are no blocks. */
void silk_test_nearer_writes(struct silk_tile_worker *w, struct silk_write *first,
                             const struct silk_write *end);

static inline bool
silk_can_test_nearer(const struct silk_tile_worker *w, const struct silk_tests *tests)
{
   return silk_tests_only_nearness(tests) && !w->has_tables && w->compress &&
          !w->target->pattern->pixel_mask;
}

/* visibility.c: clears the masks of hidden fragments, and widens those of opaque ones. */
void silk_drop_hidden_fragments(struct silk_tile_worker *w);

/* Compresses the colours that were drawn, and takes means if they are about to be resolved. */
void silk_settle_colors(struct silk_tile_worker *w);

/* Gives the list's untested fragments their early test, and removes those that fail. */
void silk_test_fragments(struct silk_tile_worker *w);

/* Shades and empties the list. */
void silk_shade_list(struct silk_tile_worker *w);

void silk_interpolate(struct silk_tile_worker *w);

/* Fills the batch's output rows. */
void silk_run_shader(struct silk_tile_worker *w);

/* Applies what the shader did to coverage, then the late tests, and writes the colours. */
void silk_finish_batch(struct silk_tile_worker *w);

void silk_read_colors(struct silk_tile_worker *w, const struct silk_output *output);
void silk_write_outputs(struct silk_tile_worker *w, const struct silk_output *outputs);

/* Tests a write that is no block, with what the shader exports. Returns the samples that pass. */
unsigned silk_test_lane(struct silk_tile_worker *w, const struct silk_tests *tests,
                        struct silk_write write);

/* tile/door/door.c: in place of the writes. For a door that writes depth, of the tests too. */
void silk_write_through_door(struct silk_tile_worker *w);

/* Makes a draw the current one, and opens what it uses. */
void silk_begin_draw(struct silk_tile_worker *w, const struct silk_fragment_draw *draw);

void silk_land_parcels(struct silk_tile_worker *w, uint32_t bin);
#endif
