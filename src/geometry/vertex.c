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

   silk_foreach_bit (reg, g->state->system_regs) {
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

/* Returns the output registers. */
static const silk_soa_reg *
shade_batch(struct silk_geometry_worker *g, unsigned first, unsigned lanes, uint32_t instance)
{
   silk_fetch_attributes(g, (const uint32_t *)g->ids.data + first, lanes, instance);
   if (!g->state->shader)
      return &g->in[SILK_IN_USER];
   fill_system_regs(g, first, lanes, instance);
   silk_run_shade_call(g->state->shader,
                       &(struct silk_shade_call){g->range->draw->bindings, &g->shader_scratch,
                                                 g->in, g->out, .lanes = lanes});
   return g->out;
}

/* Makes room for the slots in the job. NULL if memory runs out. */
static float *
begin_vertices(struct silk_geometry_worker *g)
{
   struct silk_array *vertices = &g->job->vertices;
   const size_t vertex_B = g->vertex_floats * sizeof(float);
   float *out = silk_array_reserve(vertices, g->padded_slots * vertex_B);
   if (!out || vertices->capacity_B > UINT32_MAX ||
       !silk_geometry_scratch(g, &g->controls, sizeof(float) * SILK_CONTROLS * g->padded_slots)) {
      g->failed = true;
      return NULL;
   }
   g->first_vertex = silk_array_count(vertices, float);
   vertices->size_B += g->slot_count * vertex_B;
   g->depths = (struct silk_depth_range){1, 0};
   return out;
}

static void
store_batch(struct silk_geometry_worker *g, const silk_soa_reg *regs, unsigned first,
            unsigned lanes, float *out)
{
   const int16_t *control_regs = g->state->control_regs;
   for (unsigned control = 0; control < SILK_CONTROLS; control++) {
      if (control_regs[control] >= 0)
         memcpy(silk_control_reg(g, control) + first, &regs[control_regs[control]],
                lanes * sizeof(float));
   }
   store_headers(g, regs, lanes, out + (size_t)first * g->vertex_floats);
   store_varyings(g, regs, lanes, out + (size_t)first * g->vertex_floats);
}

void
silk_shade_vertices(struct silk_geometry_worker *g, uint32_t instance)
{
   float *out = begin_vertices(g);
   for (unsigned first = 0; out && first < g->padded_slots; first += SILK_BATCH) {
      const unsigned lanes = SILK_MIN(SILK_BATCH, g->padded_slots - first);
      silk_prefetch(out + (size_t)first * g->vertex_floats,
                    sizeof(float) * lanes * g->vertex_floats, true);
      store_batch(g, shade_batch(g, first, lanes, instance), first, lanes, out);
   }
}

const uint32_t *
silk_keep_shaded_vertices(struct silk_geometry_worker *g, uint32_t instance)
{
   const size_t words = silk_round_up(g->state->stages->vertex_outputs->reg_count, 4);
   float *out =
      silk_geometry_scratch(g, &g->stages.shaded, sizeof(float) * words * g->padded_slots);
   g->shader_scratch.has_preamble = false;
   for (unsigned first = 0; out && first < g->padded_slots; first += SILK_BATCH) {
      const unsigned lanes = SILK_MIN(SILK_BATCH, g->padded_slots - first);
      const silk_soa_reg *regs = shade_batch(g, first, lanes, instance);
      for (unsigned reg = 0; reg < words; reg += 4) {
         for (unsigned lane = 0; lane < lanes; lane += SILK_LANES) {
            vf values[4];
            silk_unrolled (c, 4)
               values[c] = vf_load(&regs[reg + c].f[lane], 0);
            vf_scatter4(out + (first + lane) * words + reg, words, values);
         }
      }
   }
   return (const uint32_t *)out;
}

/* Three words past the last vertex may be read. */
void
silk_place_vertices(struct silk_geometry_worker *g, const struct silk_shaded *shaded)
{
   g->slot_count = shaded->vertex_count;
   g->padded_slots = silk_round_up(g->slot_count, SILK_SUBGROUP);
   float *out = begin_vertices(g);
   for (unsigned first = 0; out && first < g->padded_slots; first += SILK_BATCH) {
      const unsigned lanes = SILK_MIN(SILK_BATCH, g->padded_slots - first);
      for (unsigned lane = 0; lane < lanes; lane += SILK_LANES) {
         const float *from[SILK_LANES];
         silk_unrolled (i, SILK_LANES)
            from[i] = (const float *)shaded->vertices +
                      (size_t)SILK_MIN(first + lane + i, g->slot_count - 1) * shaded->vertex_words;
         for (unsigned reg = 0; reg < shaded->outputs->reg_count; reg += 4) {
            vf values[4];
            vf_gather4(from, reg, values);
            silk_unrolled (c, 4)
               vf_store(&g->out[reg + c].f[lane], 0, values[c]);
         }
      }
      store_batch(g, g->out, first, lanes, out);
   }
}
