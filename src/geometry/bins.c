/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/bins.h"

size_t
silk_job_size(const struct silk_job *job)
{
   size_t captured_B = 0;
   for (unsigned i = 0; i < PIPE_MAX_SO_BUFFERS; i++)
      captured_B += job->stages.captured[i].size_B;
   return captured_B + job->vertices.size_B + job->bin_prims.size_B + job->large.size_B +
          job->listed.size_B + job->bins.starts.size_B;
}

void
silk_job_free(struct silk_job *job)
{
   silk_array_free(&job->vertices);
   silk_array_free(&job->job_draws);
   silk_array_free(&job->bin_prims);
   silk_array_free(&job->large);
   silk_array_free(&job->listed);
   silk_array_free(&job->bins.starts);
   for (unsigned i = 0; i < PIPE_MAX_SO_BUFFERS; i++)
      silk_array_free(&job->stages.captured[i]);
}

uint32_t *
silk_count_bins(struct silk_bin_index *index, const uint32_t *bins, size_t stride_B, size_t count)
{
   const size_t step = stride_B / sizeof(*bins);
   uint32_t first = UINT32_MAX, last = 0;
   for (size_t i = 0; i < count; i++) {
      first = SILK_MIN(first, bins[i * step]);
      last = SILK_MAX(last, bins[i * step]);
   }

   const size_t length = (size_t)last - first + 3;
   index->starts.size_B = index->count = 0;
   uint32_t *starts = silk_array_append(&index->starts, length * sizeof(*starts));
   if (!starts)
      return NULL;

   /* Each bin's cursor is one place ahead, so that it ends as the start of the next bin. */
   memset(starts, 0, length * sizeof(*starts));
   for (size_t i = 0; i < count; i++)
      starts[bins[i * step] - first + 2]++;
   for (size_t i = 2; i < length; i++)
      starts[i] += starts[i - 1];
   index->first = first;
   index->count = last - first + 1;
   return starts + 1;
}
