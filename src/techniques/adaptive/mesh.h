/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What adaptive antialiasing knows of a draw, after Barringer and Akenine-Moller. */

#pragma once

#include "geometry/draw.h"

/* A triangle is numbered through the lists of a draw call, then through its instances. Each
 * instance has one more number, which stands for what lies beyond an open edge. A triangle whose
 * facing is unknown is unlike any neighbour. */
struct silk_mesh {
   struct silk_facing_output output; /* first, so that a draw leads here */
   const uint32_t (*neighbors)[3];   /* across the edge from each corner to the next */
   uint32_t triangles;               /* of one instance */
   bool merges;                      /* SILK_DEBUG=nomerge is off */
};

static inline const uint32_t *
silk_mesh_neighbors(const struct silk_mesh *mesh, uint32_t number, uint32_t *instance_start)
{
   const uint32_t triangle = number < mesh->triangles ? number : number % (mesh->triangles + 1);
   *instance_start = number - triangle;
   return mesh->neighbors[triangle];
}

/* Section 5.1: a bit for each edge of a triangle that is a silhouette, a seam or open. */
static inline unsigned
silk_mesh_silhouettes(const struct silk_mesh *mesh, uint32_t number)
{
   uint32_t start;
   const uint32_t *neighbors = silk_mesh_neighbors(mesh, number, &start);
   const uint8_t *facing = mesh->output.facing + start, own = mesh->output.facing[number];
   if (own == SILK_FACING_UNKNOWN)
      return 7;
   return (facing[neighbors[0]] != own) | (facing[neighbors[1]] != own) << 1 |
          (facing[neighbors[2]] != own) << 2;
}
