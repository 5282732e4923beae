/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel helpers: what the vector paths of lines and points share. */
#pragma once

#include "base/gather.h"
#include "geometry/primitive.h"

/* One vertex of each of a vector of primitives. */
struct silk_vertices {
   vi slots;
   vf clip[4], at[4];  /* the latter are window x, y, z and 1/w */
   unsigned unclipped; /* the lanes that need the general path */
};

/* Their slots are `stride` apart. The lanes past `count` repeat the first. */
SILK_INLINE struct silk_vertices
silk_project_vertices(const struct silk_geometry_worker *g, const uint32_t *slots, unsigned stride,
                      unsigned count)
{
   struct silk_vertices v;
   const vi lanes = vi_lane_numbers();
   v.slots =
      vi_gather(slots, (lanes & (lanes < (int32_t)count)) * (int32_t)(stride * sizeof(*slots)));
   silk_unrolled (c, 4)
      v.clip[c] = g->state->control_regs[SILK_CONTROL_POSITION + c] >= 0
                     ? (vf)vi_gather(silk_control_reg(g, SILK_CONTROL_POSITION + c), 4 * v.slots)
                     : (vf){0};
   v.at[3] = 1.0f / v.clip[3];
   silk_unrolled (axis, 3)
      v.at[axis] = SILK_PROJECT(g->state->viewports, axis, v.clip[axis], v.at[3]);

   const vi x_sub = vi_gather((const float *)g->job->vertices.data + g->first_vertex,
                              v.slots * (int32_t)(g->vertex_floats * sizeof(float)));
   v.unclipped = vi_equal(x_sub, vi_splat(SILK_UNCLIPPED), 0);
   return v;
}

/* A vector of parallelograms, snapped and bounded. */
struct silk_parallelograms {
   alignas(64) struct silk_vertex corners[SILK_LANES][3];
   int32_t low[2][SILK_LANES], high[2][SILK_LANES]; /* the first and last pixels */
   unsigned visible;
};

/* Takes corner 0 and its two neighbours, projected. */
SILK_INLINE void
silk_bound_parallelograms(const struct silk_geometry_state *state, vf corners[3][4],
                          struct silk_parallelograms *out)
{
   const struct silk_rect region = state->viewports->region;
   const int32_t first[2] = {region.x0, region.y0}, last[2] = {region.x1 - 1, region.y1 - 1};
   vi empty = {0};
   silk_unrolled (axis, 2) {
      vi at[3];
      silk_unrolled (k, 3) {
         at[k] =
            vf_round(vf_clamp(corners[k][axis], vf_splat(SILK_GUARD_MIN_PX - SILK_MAX_WIDTH_PX),
                              vf_splat(SILK_GUARD_MAX_PX + SILK_MAX_WIDTH_PX)) *
                     (float)SILK_SUBPIXELS);
         corners[k][axis] = (vf)at[k];
      }
      const vi implied = at[1] + at[2] - at[0];
      const vi least = vi_min(vi_min(at[0], at[1]), vi_min(at[2], implied)),
               most = vi_max(vi_max(at[0], at[1]), vi_max(at[2], implied));
      const vi low =
                  vi_max(SILK_FIRST_PIXEL(least, state->sample_radius_sub), vi_splat(first[axis])),
               high = vi_min(SILK_LAST_PIXEL(most, state->sample_radius_sub), vi_splat(last[axis]));
      vi_store(out->low[axis], 0, low);
      vi_store(out->high[axis], 0, high);
      empty |= high - low;
   }
   silk_unrolled (k, 3)
      vf_scatter4((float *)&out->corners[0][k], 3 * SILK_VERTEX_FLOATS, corners[k]);
   out->visible = ~vi_bits(empty, 0);
}

/* Adds a lane's vertices to the job and bins it. The caller then fills in each corner's `varyings`,
 * unless this returns false. The job's vertices may move. */
SILK_INLINE bool
silk_add_parallelogram(struct silk_geometry_worker *g, const struct silk_parallelograms *all,
                       unsigned lane, unsigned index, float *varyings[3])
{
   const struct silk_vertex *corners = all->corners[lane];
   const int64_t area = silk_twice_area(corners[0], corners[1], corners[2]);
   const size_t first = silk_array_count(&g->job->vertices, float), floats = g->vertex_floats;
   float *out = area && first < UINT32_MAX / 4
                   ? silk_array_append(&g->job->vertices, 3 * floats * sizeof(float))
                   : NULL;
   if (!out) {
      g->failed |= area != 0;
      return false;
   }

   const size_t is_flipped = area < 0, places[3] = {0, 1 + is_flipped, 2 - is_flipped};
   silk_unrolled (k, 3) {
      memcpy(out + places[k] * floats, &corners[k], sizeof(corners[k]));
      varyings[k] = out + places[k] * floats + SILK_VERTEX_FLOATS;
   }
   silk_bins_add(g,
                 (struct silk_bin_prim){{first, first + floats, first + 2 * floats},
                                        g->first_number + index,
                                        .front = true,
                                        .parallelogram = true},
                 (struct silk_rect){all->low[0][lane], all->low[1][lane], all->high[0][lane] + 1,
                                    all->high[1][lane] + 1},
                 0);
   return true;
}

SILK_INLINE const quad_memory *
silk_varyings_of_slot(const struct silk_geometry_worker *g, size_t slot)
{
   return (const quad_memory *)((const float *)g->job->vertices.data + g->first_vertex +
                                slot * g->vertex_floats + SILK_VERTEX_FLOATS);
}
