/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. Every lane is in the tile's first pixel, and is moved from there. */
#include "techniques/cutouts/probe.h"

#include "base/simd.h"
#include "tile/shade/interpolate.h"

/* As a pattern's `xy_pairs`. */
SILK_INLINE int32_t
pair_of(int x_sub, int y_sub)
{
   return (x_sub & 0xffff) + y_sub * 0x10000;
}

/* Returns the lanes that were in use, and leaves the batch empty. */
static unsigned
run(struct silk_prober *p)
{
   struct silk_batch *batch = p->batch;
   const unsigned count = batch->lanes;
   if (!count)
      return 0;
   for (; batch->lanes % SILK_SUBGROUP; batch->lanes++) {
      batch->setup[batch->lanes] = batch->setup[count - 1];
      batch->offset_sub[batch->lanes] = batch->offset_sub[count - 1];
   }
   for (unsigned lane = 0; lane < batch->lanes; lane += SILK_LANES) {
      vi_store(&batch->pixel[lane], 0, (vi){0});
      vi_store(&batch->cover[lane], 0, vi_splat((int32_t)p->ctx->all_samples));
   }
   batch->has_offsets = true;
   silk_interpolate(p->ctx, p->draw, batch);
   silk_run_shade_call(p->code, &(struct silk_shade_call){p->draw->recorded->bindings,
                                                          &batch->shader_scratch, batch->in,
                                                          batch->out, .lanes = batch->lanes});
   if (!p->draw->state->shading.info->discards)
      memset(&batch->out[SILK_OUT_ALIVE], 0xff, batch->lanes * sizeof(int32_t));
   p->ctx->tally->counters.value[SILK_COUNT_LANES] += batch->lanes;
   batch->lanes = 0;
   batch->has_offsets = false;
   return count;
}

void
silk_finish_lattices(struct silk_prober *p)
{
   struct silk_batch *batch = p->batch;
   const unsigned count = run(p);
   for (unsigned lane = 0; lane < count; lane += SILK_LANES) {
      float *depths = &batch->out[SILK_OUT_DEPTH].f[lane];
      const vf depth = vf_clamp(vf_load(depths, 0), vf_splat(-1), vf_splat(2));
      vf_store(depths, 0,
               vf_select(vi_load(&batch->out[SILK_OUT_ALIVE].i[lane], 0), depth, vf_splat(NAN)));
   }
   for (unsigned lane = 0; lane < count; lane++)
      *p->points[lane] = batch->out[SILK_OUT_DEPTH].f[lane];
}

SILK_INLINE void
add_points(struct silk_prober *p, struct silk_setup *setup, int shift_sub, const uint64_t *wanted,
           struct silk_lattice *out, bool quads)
{
   struct silk_batch *batch = p->batch;
   size_t lane = batch->lanes;
   for (int y = 0; y < SILK_LATTICE_SIZE; y += 1 + quads) {
      uint64_t row = wanted[y] | (quads ? wanted[y + 1] : 0);
      for (row = quads ? (row | row >> 1) & 0x5555555555555555u : row; row; row &= row - 1) {
         const int x = __builtin_ctzll(row);
         for (int i = 0; i < (quads ? 4 : 1); i++, lane++) {
            batch->setup[lane] = setup;
            batch->offset_sub[lane] = pair_of((x + i % 2) * SILK_SUBPIXELS - shift_sub,
                                              (y + i / 2) * SILK_SUBPIXELS - shift_sub);
            p->points[lane] = &out->depths[y + i / 2][x + i % 2];
         }
         if (lane == SILK_BATCH) {
            batch->lanes = lane;
            silk_finish_lattices(p);
            lane = 0;
         }
      }
   }
   batch->lanes = lane;
}

void
silk_probe_lattice(struct silk_prober *p, struct silk_setup *setup, bool of_corners,
                   const uint64_t wanted[SILK_LATTICE_SIZE], struct silk_lattice *out)
{
   if (p->draw->state->shading.quads)
      add_points(p, setup, of_corners * SILK_SUBPIXELS / 2, wanted, out, true);
   else
      add_points(p, setup, of_corners * SILK_SUBPIXELS / 2, wanted, out, false);
}

void
silk_finish_samples(struct silk_prober *p)
{
   const int32_t *alive = p->batch->out[SILK_OUT_ALIVE].i;
   const bool quads = p->draw->state->shading.quads;
   run(p);
   for (unsigned i = 0; i < p->fragment_count; i++) {
      const unsigned lane = p->fragments[i].lane;
      unsigned kept = 0;
      for (unsigned s = 0; quads && s < p->pattern->count; s++)
         kept |= alive[lane + 4 * s] & 1u << s;
      for (int part = 0; !quads && part < SILK_PARTS; part++)
         kept |= vi_bits(vi_load(&alive[lane & -SILK_SUBGROUP], part), part);
      kept >>= quads ? 0 : lane % SILK_SUBGROUP;
      p->fragments[i].fragment->mask &= kept;
      p->fragments[i].fragment->cover &= p->fragments[i].narrows_cover ? kept : ~0u;
   }
   p->fragment_count = 0;
}

/* A shader that takes derivatives needs each sample in all four pixels of the quad. */
static unsigned
add_quad(struct silk_prober *p, struct silk_setup *setup, unsigned pixel)
{
   struct silk_batch *batch = p->batch;
   const struct silk_pattern *pattern = silk_pattern_at(p->pattern, pixel);
   const unsigned lanes = 4 * pattern->count;
   const bool has_quad = p->fragment_count && !p->pattern->pixel_mask &&
                         batch->setup[batch->lanes - 1] == setup &&
                         p->fragments[p->fragment_count - 1].fragment->pixel / 4 == pixel / 4;
   if (!has_quad && batch->lanes == SILK_BATCH)
      silk_finish_samples(p);
   for (unsigned i = 0; !has_quad && i < lanes; i++) {
      const int at = (int)((pixel & ~3u) + i % 4);
      batch->setup[batch->lanes] = setup;
      batch->offset_sub[batch->lanes++] =
         pair_of(SILK_PIXEL_X(at) * SILK_SUBPIXELS + pattern->x_sub[i / 4],
                 SILK_PIXEL_Y(at) * SILK_SUBPIXELS + pattern->y_sub[i / 4]);
   }
   return batch->lanes - lanes + pixel % 4;
}

SILK_INLINE void
fill_samples(struct silk_batch *batch, struct silk_setup *setup, const struct silk_pattern *pattern,
             int pixel, size_t count)
{
   const size_t first = batch->lanes;
   for (size_t s = 0; s < count; s++) {
      batch->setup[first + s] = setup;
      batch->offset_sub[first + s] =
         pair_of(SILK_PIXEL_X(pixel) * SILK_SUBPIXELS + pattern->x_sub[s],
                 SILK_PIXEL_Y(pixel) * SILK_SUBPIXELS + pattern->y_sub[s]);
   }
   batch->lanes += count;
}

static unsigned
add_pixel(struct silk_prober *p, struct silk_setup *setup, unsigned pixel)
{
   const struct silk_pattern *pattern = silk_pattern_at(p->pattern, pixel);
   if (p->batch->lanes == SILK_BATCH)
      silk_finish_samples(p);
   if (pattern->count == SILK_MAX_SAMPLES)
      fill_samples(p->batch, setup, pattern, (int)pixel, SILK_MAX_SAMPLES);
   else
      fill_samples(p->batch, setup, pattern, (int)pixel, pattern->count);
   return p->batch->lanes - pattern->count;
}

void
silk_probe_samples(struct silk_prober *p, struct silk_setup *setup, struct silk_fragment *f,
                   bool narrows_cover)
{
   const unsigned lane =
      p->draw->state->shading.quads ? add_quad(p, setup, f->pixel) : add_pixel(p, setup, f->pixel);
   p->fragments[p->fragment_count].fragment = f;
   p->fragments[p->fragment_count].narrows_cover = narrows_cover;
   p->fragments[p->fragment_count++].lane = lane;
}
