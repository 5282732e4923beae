/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/relocation/schedule.h"

#include "config/settings.h"
#include "techniques/relocation/chunk.h"

/* A chunk stays in a core's cache while it is binned, and all of them fit the shared one. */
#define CHUNK_PIXELS 8192
#define ALL_CHUNKS_B ((size_t)16 << 20)

/* Where the cutting of a round's jobs has got to. All zero is the start. */
struct cursor {
   size_t job, primitive;
   int rows; /* of that primitive */
};

static size_t
most_pixels(const struct silk_listed *listed)
{
   return (size_t)listed->widest_px * (listed->pixels.y1 - listed->pixels.y0);
}

static void
skip_finished_jobs(const struct silk_round *round, struct cursor *cursor)
{
   while (cursor->job < round->job_count &&
          cursor->primitive ==
             silk_array_count(&round->jobs[cursor->job].listed, struct silk_listed))
      *cursor = (struct cursor){.job = cursor->job + 1};
}

/* Takes a band of a large primitive, or some small ones. Returns the most pixels that they have. */
static size_t
cut_chunk(const struct silk_job *job, struct cursor *cursor, struct silk_reloc_chunk *chunk)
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
      const struct silk_reloc_state *reloc = chunk->draw->state->pass_data;
      const bool flips = reloc->flips;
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

static void
shade_chunk(struct silk_tile_worker *worker, void *data, size_t index)
{
   struct silk_reloc_chunks *chunks = data;
   SILK_PICK_KERNEL(silk_scatter, silk_settings()->isa)(worker, &chunks->at[index]);
}

/* `cursor->job` reaches the round's count with the last chunk. */
static void
cut_chunks(const struct silk_round *round, struct cursor *cursor, struct silk_reloc_chunks *chunks)
{
   skip_finished_jobs(round, cursor);
   chunks->count = 0;
   for (size_t size_B = 0; cursor->job < round->job_count && chunks->count < SILK_MAX_CHUNKS &&
                           size_B < ALL_CHUNKS_B;) {
      struct silk_reloc_chunk *chunk = &chunks->at[chunks->count++];
      const size_t pixels = cut_chunk(&round->jobs[cursor->job], cursor, chunk);
      size_B += pixels * silk_reloc_fragment_size(chunk->draw->state->pass_data);
      skip_finished_jobs(round, cursor);
   }
}

struct memory {
   struct silk_storage storage;
   struct cursor cursor;
   struct silk_reloc_chunks chunks;
};

static void
destroy_memory(struct silk_storage *storage)
{
   struct silk_reloc_chunks *chunks = &((struct memory *)storage)->chunks;
   for (struct silk_reloc_chunk *chunk = chunks->at; chunk < chunks->at + SILK_MAX_CHUNKS;
        chunk++) {
      silk_array_free(&chunk->reloc_fragments);
      silk_array_free(&chunk->order);
      silk_array_free(&chunk->bins.starts);
   }
   free(storage);
}

struct silk_storage *
silk_reloc_memory_create(void)
{
   struct memory *memory = silk_calloc(1, sizeof(*memory));
   if (memory)
      memory->storage = (struct silk_storage){.destroy = destroy_memory, .references = 1};
   return (struct silk_storage *)memory;
}

/* Its calls take turns: one shades some chunks, and the next writes them in a pass. */
struct silk_tasks *
silk_draw_relocated(struct silk_round *round, void *data)
{
   struct memory *memory = data;
   struct silk_reloc_chunks *chunks = &memory->chunks;
   if (round->calls % 2) {
      struct silk_bin_load load = {0};
      for (size_t i = 0; i < chunks->count; i++)
         silk_bin_load_add(&load, &chunks->at[i].bins,
                           silk_array_count(&chunks->at[i].order, uint32_t));
      return silk_pass_tasks(round, load);
   }

   if (round->calls)
      silk_end_pass(round);
   else
      memory->cursor = (struct cursor){0};
   if (round->calls && memory->cursor.job == round->job_count)
      return NULL;
   cut_chunks(round, &memory->cursor, chunks);
   silk_begin_pass(round, memory->cursor.job == round->job_count);
   round->pass.draw = SILK_PICK_KERNEL(silk_write_relocated_chunks, silk_settings()->isa);
   round->pass.data = chunks;
   return silk_tile_tasks(round, chunks->count, shade_chunk, chunks);
}
