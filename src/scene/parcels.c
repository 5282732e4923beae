/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/parcels.h"

#include "scene/shift.h"

/* A parcel stays in a core's cache while it is binned, and all of them fit the shared one. */
#define PARCEL_PIXELS 8192
#define ALL_PARCELS_B ((size_t)16 << 20)

static size_t
most_pixels(const struct silk_listed *listed)
{
   return (size_t)listed->widest_px * (listed->pixels.y1 - listed->pixels.y0);
}

static void
skip_finished_jobs(const struct silk_scene *scene, size_t job_count,
                   struct silk_parcel_cursor *cursor)
{
   while (cursor->job < job_count &&
          cursor->primitive ==
             silk_array_count(&scene->jobs[cursor->job].listed, struct silk_listed))
      *cursor = (struct silk_parcel_cursor){.job = cursor->job + 1};
}

/* Takes a band of a large primitive, or some small ones. Returns the most pixels that they have. */
static size_t
cut_parcel(const struct silk_job *job, struct silk_parcel_cursor *cursor,
           struct silk_parcel *parcel)
{
   const struct silk_listed *first =
      (const struct silk_listed *)job->listed.data + cursor->primitive;
   const struct silk_listed *end =
      (const struct silk_listed *)job->listed.data + silk_array_count(&job->listed, *first);
   parcel->draw = ((const struct silk_epoch *)job->epochs.data)[first->entry.epoch].draw;
   parcel->vertices = job->vertices.data;
   parcel->first = first;
   parcel->end = first + 1;

   size_t pixels = most_pixels(first);
   if (pixels > PARCEL_PIXELS) {
      const bool flips = parcel->draw->state->landing->flips;
      const int rows = (int)silk_round_up(PARCEL_PIXELS / first->widest_px + 1, 2);
      parcel->first_turn = ((flips ? -first->pixels.y1 : first->pixels.y0) & ~1) + cursor->rows;
      parcel->end_turn = parcel->first_turn + rows;
      const bool is_last = parcel->end_turn >= (flips ? -first->pixels.y0 : first->pixels.y1);
      cursor->rows = is_last ? 0 : cursor->rows + rows;
      cursor->primitive += is_last;
      return (size_t)rows * first->widest_px;
   }

   while (parcel->end < end && parcel->end->entry.epoch == first->entry.epoch &&
          pixels + most_pixels(parcel->end) <= PARCEL_PIXELS)
      pixels += most_pixels(parcel->end++);
   parcel->first_turn = INT32_MIN;
   parcel->end_turn = INT32_MAX;
   cursor->primitive += parcel->end - first;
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
   const struct silk_shift shift = silk_begin_shift(task->scene, task->target, scratch);
   silk_scatter_fn *scatter = SILK_PICK_KERNEL(silk_scatter, silk_settings()->isa);
   for (size_t i; (i = __atomic_fetch_add(&task->next, 1, __ATOMIC_RELAXED)) < task->count;)
      scatter(shift.worker, &task->scene->parcels[i]);
   silk_end_shift(shift);
}

size_t
silk_shade_parcels(struct silk_scene *scene, const struct silk_target *target, size_t job_count,
                   struct silk_parcel_cursor *cursor)
{
   struct shading task = {.scene = scene, .target = target};
   skip_finished_jobs(scene, job_count, cursor);
   for (size_t size_B = 0;
        cursor->job < job_count && task.count < SILK_ROUND_PARCELS && size_B < ALL_PARCELS_B;) {
      struct silk_parcel *parcel = &scene->parcels[task.count++];
      const size_t pixels = cut_parcel(&scene->jobs[cursor->job], cursor, parcel);
      size_B += pixels * silk_vragment_size(parcel->draw->state->landing);
      skip_finished_jobs(scene, job_count, cursor);
   }

   const uint64_t start_us = silk_microseconds();
   silk_pool_run(&scene->engine->pool, task.count, shading_task, &task, scene->scratch);
   scene->counters.value[SILK_COUNT_TILE_US] += silk_microseconds() - start_us;
   return task.count;
}
