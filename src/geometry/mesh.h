/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What adaptive antialiasing knows of a draw, after Barringer and Akenine-Moller. */

#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A triangle is numbered through the lists of a draw call, then through its instances. Each
 * instance has one more number, which stands for what lies beyond an open edge. */
struct silk_mesh {
   const uint32_t (*neighbors)[3]; /* across the edge from each corner to the next */
   uint32_t triangles;             /* of one instance */
   uint8_t *facing;                /* enum silk_facing: written by the geometry stage */
};

enum silk_facing {
   SILK_FACING_UNKNOWN, /* clipped, without area, or not in this round: unlike any neighbour */
   SILK_FACING_POSITIVE,
   SILK_FACING_NEGATIVE, /* its entry has corners 1 and 2 exchanged */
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
   const uint8_t *facing = mesh->facing + start, own = mesh->facing[number];
   if (own == SILK_FACING_UNKNOWN)
      return 7;
   return (facing[neighbors[0]] != own) | (facing[neighbors[1]] != own) << 1 |
          (facing[neighbors[2]] != own) << 2;
}

/* adjacency.c. `corners` has three vertex numbers for each triangle. Two triangles are neighbours
 * if they run along an edge in opposite directions. These return false if memory runs out. */
bool silk_find_neighbors(const uint32_t *corners, uint32_t triangles, uint32_t (*neighbors)[3]);

/* Gives each vertex the number of the first that has the same hash. */
bool silk_weld_vertices(const uint64_t *hashes, uint32_t count, uint32_t *numbers);
