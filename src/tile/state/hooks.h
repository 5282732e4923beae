/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Where a technique can join the tile stage. Each hook is called for a tile, a draw in a tile, a
 * list of fragments or a batch, and never for a pixel. gallium/objects/technique.h is where a
 * technique sets them. */
#pragma once

#include "tile/state/progress.h"
#include "tile/state/target.h"

struct silk_active_draw;
struct silk_batch;
struct silk_fragment_list;
struct silk_fragment_span;
struct silk_tile_buffers;
struct silk_tile_ctx;
struct silk_tile_draw;
struct silk_tile_worker;

/* Before a draw is rasterized in a tile, with all of its primitives there. It may change the
 * draw's `pattern`, `scanner`, `rate_map` and `filter`. */
typedef void silk_choose_rate_fn(const struct silk_tile_ctx *ctx, struct silk_active_draw *draw,
                                 const struct silk_tile_draw *tile_draws, size_t count);

/* After hidden-surface removal, and before shading. It may change the masks of a draw's fragments,
 * which are those of the list from `first` up to `end`. */
typedef void silk_filter_fn(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                            struct silk_fragment_list *list, unsigned first, unsigned end);

/* After the filter, it may shade some of a draw's fragments in its own way, through
 * tile/shade/pack.h, and empty their masks. It is the first member of a technique's own struct. */
struct silk_detour;
typedef void silk_detour_fn(const struct silk_detour *detour, const struct silk_tile_ctx *ctx,
                            const struct silk_active_draw *draw, struct silk_tile_buffers *buffers,
                            struct silk_batch *batch, const struct silk_fragment_span *span);

struct silk_detour {
   silk_detour_fn *shade;
   const struct silk_detour *next; /* is given what this one leaves; may be NULL */
};

typedef void silk_write_fn(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                           struct silk_tile_buffers *buffers, struct silk_batch *batch);

/* Takes the place of silk_write_outputs() for a shaded batch. The batch has no blocks, and none of
 * the draw's fragments is dropped for being hidden. */
struct silk_writer {
   silk_write_fn *write; /* NULL for the usual writes */
   const void *data;
   bool drops_samples; /* if the draw also writes depth, the writer runs the late tests itself */
   const char *reason; /* for the messages of techniques that cannot serve such a draw */
};

/* For a target whose attachments are stored together. */
struct silk_layout_hooks {
   /* Before a tile's first draw. */
   void (*open)(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers);

   /* Before each draw. It may change the draw's `early`, `late` and `tests_read_colors`. */
   void (*choose_tests)(const struct silk_tile_ctx *ctx, struct silk_active_draw *draw);

   /* After the last draw. Returns the set of attachments that it has saved. */
   unsigned (*save)(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers);
};

enum silk_pass_kind {
   SILK_PASS_ONLY,
   SILK_PASS_PROVISIONAL, /* some tiles may be drawn again */
   SILK_PASS_REPEAT,      /* they are, and their samples are not counted twice */
};

/* One visit to the tiles of a target. */
struct silk_pass {
   const struct silk_target *target;
   const struct silk_job *jobs;
   size_t job_count;
   enum silk_pass_kind kind;

   /* NULL unless tiles can stop. One that has begun goes on with the target without its clears. */
   struct silk_tile_progress *progress; /* by bin */
   const struct silk_target *resumed_target;

   /* These may be NULL. The first takes the place of drawing the jobs' primitives. */
   void (*draw)(struct silk_tile_worker *worker);
   void (*before_save)(const struct silk_tile_ctx *ctx, const struct silk_tile_buffers *buffers);
   void *data;
};
