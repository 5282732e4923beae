/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/chunks.h"

#include "scene/worker.h"

/* A chunk stays in a core's cache while it is binned, and all of them fit the shared one. */
#define CHUNK_PIXELS 8192
#define ALL_CHUNKS_B ((size_t)16 << 20)

static size_t
most_pixels(const struct silk_listed *listed)
{
   return (size_t)listed->widest_px * (listed->pixels.y1 - listed->pixels.y0);
}

static void
skip_finished_jobs(const struct silk_scene *scene, size_t job_count,
                   struct silk_reloc_chunk_cursor *cursor)
{
   while (cursor->job < job_count &&
          cursor->primitive ==
             silk_array_count(&scene->jobs[cursor->job].listed, struct silk_listed))
      *cursor = (struct silk_reloc_chunk_cursor){.job = cursor->job + 1};
}

/* Takes a band of a large primitive, or some small ones. Returns the most pixels that they have. */
static size_t
cut_chunk(const struct silk_job *job, struct silk_reloc_chunk_cursor *cursor,
          struct silk_reloc_chunk *chunk)
{
   const struct silk_listed *first =
      (const struct silk_listed *)job->listed.data + cursor->primitive;
   const struct silk_listed *end =
      (const struct silk_listed *)job->listed.data + silk_array_count(&job->listed, *first);
   chunk->draw = ((const struct silk_job_draw *)job->job_draws.data)[first->entry.job_draw].draw;
   chunk->vertices = job->vertices.data;
   chunk->first = first;
   chunk->end = first + 1;

   size_t pixels = most_pixels(first);
   if (pixels > CHUNK_PIXELS) {
      const bool flips = chunk->draw->state->reloc->flips;
      const int rows = (int)silk_round_up(CHUNK_PIXELS / first->widest_px + 1, 2);
      chunk->first_ordered_y = ((flips ? -first->pixels.y1 : first->pixels.y0) & ~1) + cursor->rows;
      chunk->end_ordered_y = chunk->first_ordered_y + rows;
      const bool is_last = chunk->end_ordered_y >= (flips ? -first->pixels.y0 : first->pixels.y1);
      cursor->rows = is_last ? 0 : cursor->rows + rows;
      cursor->primitive += is_last;
      return (size_t)rows * first->widest_px;
   }

   while (chunk->end < end && chunk->end->entry.job_draw == first->entry.job_draw &&
          pixels + most_pixels(chunk->end) <= CHUNK_PIXELS)
      pixels += most_pixels(chunk->end++);
   chunk->first_ordered_y = INT32_MIN;
   chunk->end_ordered_y = INT32_MAX;
   cursor->primitive += chunk->end - first;
   return pixels;
}

struct shading {
   struct silk_scene *scene;
   const struct silk_target *target;
   size_t next, count;
};

static void
shading_task(void *data, struct silk_scratch *scratch)
{
   struct shading *task = data;
   const struct silk_session session = silk_worker_begin(task->scene, task->target, scratch);
   silk_scatter_fn *scatter = SILK_PICK_KERNEL(silk_scatter, silk_settings()->isa);
   for (size_t i; (i = __atomic_fetch_add(&task->next, 1, __ATOMIC_RELAXED)) < task->count;)
      scatter(session.worker, &task->scene->chunks[i]);
   silk_worker_end(session);
}

size_t
silk_shade_chunks(struct silk_scene *scene, const struct silk_target *target, size_t job_count,
                  struct silk_reloc_chunk_cursor *cursor)
{
   struct shading task = {.scene = scene, .target = target};
   skip_finished_jobs(scene, job_count, cursor);
   for (size_t size_B = 0;
        cursor->job < job_count && task.count < SILK_ROUND_CHUNKS && size_B < ALL_CHUNKS_B;) {
      struct silk_reloc_chunk *chunk = &scene->chunks[task.count++];
      const size_t pixels = cut_chunk(&scene->jobs[cursor->job], cursor, chunk);
      size_B += pixels * silk_reloc_fragment_size(chunk->draw->state->reloc);
      skip_finished_jobs(scene, job_count, cursor);
   }

   const uint64_t start_us = silk_microseconds();
   silk_pool_run(&scene->engine->pool, task.count, shading_task, &task, scene->scratch);
   scene->counters.value[SILK_COUNT_TILE_US] += silk_microseconds() - start_us;
   return task.count;
}
