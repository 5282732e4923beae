/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: packs fragments into full batches, across primitives, and shades them.
 *
 * A well filled block takes a subgroup of sixteen lanes, from the batch's end down. Everything else
 * takes single lanes, or quads if the shader takes derivatives, from its start up.
 */
#include <assert.h>

#include "tile/output/finish.h"
#include "tile/shade/block_entry.h"
#include "tile/shade/lanes.h"
#include "tile/shade/pack.h"
#include "tile/shade/shader.h"

/* For fewer, a block entry is not worth ending the batch. */
#define MIN_ENTRY_BLOCKS 4

struct packer {
   const struct silk_tile_ctx *ctx;
   const struct silk_active_draw *draw;
   struct silk_tile_buffers *buffers;
   struct silk_setup *setups;
   struct silk_batch *batch;
   const struct silk_fragment_state *state;
   const struct silk_fragment_span *span;
   bool has_pieces;                      /* the batch does */
   unsigned loose, dense;                /* the lanes from the first up to the second are free */
   const struct silk_setup *block_setup; /* of the block at `dense`, whose edge pixels may follow */
   unsigned block;
   const struct silk_setup *quad_setup; /* for which the batch's `quad_stamp` stands */
   unsigned shaded;
   bool offers_blocks;                     /* to the block entry */
   const struct silk_setup *offered_setup; /* the latest whose blocks were counted */
   unsigned cold_blocks, pairs;            /* that each hot entry could have taken */
};

static void
shade_batch(struct packer *p)
{
   struct silk_batch *batch = p->batch;
   const unsigned loose_end = silk_round_up(p->loose, SILK_SUBGROUP);
   batch->lanes = loose_end + SILK_BATCH - p->dense;
   if (!batch->lanes)
      return;

   p->pairs += batch->lanes / (2 * SILK_SUBGROUP);
   silk_pad_batch(batch, p->loose);
   if (loose_end != p->dense && p->dense != SILK_BATCH)
      close_gap(batch, loose_end, p->dense);
   if (p->span->prepare)
      p->span->prepare(p->span->data, p->ctx, batch);
   silk_run_shader(p->ctx, p->draw, p->buffers, batch);
   silk_finish_batch(p->ctx, p->draw, p->buffers, batch);

   if (p->has_pieces)
      memset(batch->sample, 0, sizeof(batch->sample));
   p->has_pieces = batch->has_offsets = batch->has_depth_slopes = false;
   batch->lanes = batch->write_count = 0;
   p->loose = 0;
   p->dense = SILK_BATCH;
   p->block_setup = p->quad_setup = NULL;
}

SILK_INLINE unsigned
take_lanes(struct packer *p, struct silk_setup *setup, unsigned pixel, unsigned sample, int count)
{
   if (p->loose == p->dense)
      shade_batch(p);
   const unsigned lane = p->loose;
   p->loose += count;
   silk_unrolled (i, count) {
      p->batch->setup[lane + i] = setup;
      p->batch->pixel[lane + i] = (int32_t)pixel + i;
      p->batch->sample[lane + i] = (int32_t)sample;
      p->batch->cover[lane + i] = 0;
   }
   return lane;
}

SILK_INLINE unsigned
quad_lane(struct packer *p, struct silk_setup *setup, unsigned pixel, unsigned sample)
{
   struct silk_batch *batch = p->batch;
   uint64_t *entry = &batch->quad_lanes[sample][pixel / 4];
   if (setup != p->quad_setup || *entry < batch->quad_stamp) {
      const unsigned lane = take_lanes(p, setup, pixel & ~3u, sample, 4);
      batch->quad_stamp += setup != p->quad_setup ? SILK_BATCH : 0;
      p->quad_setup = setup;
      *entry = batch->quad_stamp + lane;
   }
   return *entry % SILK_BATCH + pixel % 4;
}

SILK_INLINE void
add_lane(struct packer *p, struct silk_setup *setup, unsigned pixel, unsigned sample, unsigned mask,
         unsigned cover)
{
   unsigned lane;
   if (setup == p->block_setup && pixel / 16 == p->block)
      lane = p->dense + pixel % 16;
   else if (p->state->shading.quads)
      lane = quad_lane(p, setup, pixel, sample);
   else
      lane = take_lanes(p, setup, pixel, sample, 1);
   p->batch->cover[lane] = (int32_t)cover;
   p->batch->writes[p->batch->write_count++] = (struct silk_write){lane, pixel, mask};
}

SILK_INLINE void
add_pixel(struct packer *p, struct silk_setup *setup, unsigned pixel, unsigned mask, unsigned cover)
{
   if (!p->state->shading.per_sample) {
      add_lane(p, setup, pixel, 0, mask, cover);
      return;
   }
   silk_foreach_bit (sample, mask & cover)
      add_lane(p, setup, pixel, sample, 1u << sample, 1u << sample);
}

static void
add_piece(struct packer *p, struct silk_setup *setup, struct silk_fragment f)
{
   const unsigned pixel = f.pixel % SILK_TILE_PIXELS, sample = f.pixel / SILK_TILE_PIXELS;
   if (p->state->shading.per_sample) {
      add_pixel(p, setup, pixel, f.mask, f.cover);
      return;
   }
   static_assert(SILK_PIECE == SILK_MAX_SAMPLES * SILK_TILE_PIXELS, "the flag adds to the sample");
   const unsigned lane = p->state->shading.quads ? quad_lane(p, setup, pixel, sample)
                                                 : take_lanes(p, setup, pixel, sample, 1);
   p->batch->cover[lane] = f.cover;
   p->batch->writes[p->batch->write_count++] = (struct silk_write){lane, pixel, f.mask};
   p->has_pieces = true;
}

SILK_INLINE struct cursor
open_cursor(const struct packer *p)
{
   return (struct cursor){p->loose, p->dense, &p->batch->writes[p->batch->write_count]};
}

SILK_INLINE void
close_cursor(struct packer *p, struct cursor at)
{
   p->loose = at.loose;
   p->dense = at.dense;
   p->batch->write_count = at.write - p->batch->writes;
}

SILK_INLINE bool
is_dense(struct silk_fragment block)
{
   return block.mask && silk_count_bits(block.mask | block.cover) >= SILK_DENSE_BLOCK_PIXELS;
}

SILK_INLINE bool
is_to_be_offered(const struct packer *p, struct silk_fragment f)
{
   return p->offers_blocks && &p->setups[f.setup] != p->offered_setup && silk_is_whole_block(f);
}

/* For a shader that takes single lanes. It packs for as long as that needs no other step, and has
 * no branch on which pixels are hidden. */
static const struct silk_fragment *
add_plain_fragments(struct packer *p, const struct silk_fragment *f,
                    const struct silk_fragment *end)
{
   struct silk_batch *batch = p->batch;
   struct silk_setup *setups = p->setups;
   const unsigned all = p->ctx->all_samples;
   struct cursor at = open_cursor(p);
   size_t shaded = -at.loose;
   while (f != end) {
      struct silk_setup *setup = &setups[f->setup];
      if (f->pixel < SILK_TILE_PIXELS) {
         if (takes_vector(at, f, end)) {
            f = put_loose_pixels(batch, &at, setups, f, end);
            continue;
         }
         if (at.loose == at.dense)
            break;
         const bool is_visible = f->mask;
         batch->setup[at.loose] = setup;
         batch->pixel[at.loose] = f->pixel;
         batch->cover[at.loose] = f->cover;
         memcpy(at.write, f++, sizeof(*f));
         at.write->lane = at.loose;
         at.loose += is_visible;
         at.write += is_visible;
         continue;
      }

      const struct silk_fragment block = *f;
      if (!(block.pixel & SILK_BLOCK) || at.loose + 16 > at.dense)
         break;
      if (!is_dense(block)) {
         put_loose_block(batch, &at, setup, block, all);
         f++;
         continue;
      }
      if (!p->state->output.writes_blocks || is_to_be_offered(p, block))
         break;
      at.dense -= 16;
      put_dense_block(batch, at.dense, setup, block, all);
      *at.write++ = (struct silk_write){at.dense, block.pixel, block.mask};
      const struct silk_write *edges = at.write;
      f = put_edge_pixels(batch, &at, block, f + 1, end);
      shaded += silk_count_bits(block.mask) + (at.write - edges);
   }
   p->block_setup = at.dense == p->dense ? p->block_setup : NULL;
   p->shaded += shaded + at.loose;
   close_cursor(p, at);
   return f;
}

/* The same for a shader that takes quads. No branch asks whether a pixel's quad has lanes yet. */
static const struct silk_fragment *
add_quad_fragments(struct packer *p, const struct silk_fragment *f, const struct silk_fragment *end)
{
   struct silk_batch *batch = p->batch;
   struct silk_setup *setups = p->setups;
   const struct silk_setup *latest = p->quad_setup;
   struct cursor at = open_cursor(p);
   const struct silk_write *first_write = at.write;
   uint64_t stamp = batch->quad_stamp;
   for (; f != end && f->pixel < SILK_TILE_PIXELS && at.loose != at.dense; f++) {
      if (!f->mask)
         continue;
      struct silk_setup *setup = &setups[f->setup];
      stamp += (uint64_t)(setup != latest) * SILK_BATCH;
      latest = setup;
      put_in_quad(batch, &at, setup, f, stamp);
   }
   batch->quad_stamp = stamp;
   p->quad_setup = latest;
   p->shaded += at.write - first_write;
   close_cursor(p, at);
   return f;
}

/* Returns the first fragment that it has left. */
static const struct silk_fragment *
add_block(struct packer *p, struct silk_setup *setup, const struct silk_fragment *f,
          const struct silk_fragment *end)
{
   const struct silk_fragment block = *f++;
   const unsigned first = block.pixel & ~SILK_BLOCK, all = p->ctx->all_samples;
   const bool dense = !p->state->shading.per_sample && is_dense(block);
   p->shaded += silk_count_bits(block.mask);
   if (dense) {
      if (p->loose + 16 > p->dense)
         shade_batch(p);
      p->dense -= 16;
      p->block_setup = setup;
      p->block = first / 16;
      put_dense_block(p->batch, p->dense, setup, block, all);
      memset(&p->batch->sample[p->dense], 0, sizeof(int32_t[16]));
   }

   if (dense && p->state->output.writes_blocks) {
      p->batch->writes[p->batch->write_count++] =
         (struct silk_write){p->dense, block.pixel, block.mask};
   } else {
      silk_foreach_bit (i, block.mask)
         add_pixel(p, setup, first + i, all, all);
   }
   if (!dense)
      return f;

   struct cursor at = open_cursor(p);
   f = put_edge_pixels(p->batch, &at, block, f, end);
   p->shaded += at.write - open_cursor(p).write;
   close_cursor(p, at);
   return f;
}

/* From a primitive's first block on. Those that the entry takes are left empty. Returns where
 * packing goes on. */
static const struct silk_fragment *
offer_blocks(struct packer *p, struct silk_fragment *first, const struct silk_fragment *end)
{
   const bool has_entry = p->draw->recorded->block_entry.funcs;
   const unsigned enough = has_entry ? MIN_ENTRY_BLOCKS : SILK_TILE_BLOCKS;
   unsigned count = 0;
   for (const struct silk_fragment *f = first;
        f != end && f->setup == first->setup && count < enough; f++)
      count += silk_is_whole_block(*f);
   p->offered_setup = &p->setups[first->setup];
   if (count < MIN_ENTRY_BLOCKS)
      return first;
   if (!has_entry) {
      p->cold_blocks += count;
      return first;
   }
   shade_batch(p);
   return silk_run_block_entry(p->ctx, p->draw, p->buffers, p->batch, p->offered_setup, first, end);
}

void
silk_shade_span(const struct silk_tile_ctx *ctx, const struct silk_active_draw *draw,
                struct silk_tile_buffers *buffers, struct silk_batch *batch,
                const struct silk_fragment_span *span)
{
   struct packer p = {ctx,   draw,        buffers, span->setups,
                      batch, draw->state, span,    .dense = SILK_BATCH};
   assert(!batch->lanes && !batch->write_count && !batch->has_xy_pixels);
   batch->shader_scratch.has_preamble = false;
   const bool packs_loosely = ctx->pack && !p.state->shading.quads && !p.state->shading.per_sample;
   const bool packs_quads = ctx->pack && p.state->shading.quads && !p.state->shading.per_sample;
   if (batch->has_sample_numbers && packs_loosely)
      memset(batch->sample, 0, sizeof(batch->sample));
   batch->has_sample_numbers =
      p.state->shading.per_sample || (batch->has_sample_numbers && !packs_loosely);

   const struct silk_fragment_draw *recorded = draw->recorded;
   p.offers_blocks =
      (recorded->block_entry.funcs || recorded->block_entry.cold_subgroups) && !draw->late;
   unsigned previous = 0;
   for (const struct silk_fragment *f = span->first, *end = span->end; f != end;) {
      if (packs_loosely && (f = add_plain_fragments(&p, f, end)) == end)
         break;
      if (packs_quads && (f = add_quad_fragments(&p, f, end)) == end)
         break;
      if (!f->mask) {
         f++;
         continue;
      }
      struct silk_setup *setup = &span->setups[f->setup];
      if (!ctx->pack && f->setup != previous)
         shade_batch(&p);
      previous = f->setup;

      if (is_to_be_offered(&p, *f)) {
         f = offer_blocks(&p, &span->first[f - span->first], end);
      } else if (f->pixel & SILK_BLOCK) {
         f = add_block(&p, setup, f, end);
      } else if (f->pixel & SILK_PIECE) {
         add_piece(&p, setup, *f++);
         p.shaded++;
      } else {
         add_pixel(&p, setup, f->pixel, f->mask, f->cover);
         p.shaded++;
         f++;
      }
   }
   shade_batch(&p);
   silk_count_cold(recorded->block_entry, p.cold_blocks);
   silk_count_cold(recorded->batch_entry,
                   p.pairs > p.cold_blocks / 2 ? 2 * p.pairs - p.cold_blocks : 0);
   silk_commit_samples_passed(ctx, draw);
   ctx->tally->counters.value[SILK_COUNT_SHADED] += p.shaded;
}
