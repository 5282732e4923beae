/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/importance.h"

#include <stdlib.h>

#include "techniques/adaptive/mesh.h"
#include "tile/state/fragment.h"

/* A tile is crowded if more than half of its pixels are important, or more than half of a sample of
 * its triangles, when it has many. */
#define SAMPLED_TRIANGLES 48

#define SKIP_MERGE_TRIANGLES 32

static const struct silk_mesh *
mesh_of(const struct silk_tile_draw *tile_draw)
{
   return tile_draw->draw->rate_data;
}

/* Marks every pixel whose square a segment touches, a row at a time. */
static void
mark_edge(struct silk_importance *map, const struct silk_vertex *a, const struct silk_vertex *b,
          struct silk_tile_coord coord)
{
   const struct silk_vertex *top = a->y_sub < b->y_sub ? a : b, *bottom = top == a ? b : a;
   const int32_t x = top->x_sub - coord.x * SILK_SUBPIXELS, dx = bottom->x_sub - top->x_sub;
   const int32_t y = top->y_sub - coord.y * SILK_SUBPIXELS, dy = bottom->y_sub - top->y_sub;
   const double slope = dy ? (double)dx / dy : 0;

   const int last = SILK_MIN((y + dy) >> SILK_SUBPIXEL_BITS, SILK_TILE_SIZE - 1);
   for (int row = SILK_MAX(y >> SILK_SUBPIXEL_BITS, 0); row <= last; row++) {
      const int32_t enters = SILK_MAX(row * SILK_SUBPIXELS - y, 0),
                    leaves = (row + 1) * SILK_SUBPIXELS - y;
      const int32_t from = x + (int32_t)(slope * enters),
                    to = x + (leaves > dy ? dx : (int32_t)(slope * leaves));
      const int left = SILK_MAX((SILK_MIN(from, to) - 1) >> SILK_SUBPIXEL_BITS, 0);
      const int right =
         SILK_MIN((SILK_MAX(from, to) + 1) >> SILK_SUBPIXEL_BITS, SILK_TILE_SIZE - 1);
      if (left <= right)
         map->pixels.rows[row] |=
            (UINT32_MAX << left) & (UINT32_MAX >> (SILK_TILE_SIZE - 1 - right));
   }
}

static void
mark_triangle(struct silk_importance *map, const struct silk_tile_draw *tile_draw,
              const struct silk_bin_prim *prim, unsigned edges, struct silk_tile_coord coord)
{
   const unsigned flipped = mesh_of(tile_draw)->output.facing[prim->number] == SILK_FACING_NEGATIVE;
   const uint32_t corners[4] = {prim->vertex[0], prim->vertex[1 + flipped],
                                prim->vertex[2 - flipped], prim->vertex[0]};
   silk_foreach_bit (k, edges & 7) {
      mark_edge(map, (const struct silk_vertex *)(tile_draw->vertices + corners[k]),
                (const struct silk_vertex *)(tile_draw->vertices + corners[k + 1]), coord);
   }
}

static void
build_hierarchy(struct silk_importance *map)
{
   for (unsigned y = 0; y < SILK_TILE_SIZE; y += 4) {
      const uint32_t any = map->pixels.rows[y] | map->pixels.rows[y + 1] | map->pixels.rows[y + 2] |
                           map->pixels.rows[y + 3];
      for (unsigned x = 0; any && x < SILK_TILE_SIZE; x += 4)
         map->pixels.blocks |= (uint64_t)((any >> x & 15) != 0) << (2 * y + x / 4);
   }

   uint32_t(*bands)[SILK_TILE_SIZE] = map->pixels.bands;
   for (unsigned y = 0; y < SILK_TILE_SIZE; y++) {
      bands[0][y] = map->pixels.rows[y];
      bands[1][y] = bands[0][y] | map->pixels.rows[y + 1];
      bands[2][y] = bands[1][y] | map->pixels.rows[y + 2];
      bands[3][y] = bands[2][y] | map->pixels.rows[y + 3];
   }
   for (unsigned y = 0; y < SILK_TILE_SIZE; y++)
      bands[4][y] = bands[3][y] | bands[3][SILK_MIN(y + 4, SILK_TILE_SIZE - 1)];
}

SILK_INLINE void
prefetch_neighbors(const struct silk_mesh *mesh, uint32_t number)
{
   uint32_t start;
   __builtin_prefetch(silk_mesh_neighbors(mesh, number, &start));
   __builtin_prefetch(&mesh->output.facing[number]);
}

static bool
is_mostly_rim(const struct silk_tile_draw *tile_draws, size_t count)
{
   const struct silk_mesh *mesh = mesh_of(tile_draws);
   const struct silk_bin_prim *sample[2 * SAMPLED_TRIANGLES];
   size_t total = 0, on_rim = 0, at = 0, seen = 0;
   for (size_t i = 0; i < count; i++)
      total += tile_draws[i].count;
   const size_t step = total / SAMPLED_TRIANGLES;
   for (const struct silk_tile_draw *tile_draw = tile_draws;
        step > 1 && tile_draw < tile_draws + count; at -= tile_draw++->count) {
      for (; at < tile_draw->count; at += step)
         __builtin_prefetch(sample[seen++] = &tile_draw->bin_prims[at]);
   }
   for (size_t i = 0; i < seen; i++)
      prefetch_neighbors(mesh, sample[i]->number);
   for (size_t i = 0; i < seen; i++)
      on_rim += silk_mesh_silhouettes(mesh, sample[i]->number) != 0;
   return on_rim > seen / 2;
}

/* A triangle with a silhouette. */
struct rim {
   const struct silk_tile_draw *tile_draw;
   const struct silk_bin_prim *prim;
   unsigned edges;
};

static void
mark_rims(struct silk_importance *map, const struct rim *rims, size_t count,
          struct silk_tile_coord coord)
{
   for (const struct rim *rim = rims; rim < rims + count; rim++) {
      for (unsigned k = 0; k < 3; k++)
         __builtin_prefetch(rim->tile_draw->vertices + rim->prim->vertex[k]);
   }
   for (const struct rim *rim = rims; rim < rims + count; rim++)
      mark_triangle(map, rim->tile_draw, rim->prim, rim->edges, coord);
}

/* What one step reads is seldom in a cache, so the step before asks for it. Triangles that follow
 * one another mostly have their neighbours and their vertices in the same lines. */
static void
mark_tile_draws(struct silk_importance *map, const struct silk_tile_draw *tile_draws, size_t count,
                struct silk_tile_coord coord)
{
   enum { CHUNK = 128, PREFETCH_STEP = 3 };
   const struct silk_mesh mesh = *mesh_of(tile_draws);
   const struct silk_tile_draw *end = tile_draws + count;
   silk_prefetch_tile_draws(tile_draws, end);
   for (const struct silk_tile_draw *tile_draw = tile_draws; tile_draw != end; tile_draw++) {
      for (size_t i = 0; i < tile_draw->count; i += PREFETCH_STEP)
         prefetch_neighbors(&mesh, tile_draw->bin_prims[i].number);
   }

   struct rim rims[CHUNK];
   size_t total = 0, on_rim = 0, waiting = 0;
   for (const struct silk_tile_draw *tile_draw = tile_draws; tile_draw != end;
        total += tile_draw++->count) {
      const float *vertices = tile_draw->vertices;
      for (const struct silk_bin_prim *prim = tile_draw->bin_prims, *last = prim + tile_draw->count;
           prim != last; prim++) {
         __builtin_prefetch(vertices + prim->vertex[2], 0, 2);
         const unsigned edges = silk_mesh_silhouettes(&mesh, prim->number);
         if (!edges)
            continue;
         rims[waiting++] = (struct rim){tile_draw, prim, edges};
         on_rim++;
         if (waiting == CHUNK) {
            mark_rims(map, rims, waiting, coord);
            waiting = 0;
         }
      }
   }
   mark_rims(map, rims, waiting, coord);
   map->skips_merge = total >= SKIP_MERGE_TRIANGLES && on_rim > total / 5;
}

bool
silk_map_silhouettes(struct silk_importance *map, const struct silk_tile_draw *tile_draws,
                     size_t count, struct silk_tile_coord coord)
{
   silk_importance_fill(map, is_mostly_rim(tile_draws, count));
   if (!map->pixels.blocks)
      mark_tile_draws(map, tile_draws, count, coord);
   if (silk_importance_count(map) > SILK_TILE_PIXELS / 2) {
      silk_importance_fill(map, true);
      return false;
   }
   build_hierarchy(map);
   return true;
}

void
silk_importance_fill(struct silk_importance *map, bool important)
{
   memset(map, important ? 0xff : 0, sizeof(*map));
   map->skips_merge = false;
}

void
silk_importance_add(struct silk_importance *map, const struct silk_importance *more)
{
   for (unsigned y = 0; y < SILK_TILE_SIZE; y++)
      map->pixels.rows[y] |= more->pixels.rows[y];
   map->pixels.blocks |= more->pixels.blocks;
}

unsigned
silk_importance_count(const struct silk_importance *map)
{
   unsigned count = 0;
   for (unsigned y = 0; y < SILK_TILE_SIZE; y++)
      count += map->pixels.rows[y] ? silk_count_bits(map->pixels.rows[y]) : 0;
   return count;
}

/* Colours are compared as bytes, which is right for the common formats and near enough for others.
 */
static unsigned
difference(const struct silk_tile *colors, unsigned a, unsigned b)
{
   const uint32_t first = silk_tile_sample(colors, a, 0), second = silk_tile_sample(colors, b, 0);
   unsigned sum = 0;
   for (unsigned shift = 0; shift < 32; shift += 8)
      sum += abs((int)(first >> shift & 0xff) - (int)(second >> shift & 0xff));
   return sum;
}

uint32_t
silk_importance_contrast(const struct silk_importance *map, const struct silk_tile *colors)
{
   const unsigned last = SILK_TILE_SIZE - 1;
   uint32_t contrast = 0;
   for (unsigned y = 0; y <= last; y++) {
      silk_foreach_bit (x, map->pixels.rows[y]) {
         const unsigned left = x - (x > 0), right = x + (x < last), up = y - (y > 0),
                        down = y + (y < last);
         const unsigned step =
            difference(colors, SILK_PIXEL_INDEX(left, y), SILK_PIXEL_INDEX(right, y)) +
            difference(colors, SILK_PIXEL_INDEX(x, up), SILK_PIXEL_INDEX(x, down));
         contrast += step * step / 16;
      }
   }
   return contrast;
}
