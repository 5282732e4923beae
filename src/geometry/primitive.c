/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "geometry/primitive.h"

#include <math.h>
#include <stdlib.h>

#include "geometry/assemble.h"
#include "geometry/offset.h"

void
silk_corner_mix(const struct silk_primitive *p, struct silk_corner *to, const struct silk_corner *a,
                const struct silk_corner *b, double perspective, double linear)
{
   const struct silk_linkage *linkage = p->state->linkage;
   for (size_t i = 0; i < linkage->count; i++) {
      const unsigned mode = linkage->varyings[i].varying.interpolation;
      const double t = mode == SILK_LINEAR ? linear : perspective;
      memcpy(&to->varyings[4 * i], &a->varyings[4 * i], 4 * sizeof(float));
      for (size_t k = 4 * i; mode != SILK_FLAT && k < 4 * i + 4; k++)
         to->varyings[k] = (float)(a->varyings[k] + t * ((double)b->varyings[k] - a->varyings[k]));
   }
}

static struct silk_vertex
snap(const struct silk_corner *corner)
{
   int32_t at[2];
   for (unsigned axis = 0; axis < 2; axis++) {
      const float low = SILK_GUARD_MIN_PX - SILK_MAX_WIDTH_PX;
      const float high = SILK_GUARD_MAX_PX + SILK_MAX_WIDTH_PX;
      const float inside = corner->at[axis] > low ? SILK_MIN(corner->at[axis], high) : low;
      at[axis] = (int32_t)lrintf(inside * SILK_SUBPIXELS);
   }
   return (struct silk_vertex){at[0], at[1], corner->at[2], corner->at[3]};
}

static struct silk_rect
bound(const struct silk_primitive *p, const struct silk_vertex v[3], bool parallelogram)
{
   const int32_t x[4] = {v[0].x_sub, v[1].x_sub, v[2].x_sub, v[1].x_sub + v[2].x_sub - v[0].x_sub};
   const int32_t y[4] = {v[0].y_sub, v[1].y_sub, v[2].y_sub, v[1].y_sub + v[2].y_sub - v[0].y_sub};
   struct silk_rect box = {x[0], y[0], x[0], y[0]};
   for (unsigned i = 1; i < 3u + parallelogram; i++) {
      box = (struct silk_rect){SILK_MIN(box.x0, x[i]), SILK_MIN(box.y0, y[i]),
                               SILK_MAX(box.x1, x[i]), SILK_MAX(box.y1, y[i])};
   }
   const int reach = p->state->sample_radius_sub;
   box = (struct silk_rect){SILK_FIRST_PIXEL(box.x0, reach), SILK_FIRST_PIXEL(box.y0, reach),
                            SILK_LAST_PIXEL(box.x1, reach) + 1, SILK_LAST_PIXEL(box.y1, reach) + 1};
   return silk_rect_intersect(box, p->viewport->region);
}

/* No row of a shape is wider than twice its area over its height. */
static void
list(const struct silk_primitive *p, struct silk_bin_prim entry, struct silk_rect pixels,
     int64_t twice_area_sub)
{
   const int64_t width = pixels.x1 - pixels.x0, rows = pixels.y1 - pixels.y0;
   const int64_t widest =
      rows > 1
         ? (llabs(twice_area_sub) << entry.parallelogram >> 2 * SILK_SUBPIXEL_BITS) / (rows - 1) + 2
         : width;
   struct silk_listed *listed = silk_array_append(&p->g->job->listed, sizeof(*listed));
   entry.job_draw = p->g->job_draw;
   if (listed)
      *listed = (struct silk_listed){entry, pixels, p->layer, SILK_MIN(widest, width)};
   p->g->failed |= !listed;
}

static void
emit(const struct silk_primitive *p, const struct silk_corner *const corners[3], bool parallelogram)
{
   struct silk_geometry_worker *g = p->g;
   const struct silk_vertex v[3] = {snap(corners[0]), snap(corners[1]), snap(corners[2])};
   const int64_t area = silk_twice_area(v[0], v[1], v[2]);
   const struct silk_rect pixels = bound(p, v, parallelogram);
   if (area == 0 || silk_rect_is_empty(pixels))
      return;

   struct silk_array *vertices = &g->job->vertices;
   const size_t first = silk_array_count(vertices, float),
                vertex_B = g->vertex_floats * sizeof(float);
   char *out = first < UINT32_MAX / 4 ? silk_array_append(vertices, 3 * vertex_B) : NULL;
   if (!out) {
      g->failed = true;
      return;
   }

   struct silk_bin_prim entry = {
      .number = p->number,
      .front = p->front,
      .parallelogram = parallelogram,
      .viewport = p->viewport_index,
   };
   for (unsigned i = 0; i < 3; i++, out += vertex_B) {
      const unsigned k = area < 0 && i ? 3 - i : i;
      memcpy(out, &v[k], sizeof(v[k]));
      memcpy(out + sizeof(v[k]), corners[k]->varyings, vertex_B - sizeof(v[k]));
      entry.vertex[i] = first + (size_t)i * g->vertex_floats;
   }
   if (p->state->lists_primitives)
      list(p, entry, pixels, area);
   else
      silk_bins_add(g, entry, pixels, p->layer);
}

void
silk_emit_parallelogram(const struct silk_primitive *p, const struct silk_corner corners[3])
{
   emit(p, (const struct silk_corner *[]){&corners[0], &corners[1], &corners[2]}, true);
}

/* Filled triangles get their offset in the tile stage, but an outline needs its polygon's slope. */
static void
offset_outline(const struct silk_primitive *p, struct silk_corner *const *corners, unsigned count)
{
   double normal[3] = {0};
   float z_max = 0;
   for (unsigned i = 0; i < count; i++) {
      const float *a = corners[i]->at, *b = corners[(i + 1) % count]->at;
      for (unsigned axis = 0; axis < 3; axis++) {
         const unsigned u = (axis + 1) % 3, v = (axis + 2) % 3;
         normal[axis] += ((double)a[u] - b[u]) * ((double)a[v] + b[v]);
      }
      z_max = SILK_MAX(z_max, a[2]);
   }

   const struct pipe_rasterizer_state *raster = &p->state->raster;
   const double slope = normal[2] ? fmax(fabs(normal[0]), fabs(normal[1])) / fabs(normal[2]) : 0;
   const struct silk_polygon_offset offset = {raster->offset_units, raster->offset_scale,
                                              raster->offset_clamp};
   const struct silk_depth_format format = p->state->depth_format;
   for (unsigned i = 0; i < count; i++)
      corners[i]->at[2] =
         silk_offset_one_depth(offset, format, corners[i]->at[2], (float)slope, z_max) /
         format.scale;
}

static void
draw_polygon(struct silk_primitive *p, struct silk_corner *const *corners, unsigned count)
{
   const struct pipe_rasterizer_state *raster = &p->state->raster;
   int64_t area = 0;
   for (unsigned i = 2; i < count; i++)
      area += silk_twice_area(snap(corners[0]), snap(corners[i - 1]), snap(corners[i]));
   p->front = (area < 0) == raster->front_ccw;
   if (raster->cull_face & (p->front ? PIPE_FACE_FRONT : PIPE_FACE_BACK))
      return;

   const unsigned mode = p->front ? raster->fill_front : raster->fill_back;
   if (mode == PIPE_POLYGON_MODE_FILL) {
      for (unsigned i = 2; i < count; i++)
         emit(p, (const struct silk_corner *[]){corners[0], corners[i - 1], corners[i]}, false);
      return;
   }

   if (mode == PIPE_POLYGON_MODE_LINE ? raster->offset_line : raster->offset_point)
      offset_outline(p, corners, count);
   for (unsigned i = 0; i < count; i++) {
      if (corners[i]->starts_edge && mode == PIPE_POLYGON_MODE_LINE)
         silk_draw_line(p, corners[i], corners[(i + 1) % count]);
      else if (corners[i]->starts_edge)
         silk_draw_point(p, corners[i]);
   }
}

static float
control(const struct silk_geometry_worker *g, unsigned which, uint32_t slot, float otherwise)
{
   return g->state->control_regs[which] >= 0 ? silk_control_reg(g, which)[slot] : otherwise;
}

/* An index that is out of range picks the first layer or viewport. */
static unsigned
control_index(const struct silk_geometry_worker *g, unsigned which, uint32_t slot, unsigned count)
{
   uint32_t index = 0;
   if (g->state->control_regs[which] >= 0)
      memcpy(&index, &silk_control_reg(g, which)[slot], sizeof(index));
   return index < count ? index : 0;
}

static void
load_corner(const struct silk_geometry_worker *g, uint32_t slot, uint32_t provoking, uint32_t id,
            struct silk_corner *corner)
{
   const struct silk_geometry_state *state = g->state;
   for (unsigned c = 0; c < 4; c++)
      corner->at[c] = control(g, SILK_CONTROL_POSITION + c, slot, 0);
   silk_foreach_bit (i, state->clip_distances | state->cull_distances)
      corner->distance[i] = control(g, SILK_CONTROL_DISTANCES + i, slot, 0);
   corner->point_size = control(g, SILK_CONTROL_POINT_SIZE, slot, state->raster.point_size);

   const float *varyings =
      (const float *)g->job->vertices.data + g->first_vertex + SILK_VERTEX_FLOATS;
   for (size_t i = 0; i < state->linkage->count; i++) {
      const struct silk_linked_varying *linked = &state->linkage->varyings[i];
      const size_t from = linked->varying.interpolation == SILK_FLAT ? provoking : slot;
      memcpy(&corner->varyings[4 * i], varyings + from * g->vertex_floats + 4 * i,
             4 * sizeof(float));
      for (unsigned c = 0; c < 4; c++) {
         if (linked->link[c] == SILK_LINK_PRIMITIVE_ID)
            memcpy(&corner->varyings[4 * i + c], &id, sizeof(id));
      }
   }
}

static bool
is_culled(const struct silk_geometry_state *state, const struct silk_corner *corners,
          unsigned count)
{
   silk_foreach_bit (i, state->cull_distances) {
      unsigned outside = 0;
      for (unsigned k = 0; k < count; k++)
         outside += !(corners[k].distance[i] >= 0);
      if (outside == count)
         return true;
   }
   return false;
}

void
silk_primitive_draw(struct silk_geometry_worker *g, const uint32_t *slots, unsigned index)
{
   const struct silk_geometry_state *state = g->state;
   const enum mesa_prim mode = g->range->draw->mode;
   const unsigned count = silk_topology(g->range->draw).corners;
   const unsigned flags = silk_assembled_flags(g->range, index);
   const uint32_t provoking = slots[state->raster.flatshade_first ? 0 : count - 1];
   const bool takes_edge_flags =
      mode == MESA_PRIM_TRIANGLES || mode == MESA_PRIM_QUADS || mode == MESA_PRIM_POLYGON;

   struct silk_primitive p = {
      .g = g,
      .state = state,
      .viewport_index = control_index(g, SILK_CONTROL_VIEWPORT, provoking, PIPE_MAX_VIEWPORTS),
      .layer = control_index(g, SILK_CONTROL_LAYER, provoking, state->layers),
      .number = g->first_number + index,
      .front = true,
      .is_inside = state->trusts_headers && (count > 1 || state->raster.point_line_tri_clip),
   };
   p.viewport = &state->viewports[p.viewport_index];
   if (flags & SILK_RESET_STIPPLE)
      g->stipple_position = 0;

   struct silk_corner room[SILK_CLIP_ROOM], *left[SILK_CLIP_ROOM];
   for (unsigned k = 0; k < count; k++) {
      load_corner(g, slots[k], provoking, silk_assembled_id(g->range, index), &room[k]);
      p.is_inside &=
         ((const int32_t *)
             g->job->vertices.data)[g->first_vertex + (size_t)slots[k] * g->vertex_floats] !=
         SILK_UNCLIPPED;
      room[k].starts_edge =
         (flags >> k & 1) &&
         (!takes_edge_flags || control(g, SILK_CONTROL_EDGE_FLAG, slots[k], 1) != 0);
   }
   if (is_culled(state, room, count))
      return;

   if (state->measure)
      state->measure(&p, slots, room);

   const unsigned remaining = silk_clip(&p, room, count, left);
   if (remaining < count)
      return;
   if (g->range->draw->facing && remaining == 3 && left[0] == room && left[1] == room + 1 &&
       left[2] == room + 2) {
      const int64_t area = silk_twice_area(snap(left[0]), snap(left[1]), snap(left[2]));
      g->range->draw->facing->facing[p.number] = area > 0   ? SILK_FACING_POSITIVE
                                                 : area < 0 ? SILK_FACING_NEGATIVE
                                                            : SILK_FACING_UNKNOWN;
   }

   if (count == 1)
      silk_draw_point(&p, left[0]);
   else if (count == 2)
      silk_draw_line(&p, left[0], left[1]);
   else
      draw_polygon(&p, left, remaining);
}
