/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The kernels' steps, which share a worker.
 *
 * primitives.c and raster.c turn primitives into a list of fragments, and depth.c tests them. The
 * list is shaded only when it is full or the tile is done: visibility.c drops what later fragments
 * hide, pack.c fills batches from the rest, interpolate.c gives a batch its inputs, and output.c
 * writes it. */
#pragma once

#include "tile/worker.h"

#define silk_rasterize                 SILK_KERNEL(silk_rasterize)
#define silk_find_hiz_bounds           SILK_KERNEL(silk_find_hiz_bounds)
#define silk_ztest_less                SILK_KERNEL(silk_ztest_less)
#define silk_ztest_less_writes         SILK_KERNEL(silk_ztest_less_writes)
#define silk_drop_hidden_fragments     SILK_KERNEL(silk_drop_hidden_fragments)
#define silk_recompress_colors         SILK_KERNEL(silk_recompress_colors)
#define silk_test_block                SILK_KERNEL(silk_test_block)
#define silk_test_pixel                SILK_KERNEL(silk_test_pixel)
#define silk_test_entry                SILK_KERNEL(silk_test_entry)
#define silk_test_simple_entries       SILK_KERNEL(silk_test_simple_entries)
#define silk_test_fragments            SILK_KERNEL(silk_test_fragments)
#define silk_shade_list                SILK_KERNEL(silk_shade_list)
#define silk_interpolate               SILK_KERNEL(silk_interpolate)
#define silk_finish_batch              SILK_KERNEL(silk_finish_batch)
#define silk_write_outputs             SILK_KERNEL(silk_write_outputs)
#define silk_run_shader                SILK_KERNEL(silk_run_shader)
#define silk_test_lane                 SILK_KERNEL(silk_test_lane)
#define silk_write_through_screen_door SILK_KERNEL(silk_write_through_screen_door)
#define silk_begin_draw                SILK_KERNEL(silk_begin_draw)
#define silk_write_relocated_chunks    SILK_KERNEL(silk_write_relocated_chunks)
#define silk_read_colors               SILK_KERNEL(silk_read_colors)

/* Adds a tile draw of `w->draw` to the list, shading it whenever it fills. `next` may be NULL. */
void silk_rasterize(struct silk_tile_worker *w, const struct silk_tile_draw *tile_draw,
                    const struct silk_tile_draw *next);
/* `bounds` is the worker's `far` or its `near`. */
void silk_find_hiz_bounds(struct silk_tile_worker *w, struct silk_hiz_bounds *bounds);

/* What a shader gives the tests in place of the primitive's depth and the state's reference. */
struct silk_exports {
   const float *depth; /* scaled */
   const uint32_t *stencil;
};

static inline float
silk_exported_depth(const struct silk_tile_worker *w, unsigned lane)
{
   return w->out[SILK_OUT_DEPTH].f[lane] * w->target->depth_format.scale;
}

/* Sets of a block's pixels. Those in neither have failed. */
struct silk_block_result {
   unsigned passed, undecided;
};

/* Tests and updates the `whole` pixels where one comparison decides every sample. Of the `partial`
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
void silk_ztest_less(struct silk_tile_worker *w);

/* And as a late test, for writes that are no blocks. */
void silk_ztest_less_writes(struct silk_tile_worker *w, struct silk_write *first,
                            const struct silk_write *end);

static inline bool
silk_can_ztest_less(const struct silk_tile_worker *w, const struct silk_tests *tests)
{
   return silk_tests_are_only_less(tests) && !w->has_tables && w->compress &&
          !w->target->pattern->pixel_mask;
}

/* visibility.c: clears the masks of hidden fragments, and widens those of opaque ones. */
void silk_drop_hidden_fragments(struct silk_tile_worker *w);

/* Compresses the colours that were drawn, and takes means if they are about to be resolved. */
void silk_recompress_colors(struct silk_tile_worker *w);

/* Gives the list's untested fragments their early test, and removes those that fail. */
void silk_test_fragments(struct silk_tile_worker *w);

/* Shades and empties the list. */
void silk_shade_list(struct silk_tile_worker *w);

void silk_interpolate(struct silk_tile_worker *w);

/* Fills the batch's output registers. */
void silk_run_shader(struct silk_tile_worker *w);

/* Applies what the shader did to coverage, then the late tests, and writes the colours. */
void silk_finish_batch(struct silk_tile_worker *w);

void silk_read_colors(struct silk_tile_worker *w, const struct silk_output *output);
void silk_write_outputs(struct silk_tile_worker *w, const struct silk_output *outputs);

/* Tests a write that is no block, with what the shader exports. Returns the samples that pass. */
unsigned silk_test_lane(struct silk_tile_worker *w, const struct silk_tests *tests,
                        struct silk_write write);

/* tile/screen_door/screen_door.c: in place of the writes. For a screen door that writes depth, of
 * the tests too. */
void silk_write_through_screen_door(struct silk_tile_worker *w);

/* Makes a draw the current one, and opens what it uses. */
void silk_begin_draw(struct silk_tile_worker *w, const struct silk_fragment_draw *draw);

void silk_write_relocated_chunks(struct silk_tile_worker *w, uint32_t bin);
