/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Commands that move texels without drawing. */
#pragma once

#include "util/format/u_formats.h"

#include "graph/timeline.h"
#include "surface/transfer.h"

/* One side of a copy. */
struct silk_rows {
   struct silk_storage *storage; /* NULL for the program's memory, and then the caller must wait */
   uint8_t *data;
   ptrdiff_t row_stride_B;
   size_t layer_stride_B;
   enum pipe_format format; /* its blocks are what a copy counts */
};

/* Whether a copy between two formats gives what GL's own conversion does. */
bool silk_can_convert(enum pipe_format to, enum pipe_format from);

void silk_submit_copy(struct silk_timeline *timeline, struct silk_rows to, struct silk_rows from,
                      size_t columns, size_t rows, size_t layers);

/* `linear` holds the transfer's image, and may be NULL if it has none. */
void silk_submit_tile_transfer(struct silk_timeline *timeline,
                               const struct silk_tile_transfer *transfer,
                               struct silk_storage *linear);

/* Makes every sample zero. */
void silk_submit_msaa_clear(struct silk_timeline *timeline, struct silk_msaa_surface *msaa);

/* The rows of `row_B` bytes that make a task of any such command. */
size_t silk_rows_in_task(size_t row_B);
