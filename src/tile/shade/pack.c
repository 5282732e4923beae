/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: packs the list's fragments into full batches, across primitives, and shades them.
 *
 * A well filled block takes a subgroup of sixteen lanes. Everything else takes single lanes, or
 * quads if the shader takes derivatives, from a subgroup that stays open until it is full.
 */
#include <assert.h>

#include "base/simd.h"
#include "tile/output/finish.h"
#include "tile/shade/block_entry.h"
#include "tile/shade/hsr.h"
#include "tile/shade/pack.h"
#include "tile/shade/shader.h"
#include "tile/zs/tests.h"

/* For fewer, a block entry is not worth ending the batch. */
#define MIN_ENTRY_BLOCKS 4

static_assert(sizeof(struct silk_write) == sizeof(struct silk_fragment) &&
                 offsetof(struct silk_write, mask) == offsetof(struct silk_fragment, mask),
              "a write is copied from a fragment");

struct packer {
   const struct silk_tile_ctx *ctx;
   const struct silk_active_draw *draw;
   struct silk_tile_buffers *buffers;
   struct silk_setup *setups;
   struct silk_batch *batch;
   const struct silk_fragment_state *state;
   const struct silk_fragment_span *span;
   bool has_pieces;     /* the batch does */
   unsigned next_loose; /* the open subgroup's first free lane; on a subgroup's boundary if none */
   const struct silk_setup *block_setup; /* the latest block, whose edge pixels may follow */
   unsigned block, block_lane;
   unsigned shaded;
   const struct silk_setup *offered_setup; /* the latest whose blocks were counted */
   unsigned cold_blocks, pairs;            /* that each hot entry could have taken */
};

static void
shade_batch(struct packer *p)
{
   struct silk_batch *batch = p->batch;
   if (!batch->lanes)
      return;

   p->pairs += batch->lanes / (2 * SILK_SUBGROUP);
   silk_pad_batch(batch, p->next_loose);
   if (p->span->prepare)
      p->span->prepare(p->span->data, p->ctx, batch);
   silk_run_shader(p->ctx, p->draw, p->buffers, batch);
   silk_finish_batch(p->ctx, p->draw, p->buffers, batch);

   if (p->has_pieces)
      memset(batch->sample, 0, sizeof(batch->sample));
   p->has_pieces = batch->has_offsets = batch->has_depth_slopes = false;
   batch->lanes = batch->write_count = 0;
   p->next_loose = 0;
   p->block_setup = NULL;
}

SILK_INLINE unsigned
take_subgroup(struct packer *p)
{
   if (p->batch->lanes == SILK_BATCH)
      shade_batch(p);
   p->batch->lanes += SILK_SUBGROUP;
   return p->batch->lanes - SILK_SUBGROUP;
}

SILK_INLINE unsigned
take_lanes(struct packer *p, struct silk_setup *setup, unsigned pixel, unsigned sample, int count)
{
   const unsigned lane = p->next_loose % SILK_SUBGROUP ? p->next_loose : take_subgroup(p);
   p->next_loose = lane + count;
   silk_unrolled (i, count) {
      p->batch->setup[lane + i] = setup;
      p->batch->pixel[lane + i] = (int32_t)pixel + i;
      p->batch->sample[lane + i] = (int32_t)sample;
      p->batch->cover[lane + i] = 0;
   }
   return lane;
}

/* The table of quads is never cleared: an element counts only if the lane that it names agrees. */
SILK_INLINE unsigned
quad_lane(struct packer *p, struct silk_setup *setup, unsigned pixel, unsigned sample)
{
   const struct silk_batch *batch = p->batch;
   uint8_t *entry = &p->batch->quad_lane[sample][pixel / 4];
   const unsigned lane = *entry;
   const bool filled = lane < batch->lanes && !(lane >= p->next_loose &&
                                                lane < silk_round_up(p->next_loose, SILK_SUBGROUP));
   if (!filled || batch->setup[lane] != setup || batch->pixel[lane] != (int32_t)(pixel & ~3u) ||
       batch->sample[lane] != (int32_t)sample)
      *entry = take_lanes(p, setup, pixel & ~3u, sample, 4);
   return *entry + pixel % 4;
}

SILK_INLINE void
add_lane(struct packer *p, struct silk_setup *setup, unsigned pixel, unsigned sample, unsigned mask,
         unsigned cover)
{
   unsigned lane;
   if (setup == p->block_setup && pixel / 16 == p->block)
      lane = p->block_lane + pixel % 16;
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

/* Gives a lane to each fragment up to the next block or piece, without a branch on those that are
 * hidden. */
static const struct silk_fragment *
add_loose_pixels(struct packer *p, const struct silk_fragment *f, const struct silk_fragment *end)
{
   struct silk_batch *batch = p->batch;
   struct silk_setup *setups = p->setups;
   const unsigned first = p->next_loose % SILK_SUBGROUP ? p->next_loose : take_subgroup(p);
   const unsigned subgroup_end = (first | (SILK_SUBGROUP - 1)) + 1;
   const size_t limit = subgroup_end == batch->lanes ? SILK_BATCH : subgroup_end;

   size_t lane = first;
   struct silk_write *writes = &batch->writes[batch->write_count];
   for (; f != end && lane != limit && f->pixel < SILK_TILE_PIXELS; f++) {
      const unsigned mask = f->mask, pixel = f->pixel;
      batch->setup[lane] = &setups[f->setup];
      batch->pixel[lane] = (int32_t)pixel;
      batch->cover[lane] = f->cover;
      memcpy(&writes[lane - first], f, sizeof(*f));
      writes[lane - first].lane = lane;
      lane += mask != 0;
   }

   batch->write_count += lane - first;
   batch->lanes = SILK_MAX(batch->lanes, silk_round_up(lane, SILK_SUBGROUP));
   p->next_loose = lane;
   p->shaded += lane - first;
   return f;
}

/* The same for the pixels of a block. */
static void
add_loose_block(struct packer *p, struct silk_setup *setup, unsigned first, unsigned pixels)
{
   struct silk_batch *batch = p->batch;
   const unsigned all = p->ctx->all_samples;
   while (pixels) {
      size_t lane = p->next_loose % SILK_SUBGROUP ? p->next_loose : take_subgroup(p);
      struct silk_write *write = &batch->writes[batch->write_count];
      do {
         const unsigned pixel = first + __builtin_ctz(pixels);
         batch->setup[lane] = setup;
         batch->pixel[lane] = (int32_t)pixel;
         batch->cover[lane] = (int32_t)all;
         *write++ = (struct silk_write){lane++, pixel, all};
         pixels &= pixels - 1;
      } while (pixels && lane % SILK_SUBGROUP);
      batch->write_count = write - batch->writes;
      p->next_loose = lane;
   }
}

/* Gives the edge pixels that follow a block their lanes in its subgroup. */
SILK_INLINE const struct silk_fragment *
add_edge_pixels(struct packer *p, unsigned setup, const struct silk_fragment *f,
                const struct silk_fragment *end)
{
   struct silk_batch *batch = p->batch;
   const unsigned block = p->block, block_lane = p->block_lane;
   struct silk_write *first = &batch->writes[batch->write_count], *write = first;
   for (; f != end && f->setup == setup && f->pixel / 16 == block; f++) {
      const unsigned lane = block_lane + f->pixel % 16, mask = f->mask;
      batch->cover[lane] = mask ? f->cover : 0;
      *write = (struct silk_write){lane, f->pixel, mask};
      write += mask != 0;
   }
   batch->write_count += write - first;
   p->shaded += write - first;
   return f;
}

static void
add_block(struct packer *p, struct silk_setup *setup, struct silk_fragment f, bool packs_loosely)
{
   const struct silk_fragment_state *state = p->state;
   struct silk_batch *batch = p->batch;
   const unsigned first = f.pixel & ~SILK_BLOCK, all = p->ctx->all_samples;
   const bool dense =
      !state->shading.per_sample && silk_count_bits(f.mask | f.cover) >= SILK_DENSE_BLOCK_PIXELS;

   if (dense) {
      const unsigned lane = take_subgroup(p);

      p->block_setup = setup;
      p->block = first / 16;
      p->block_lane = lane;
      typedef uintptr_t pointers __attribute__((vector_size(sizeof(vi))));
      silk_unrolled (i, (int)(16 * sizeof(uintptr_t) / sizeof(vi)))
         vi_store(&batch->setup[lane], i, (vi)((pointers){0} + (uintptr_t)setup));
      silk_foreach_part (part) {
         vi_store(&batch->pixel[lane], part,
                  vi_lane_numbers() + (int32_t)(first + part * SILK_LANES));
         vi_store(&batch->cover[lane], part,
                  vi_blend(f.mask, part, vi_splat((int32_t)all), (vi){0}));
         vi_store(&batch->sample[lane], part, (vi){0});
      }
   }

   if (dense && state->output.writes_blocks) {
      batch->writes[batch->write_count++] = (struct silk_write){p->block_lane, f.pixel, f.mask};
   } else if (!dense && packs_loosely) {
      add_loose_block(p, setup, first, f.mask);
   } else {
      silk_foreach_bit (i, f.mask)
         add_pixel(p, setup, first + i, all, all);
   }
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
   struct packer p = {ctx, draw, buffers, span->setups, batch, draw->state, .span = span};
   assert(!batch->lanes && !batch->write_count && !batch->has_xy_pixels);
   batch->shader_scratch.has_preamble = false;
   const bool packs_loosely = ctx->pack && !p.state->shading.quads && !p.state->shading.per_sample;
   if (batch->has_sample_numbers && packs_loosely)
      memset(batch->sample, 0, sizeof(batch->sample));
   batch->has_sample_numbers =
      p.state->shading.per_sample || (batch->has_sample_numbers && !packs_loosely);

   const struct silk_fragment_draw *recorded = draw->recorded;
   const bool offers_blocks =
      (recorded->block_entry.funcs || recorded->block_entry.cold_subgroups) && !draw->late;
   unsigned previous = 0;
   for (const struct silk_fragment *f = span->first, *end = span->end; f != end;) {
      if (!f->mask) {
         f++;
         continue;
      }
      struct silk_setup *setup = &span->setups[f->setup];
      if (!ctx->pack && f->setup != previous)
         shade_batch(&p);
      previous = f->setup;

      if (offers_blocks && setup != p.offered_setup && silk_is_whole_block(*f)) {
         f = offer_blocks(&p, &span->first[f - span->first], end);
      } else if (f->pixel & SILK_BLOCK) {
         p.shaded += silk_count_bits(f->mask);
         add_block(&p, setup, *f++, packs_loosely);
      } else if (f->pixel & SILK_PIECE) {
         add_piece(&p, setup, *f++);
         p.shaded++;
      } else if (setup == p.block_setup && f->pixel / 16 == p.block) {
         f = add_edge_pixels(&p, f->setup, f, end);
      } else if (packs_loosely) {
         f = add_loose_pixels(&p, f, end);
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

static void
shade_run(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
          struct silk_fragment_list *list, struct silk_batch *batch, const struct silk_run *run)
{
   const struct silk_active_draw *draw = &run->draw;
   const struct silk_fragment_span span = {list->setups, &list->fragments[run[0].first],
                                           .end = &list->fragments[run[1].first]};
   if (draw->filter)
      draw->filter(ctx, draw, list, run[0].first, run[1].first);
   for (const struct silk_detour *detour = draw->recorded->detours; detour; detour = detour->next)
      detour->shade(detour, ctx, draw, buffers, batch, &span);
   silk_shade_span(ctx, draw, buffers, batch, &span);
}

void
silk_shade_list(const struct silk_tile_ctx *ctx, struct silk_tile_buffers *buffers,
                struct silk_fragment_list *list, struct silk_batch *batch)
{
   assert(list->run_count);
   const struct silk_active_draw *draw = &list->runs[list->run_count - 1].draw;
   silk_test_fragments(ctx, draw, buffers, list);
   silk_commit_samples_passed(ctx, draw);
   list->runs[list->run_count].first = list->fragment_count;

   if (list->fragment_count) {
      if (ctx->late_shading && list->setup_count > 1)
         silk_drop_hidden_fragments(ctx, list);
      const uint64_t start_us = silk_start_step(ctx);
      for (const struct silk_run *run = list->runs;
           run < list->runs + list->run_count && !ctx->tally->refuted; run++)
         shade_run(ctx, buffers, list, batch, run);
      silk_end_step(ctx, SILK_COUNT_SHADING_US, start_us);
   }

   if (buffers->open >> SILK_DEPTH & 1 && buffers->tiles[SILK_DEPTH].plane_count > SILK_TILE_PIXELS)
      silk_tile_compact_planes(&buffers->tiles[SILK_DEPTH]);
   list->setup_count = list->fragment_count = list->tested = 0;
   list->runs[0] = (struct silk_run){*draw, 0};
   list->run_count = 1;
}
