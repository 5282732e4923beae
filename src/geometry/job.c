/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: runs a job's ranges through indexing, the vertex shader, assembly and binning. */
#include "base/simd.h"
#include "geometry/assemble.h"
#include "geometry/worker.h"

static void
read_indices(const struct silk_draw_range *range, uint32_t position, uint32_t count,
             uint32_t *restrict out)
{
   const struct silk_draw *draw = range->draw;
   const size_t from = (size_t)range->start + position;
   if (draw->index_B == 4) {
      memcpy(out, (const uint32_t *)draw->indices + from, count * sizeof(*out));
   } else if (draw->index_B == 2) {
      for (size_t i = 0; i < count; i++)
         out[i] = ((const uint16_t *)draw->indices)[from + i];
   } else if (draw->index_B == 1) {
      for (size_t i = 0; i < count; i++)
         out[i] = ((const uint8_t *)draw->indices)[from + i];
   } else {
      for (size_t i = 0; i < count; i++)
         out[i] = from + i;
   }
}

/* If the indices are dense, shading their whole range is cheaper than finding repeats. */
static unsigned
slots_from_range(uint32_t *restrict indices, unsigned count, uint32_t *restrict ids, bool exact)
{
   uint32_t low = UINT32_MAX, high = 0;
   for (unsigned i = 0; i < count; i++) {
      low = SILK_MIN(low, indices[i]);
      high = SILK_MAX(high, indices[i]);
   }
   if (high - low >= (exact ? count : count / 2))
      return 0;

   for (unsigned i = 0; i < count; i++)
      indices[i] -= low;
   for (unsigned i = 0; i <= high - low; i++)
      ids[i] = low + i;
   return high - low + 1;
}

/* The table is never cleared: an entry counts only if the slot that it names agrees. */
static unsigned
slots_from_cache(uint32_t *restrict table, uint32_t *restrict indices, unsigned count,
                 uint32_t *restrict ids)
{
   unsigned used = 0;
   for (unsigned i = 0; i < count; i++) {
      const uint32_t id = indices[i];
      uint32_t *entry = &table[id % SILK_VERTEX_CACHE];
      ids[used] = id;
      const uint32_t known = SILK_MIN(*entry, used);
      const uint32_t slot = ids[known] == id ? known : used;
      used += slot == used;
      indices[i] = *entry = slot;
   }
   return used;
}

/* Fills `slots` and `ids`. The ids are padded to whole subgroups with the last one. */
static bool
assign_slots(struct silk_geometry_worker *g)
{
   const struct silk_draw_range *range = g->range;
   const struct silk_topology topology = silk_topology(range->draw);
   const unsigned window = silk_draw_range_window(range), count = window + topology.has_hub;
   uint32_t *slots = silk_geometry_scratch(g, &g->slots, count * sizeof(*slots));
   uint32_t *ids = silk_geometry_scratch(g, &g->ids, (count + SILK_SUBGROUP) * sizeof(*ids));
   if (!slots || !ids)
      return false;

   read_indices(range, range->first_primitive * topology.step, window, slots);
   if (topology.has_hub)
      read_indices(range, 0, 1, slots + window);

   /* A shader with side effects must not run for a vertex that the draw does not name. */
   unsigned used = 0;
   if (!g->state->side_effects)
      used = slots_from_range(slots, count, ids, !range->draw->indices);
   if (!used)
      used = slots_from_cache(g->slot_of, slots, count, ids);

   g->slot_count = used;
   g->padded_slots = silk_round_up(used, SILK_SUBGROUP);
   for (unsigned i = used; i < g->padded_slots; i++)
      ids[i] = ids[used - 1];
   for (unsigned i = 0; i < g->padded_slots; i++)
      ids[i] += range->index_bias;
   return true;
}

static void
draw_primitives(struct silk_geometry_worker *g, const struct silk_fragment_draw *fragment,
                const uint32_t *corners, unsigned first, unsigned end)
{
   const size_t corner_count = silk_topology(g->range->draw).corners;
   if (fragment != g->fragment) {
      g->fragment = fragment;
      silk_bins_next_job_draw(g);
   } else {
      silk_bins_continue_job_draw(g);
   }
   if (g->failed)
      return;
   if (!g->state->is_plain[corner_count - 1]) {
      for (unsigned index = first; index < end; index++)
         silk_primitive_draw(g, corners + index * corner_count, index);
   } else if (corner_count == 1) {
      silk_draw_plain_points(g, corners, first, end);
   } else if (corner_count == 2) {
      silk_draw_plain_lines(g, corners, first, end);
   } else {
      silk_cull_triangles(g, corners, first, end);
   }
}

/* Takes the triangles in runs that have one fragment state. */
static void
draw_with_alternate(struct silk_geometry_worker *g, const uint32_t *corners, unsigned count)
{
   const struct silk_draw *draw = g->range->draw;
   for (unsigned first = 0, end; first < count && !g->failed; first = end) {
      const bool alternate = g->state->picks_alternate(g, corners, first, count);
      for (end = first + 1;
           end < count && g->state->picks_alternate(g, corners, end, count) == alternate;)
         end++;
      draw_primitives(g, alternate ? draw->alternate : draw->fragment, corners, first, end);
   }
}

static void
draw_slots(struct silk_geometry_worker *g, const uint32_t *corners, unsigned count)
{
   g->counters.value[SILK_COUNT_PRIMITIVES] += count;
   if (g->failed || g->state->raster.rasterizer_discard)
      return;
   if (g->range->draw->alternate)
      draw_with_alternate(g, corners, count);
   else
      draw_primitives(g, g->range->draw->fragment, corners, 0, count);
}

/* What a later stage has made is drawn as a list of its own. */
static void
rasterize_shaded(struct silk_geometry_worker *g, const struct silk_shaded *shaded)
{
   static const enum mesa_prim modes[] = {MESA_PRIM_POINTS, MESA_PRIM_LINES, MESA_PRIM_TRIANGLES};
   const struct silk_draw_range *own = g->range;
   struct silk_draw draw = *own->draw;
   draw.mode = modes[shaded->corner_count - 1];
   draw.primitive_flags = shaded->flags;
   const struct silk_draw_range list = {&draw, .primitive_count = shaded->count,
                                        .first_primitive_id =
                                           own->first_primitive_id + own->first_primitive};
   const unsigned slot_count = g->slot_count, padded_slots = g->padded_slots;

   g->range = shaded->flags ? &list : own;
   silk_place_vertices(g, shaded);
   draw_slots(g, shaded->corners, shaded->count);
   g->first_number += shaded->count;
   g->range = own;
   g->slot_count = slot_count;
   g->padded_slots = padded_slots;
}

static void
run_range(struct silk_geometry_worker *g, const struct silk_draw_range *range)
{
   const struct silk_topology topology = silk_topology(range->draw);
   const unsigned count = range->primitive_count * topology.pieces;
   const struct silk_stages *stages = range->draw->state->stages;
   g->shader_scratch.has_preamble = false;
   g->range = range;
   g->state = range->draw->state;
   g->vertex_floats = SILK_VERTEX_FLOATS + 4 * g->state->linkage->count;
   uint32_t *room = silk_geometry_scratch(g, &g->corners, sizeof(*room) * topology.corners * count);
   if (!room || !assign_slots(g))
      return;
   const uint32_t *corners = silk_assemble(range, g->slots.data, room);

   for (uint32_t instance = range->first_instance;
        instance - range->first_instance < range->instance_count && !g->failed; instance++) {
      g->first_number = silk_first_number(range, instance);
      g->counters.value[SILK_COUNT_VERTICES] += g->slot_count;
      if (!stages) {
         silk_shade_vertices(g, instance);
         draw_slots(g, corners, count);
         continue;
      }
      const struct silk_shaded shaded = {stages->vertex_outputs,
                                         silk_keep_shaded_vertices(g, instance),
                                         silk_round_up(stages->vertex_outputs->reg_count, 4),
                                         g->slot_count,
                                         corners,
                                         topology.corners,
                                         count,
                                         NULL};
      if (shaded.vertices)
         stages->run(g, &shaded, rasterize_shaded);
   }
}

void
SILK_KERNEL(silk_geometry_run)(struct silk_geometry_worker *g, struct silk_job *job)
{
   silk_bins_begin(g, job);
   g->fragment = NULL;
   for (size_t i = 0; i < silk_array_count(&job->ranges, struct silk_draw_range) && !g->failed; i++)
      run_range(g, (const struct silk_draw_range *)job->ranges.data + i);
   g->failed |= !silk_drain_shader_scratch(&g->shader_scratch, &g->counters);
   if (!g->failed)
      silk_bins_sort(g);
   if (g->failed)
      silk_bins_begin(g, job);
}
