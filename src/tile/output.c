/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: writes a batch's colours. The common blends of 8-bit colour take a pixel's samples as one
 * vector. Others run once for each distinct colour under a fragment. */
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
write_block(struct silk_tile *tile, unsigned words, unsigned first, unsigned pixels,
            const uint32_t *values)
{
   for (unsigned word = 0; word < words; word++) {
      vi fresh[SILK_PARTS];
      silk_foreach_part (p)
         fresh[p] = vi_load(values + (size_t)word * SILK_BATCH, p);
      silk_store_masked(&tile->pixel[word][first], pixels, fresh);
   }
   silk_foreach_bit (i, pixels & silk_tile_expanded_set(tile, first / 16))
      tile->expanded[first + i] = 0;
}

/* A expanded pixel's own words mean nothing, so they can be written either way. */
SILK_INLINE void
write_pixel(struct silk_tile *tile, unsigned words, unsigned pixel, unsigned mask, bool compresses,
            const uint32_t *value)
{
   for (unsigned word = 0; word < words; word++) {
      const uint32_t fresh = value[(size_t)word * SILK_BATCH];
      if (!compresses) {
         vi old[SILK_PARTS];
         silk_load_either(tile, word, pixel, old);
         silk_foreach_part (p)
            vi_store(tile->sample[word][pixel], p,
                     vi_blend(mask, p, vi_splat((int32_t)fresh), old[p]));
      }
      tile->pixel[word][pixel] = fresh;
   }
   silk_tile_set_expanded(tile, pixel, !compresses);
}

/* Stores what is in the `packed` registers. */
SILK_INLINE void
write_packed(struct silk_tile_worker *w, struct silk_tile *tile, unsigned words,
             const struct silk_write *writes, unsigned count)
{
   const unsigned compressing = silk_compressing_mask(w);
   for (const struct silk_write *write = writes, *end = writes + count; write != end; write++) {
      const unsigned pixel = write->pixel, mask = write->mask;
      const uint32_t *values = (const uint32_t *)w->packed + write->lane;
      if (pixel & SILK_BLOCK)
         write_block(tile, words, pixel & ~SILK_BLOCK, mask, values);
      else if (mask == compressing)
         write_pixel(tile, words, pixel, mask, true, values);
      else if (mask)
         write_pixel(tile, words, pixel, mask, false, values);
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

/* `terms` are the four registers of an affine blend. */
SILK_INLINE vi
blend_bytes(vi old, const vi terms[4])
{
   const vh even = vh_add_saturated(vh_scale((vh)old << 8, (vh)terms[2]), (vh)terms[0]);
   const vh odd = vh_add_saturated(vh_scale((vh)old & 0xff00, (vh)terms[3]), (vh)terms[1]);
   return (vi)(even >> 8 | (odd & 0xff00));
}

/* All of a pixel's samples are blended at once, whatever their colours. */
SILK_INLINE void
blend_pixel(const silk_soa_reg *regs, struct silk_tile *tile, unsigned lane, unsigned pixel,
            unsigned mask, bool expands)
{
   vi terms[4], values[SILK_PARTS];
   silk_unrolled (i, 4)
      terms[i] = vi_splat(regs[i].i[lane]);
   if (!expands && !tile->expanded[pixel]) {
      tile->pixel[0][pixel] = blend_bytes(vi_splat((int32_t)tile->pixel[0][pixel]), terms)[0];
      return;
   }
   silk_load_either(tile, 0, pixel, values);
   silk_foreach_part (p)
      vi_store(tile->sample[0][pixel], p,
               vi_blend(mask, p, blend_bytes(values[p], terms), values[p]));
   silk_tile_set_expanded(tile, pixel, true);
}

static void
blend_affine(struct silk_tile_worker *w, struct silk_tile *tile)
{
   const unsigned compressing = silk_compressing_mask(w), all = w->all_samples;
   const silk_soa_reg *regs = w->packed;
   unsigned blends = 0;
   for (const struct silk_write *write = w->batch.writes, *end = write + w->batch.write_count;
        write != end; write++) {
      const unsigned lane = write->lane, pixel = write->pixel, mask = write->mask;
      if (!(pixel & SILK_BLOCK)) {
         if (mask)
            blend_pixel(regs, tile, lane, pixel, mask, mask != compressing);
         blends += mask != 0;
         continue;
      }

      const unsigned first = pixel & ~SILK_BLOCK;
      silk_foreach_part (p) {
         vi terms[4];
         silk_unrolled (i, 4)
            terms[i] = vi_load(&regs[i].i[lane], p);
         const vi old = vi_load(&tile->pixel[0][first], p);
         vi_store(&tile->pixel[0][first], p, vi_blend(mask, p, blend_bytes(old, terms), old));
      }
      silk_foreach_bit (i, mask & silk_tile_expanded_set(tile, first / 16))
         blend_pixel(regs, tile, lane + i, first + i, all, true);
      blends += silk_count_bits(mask);
   }
   w->counters.value[SILK_COUNT_BLENDS] += blends;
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

   const bool expanded = silk_tile_is_expanded(tile, pixel);
   for (unsigned left = write.mask, same; left; left &= ~same) {
      const unsigned lane = queue->count++, sample = __builtin_ctz(left);
      same = left;
      for (unsigned word = 0; word < words; word++) {
         const uint32_t *samples = tile->sample[word][pixel];
         const uint32_t old = expanded ? samples[sample] : tile->pixel[word][pixel];
         unsigned equal = expanded ? 0 : left;
         for (int p = 0; expanded && p < SILK_PARTS; p++)
            equal |= vi_equal(vi_load(samples, p), vi_splat((int32_t)old), p);
         same &= equal;
         queue->destination[word].u[lane] = old;
      }
      const uint32_t *source = &w->out[output->reg].u[write.lane];
      silk_unrolled (c, 4)
         queue->source[c].u[lane] = source[(size_t)c * SILK_BATCH];
      for (size_t c = 4; output->dual_source && c < 8; c++)
         queue->source[c].u[lane] = source[c * SILK_BATCH];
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

      /* A block's compressed pixels are blended where they lie. */
      const unsigned first = write.pixel & ~SILK_BLOCK;
      if (w->queue.waiting_pixels[first / 16] & write.mask)
         drain_queue(w, output);
      const unsigned expanded = write.mask & silk_tile_expanded_set(tile, first / 16);
      if (write.mask != expanded) {
         convert(w, output, &w->out[output->reg].f[write.lane], &tile->pixel[0][first],
                 SILK_TILE_PIXELS, 16);
         write_block(tile, words, first, write.mask & ~expanded, (const uint32_t *)w->packed);
         w->counters.value[SILK_COUNT_BLENDS] += silk_count_bits(write.mask & ~expanded);
      }
      silk_foreach_bit (k, expanded)
         enqueue(w, output, words, (struct silk_write){write.lane + k, first + k, w->all_samples});
   }
   drain_queue(w, output);
}

static void
write_colors(struct silk_tile_worker *w, const struct silk_output *output)
{
   struct silk_tile *tile = &w->tiles[output->attachment];
   if (!output->written)
      return;

   if (!output->reads_destination) {
      convert(w, output, w->out[output->reg].f, w->packed[0].u, SILK_BATCH, w->batch.lanes);
      write_all(w, tile, w->batch.writes, w->batch.write_count);
   } else if (output->affine) {
      convert(w, output, w->out[output->reg].f, w->packed[0].u, SILK_BATCH, w->batch.lanes);
      blend_affine(w, tile);
   } else if (tile->words == 1) {
      blend_all(w, output, 1);
   } else {
      blend_all(w, output, tile->words);
   }
}

void
silk_write_outputs(struct silk_tile_worker *w, const struct silk_output *outputs)
{
   for (unsigned i = 0; i < w->batch.draw->state->output_count; i++)
      write_colors(w, &outputs[i]);
}

void
silk_read_colors(struct silk_tile_worker *w, const struct silk_output *output)
{
   const struct silk_batch *batch = &w->batch;
   const struct silk_tile *tile = &w->tiles[output->attachment];
   if (!(batch->draw->state->info->colors_read >> output->attachment & 1))
      return;

   for (unsigned word = 0; word < tile->words; word++) {
      for (unsigned i = 0; i < batch->lanes; i++) {
         const unsigned pixel = batch->pixel[i];
         w->packed[word].u[i] = silk_tile_is_expanded(tile, pixel)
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
