/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/assemble.h"

#include "geometry/later_stages.h"

struct silk_topology
silk_topology(const struct silk_draw *draw)
{
   static const struct silk_topology topologies[MESA_PRIM_COUNT] = {
      [MESA_PRIM_POINTS] = {1, 1, 1, 1, false},
      [MESA_PRIM_LINES] = {2, 2, 2, 1, false},
      [MESA_PRIM_LINE_STRIP] = {2, 2, 1, 1, false},
      [MESA_PRIM_LINE_LOOP] = {2, 2, 1, 1, true},
      [MESA_PRIM_TRIANGLES] = {3, 3, 3, 1, false},
      [MESA_PRIM_TRIANGLE_STRIP] = {3, 3, 1, 1, false},
      [MESA_PRIM_TRIANGLE_FAN] = {3, 3, 1, 1, true},
      [MESA_PRIM_POLYGON] = {3, 3, 1, 1, true},
      [MESA_PRIM_QUADS] = {3, 4, 4, 2, false},
      [MESA_PRIM_QUAD_STRIP] = {3, 4, 2, 2, false},
      [MESA_PRIM_LINES_ADJACENCY] = {4, 4, 4, 1, false},
      [MESA_PRIM_LINE_STRIP_ADJACENCY] = {4, 4, 1, 1, false},
      [MESA_PRIM_TRIANGLES_ADJACENCY] = {6, 6, 6, 1, false},
      [MESA_PRIM_TRIANGLE_STRIP_ADJACENCY] = {6, 6, 2, 1, false},
   };
   const uint8_t patch = draw->patch_vertices;
   return draw->mode == MESA_PRIM_PATCHES ? (struct silk_topology){patch, patch, patch, 1, false}
                                          : topologies[draw->mode];
}

uint32_t
silk_count_primitives(const struct silk_draw *draw, uint32_t length)
{
   const struct silk_topology topology = silk_topology(draw);
   if (!topology.step || length < topology.span)
      return 0;
   return (length - topology.span) / topology.step + 1 + (draw->mode == MESA_PRIM_LINE_LOOP);
}

uint32_t
silk_draw_range_window(const struct silk_draw_range *range)
{
   const struct silk_topology topology = silk_topology(range->draw);
   const uint32_t wanted = (range->primitive_count - 1) * topology.step + topology.span;
   return SILK_MIN(wanted, range->length - range->first_primitive * topology.step);
}

static uint32_t *
put(uint32_t *out, uint32_t a, uint32_t b, uint32_t c)
{
   out[0] = a;
   out[1] = b;
   out[2] = c;
   return out + 3;
}

/* The provoking vertex is `a` under the first convention, and `d` under the last. */
static uint32_t *
put_quad(uint32_t *out, bool first, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
   return first ? put(put(out, a, b, c), a, c, d) : put(put(out, a, b, d), b, c, d);
}

/* Each corner is followed by the vertex across the edge that it starts. The range is a whole strip.
 */
static uint32_t *
put_with_adjacency(uint32_t *out, const uint32_t *v, uint32_t number, bool is_last, bool first)
{
   const uint32_t before = number ? v[-2] : v[1], after = is_last ? v[5] : v[6];
   if (number % 2 == 0)
      return put(put(out, v[0], before, v[2]), after, v[4], v[3]);
   return first ? put(put(out, v[0], v[3], v[4]), after, v[2], before)
                : put(put(out, v[2], before, v[0]), v[3], v[4], after);
}

static bool
has_geometry_shader(const struct silk_geometry_state *state)
{
   return state->stages && state->stages->shaders[SILK_GEOMETRY_STAGE].funcs;
}

const uint32_t *
silk_assemble(const struct silk_draw_range *range, const uint32_t *slots, uint32_t *out)
{
   const enum mesa_prim mode = range->draw->mode;
   const struct silk_topology topology = silk_topology(range->draw);
   if (topology.step == topology.corners)
      return slots;

   const bool first = range->draw->state->raster.flatshade_first;
   const uint32_t hub = topology.has_hub ? slots[silk_draw_range_window(range)] : 0;
   uint32_t *next = out;
   for (uint32_t i = 0; i < range->primitive_count; i++) {
      const uint32_t *v = slots + (size_t)i * topology.step;
      switch (mode) {
      case MESA_PRIM_TRIANGLE_STRIP:
         if ((range->first_primitive + i) % 2 == 0)
            next = put(next, v[0], v[1], v[2]);
         else
            next = first ? put(next, v[0], v[2], v[1]) : put(next, v[1], v[0], v[2]);
         break;
      case MESA_PRIM_TRIANGLE_FAN:
      case MESA_PRIM_POLYGON:
         /* The hub provokes in a polygon, and never in a fan. */
         next = first == (mode == MESA_PRIM_POLYGON) ? put(next, hub, v[1], v[2])
                                                     : put(next, v[1], v[2], hub);
         break;
      case MESA_PRIM_QUADS:
         next = put_quad(next, first, v[0], v[1], v[2], v[3]);
         break;
      case MESA_PRIM_QUAD_STRIP:
         next = first ? put_quad(next, true, v[0], v[1], v[3], v[2])
                      : put_quad(next, false, v[2], v[0], v[1], v[3]);
         break;
      case MESA_PRIM_LINE_STRIP_ADJACENCY:
         next = put(next, v[0], v[1], v[2]);
         *next++ = v[3];
         break;
      case MESA_PRIM_TRIANGLE_STRIP_ADJACENCY:
         /* A geometry shader gets one order, whichever vertex provokes. */
         next = put_with_adjacency(next, v, i, i + 1 == range->primitive_count,
                                   first && !has_geometry_shader(range->draw->state));
         break;
      default: /* a loop's last line runs off the window, onto the hub */
         *next++ = v[0];
         *next++ = v[1];
         break;
      }
   }
   return out;
}

unsigned
silk_assembled_flags(const struct silk_draw_range *range, unsigned index)
{
   const struct silk_draw *draw = range->draw;
   const bool first = draw->state->raster.flatshade_first;
   const uint32_t number = range->first_primitive + index;
   if (draw->primitive_flags)
      return draw->primitive_flags[number];

   switch (draw->mode) {
   case MESA_PRIM_LINE_STRIP:
   case MESA_PRIM_LINE_STRIP_ADJACENCY:
   case MESA_PRIM_LINE_LOOP:
      return number == 0 ? SILK_RESET_STIPPLE : 0;
   case MESA_PRIM_QUADS:
   case MESA_PRIM_QUAD_STRIP:
      if (index % 2 == 0)
         return SILK_RESET_STIPPLE | (first ? 1 | 2 : 1 | 4);
      return first ? 2 | 4 : 1 | 2;
   case MESA_PRIM_POLYGON: {
      const unsigned opens = number == 0, closes = number + 3 == range->length;
      return opens * SILK_RESET_STIPPLE |
             (first ? opens | 2 | closes << 2 : 1 | closes << 1 | opens << 2);
   }
   default:
      return SILK_RESET_STIPPLE | SILK_ALL_EDGES;
   }
}

uint32_t
silk_first_number(const struct silk_draw_range *range, uint32_t instance)
{
   const struct silk_facing_output *facing = range->draw->facing;
   const uint32_t pieces = silk_topology(range->draw).pieces;
   if (facing)
      return instance * facing->numbers_per_instance + range->first_number +
             range->first_primitive * pieces;
   return range->first_number + instance * 0x9e3779b1 +
          (range->first_primitive_id + range->first_primitive) * pieces;
}

uint32_t
silk_assembled_id(const struct silk_draw_range *range, unsigned index)
{
   const enum mesa_prim mode = range->draw->mode;
   if (mode == MESA_PRIM_POLYGON)
      return range->first_primitive_id;
   const bool is_halved = silk_topology(range->draw).pieces == 2;
   return range->first_primitive_id + range->first_primitive + (is_halved ? index / 2 : index);
}
