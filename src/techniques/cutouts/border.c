/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "techniques/cutouts/border.h"

#include <math.h>

#include "base/simd.h"
#include "techniques/cutouts/probe.h"
#include "techniques/slots.h"
#include "tile/shade/pack.h"

/* This many primitives take each step together, so that their batches are full. */
#define GROUP 8

#define PRIMITIVE_FRAGMENTS (SILK_TILE_PIXELS + SILK_TILE_BLOCKS)

struct primitive {
   struct silk_lattice centers, corners;
   uint32_t rows; /* that have fragments */
};

struct room {
   struct silk_prober prober;
   const struct silk_setup *setups;
   struct primitive primitives[GROUP]; /* by their set-ups' numbers */
   struct silk_fragment fragments[2 * PRIMITIVE_FRAGMENTS];
};

/* A block's row, between a bitmap of rows and a mask of the block. */
SILK_INLINE unsigned
row_of_mask(unsigned mask, int row)
{
   mask >>= SILK_PIXEL_INDEX(0, row);
   return (mask & 3) | (mask >> 2 & 12);
}

SILK_INLINE unsigned
mask_of_rows(const uint32_t *rows, unsigned pixel)
{
   unsigned mask = 0;
   silk_unrolled (row, 4) {
      const unsigned bits = rows[SILK_PIXEL_Y(pixel) + row] >> SILK_PIXEL_X(pixel);
      mask |= ((bits & 3) | (bits & 12) << 2) << SILK_PIXEL_INDEX(0, row);
   }
   return mask;
}

/* Returns where the next primitive's fragments begin. */
static struct silk_fragment *
probe_primitive(struct room *room, const struct silk_fragment_span *span, struct silk_fragment *f)
{
   const unsigned setup = f->setup;
   uint64_t centers[SILK_LATTICE_SIZE + 1] = {0}, corners[SILK_LATTICE_SIZE], *rows = centers + 1;
   for (; f != span->end && f->setup == setup; f++) {
      const unsigned pixel = f->pixel & ~SILK_BLOCK, x = SILK_PIXEL_X(pixel),
                     y = SILK_PIXEL_Y(pixel);
      if (f->pixel & SILK_BLOCK) {
         silk_unrolled (row, 4)
            rows[y + row] |= (uint64_t)row_of_mask(f->mask, row) << x;
      } else {
         rows[y] |= (uint64_t)(f->mask != 0) << x;
      }
   }
   for (unsigned y = 0; y < SILK_LATTICE_SIZE; y++)
      corners[y] = (centers[y] | rows[y]) | (centers[y] | rows[y]) << 1;

   struct primitive *primitive = &room->primitives[setup % GROUP];
   primitive->rows = 0;
   for (unsigned y = 0; y < SILK_TILE_SIZE; y++)
      primitive->rows |= (uint32_t)(rows[y] != 0) << y;
   silk_probe_lattice(&room->prober, &span->setups[setup], false, rows, &primitive->centers);
   silk_probe_lattice(&room->prober, &span->setups[setup], true, corners, &primitive->corners);
   return f;
}

/* Bitmaps of the pixels in which all five points are kept, and in which any is. */
struct verdicts {
   uint32_t all[SILK_TILE_SIZE], any[SILK_TILE_SIZE];
};

SILK_INLINE uint64_t
kept_in_row(const float *depths)
{
   uint64_t kept = (uint64_t)!isnan(depths[SILK_TILE_SIZE]) << SILK_TILE_SIZE;
   silk_unrolled (i, SILK_TILE_SIZE / SILK_LANES)
      kept |= (uint64_t)vi_bits(vf_load(depths, i) < INFINITY, 0) << i * SILK_LANES;
   return kept;
}

static void
judge(const struct primitive *primitive, struct verdicts *out)
{
   *out = (struct verdicts){0};
   silk_foreach_bit (y, primitive->rows) {
      const uint64_t above = kept_in_row(primitive->corners.depths[y]),
                     below = kept_in_row(primitive->corners.depths[y + 1]),
                     centers = kept_in_row(primitive->centers.depths[y]);
      out->all[y] = centers & above & below & (above & below) >> 1;
      out->any[y] = centers | above | below | (above | below) >> 1;
   }
}

SILK_INLINE bool
loses_center(const struct room *room, unsigned setup, unsigned pixel)
{
   return isnan(
      room->primitives[setup % GROUP].centers.depths[SILK_PIXEL_Y(pixel)][SILK_PIXEL_X(pixel)]);
}

/* Copies what is kept of a fragment, and has the samples of its border pixels probed. */
SILK_INLINE void
sort_fragment(struct room *room, const struct verdicts *verdicts, struct silk_fragment f,
              struct silk_fragment_span *out)
{
   struct silk_setup *setup = &out->setups[f.setup];
   const unsigned pixel = f.pixel & ~SILK_BLOCK, all = room->prober.ctx->all_samples;
   uint64_t *count = &room->prober.ctx->tally->counters.value[SILK_COUNT_BORDER_PIXELS];
   if (f.pixel & SILK_BLOCK) {
      const unsigned any = mask_of_rows(verdicts->any, pixel),
                     whole = f.mask & mask_of_rows(verdicts->all, pixel),
                     border = f.mask & any & ~whole;
      *out->end++ = (struct silk_fragment){f.setup, f.pixel, whole, f.cover | border};
      silk_foreach_bit (i, border) {
         *out->end = (struct silk_fragment){f.setup, pixel + i, all, all};
         silk_probe_samples(&room->prober, setup, out->end++,
                            loses_center(room, f.setup, pixel + i));
      }
      *count += silk_count_bits(border);
   } else if (f.mask && (verdicts->any[SILK_PIXEL_Y(pixel)] >> SILK_PIXEL_X(pixel) & 1)) {
      *out->end++ = f;
      if (!(verdicts->all[SILK_PIXEL_Y(pixel)] >> SILK_PIXEL_X(pixel) & 1)) {
         silk_probe_samples(&room->prober, setup, out->end - 1, loses_center(room, f.setup, pixel));
         ++*count;
      }
   }
}

static unsigned
most_central_sample(const struct silk_pattern *pattern, unsigned mask)
{
   int32_t sum = 0;
   silk_unrolled (k, 4)
      sum += pattern->subset_sums[k][mask >> 4 * k & 15];
   const int32_t count = (int32_t)silk_count_bits(mask), sum_y = (sum + 0x8000) >> 16;
   vi best = vi_splat(INT32_MIN);
   silk_foreach_part (p) {
      const vi x = vi_load(pattern->x_sub, p) * count - (sum - sum_y * 0x10000),
               y = vi_load(pattern->y_sub, p) * count - sum_y;
      const vi score = (x * x + y * y) * -SILK_MAX_SAMPLES + vi_lane_numbers() + p * SILK_LANES;
      best = vi_max(best, vi_blend(mask, p, score, best));
   }
   return vi_greatest(best) & (SILK_MAX_SAMPLES - 1);
}

/* A pixel whose centre is discarded is shaded at one of the samples that are not. Hidden ones count
 * too, since how many of those are known so early depends on where the scene was flushed. */
static void
move_off_centers(const struct room *room, const struct silk_fragment_span *span)
{
   for (struct silk_fragment *f = span->first; f != span->end; f++) {
      if (!f->mask || (f->pixel & SILK_BLOCK) || !loses_center(room, f->setup, f->pixel))
         continue;
      const struct silk_pattern *pattern = silk_pattern_at(room->prober.pattern, f->pixel);
      *f = silk_make_piece(*f, most_central_sample(pattern, f->cover), f->mask);
      f->cover = room->prober.ctx->all_samples;
   }
}

/* From the centre to a corner. Of two opposite steps the smaller counts, as the other may be a
 * cliff. A step that is not a number is unknown. */
SILK_INLINE vf
half_diagonal(vf before, vf center, vf after)
{
   const vf a = center - before, b = after - center;
   const vf smaller = vf_select(a * b > 0, vf_select(vf_abs(a) < vf_abs(b), a, b), (vf){0});
   const vi has_a = vf_abs(a) < 1, has_b = vf_abs(b) < 1;
   return vf_select(has_a, vf_select(has_b, smaller, a), vf_select(has_b, b, (vf){0}));
}

static void
find_depth_slopes(const struct room *room, struct silk_batch *batch, unsigned first)
{
   float depths[5][SILK_LANES];
   for (unsigned i = 0; i < SILK_LANES; i++) {
      const struct primitive *p =
         &room->primitives[(batch->setup[first + i] - room->setups) % GROUP];
      const int x = SILK_PIXEL_X(batch->pixel[first + i]),
                y = SILK_PIXEL_Y(batch->pixel[first + i]);
      silk_unrolled (k, 4)
         depths[k][i] = p->corners.depths[y + k / 2][x + k % 2];
      depths[4][i] = p->centers.depths[y][x];
   }
   const vf center = vf_select(vi_load(&batch->sample[first], 0) < SILK_MAX_SAMPLES,
                               vf_load(depths[4], 0), vf_splat(NAN)),
            falling = half_diagonal(vf_load(depths[0], 0), center, vf_load(depths[3], 0)),
            rising = half_diagonal(vf_load(depths[2], 0), center, vf_load(depths[1], 0));
   vf_store(&batch->depth_slopes[0].f[first], 0, falling + rising);
   vf_store(&batch->depth_slopes[1].f[first], 0, falling - rising);
}

static void
prepare_batch(const void *data, UNUSED const struct silk_tile_ctx *ctx, struct silk_batch *batch)
{
   const struct room *room = data;
   batch->has_offsets = true;
   batch->has_depth_slopes = room->prober.draw->state->shading.info->writes_depth;
   for (unsigned first = 0; first < batch->lanes; first += SILK_LANES) {
      vi_store(&batch->offset_sub[first], 0, (vi){0});
      silk_foreach_bit (i, vi_bits(vi_load(&batch->sample[first], 0) >= SILK_MAX_SAMPLES, 0)) {
         const struct silk_pattern *pattern =
            silk_pattern_at(room->prober.pattern, batch->pixel[first + i]);
         batch->offset_sub[first + i] =
            pattern->xy_pairs[batch->sample[first + i] - SILK_MAX_SAMPLES];
      }
      if (batch->has_depth_slopes)
         find_depth_slopes(room, batch, first);
   }
}

void
SILK_KERNEL(silk_shade_borders)(const struct silk_detour *detour, const struct silk_tile_ctx *ctx,
                                const struct silk_active_draw *draw,
                                struct silk_tile_buffers *buffers, struct silk_batch *batch,
                                const struct silk_fragment_span *span)
{
   struct room *room = silk_scratch_of(ctx, SILK_SLOT_CUTOUTS, struct room);
   struct silk_prober *prober = &room->prober;
   prober->code = ((const struct silk_cutout *)detour)->probe;
   prober->ctx = ctx;
   prober->draw = draw;
   prober->batch = batch;
   prober->pattern = silk_pattern_of_pass(draw->state->raster.pattern, ctx->coord.sample_pass);
   prober->fragment_count = 0;
   room->setups = span->setups;
   batch->shader_scratch.has_preamble = false;

   for (struct silk_fragment *f = span->first, *end = f; f != span->end;) {
      while (end != span->end && end->setup < f->setup + GROUP)
         end = probe_primitive(room, span, end);
      silk_finish_lattices(prober);

      struct silk_fragment_span kept = {span->setups, room->fragments, room->fragments,
                                        prepare_batch, room};
      while (f != end) {
         struct verdicts verdicts;
         judge(&room->primitives[f->setup % GROUP], &verdicts);
         for (const unsigned setup = f->setup; f != end && f->setup == setup; f++) {
            sort_fragment(room, &verdicts, *f, &kept);
            f->mask = 0;
         }
         if (f == end || kept.end - kept.first > PRIMITIVE_FRAGMENTS) {
            silk_finish_samples(prober);
            move_off_centers(room, &kept);
            silk_shade_span(ctx, draw, buffers, batch, &kept);
            batch->shader_scratch.has_preamble = false;
            kept.end = kept.first;
         }
      }
   }
}
