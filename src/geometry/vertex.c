/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: shades vertices a batch at a time, projects them, and stores them for the tiles. */
#include <float.h>

#include "base/gather.h"
#include "geometry/worker.h"

static void
fill_system_regs(struct silk_geometry_worker *g, unsigned first, unsigned lanes, uint32_t instance)
{
   const struct silk_draw_range *range = g->range;
   const bool indexed = range->draw->indices;
   const int32_t constants[] = {
      [SILK_IN_INSTANCE_ID] = (int32_t)instance,
      [SILK_IN_BASE_VERTEX] = range->index_bias,
      [SILK_IN_FIRST_VERTEX] = indexed ? range->index_bias : (int32_t)range->start,
      [SILK_IN_BASE_INSTANCE] = (int32_t)range->draw->base_instance,
      [SILK_IN_DRAW_ID] = (int32_t)range->draw_id,
   };

   silk_foreach_bit (reg, g->state->system_regs | g->state->side_effects << SILK_IN_ACTIVE) {
      for (unsigned lane = 0; lane < lanes; lane += SILK_LANES) {
         vi value = vi_splat(constants[reg]);
         if (reg == SILK_IN_VERTEX_ID)
            value = vi_load((const uint32_t *)g->ids.data + first + lane, 0);
         else if (reg == SILK_IN_ACTIVE)
            value = vi_lane_numbers() + (int32_t)(first + lane) < (int32_t)g->slot_count;
         vi_store(&g->in[reg].u[lane], 0, value);
      }
   }
}

SILK_INLINE vf
load_link(const silk_soa_reg *regs, int link, unsigned lane)
{
   return link >= 0 ? vf_load(&regs[link].f[lane], 0) : vf_splat(link == SILK_LINK_ONE);
}

/* A bit for each plane that a vertex is outside of. The sides of the view count only for
 * rejection, as the guard band lies far beyond them. */
SILK_INLINE vi
outside_planes(const struct silk_geometry_state *state, const silk_soa_reg *regs, unsigned lane,
               const vf clip[4], vi *needs_clip)
{
   const vf w = clip[3];
   vi planes = {0};
   if (state->raster.depth_clip_near)
      planes |= (clip[2] < (state->raster.clip_halfz ? (vf){0} : -w)) & 1;
   if (state->raster.depth_clip_far)
      planes |= (clip[2] > w) & 2;
   silk_foreach_bit (i, state->clip_distances) {
      const vf distance = load_link(regs, state->control_regs[SILK_CONTROL_DISTANCES + i], lane);
      planes |= ~(distance >= 0) & 64 << i;
   }
   *needs_clip = planes != 0;
   return planes | ((clip[0] < -w) & 4) | ((clip[0] > w) & 8) | ((clip[1] < -w) & 16) |
          ((clip[1] > w) & 32);
}

static void
store_headers(struct silk_geometry_worker *g, const silk_soa_reg *regs, unsigned lanes, float *out)
{
   const struct silk_geometry_state *state = g->state;
   const struct silk_viewport viewport = state->viewports[0];
   vi nearness = vi_splat(-INT32_MAX), farness = {0};
   const unsigned stride = g->vertex_floats;

   for (unsigned lane = 0; lane < lanes; lane += SILK_LANES) {
      vf clip[4], header[4];
      silk_unrolled (c, 4)
         clip[c] = load_link(regs, state->control_regs[c], lane);
      header[3] = 1.0f / clip[3];
      silk_unrolled (axis, 3)
         header[axis] = SILK_PROJECT(&viewport, axis, clip[axis], header[3]);

      vi unclipped;
      const vi planes = outside_planes(state, regs, lane, clip, &unclipped);
      unclipped |= ~((header[3] > 0) & (vf_abs(header[2]) <= FLT_MAX));
      silk_unrolled (axis, 2) {
         unclipped |= ~((header[axis] >= (float)SILK_GUARD_MIN_PX) &
                        (header[axis] <= (float)SILK_GUARD_MAX_PX));
         header[axis] = (vf)vf_round(header[axis] * (float)SILK_SUBPIXELS);
      }
      header[0] = vf_select(unclipped, (vf)vi_splat(SILK_UNCLIPPED), header[0]);
      header[2] = vf_select(unclipped, (vf)planes, header[2]);
      /* The bits of a depth that is not negative order as it does. Clipping can give any depth. */
      const vi depth = (vi)vf_clamp(header[2], (vf){0}, vf_splat(1));
      nearness = vi_max(nearness, -depth & ~unclipped);
      farness = vi_max(farness, vi_select(unclipped, (vi)vf_splat(1), depth));
      vf_scatter4(out + (size_t)lane * stride, stride, header);
   }
   const vf near = (vf)vi_splat(-vi_greatest(nearness)), far = (vf)vi_splat(vi_greatest(farness));
   g->depths = silk_depth_range_join(g->depths, (struct silk_depth_range){near[0], far[0]});
}

static void
store_varyings(const struct silk_geometry_worker *g, const silk_soa_reg *regs, unsigned lanes,
               float *out)
{
   const struct silk_linkage *linkage = g->state->linkage;
   const unsigned stride = g->vertex_floats;

   for (unsigned i = 0; i < linkage->count; i++) {
      const struct silk_linked_varying varying = linkage->varyings[i];
      for (unsigned lane = 0; lane < lanes; lane += SILK_LANES) {
         vf values[4];
         silk_unrolled (c, 4)
            values[c] = load_link(regs, varying.link[c], lane);
         vf_scatter4(out + (size_t)lane * stride + SILK_VERTEX_FLOATS + (size_t)4 * i, stride,
                     values);
      }
   }
}

void
silk_shade_vertices(struct silk_geometry_worker *g, uint32_t instance)
{
   const struct silk_geometry_state *state = g->state;
   struct silk_array *vertices = &g->job->vertices;
   const size_t vertex_B = g->vertex_floats * sizeof(float);
   float *out = silk_array_reserve(vertices, g->padded_slots * vertex_B);
   if (!out || vertices->capacity_B > UINT32_MAX) {
      g->failed = true;
      return;
   }
   g->first_vertex = silk_array_count(vertices, float);
   vertices->size_B += g->slot_count * vertex_B;
   g->depths = (struct silk_depth_range){1, 0};

   for (unsigned first = 0; first < g->padded_slots; first += SILK_BATCH) {
      const unsigned lanes = SILK_MIN(SILK_BATCH, g->padded_slots - first);
      silk_fetch_attributes(g, (const uint32_t *)g->ids.data + first, lanes, instance);

      const silk_soa_reg *regs = &g->in[SILK_IN_USER];
      if (state->shader) {
         fill_system_regs(g, first, lanes, instance);
         state->shader->run(
            &(struct silk_shade_call){g->range->draw->bindings, g->in, g->out, lanes,
                                      &g->counters.value[SILK_COUNT_TEXTURE_FETCHES]});
         regs = g->out;
      }

      for (unsigned control = 0; control < SILK_CONTROLS; control++) {
         if (state->control_regs[control] >= 0) {
            memcpy(silk_control_reg(g, control) + first, &regs[state->control_regs[control]],
                   lanes * sizeof(float));
         }
      }
      store_headers(g, regs, lanes, out + (size_t)first * g->vertex_floats);
      store_varyings(g, regs, lanes, out + (size_t)first * g->vertex_floats);
   }
}
