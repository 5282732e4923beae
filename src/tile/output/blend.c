/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. A pixel with one colour is blended as one lane, and the samples of an expanded one as
 * sixteen. */
#include "tile/output/blend.h"

#include "tile/common/samples.h"
#include "tile/output/store.h"

/* `terms` are the four registers of an affine blend. */
SILK_INLINE vi
blend_bytes(vi old, const vi terms[4])
{
   const vh even = vh_add_saturated(vh_scale((vh)old << 8, (vh)terms[2]), (vh)terms[0]);
   const vh odd = vh_add_saturated(vh_scale((vh)old & 0xff00, (vh)terms[3]), (vh)terms[1]);
   return (vi)(even >> 8 | (odd & 0xff00));
}

void
silk_blend_with_nothing(struct silk_batch *batch)
{
   for (unsigned lane = 0; lane < batch->lanes; lane += SILK_LANES) {
      const vi terms[4] = {vi_load(&batch->packed[0].i[lane], 0),
                           vi_load(&batch->packed[1].i[lane], 0)};
      vi_store(&batch->packed[0].i[lane], 0, blend_bytes((vi){0}, terms));
   }
}

/* All of a pixel's samples are blended at once, whatever their colours. */
SILK_INLINE void
blend_pixel(const silk_soa_reg *regs, struct silk_tile *tile, size_t lane, size_t pixel,
            unsigned mask, bool has_samples, unsigned all)
{
   vi terms[4], values[SILK_PARTS];
   silk_unrolled (i, 4)
      terms[i] = vi_splat(regs[i].i[lane]);
   if (!has_samples) {
      tile->pixel[0][pixel] = blend_bytes(vi_splat((int32_t)tile->pixel[0][pixel]), terms)[0];
      return;
   }
   const int32_t was_expanded = (int32_t)tile->expanded[pixel];
   const uint32_t old = tile->pixel[0][pixel];
   vi blended[SILK_PARTS];
   silk_load_either(tile, 0, pixel, values);
   silk_foreach_part (p) {
      blended[p] = blend_bytes(values[p], terms);
      vi_store(tile->sample[0][pixel], p, vi_blend(mask, p, blended[p], values[p]));
   }
   const int64_t changes = -(int64_t)((uint32_t)blended[0][0] ^ old);
   tile->pixel[0][pixel] = blended[0][0];
   tile->expanded[pixel] = (int8_t)(was_expanded | (changes & ((int64_t)mask - all)) >> 63);
}

SILK_INLINE void
blend_affine(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
             struct silk_tile *tile, bool has_samples)
{
   const unsigned all = ctx->all_samples;
   const silk_soa_reg *regs = batch->packed;
   unsigned blends = 0;
   for (const struct silk_write *write = batch->writes, *end = write + batch->write_count;
        write != end; write++) {
      const size_t lane = write->lane, pixel = write->pixel;
      const unsigned mask = write->mask;
      if (!mask)
         continue;
      if (!(pixel & SILK_BLOCK)) {
         blend_pixel(regs, tile, lane, pixel, mask, has_samples, all);
         blends++;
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
         blend_pixel(regs, tile, lane + i, first + i, all, true, all);
      blends += silk_count_bits(mask);
   }
   ctx->tally->counters.value[SILK_COUNT_BLENDS] += blends;
}

void
silk_blend_affine(const struct silk_tile_ctx *ctx, const struct silk_batch *batch,
                  struct silk_tile *tile)
{
   if (ctx->all_samples > 1 || !ctx->compress)
      blend_affine(ctx, batch, tile, true);
   else
      blend_affine(ctx, batch, tile, false);
}

/* A batch's writes, by how they are blended. No pixel has a `lane` write after another write. */
struct sorted_writes {
   unsigned lane_count, sample_count, blends;
   struct silk_write lanes[2 * SILK_BATCH + 1], samples[3 * SILK_BATCH + 1];
};

/* Gathers the destinations of the writes that find one colour, which no other has changed. */
SILK_INLINE void
sort_writes(const struct silk_tile_ctx *ctx, const struct silk_tile *tile, struct silk_batch *batch,
            unsigned words, struct sorted_writes *out)
{
   const unsigned never = batch->shares_lanes || !ctx->blocks ? 0xffff : 0;
   uint16_t taken[SILK_TILE_BLOCKS] = {0};
   struct silk_write *lanes = out->lanes, *samples = out->samples;
   unsigned blends = 0;
   for (const struct silk_write *write = batch->writes, *end = write + batch->write_count;
        write != end; write++) {
      const size_t lane = write->lane, pixel = write->pixel & ~SILK_BLOCK, block = pixel / 16;
      const unsigned mixed = taken[block] | silk_tile_expanded_set(tile, block) | never;
      if (write->pixel & SILK_BLOCK) {
         taken[block] |= write->mask;
         blends += silk_count_bits(write->mask);
         for (unsigned w = 0; w < words; w++)
            memcpy(&batch->destination[w].u[lane], &tile->pixel[w][pixel], 16 * sizeof(uint32_t));
         *lanes++ = (struct silk_write){lane, write->pixel, write->mask & ~mixed};
         silk_foreach_bit (i, write->mask & mixed)
            *samples++ = (struct silk_write){lane + i, pixel + i, ctx->all_samples};
         continue;
      }
      if (!write->mask)
         continue;

      const bool is_mixed = mixed >> pixel % 16 & 1;
      taken[block] |= 1u << pixel % 16;
      blends++;
      for (unsigned w = 0; w < words; w++)
         batch->destination[w].u[lane] = tile->pixel[w][pixel];
      *lanes = *samples = *write;
      lanes += !is_mixed;
      samples += is_mixed;
   }
   out->lane_count = lanes - out->lanes;
   out->sample_count = samples - out->samples;
   out->blends = blends;
   assert(out->sample_count < SILK_COUNT(out->samples));
}

/* Blends the colours that are queued. */
static void
drain_queue(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
            struct silk_tile *tile, struct silk_batch *batch, const struct silk_output *output)
{
   struct silk_blend_queue *queue = &batch->queue;
   silk_pack_colors(draw, batch, output, queue->source, queue->count);
   silk_store_colors(ctx, batch, tile, queue->writes, queue->count);
   for (unsigned i = 0; i < queue->count; i++)
      queue->waiting_samples[queue->writes[i].pixel] = 0;
   queue->count = 0;
}

/* Gives a lane to each distinct colour under the writes, in a tile of one word. */
static void
blend_distinct(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile *tile, struct silk_batch *batch, const struct silk_output *output,
               const struct sorted_writes *sorted)
{
   struct silk_blend_queue *queue = &batch->queue;
   for (const struct silk_write *write = sorted->samples, *end = write + sorted->sample_count;
        write != end; write++) {
      const unsigned pixel = write->pixel;
      const uint32_t *source = &batch->out[output->reg].u[write->lane];

      /* A sample's colour is read as it is queued, so it can wait only once. */
      if ((queue->waiting_samples[pixel] & write->mask) ||
          queue->count > SILK_BATCH - SILK_MAX_SAMPLES)
         drain_queue(ctx, draw, tile, batch, output);
      queue->waiting_samples[pixel] |= write->mask;

      const bool is_expanded = silk_tile_is_expanded(tile, pixel);
      unsigned lane = queue->count;
      for (unsigned left = write->mask, same; left; left &= ~same, lane++) {
         const unsigned sample = __builtin_ctz(left);
         same = is_expanded ? left & silk_tile_samples_like(tile, 1, pixel, sample) : left;
         batch->destination[0].u[lane] = silk_tile_sample(tile, pixel, sample);
         silk_unrolled (c, 4)
            queue->source[c].u[lane] = source[(size_t)c * SILK_BATCH];
         queue->writes[lane] = (struct silk_write){lane, pixel, same};
      }
      queue->count = lane;
   }
   drain_queue(ctx, draw, tile, batch, output);
}

void
silk_blend_any(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
               struct silk_tile *tile, struct silk_batch *batch, const struct silk_output *output)
{
   struct sorted_writes sorted;
   if (tile->words == 1)
      sort_writes(ctx, tile, batch, 1, &sorted);
   else if (tile->words == 2)
      sort_writes(ctx, tile, batch, 2, &sorted);
   else
      sort_writes(ctx, tile, batch, SILK_MAX_WORDS, &sorted);
   ctx->tally->counters.value[SILK_COUNT_BLENDS] += sorted.blends;

   if (sorted.lane_count) {
      silk_pack_colors(draw, batch, output, &batch->out[output->reg], batch->lanes);
      silk_store_colors(ctx, batch, tile, sorted.lanes, sorted.lane_count);
   }
   if (sorted.sample_count && output->is_costly && ctx->blocks)
      blend_distinct(ctx, draw, tile, batch, output, &sorted);
   else if (sorted.sample_count)
      output->code->other(&(struct silk_sample_blend_call){
         .source = batch->out[output->reg].f,
         .constant = draw->state->output.blend_color,
         .writes = sorted.samples,
         .pixels = (uint32_t *)tile->pixel,
         .samples = (uint32_t *)tile->sample,
         .expanded = tile->expanded,
         .write_count = sorted.sample_count,
         .sample_count = ctx->target->pattern->count,
         .compressing = silk_compressing_mask(ctx),
      });
}
