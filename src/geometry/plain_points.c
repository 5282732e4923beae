/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: what geometry/points.c does for points that are not smooth, a vector at a time. */
#include "geometry/parallelograms.h"

SILK_INLINE vf
rounded_down(vf value)
{
   return vf_from_int(vf_floor(value));
}

SILK_INLINE void
shape_points(const struct silk_geometry_worker *g, const struct silk_vertices *centers,
             vf corners[3][4])
{
   const struct pipe_rasterizer_state *raster = &g->state->raster;
   vf size = g->state->control_regs[SILK_CONTROL_POINT_SIZE] >= 0
                ? (vf)vi_gather(silk_control_reg(g, SILK_CONTROL_POINT_SIZE), 4 * centers->slots)
                : vf_splat(raster->point_size);
   size = vf_clamp(size, vf_splat(raster->multisample ? 0 : 1), vf_splat(SILK_MAX_WIDTH_PX));
   vf x = vf_from_int(vf_round(centers->at[0] * (float)SILK_SUBPIXELS)) / (float)SILK_SUBPIXELS,
      y = vf_from_int(vf_round(centers->at[1] * (float)SILK_SUBPIXELS)) / (float)SILK_SUBPIXELS;
   if (!raster->point_quad_rasterization && !raster->multisample) {
      size = rounded_down(size + 0.5f);
      x = rounded_down(x - size / 2 + 0.5f) + size / 2;
      y = (raster->bottom_edge_rule ? -rounded_down(-(y - size / 2 - 0.5f))
                                    : rounded_down(y - size / 2 + 0.5f)) +
          size / 2;
   }
   silk_unrolled (k, 3) {
      corners[k][0] = x + (k == 1 ? 0.5f : -0.5f) * size;
      corners[k][1] = y + (k == 2 ? 0.5f : -0.5f) * size;
      corners[k][2] = centers->at[2];
      corners[k][3] = centers->at[3];
   }
}

static bool
has_sprite_coordinates(const struct silk_linkage *linkage)
{
   bool any = false;
   for (unsigned i = 0; i < linkage->count; i++) {
      silk_unrolled (c, 4)
         any |= linkage->varyings[i].sprite[c] != 0;
   }
   return any;
}

void
silk_draw_plain_points(struct silk_geometry_worker *g, const uint32_t *corners, unsigned first,
                       unsigned end)
{
   const struct silk_geometry_state *state = g->state;
   const bool is_sprite = has_sprite_coordinates(state->linkage);
   for (unsigned base = first; base < end; base += SILK_LANES) {
      const unsigned count = SILK_MIN(SILK_LANES, end - base);
      const struct silk_vertices centers = silk_project_vertices(g, corners + base, 1, count);
      vf shapes[3][4];
      struct silk_parallelograms squares;
      shape_points(g, &centers, shapes);
      silk_bound_parallelograms(state, shapes, &squares);
      if (!state->raster.point_line_tri_clip)
         squares.visible &=
            ~vi_bits(vf_max(vf_abs(centers.clip[0]), vf_abs(centers.clip[1])) > centers.clip[3], 0);

      silk_foreach_bit (lane, (squares.visible | centers.unclipped) & ((1u << count) - 1)) {
         float *to[3];
         if (centers.unclipped >> lane & 1) {
            silk_primitive_draw(g, corners + base + lane, base + lane);
         } else if (silk_add_parallelogram(g, &squares, lane, base + lane, to)) {
            const quad_memory *from = silk_varyings_of_slot(g, corners[base + lane]);
            for (unsigned i = 0; i < state->linkage->count; i++) {
               silk_unrolled (k, 3)
                  ((quad_memory *)to[k])[i] = from[i];
            }
            for (unsigned k = 0; is_sprite && k < 3; k++)
               silk_replace_sprite_coordinates(state, to[k], k == 1, k == 2);
         }
      }
   }
}
