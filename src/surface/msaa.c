/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "surface/msaa.h"

#include <stdlib.h>

#include "base/memory.h"

size_t
silk_msaa_count_tiles(const struct silk_msaa_surface *msaa)
{
   return silk_msaa_tile_index(msaa, (struct silk_tile_coord){.sample_pass =
                                                                 msaa->pattern->sample_passes});
}

struct silk_msaa_surface *
silk_msaa_create(unsigned width_px, unsigned height_px, unsigned layers, unsigned words,
                 const struct silk_pattern *pattern, struct silk_depth_format depth)
{
   const struct silk_msaa_surface header = {
      .storage = {.size_B = (size_t)width_px * height_px * layers * words * sizeof(uint32_t),
                  .destroy = silk_msaa_destroy,
                  .references = 1},
      .tiles_x = (width_px + SILK_TILE_SIZE - 1) / SILK_TILE_SIZE,
      .tiles_y = (height_px + SILK_TILE_SIZE - 1) / SILK_TILE_SIZE,
      .layers = layers,
      .words = words,
      .pattern = pattern,
      .depth = depth,
   };
   struct silk_msaa_surface *msaa =
      silk_calloc(1, sizeof(*msaa) + silk_msaa_count_tiles(&header) * sizeof(msaa->tiles[0]));
   if (msaa)
      *msaa = header;
   return msaa;
}

void
silk_msaa_destroy(struct silk_storage *storage)
{
   struct silk_msaa_surface *msaa = (struct silk_msaa_surface *)storage;
   if (msaa->backing)
      msaa->backing->abandon(msaa);
   for (size_t i = 0; i < silk_msaa_count_tiles(msaa); i++)
      free(msaa->tiles[i].stored);
   free(msaa);
}

void
silk_msaa_prefetch(const struct silk_msaa_surface *msaa, size_t index)
{
   if (msaa->tiles[index].stored)
      silk_prefetch(msaa->tiles[index].stored, msaa->words * sizeof(uint32_t[SILK_TILE_PIXELS]),
                    true);
}

void
silk_msaa_clear(struct silk_msaa_surface *msaa, size_t index, const uint32_t *value)
{
   struct silk_tile_desc *desc = &msaa->tiles[index];
   if (!desc->in_use) {
      free(desc->stored);
      desc->stored = NULL;
   }
   desc->in_use = false;
   memcpy(desc->flat, value, msaa->words * sizeof(*value));
}

void
silk_msaa_clear_all(struct silk_msaa_surface *msaa, const uint32_t *value)
{
   for (size_t i = 0; i < silk_msaa_count_tiles(msaa); i++)
      silk_msaa_clear(msaa, i, value);
}

struct silk_tile_desc
silk_msaa_exchange(struct silk_msaa_surface *msaa, size_t index, struct silk_tile_desc desc)
{
   const struct silk_tile_desc old = msaa->tiles[index];
   msaa->tiles[index] = desc;
   return old;
}
