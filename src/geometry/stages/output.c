/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/stages/output.h"

static void
capture_buffer(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
               const struct silk_capture *capture, unsigned buffer)
{
   const size_t vertices = (size_t)shaded->count * shaded->corner_count,
                stride = capture->buffers[buffer].stride_B / 4;
   uint32_t *out =
      silk_array_append(&g->job->stages.captured[buffer], vertices * stride * sizeof(*out));
   g->failed |= !out;
   for (const struct silk_captured_word *word = capture->words;
        out && word < capture->words + capture->word_count; word++) {
      for (size_t i = 0; word->buffer == buffer && i < vertices; i++)
         out[i * stride + word->word] =
            word->reg < 0
               ? 0
               : shaded->vertices[(size_t)shaded->corners[i] * shaded->vertex_words + word->reg];
   }
}

void
silk_output_primitives(struct silk_geometry_worker *g, const struct silk_shaded *shaded,
                       unsigned stream, silk_rasterize_fn *rasterize)
{
   const struct silk_stages *stages = g->state->stages;
   struct silk_stage_results *results = &g->job->stages;
   const bool is_drawn = stream == 0 && !g->state->raster.rasterizer_discard;
   if (stages->counts || stages->capture)
      results->counts.streams[stream].primitives_storage_needed += shaded->count;
   results->counts.statistics.c_invocations += is_drawn ? shaded->count : 0;
   results->counts.statistics.c_primitives += is_drawn ? shaded->count : 0;

   if (stages->capture) {
      results->capture = stages->capture;
      results->captured_primitives[stream] += shaded->count;
      for (unsigned i = 0; i < PIPE_MAX_SO_BUFFERS; i++) {
         if (stages->capture->buffers[i].data && stages->capture->buffers[i].stream == stream)
            capture_buffer(g, shaded, stages->capture, i);
      }
   }
   if (is_drawn && shaded->count)
      rasterize(g, shaded);
}

static void
write_buffer(const struct silk_capture *capture, unsigned buffer, const uint8_t *from,
             size_t vertices)
{
   const size_t stride_B = capture->buffers[buffer].stride_B;
   uint8_t *to = capture->buffers[buffer].data + *capture->buffers[buffer].offset_B;
   *capture->buffers[buffer].offset_B += vertices * stride_B;
   if (capture->buffers[buffer].is_dense) {
      memcpy(to, from, vertices * stride_B);
      return;
   }
   for (const struct silk_captured_word *word = capture->words;
        word < capture->words + capture->word_count; word++) {
      for (size_t i = 0, at_B = sizeof(uint32_t) * word->word;
           word->buffer == buffer && i < vertices; i++, at_B += stride_B)
         memcpy(to + at_B, from + at_B, sizeof(uint32_t));
   }
}

/* A primitive is written only if it fits in every buffer of its stream. Returns how many were. */
static uint32_t
write_stream(const struct silk_stage_results *results, unsigned stream)
{
   const struct silk_capture *capture = results->capture;
   uint32_t count = results->captured_primitives[stream];
   unsigned buffers = 0;
   for (unsigned i = 0; i < PIPE_MAX_SO_BUFFERS; i++) {
      if (!capture->buffers[i].data || capture->buffers[i].stream != stream)
         continue;
      const uint32_t size_B = capture->buffers[i].size_B,
                     room_B = size_B - SILK_MIN(*capture->buffers[i].offset_B, size_B);
      count = SILK_MIN(count, room_B / (capture->buffers[i].stride_B * capture->corner_count));
      buffers |= 1u << i;
   }
   silk_foreach_bit (i, count ? buffers : 0)
      write_buffer(capture, i, results->captured[i].data, (size_t)count * capture->corner_count);
   return buffers ? count : 0;
}

void
silk_commit_stage_results(const struct silk_stage_results *results,
                          struct silk_stage_counts *totals)
{
   silk_add_stage_counts(totals, &results->counts);
   for (unsigned stream = 0; results->capture && stream < PIPE_MAX_VERTEX_STREAMS; stream++)
      totals->streams[stream].num_primitives_written += write_stream(results, stream);
}
