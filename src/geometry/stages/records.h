/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What the stages share: filling in records, and calling a shader. */
#pragma once

#include "geometry/worker.h"

/* For each word of a vertex's record, the output register that it comes from, or -1. */
struct silk_record_links {
   unsigned count;
   int16_t regs[SILK_MAX_OUTPUT_REGS];
};

struct silk_record_links silk_link_record(struct silk_record_layout layout,
                                          const struct silk_outputs *outputs);

/* Returns the end of what it wrote. A word that nothing gives is that of (0, 0, 0, 1). */
uint32_t *silk_fill_record(uint32_t *out, const struct silk_record_links *links,
                           const uint32_t *vertex);

/* The same for all corners of a primitive. */
uint32_t *silk_fill_corners(uint32_t *out, const struct silk_record_links *links,
                            const struct silk_shaded *shaded, uint32_t primitive);

/* Runs a stage for the worker's input registers, with `size_B` bytes of records. */
void silk_run_stage(struct silk_geometry_worker *g, enum silk_later_stage stage, unsigned lanes,
                    void *records, size_t size_B);

static inline struct pipe_query_data_pipeline_statistics *
silk_statistics(const struct silk_geometry_worker *g)
{
   return &g->job->stages.counts.statistics;
}
