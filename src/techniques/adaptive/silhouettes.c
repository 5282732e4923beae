/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "techniques/adaptive/silhouettes.h"

#include "base/simd.h"
#include "geometry/transformed.h"
#include "techniques/adaptive/mesh.h"
#include "tile/state/fragment.h"

/* A tile is crowded if more than half of its pixels are important, or more than half of a sample of
 * its triangles, when it has many. */
#define SAMPLED_TRIANGLES 48

#define SKIP_MERGE_TRIANGLES 32

/* In subpixels: more than floats lose along any edge. */
#define MARGIN 2

static const struct silk_mesh *
mesh_of(const struct silk_tile_draw *tile_draw)
{
   return tile_draw->draw->rate_data;
}

/* Marks every pixel whose square a segment touches, with a lane for each row. */
SILK_INLINE void
mark_edge(struct silk_importance *map, const struct silk_vertex *a, const struct silk_vertex *b,
          struct silk_tile_coord coord)
{
   const struct silk_vertex *top = SILK_UNPREDICTABLE(a->y_sub < b->y_sub) ? a : b;
   const int32_t x = top->x_sub - coord.x * SILK_SUBPIXELS,
                 dx = a->x_sub + b->x_sub - 2 * top->x_sub;
   const int32_t y = top->y_sub - coord.y * SILK_SUBPIXELS,
                 dy = a->y_sub + b->y_sub - 2 * top->y_sub;
   const float slope = (float)dx / (float)SILK_MAX(dy, 1);
   const int last = SILK_MIN((y + dy) >> SILK_SUBPIXEL_BITS, SILK_TILE_SIZE - 1);

   for (int first = SILK_MAX(y >> SILK_SUBPIXEL_BITS, 0) & -SILK_LANES; first <= last;
        first += SILK_LANES) {
      const vi enters = (vi_lane_numbers() + first) * SILK_SUBPIXELS - y,
               leaves = enters + SILK_SUBPIXELS;
      const vi from =
                  x + vf_round(vf_from_int(vi_min(vi_max(enters, (vi){0}), vi_splat(dy))) * slope),
               to = x + vi_select(leaves > dy, vi_splat(dx),
                                  vf_round(vf_from_int(vi_max(leaves, (vi){0})) * slope));
      const vi left = vi_max((vi_min(from, to) - MARGIN) >> SILK_SUBPIXEL_BITS, (vi){0}),
               right = vi_min((vi_max(from, to) + MARGIN) >> SILK_SUBPIXEL_BITS,
                              vi_splat(SILK_TILE_SIZE - 1));
      const vi misses = (leaves - 1) | (dy - enters) | (right - left);
      const vu pixels = UINT32_MAX << (vu)(left & 31) & UINT32_MAX >> (vu)(~right & 31);
      uint32_t *rows = &map->pixels.rows[first];
      vi_store(rows, 0, vi_load(rows, 0) | ((vi)pixels & ~(misses >> 31)));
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
   if (waiting)
      mark_rims(map, rims, waiting, coord);
   map->skips_merge = total >= SKIP_MERGE_TRIANGLES && on_rim > total / 5;
}

bool
SILK_KERNEL(silk_map_silhouettes)(struct silk_importance *map,
                                  const struct silk_tile_draw *tile_draws, size_t count,
                                  struct silk_tile_coord coord)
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
