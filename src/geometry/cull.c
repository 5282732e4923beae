/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: culls, bounds and bins a vector of triangles at a time. */
#include "base/gather.h"
#include "geometry/worker.h"
#include "surface/pixels.h"

/* Lane sets, and bounds in pixels for the lanes of `keep`. */
struct verdicts {
   unsigned keep, general, flipped;
   int32_t low[2][SILK_LANES], high[2][SILK_LANES], bin[SILK_LANES];
   unsigned one_tile;
   vi facing;
};

SILK_INLINE void
judge(const struct silk_geometry_worker *g, const uint32_t *corners, unsigned count,
      struct verdicts *out)
{
   const struct silk_geometry_state *state = g->state;
   const float *vertices = (const float *)g->job->vertices.data + g->first_vertex;
   vi at[3][2], unclipped = {0}, planes = vi_splat(-1);
   silk_unrolled (k, 3) {
      const float *from[SILK_LANES];
      silk_unrolled (i, SILK_LANES)
         from[i] = vertices + (size_t)corners[3 * i + k] * g->vertex_floats;
      vf header[4];
      vf_gather4(from, 0, header);
      const vi marked = (vi)header[0] == SILK_UNCLIPPED;
      at[k][0] = (vi)header[0] & ~marked;
      at[k][1] = (vi)header[1] & ~marked;
      unclipped |= marked;
      planes &= marked & (vi)header[2];
   }

   const struct silk_rect region = state->viewports[0].region;
   const int32_t first[2] = {region.x0, region.y0}, last[2] = {region.x1 - 1, region.y1 - 1};
   vi low[2], high[2];
   silk_unrolled (axis, 2) {
      const vi least = vi_min(vi_min(at[0][axis], at[1][axis]), at[2][axis]);
      const vi most = vi_max(vi_max(at[0][axis], at[1][axis]), at[2][axis]);
      low[axis] = vi_max(SILK_FIRST_PIXEL(least, state->sample_radius_sub), vi_splat(first[axis]));
      high[axis] = vi_min(SILK_LAST_PIXEL(most, state->sample_radius_sub), vi_splat(last[axis]));
      vi_store(out->low[axis], 0, low[axis]);
      vi_store(out->high[axis], 0, high[axis]);
   }
   const unsigned empty = vi_bits((high[0] - low[0]) | (high[1] - low[1]), 0);
   out->one_tile = vi_bits(((low[0] ^ high[0]) | (low[1] ^ high[1])) >> SILK_TILE_BITS == 0, 0);
   vi_store(out->bin, 0,
            (low[1] >> SILK_TILE_BITS) * (int32_t)g->grid.tiles_x + (low[0] >> SILK_TILE_BITS));

   /* The differences are exact as floats and rounding is monotonic, so unequal products give the
    * area's true sign. Equal ones prove it zero only if they are exact too. */
   const vf p = vf_from_int(at[1][0] - at[0][0]) * vf_from_int(at[2][1] - at[0][1]);
   const vf q = vf_from_int(at[2][0] - at[0][0]) * vf_from_int(at[1][1] - at[0][1]);
   const unsigned positive = vi_bits(p > q, 0), negative = vi_bits(p < q, 0);
   const unsigned unsure = vi_bits((p == q) & (vf_abs(p) >= 0x1p24f), 0);
   const unsigned front = state->raster.front_ccw ? negative : positive;
   const unsigned back = (positive | negative) & ~front;
   const unsigned facing = (state->raster.cull_face & PIPE_FACE_FRONT ? 0 : front) |
                           (state->raster.cull_face & PIPE_FACE_BACK ? 0 : back);

   const unsigned real = (1u << count) - 1, clip = vi_bits(unclipped, 0);
   out->general = real & ((clip & vi_bits(planes == 0, 0)) | (unsure & ~clip));
   out->keep = real & facing & ~empty & ~clip;
   out->flipped = negative;
   out->facing = (((p > q) & SILK_FACING_POSITIVE) | ((p < q) & SILK_FACING_NEGATIVE)) & ~unclipped;
}

/* `kind` is that of the range's triangles that have this turn. */
SILK_INLINE void
make_bin_prim(const struct silk_geometry_worker *g, const uint32_t *corner, unsigned index,
              unsigned flipped, uint32_t kind, struct silk_bin_prim *out)
{
   const uint32_t first = g->first_vertex, floats = g->vertex_floats,
                  number = g->first_number + index;
   const uint32_t slots[3] = {corner[0], corner[1 + flipped], corner[2 - flipped]};
   silk_unrolled (k, 3)
      out->vertex[k] = first + slots[k] * floats;
   out->number = number;
   out->kind = kind;
}

static uint32_t
kind_of(const struct silk_geometry_worker *g, unsigned flipped)
{
   const struct pipe_rasterizer_state *raster = &g->state->raster;
   return (struct silk_bin_prim){.job_draw = g->job_draw,
                                 .provoking = raster->flatshade_first ? 0 : 2 - flipped,
                                 .front = flipped == raster->front_ccw}
      .kind;
}

SILK_INLINE void
store_facing(uint8_t *to, vi facing, unsigned count)
{
   typedef uint8_t bytes __attribute__((vector_size(SILK_LANES)));
   const bytes packed = __builtin_convertvector(facing, bytes);
   if (count == SILK_LANES)
      memcpy(to, &packed, SILK_LANES);
   else
      memcpy(to, &packed, count);
}

void
silk_cull_triangles(struct silk_geometry_worker *g, const uint32_t *corners, unsigned first,
                    unsigned end)
{
   uint32_t tail[3 * SILK_LANES] = {0}, kinds[2] = {kind_of(g, 0), kind_of(g, 1)},
                     job_draw = g->job_draw;
   for (unsigned base = first; base < end; base += SILK_LANES) {
      const unsigned lanes = SILK_MIN(SILK_LANES, end - base);
      const uint32_t *these = corners + (size_t)3 * base;
      if (lanes < SILK_LANES)
         these = memcpy(tail, these, sizeof(*these) * 3 * lanes);

      struct verdicts v;
      judge(g, these, lanes, &v);
      if (g->range->draw->facing)
         store_facing(g->range->draw->facing->facing + g->first_number + base, v.facing, lanes);
      silk_foreach_bit (i, v.keep | v.general) {
         const uint32_t *corner = these + (size_t)3 * i;
         const unsigned flipped = v.flipped >> i & 1;
         struct silk_unsorted_prim *out = (v.one_tile & ~v.general) >> i & 1
                                             ? silk_array_append(&g->unsorted, sizeof(*out))
                                             : NULL;
         if (out) {
            make_bin_prim(g, corner, base + i, flipped, kinds[flipped], &out->entry);
            out->bin = v.bin[i];
            continue;
         }

         if (v.general >> i & 1) {
            silk_primitive_draw(g, corner, base + i);
         } else {
            struct silk_bin_prim entry;
            make_bin_prim(g, corner, base + i, flipped, kinds[flipped], &entry);
            silk_bins_add(g, entry,
                          (struct silk_rect){v.low[0][i], v.low[1][i], v.high[0][i] + 1,
                                             v.high[1][i] + 1},
                          0);
         }

         /* A large primitive ends its job draw, so the kinds are found again. */
         if (g->job_draw != job_draw) {
            job_draw = g->job_draw;
            kinds[0] = kind_of(g, 0);
            kinds[1] = kind_of(g, 1);
         }
      }
   }
}
