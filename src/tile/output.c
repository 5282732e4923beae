/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: writes a batch's colours, blending once for each distinct colour under a fragment. */
#include "tile/samples.h"

static void
convert(struct silk_tile_worker *w, const struct silk_output *output, const float *source,
        const uint32_t *destination, unsigned destination_stride, unsigned lanes)
{
   output->code->run(&(struct silk_blend_call){
      .source = source,
      .destination = destination,
      .destination_stride = destination_stride,
      .out = w->packed[0].u,
      .constant = w->batch.draw->state->blend_color,
      .lanes = lanes,
   });
}

SILK_INLINE void
write_block(struct silk_tile_worker *w, struct silk_tile *tile, unsigned words, unsigned first,
            unsigned pixels, unsigned lane)
{
   for (unsigned word = 0; word < words; word++) {
      vi values[SILK_PARTS];
      silk_foreach_part (p)
         values[p] = vi_load(&w->packed[word].u[lane], p);
      silk_store_masked(&tile->pixel[word][first], pixels, values);
   }
   tile->spilled[first / 16] &= ~pixels;
}

/* Stores what is in the `packed` rows. */
SILK_INLINE void
write_packed(struct silk_tile_worker *w, struct silk_tile *tile, unsigned words,
             const struct silk_write *writes, unsigned count)
{
   for (unsigned i = 0; i < count; i++) {
      const struct silk_write write = writes[i];
      if (write.pixel & SILK_BLOCK)
         write_block(w, tile, words, write.pixel & ~SILK_BLOCK, write.mask, write.lane);
      else if (write.mask)
         silk_write_samples(w, tile, words, write.pixel, write.mask, &w->packed[0].u[write.lane],
                            SILK_BATCH);
   }
}

static void
write_all(struct silk_tile_worker *w, struct silk_tile *tile, const struct silk_write *writes,
          unsigned count)
{
   if (tile->words == 1)
      write_packed(w, tile, 1, writes, count);
   else
      write_packed(w, tile, tile->words, writes, count);
}

static void
drain_queue(struct silk_tile_worker *w, const struct silk_output *output)
{
   struct silk_blend_queue *queue = &w->queue;
   if (!queue->count)
      return;

   convert(w, output, queue->source[0].f, queue->destination[0].u, SILK_BATCH, queue->count);
   write_all(w, &w->tiles[output->attachment], queue->writes, queue->count);
   for (unsigned i = 0; i < queue->count; i++) {
      queue->waiting_samples[queue->writes[i].pixel] = 0;
      queue->waiting_pixels[queue->writes[i].pixel / 16] = 0;
   }
   w->counters.value[SILK_COUNT_BLENDS] += queue->count;
   queue->count = 0;
}

SILK_INLINE void
enqueue(struct silk_tile_worker *w, const struct silk_output *output, unsigned words,
        struct silk_write write)
{
   struct silk_blend_queue *queue = &w->queue;
   const struct silk_tile *tile = &w->tiles[output->attachment];
   const unsigned pixel = write.pixel;

   /* A sample's colour is read as it is queued, so it can wait only once. */
   if ((queue->waiting_samples[pixel] & write.mask) || queue->count > SILK_BATCH - SILK_MAX_SAMPLES)
      drain_queue(w, output);
   queue->waiting_samples[pixel] |= write.mask;
   queue->waiting_pixels[pixel / 16] |= 1u << pixel % 16;

   const bool spilled = silk_tile_is_spilled(tile, pixel);
   for (unsigned left = write.mask, same; left; left &= ~same) {
      const unsigned lane = queue->count++, sample = __builtin_ctz(left);
      same = left;
      for (unsigned word = 0; word < words; word++) {
         const uint32_t *samples = tile->sample[word][pixel];
         const uint32_t old = spilled ? samples[sample] : tile->pixel[word][pixel];
         unsigned equal = spilled ? 0 : left;
         silk_foreach_part (p)
            equal |= vi_bits(vi_load(samples, p) == (int32_t)old, p);
         same &= equal;
         queue->destination[word].u[lane] = old;
      }
      for (unsigned c = 0; c < (output->dual_source ? 8 : 4); c++)
         queue->source[c].u[lane] = w->out[output->row + c].u[write.lane];
      queue->writes[lane] = (struct silk_write){lane, pixel, same};
   }
}

SILK_INLINE void
blend_all(struct silk_tile_worker *w, const struct silk_output *output, unsigned words)
{
   struct silk_tile *tile = &w->tiles[output->attachment];
   for (unsigned i = 0; i < w->batch.write_count; i++) {
      const struct silk_write write = w->batch.writes[i];
      if (!(write.pixel & SILK_BLOCK)) {
         if (write.mask)
            enqueue(w, output, words, write);
         continue;
      }

      /* A block's unspilled pixels are blended where they lie. */
      const unsigned first = write.pixel & ~SILK_BLOCK;
      if (w->queue.waiting_pixels[first / 16] & write.mask)
         drain_queue(w, output);
      const unsigned spilled = write.mask & tile->spilled[first / 16];
      if (write.mask != spilled) {
         convert(w, output, &w->out[output->row].f[write.lane], &tile->pixel[0][first],
                 SILK_TILE_PIXELS, 16);
         write_block(w, tile, words, first, write.mask & ~spilled, 0);
         w->counters.value[SILK_COUNT_BLENDS] += silk_count_bits(write.mask & ~spilled);
      }
      silk_foreach_bit (k, spilled)
         enqueue(w, output, words, (struct silk_write){write.lane + k, first + k, w->all_samples});
   }
   drain_queue(w, output);
}

void
silk_write_colors(struct silk_tile_worker *w, const struct silk_output *output)
{
   struct silk_tile *tile = &w->tiles[output->attachment];
   if (!output->written)
      return;

   if (!output->reads_destination) {
      convert(w, output, w->out[output->row].f, w->packed[0].u, SILK_BATCH, w->batch.lanes);
      write_all(w, tile, w->batch.writes, w->batch.write_count);
   } else if (tile->words == 1) {
      blend_all(w, output, 1);
   } else {
      blend_all(w, output, tile->words);
   }
}

void
silk_read_colors(struct silk_tile_worker *w, const struct silk_output *output)
{
   const struct silk_batch *batch = &w->batch;
   const struct silk_tile *tile = &w->tiles[output->attachment];
   if (!(batch->draw->state->layout->colors_read >> output->attachment & 1))
      return;

   for (unsigned word = 0; word < tile->words; word++) {
      for (unsigned i = 0; i < batch->lanes; i++) {
         const unsigned pixel = batch->pixel[i];
         w->packed[word].u[i] = silk_tile_is_spilled(tile, pixel)
                                   ? tile->sample[word][pixel][batch->sample[i]]
                                   : tile->pixel[word][pixel];
      }
   }
   output->code->other(&(struct silk_blend_call){
      .destination = w->packed[0].u,
      .destination_stride = SILK_BATCH,
      .out = w->in[SILK_IN_LAST_COLORS + 4 * output->attachment].u,
      .lanes = batch->lanes,
   });
}
