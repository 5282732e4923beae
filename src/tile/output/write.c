/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: writes a batch's colours. The common blends of 8-bit colour take a pixel's samples as one
 * vector. Others run once for each distinct colour under a fragment. */
#include "tile/output/write.h"
#include "tile/common/samples.h"

static void
convert(const struct silk_active_draw *draw, struct silk_batch *batch,
        const struct silk_output *output, const float *source, const uint32_t *destination,
        unsigned destination_stride, unsigned lanes)
{
   output->code->run(&(struct silk_blend_call){
      .source = source,
      .destination = destination,
      .destination_stride = destination_stride,
      .out = batch->packed[0].u,
      .constant = draw->state->output.blend_color,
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

/* An expanded pixel's own words mean nothing, nor do the samples of a compressed one. So with
 * `writes_both`, no branch need tell the two apart. */
SILK_INLINE void
write_pixel(struct silk_tile *tile, unsigned words, unsigned pixel, unsigned mask, bool compresses,
            bool writes_both, const uint32_t *value)
{
   for (unsigned word = 0; word < words; word++) {
      const uint32_t fresh = value[(size_t)word * SILK_BATCH];
      if (writes_both || !compresses) {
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
write_packed(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
             struct silk_tile *tile, unsigned words, bool writes_both,
             const struct silk_write *writes, unsigned count)
{
   const unsigned compressing = silk_compressing_mask(ctx);
   for (const struct silk_write *write = writes, *end = writes + count; write != end; write++) {
      const unsigned pixel = write->pixel, mask = write->mask;
      const uint32_t *values = (const uint32_t *)batch->packed + write->lane;
      if (pixel & SILK_BLOCK)
         write_block(tile, words, pixel & ~SILK_BLOCK, mask, values);
      else if (!writes_both && mask == compressing)
         write_pixel(tile, words, pixel, mask, true, false, values);
      else if (mask)
         write_pixel(tile, words, pixel, mask, mask == compressing, true, values);
   }
}

static void
write_all(const struct silk_tile_ctx *ctx, const struct silk_batch *batch, struct silk_tile *tile,
          const struct silk_write *writes, unsigned count)
{
   if (tile->words == 1 && ctx->all_samples > 1)
      write_packed(ctx, batch, tile, 1, true, writes, count);
   else if (tile->words == 1)
      write_packed(ctx, batch, tile, 1, false, writes, count);
   else if (tile->words == 2)
      write_packed(ctx, batch, tile, 2, ctx->all_samples > 1, writes, count);
   else
      write_packed(ctx, batch, tile, tile->words, false, writes, count);
}

/* `terms` are the four registers of an affine blend. */
SILK_INLINE vi
blend_bytes(vi old, const vi terms[4])
{
   const vh even = vh_add_saturated(vh_scale((vh)old << 8, (vh)terms[2]), (vh)terms[0]);
   const vh odd = vh_add_saturated(vh_scale((vh)old & 0xff00, (vh)terms[3]), (vh)terms[1]);
   return (vi)(even >> 8 | (odd & 0xff00));
}

/* Turns the terms in the `packed` registers into colours, where their factors are zero. */
static void
blend_with_nothing(struct silk_batch *batch)
{
   for (unsigned lane = 0; lane < batch->lanes; lane += SILK_LANES) {
      const vi terms[4] = {vi_load(&batch->packed[0].i[lane], 0),
                           vi_load(&batch->packed[1].i[lane], 0)};
      vi_store(&batch->packed[0].i[lane], 0, blend_bytes((vi){0}, terms));
   }
}

/* All of a pixel's samples are blended at once, whatever their colours. */
SILK_INLINE void
blend_pixel(const silk_soa_reg *regs, struct silk_tile *tile, unsigned lane, unsigned pixel,
            unsigned mask, bool has_samples, bool expands)
{
   vi terms[4], values[SILK_PARTS];
   silk_unrolled (i, 4)
      terms[i] = vi_splat(regs[i].i[lane]);
   if (!has_samples) {
      tile->pixel[0][pixel] = blend_bytes(vi_splat((int32_t)tile->pixel[0][pixel]), terms)[0];
      return;
   }
   silk_load_either(tile, 0, pixel, values);
   silk_foreach_part (p) {
      values[p] = vi_blend(mask, p, blend_bytes(values[p], terms), values[p]);
      vi_store(tile->sample[0][pixel], p, values[p]);
   }
   tile->pixel[0][pixel] = values[0][0];
   silk_tile_set_expanded(tile, pixel, silk_tile_is_expanded(tile, pixel) | expands);
}

static void
blend_affine(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
             struct silk_tile *tile)
{
   const unsigned compressing = silk_compressing_mask(ctx), all = ctx->all_samples;
   const bool has_samples = all > 1 || !ctx->compress;
   const silk_soa_reg *regs = batch->packed;
   unsigned blends = 0;
   for (const struct silk_write *write = batch->writes, *end = write + batch->write_count;
        write != end; write++) {
      const unsigned lane = write->lane, pixel = write->pixel, mask = write->mask;
      if (!(pixel & SILK_BLOCK)) {
         if (mask)
            blend_pixel(regs, tile, lane, pixel, mask, has_samples, mask != compressing);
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
         blend_pixel(regs, tile, lane + i, first + i, all, true, true);
      blends += silk_count_bits(mask);
   }
   ctx->tally->counters.value[SILK_COUNT_BLENDS] += blends;
}

static void
drain_queue(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile_buffers *buffers, struct silk_batch *batch,
            const struct silk_output *output)
{
   struct silk_blend_queue *queue = &batch->queue;
   if (!queue->count)
      return;

   convert(draw, batch, output, queue->source[0].f, queue->destination[0].u, SILK_BATCH,
           queue->count);
   write_all(ctx, batch, &buffers->tiles[output->attachment], queue->writes, queue->count);
   for (unsigned i = 0; i < queue->count; i++) {
      queue->waiting_samples[queue->writes[i].pixel] = 0;
      queue->waiting_pixels[queue->writes[i].pixel / 16] = 0;
   }
   ctx->tally->counters.value[SILK_COUNT_BLENDS] += queue->count;
   queue->count = 0;
}

SILK_INLINE void
enqueue(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
        struct silk_tile_buffers *buffers, struct silk_batch *batch,
        const struct silk_output *output, unsigned words, struct silk_write write)
{
   struct silk_blend_queue *queue = &batch->queue;
   const struct silk_tile *tile = &buffers->tiles[output->attachment];
   const unsigned pixel = write.pixel;

   /* A sample's colour is read as it is queued, so it can wait only once. */
   if ((queue->waiting_samples[pixel] & write.mask) || queue->count > SILK_BATCH - SILK_MAX_SAMPLES)
      drain_queue(ctx, draw, buffers, batch, output);
   queue->waiting_samples[pixel] |= write.mask;
   queue->waiting_pixels[pixel / 16] |= 1u << pixel % 16;

   const bool expanded = silk_tile_is_expanded(tile, pixel);
   for (unsigned left = write.mask, same; left; left &= ~same) {
      assert(queue->count < SILK_BATCH);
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
      const uint32_t *source = &batch->out[output->reg].u[write.lane];
      silk_unrolled (c, 4)
         queue->source[c].u[lane] = source[(size_t)c * SILK_BATCH];
      for (size_t c = 4; output->dual_source && c < 8; c++)
         queue->source[c].u[lane] = source[c * SILK_BATCH];
      queue->writes[lane] = (struct silk_write){lane, pixel, same};
   }
}

SILK_INLINE void
blend_all(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
          struct silk_tile_buffers *buffers, struct silk_batch *batch,
          const struct silk_output *output, unsigned words)
{
   struct silk_tile *tile = &buffers->tiles[output->attachment];
   for (unsigned i = 0; i < batch->write_count; i++) {
      const struct silk_write write = batch->writes[i];
      if (!(write.pixel & SILK_BLOCK)) {
         if (write.mask)
            enqueue(ctx, draw, buffers, batch, output, words, write);
         continue;
      }

      /* A block's compressed pixels are blended where they lie. */
      const unsigned first = write.pixel & ~SILK_BLOCK;
      if (batch->queue.waiting_pixels[first / 16] & write.mask)
         drain_queue(ctx, draw, buffers, batch, output);
      const unsigned expanded = write.mask & silk_tile_expanded_set(tile, first / 16);
      if (write.mask != expanded) {
         convert(draw, batch, output, &batch->out[output->reg].f[write.lane],
                 &tile->pixel[0][first], SILK_TILE_PIXELS, 16);
         write_block(tile, words, first, write.mask & ~expanded, (const uint32_t *)batch->packed);
         ctx->tally->counters.value[SILK_COUNT_BLENDS] += silk_count_bits(write.mask & ~expanded);
      }
      silk_foreach_bit (k, expanded)
         enqueue(ctx, draw, buffers, batch, output, words,
                 (struct silk_write){write.lane + k, first + k, ctx->all_samples});
   }
   drain_queue(ctx, draw, buffers, batch, output);
}

/* Blends the lanes of some writes, whose destinations have been gathered, and stores them. */
static void
blend_gathered(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile *tile, struct silk_batch *batch, const struct silk_output *output,
               const struct silk_write *first, const struct silk_write *end)
{
   convert(draw, batch, output, batch->out[output->reg].f, batch->queue.destination[0].u,
           SILK_BATCH, batch->lanes);
   write_all(ctx, batch, tile, first, end - first);
}

/* Without samples a lane has one destination, so a batch is blended as it lies. Only a pixel that
 * comes twice splits it. */
SILK_INLINE void
blend_lanes(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile *tile, struct silk_batch *batch, const struct silk_output *output,
            unsigned words)
{
   silk_soa_reg *destination = batch->queue.destination;
   uint16_t gathered[SILK_TILE_BLOCKS] = {0};
   unsigned blends = 0;
   const struct silk_write *first = batch->writes, *end = first + batch->write_count;
   for (const struct silk_write *write = first; write != end; write++) {
      const size_t lane = write->lane, pixel = write->pixel & ~SILK_BLOCK;
      const bool is_block = write->pixel & SILK_BLOCK;
      const unsigned pixels = is_block ? write->mask : (unsigned)write->mask << pixel % 16;
      if (gathered[pixel / 16] & pixels) {
         blend_gathered(ctx, draw, tile, batch, output, first, write);
         memset(gathered, 0, sizeof(gathered));
         first = write;
      }
      gathered[pixel / 16] |= pixels;
      blends += silk_count_bits(pixels);
      for (unsigned w = 0; w < words; w++) {
         if (is_block)
            memcpy(&destination[w].u[lane], &tile->pixel[w][pixel], 16 * sizeof(uint32_t));
         else
            destination[w].u[lane] = tile->pixel[w][pixel];
      }
   }
   blend_gathered(ctx, draw, tile, batch, output, first, end);
   ctx->tally->counters.value[SILK_COUNT_BLENDS] += blends;
}

static void
write_colors(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
             struct silk_tile_buffers *buffers, struct silk_batch *batch,
             const struct silk_output *output)
{
   struct silk_tile *tile = &buffers->tiles[output->attachment];
   if (!output->written)
      return;

   if (!output->reads_destination) {
      convert(draw, batch, output, batch->out[output->reg].f, batch->packed[0].u, SILK_BATCH,
              batch->lanes);
      write_all(ctx, batch, tile, batch->writes, batch->write_count);
   } else if (draw->state->output.assumes_opaque) {
      convert(draw, batch, output, batch->out[output->reg].f, batch->packed[0].u, SILK_BATCH,
              batch->lanes);
      blend_with_nothing(batch);
      write_all(ctx, batch, tile, batch->writes, batch->write_count);
   } else if (output->affine) {
      convert(draw, batch, output, batch->out[output->reg].f, batch->packed[0].u, SILK_BATCH,
              batch->lanes);
      blend_affine(ctx, batch, tile);
   } else if (ctx->all_samples == 1 && ctx->compress && ctx->blocks && !batch->shares_lanes) {
      blend_lanes(ctx, draw, tile, batch, output, SILK_MIN(tile->words, SILK_MAX_WORDS));
   } else if (tile->words == 2) {
      blend_all(ctx, draw, buffers, batch, output, 2);
   } else if (tile->words == 1) {
      blend_all(ctx, draw, buffers, batch, output, 1);
   } else {
      blend_all(ctx, draw, buffers, batch, output, tile->words);
   }
}

void
silk_write_outputs(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                   struct silk_tile_buffers *buffers, struct silk_batch *batch,
                   const struct silk_output *outputs)
{
   for (unsigned i = 0; i < draw->state->output.output_count; i++)
      write_colors(ctx, draw, buffers, batch, &outputs[i]);
}

void
silk_read_colors(const struct silk_active_draw *draw, const struct silk_tile_buffers *buffers,
                 struct silk_batch *batch, const struct silk_output *output)
{
   const struct silk_tile *tile = &buffers->tiles[output->attachment];
   if (!(draw->state->shading.info->colors_read >> output->attachment & 1))
      return;

   for (unsigned word = 0; word < tile->words; word++) {
      for (unsigned i = 0; i < batch->lanes; i++) {
         const unsigned pixel = batch->pixel[i];
         batch->packed[word].u[i] = silk_tile_is_expanded(tile, pixel)
                                       ? tile->sample[word][pixel][batch->sample[i]]
                                       : tile->pixel[word][pixel];
      }
   }
   output->code->other(&(struct silk_blend_call){
      .destination = batch->packed[0].u,
      .destination_stride = SILK_BATCH,
      .out = batch->in[SILK_IN_LAST_COLORS + 4 * output->attachment].u,
      .lanes = batch->lanes,
   });
}
