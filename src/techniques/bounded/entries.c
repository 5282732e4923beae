/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/bounded/entries.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "base/log.h"
#include "base/memory.h"
#include "config/counters.h"
#include "surface/contents.h"

#define STENCIL_SHIFT 24

/* An entry's indices are bit planes: first bit 0 of every sample's, then bit 1. The table's size
 * is the invalid index, and all zero is a pixel with one slot. */
typedef unsigned __int128 index_planes;

static size_t
count_tiles(const struct silk_msaa_surface *aspect)
{
   return (size_t)aspect->tiles_x * aspect->tiles_y;
}

static uint32_t *
value_plane(const struct silk_bounded *bounded, size_t tile_index, bool words, unsigned k)
{
   return (uint32_t *)(bounded->entries + tile_index * bounded->tile_B) +
          (size_t)(words * bounded->table_size + k) * SILK_TILE_PIXELS;
}

static uint8_t *
index_bytes(const struct silk_bounded *bounded, size_t tile_index)
{
   return (uint8_t *)value_plane(bounded, tile_index, true, bounded->table_size);
}

static index_planes
read_indices(const struct silk_bounded *bounded, size_t tile_index, unsigned pixel)
{
   const uint8_t *bytes = index_bytes(bounded, tile_index) + pixel;
   index_planes planes = 0;
   for (size_t i = bounded->index_B; i-- > 0;)
      planes = planes << 8 | bytes[i * SILK_TILE_PIXELS];
   return planes;
}

static unsigned
samples_with_index(const struct silk_bounded *bounded, index_planes planes, unsigned index)
{
   unsigned set = (1u << bounded->samples) - 1;
   for (unsigned bit = 0; bit < bounded->index_bits; bit++, planes >>= bounded->samples)
      set &= index >> bit & 1 ? (unsigned)planes : ~(unsigned)planes;
   return set;
}

static struct silk_table
decode(const struct silk_bounded *bounded, index_planes planes)
{
   struct silk_table table = {.invalid = samples_with_index(bounded, planes, bounded->table_size)};
   while (table.count < bounded->table_size &&
          (table.slots[table.count] = samples_with_index(bounded, planes, table.count)))
      table.count++;
   return table;
}

static void
find_split(const struct silk_bounded *bounded, size_t tile_index, uint8_t split[SILK_TILE_PIXELS])
{
   const uint8_t *bytes = index_bytes(bounded, tile_index);
   memset(split, 0, SILK_TILE_PIXELS);
   for (unsigned i = 0; i < bounded->index_B; i++, bytes += SILK_TILE_PIXELS) {
      for (unsigned pixel = 0; pixel < SILK_TILE_PIXELS; pixel++)
         split[pixel] |= bytes[pixel];
   }
}

/* Where an aspect's values are in a table. */
struct field {
   bool words;
   unsigned shift;
   uint32_t mask;
};

static struct field
field_of(const struct silk_msaa_surface *aspect)
{
   const struct silk_bounded *bounded = silk_bounded_of(aspect);
   if (aspect == bounded->aspects[SILK_BOUNDED_ASPECT_COLOR])
      return (struct field){false, 0, UINT32_MAX};
   if (aspect == bounded->aspects[SILK_BOUNDED_ASPECT_DEPTH])
      return (struct field){true, 0, bounded->depth_mask};
   return (struct field){true, STENCIL_SHIFT, 0xff};
}

static size_t
load_aspect(const struct silk_msaa_surface *aspect, size_t tile_index, struct silk_tile *tile)
{
   const struct silk_bounded *bounded = silk_bounded_of(aspect);
   const struct field field = field_of(aspect);
   const uint32_t *values = value_plane(bounded, tile_index, field.words, 0);
   size_t read_B = (size_t)SILK_TILE_PIXELS * (4 + bounded->index_B);
   uint8_t split[SILK_TILE_PIXELS];
   find_split(bounded, tile_index, split);

   tile->words = 1;
   tile->plane_count = 0;
   memset(tile->expanded, 0, sizeof(tile->expanded));
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
      tile->pixel[0][i] = values[i] >> field.shift & field.mask;

   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      if (!split[i])
         continue;
      const struct silk_table table = decode(bounded, read_indices(bounded, tile_index, i));
      for (size_t k = 0; k < table.count; k++) {
         const uint32_t value = values[k * SILK_TILE_PIXELS + i] >> field.shift & field.mask;
         silk_foreach_bit (s, silk_table_inherit(table.slots[k], table.invalid))
            tile->sample[0][i][s] = value;
         if (value != tile->pixel[0][i])
            silk_tile_set_expanded(tile, i, true);
      }
      read_B += (size_t)4 * (table.count - 1);
   }
   return read_B;
}

static uint32_t
fetch_sample(const struct silk_msaa_surface *aspect, size_t tile_index, unsigned pixel,
             unsigned sample)
{
   const struct silk_bounded *bounded = silk_bounded_of(aspect);
   const index_planes planes = read_indices(bounded, tile_index, pixel);
   unsigned index;
   for (;; sample = silk_sample_parent(sample)) {
      index = 0;
      for (unsigned bit = 0; planes && bit < bounded->index_bits; bit++)
         index |= ((unsigned)(planes >> (bit * bounded->samples + sample)) & 1) << bit;
      if (index < bounded->table_size)
         break;
   }
   const struct field field = field_of(aspect);
   return value_plane(bounded, tile_index, field.words, index)[pixel] >> field.shift & field.mask;
}

size_t
silk_bounded_load_tables(const struct silk_bounded *bounded, size_t tile_index,
                         struct silk_tables *tables)
{
   uint8_t split[SILK_TILE_PIXELS];
   find_split(bounded, tile_index, split);
   memset(tables->split, 0, sizeof(tables->split));
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      if (split[i]) {
         tables->split[i / 16] |= 1u << i % 16;
         tables->at[i] = decode(bounded, read_indices(bounded, tile_index, i));
      }
   }
   return (size_t)SILK_TILE_PIXELS * bounded->index_B;
}

/* Returns the number of slots in use. */
static unsigned
save_entry(struct silk_bounded *bounded, size_t tile_index, const struct silk_tile *const *tiles,
           unsigned pixel, const struct silk_table *table)
{
   unsigned used = 0, planes[5] = {0};
   for (unsigned k = 0; k < table->count; k++) {
      const unsigned samples = table->slots[k];
      if (!samples)
         continue;
      uint32_t values[SILK_BOUNDED_ASPECTS];
      for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++)
         values[i] = tiles[i] ? silk_tile_sample(tiles[i], pixel, __builtin_ctz(samples)) : 0;
      value_plane(bounded, tile_index, false, used)[pixel] = values[SILK_BOUNDED_ASPECT_COLOR];
      value_plane(bounded, tile_index, true, used)[pixel] =
         values[SILK_BOUNDED_ASPECT_DEPTH] | values[SILK_BOUNDED_ASPECT_STENCIL] << STENCIL_SHIFT;
      for (unsigned bit = 0; bit < SILK_COUNT(planes); bit++)
         planes[bit] |= samples & -(used >> bit & 1);
      used++;
   }

   index_planes bits = 0;
   for (unsigned bit = bounded->index_bits; bit-- > 0;)
      bits = bits << bounded->samples | planes[bit] |
             (table->invalid & -(bounded->table_size >> bit & 1));
   uint8_t *bytes = index_bytes(bounded, tile_index) + pixel;
   for (unsigned i = 0; i < bounded->index_B; i++, bits >>= 8)
      bytes[(size_t)i * SILK_TILE_PIXELS] = (uint8_t)bits;
   bounded->tiles[tile_index].has_invalid |= table->invalid != 0;
   return used;
}

/* Every pixel as if it had one slot and were compressed. */
static void
save_first_slots(struct silk_bounded *bounded, size_t tile_index,
                 const struct silk_tile *const *tiles)
{
   const struct silk_tile *depth = tiles[SILK_BOUNDED_ASPECT_DEPTH],
                          *stencil = tiles[SILK_BOUNDED_ASPECT_STENCIL];
   uint32_t *words = value_plane(bounded, tile_index, true, 0);
   memcpy(value_plane(bounded, tile_index, false, 0), tiles[SILK_BOUNDED_ASPECT_COLOR]->pixel[0],
          sizeof(depth->pixel[0]));
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++)
      words[i] =
         (depth ? depth->pixel[0][i] : 0) | (stencil ? stencil->pixel[0][i] << STENCIL_SHIFT : 0);
   memset(index_bytes(bounded, tile_index), 0, (size_t)SILK_TILE_PIXELS * bounded->index_B);
}

size_t
silk_bounded_save(struct silk_bounded *bounded, size_t tile_index,
                  const struct silk_tile *const tiles[SILK_BOUNDED_ASPECTS],
                  const struct silk_tables *tables)
{
   const struct silk_table one_slot = {.count = 1, .slots = {(1u << bounded->samples) - 1}};
   size_t written_B = (size_t)SILK_TILE_PIXELS * (8 + bounded->index_B);
   uint16_t expanded[SILK_TILE_BLOCKS] = {0};

   save_first_slots(bounded, tile_index, tiles);
   bounded->tiles[tile_index] = (struct silk_bounded_tile){0};
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      if (!tiles[i])
         continue;
      struct silk_tile_desc *own = &bounded->aspects[i]->tiles[tile_index];
      free(own->stored);
      *own = (struct silk_tile_desc){.in_use = true};
      bounded->tiles[tile_index].held |= 1u << i;
      for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++)
         expanded[block] |= silk_tile_expanded_set(tiles[i], block);
   }

   for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
      silk_foreach_bit (i, tables->split[block] | expanded[block]) {
         const struct silk_table *table =
            tables->split[block] >> i & 1 ? &tables->at[16 * block + i] : &one_slot;
         written_B +=
            (size_t)8 * (save_entry(bounded, tile_index, tiles, 16 * block + i, table) - 1);
      }
   }
   return written_B;
}

static void
survey(const struct silk_msaa_surface *color, size_t tile_index, struct silk_rect area,
       struct silk_counters *counters, uint32_t *view)
{
   const struct silk_bounded *bounded = silk_bounded_of(color);
   if (color != bounded->aspects[SILK_BOUNDED_ASPECT_COLOR])
      return;
   const bool degraded =
      silk_bounded_holds(color, tile_index) && bounded->tiles[tile_index].has_invalid;
   unsigned pixels[SILK_MAX_SAMPLES] = {0}; /* by their number of invalid samples */

   pixels[0] = degraded ? 0 : (area.x1 - area.x0) * (area.y1 - area.y0);
   for (int y = area.y0; degraded && y < area.y1; y++) {
      for (int x = area.x0; x < area.x1; x++) {
         const unsigned invalid = silk_count_bits(
            samples_with_index(bounded, read_indices(bounded, tile_index, SILK_PIXEL_INDEX(x, y)),
                               bounded->table_size));
         pixels[invalid]++;
         if (view)
            view[SILK_PIXEL_INDEX(x, y)] += 0x111111 * invalid;
      }
   }
   for (unsigned valid = 1; valid <= bounded->samples; valid++) {
      const unsigned count = pixels[bounded->samples - valid];
      counters->value[SILK_COUNT_VALID_SAMPLES] += (uint64_t)valid * count;
      counters->value[SILK_COUNT_VALID_1_4 + (valid == 16 ? 4 : (valid - 1) / 4)] += count;
   }
}

static void
destroy(struct silk_bounded *bounded, size_t tiles)
{
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      if (bounded->aspects[i])
         bounded->aspects[i]->backing = NULL;
   }
   munmap(bounded->entries, tiles * bounded->tile_B);
   free(bounded);
}

void
silk_bounded_note_clear(struct silk_bounded *bounded)
{
   for (size_t i = count_tiles(bounded->aspects[SILK_BOUNDED_ASPECT_COLOR]); i-- > 0;)
      bounded->tiles[i].is_cleared = true;
}

bool
silk_bounded_release(struct silk_bounded *bounded)
{
   struct silk_tile *tile = silk_malloc_vectors(sizeof(*tile));
   bool done = tile;
   size_t tiles = 0;
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      struct silk_msaa_surface *aspect = bounded->aspects[i];
      tiles = aspect ? count_tiles(aspect) : tiles;
      for (size_t tile_index = 0; aspect && done && tile_index < tiles; tile_index++) {
         unsigned expansions;
         if (silk_bounded_holds(aspect, tile_index)) {
            load_aspect(aspect, tile_index, tile);
            done = silk_msaa_save(aspect, tile_index, tile, &expansions);
         }
      }
   }
   free(tile);
   if (done)
      destroy(bounded, tiles);
   return done;
}

static void
abandon(struct silk_msaa_surface *aspect)
{
   struct silk_bounded *bounded = silk_bounded_of(aspect);
   bool others = false;
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      if (bounded->aspects[i] == aspect)
         bounded->aspects[i] = NULL;
      others |= bounded->aspects[i] != NULL;
   }
   /* If the release fails, the others go on being read from the entries. */
   if (others)
      silk_bounded_release(bounded);
   else
      destroy(bounded, count_tiles(aspect));
}

static bool
release_for_write(struct silk_msaa_surface *aspect)
{
   silk_warn_once("SILK_AA=bounded does not bound the memory of a target: pixels are written to "
                  "one attachment alone");
   return silk_bounded_release(silk_bounded_of(aspect));
}

struct silk_bounded *
silk_bounded_create(struct silk_msaa_surface *const aspects[SILK_BOUNDED_ASPECTS],
                    unsigned table_size)
{
   const size_t tiles = count_tiles(aspects[SILK_BOUNDED_ASPECT_COLOR]);
   struct silk_bounded *bounded =
      silk_calloc(1, sizeof(*bounded) + tiles * sizeof(bounded->tiles[0]));
   if (!bounded)
      return NULL;

   bounded->backing =
      (struct silk_backing){load_aspect, fetch_sample, release_for_write, abandon, survey};
   bounded->samples = aspects[SILK_BOUNDED_ASPECT_COLOR]->pattern->count;
   bounded->table_size = SILK_MIN(table_size, bounded->samples);
   bounded->index_bits = 32 - __builtin_clz(bounded->table_size);
   bounded->index_B = (bounded->samples * bounded->index_bits + 7) / 8;
   bounded->depth_mask =
      aspects[SILK_BOUNDED_ASPECT_STENCIL] ? (1u << STENCIL_SHIFT) - 1 : UINT32_MAX;
   bounded->tile_B = (size_t)SILK_TILE_PIXELS * (bounded->index_B + 8 * bounded->table_size);

   /* The pages are taken now, so that no later scene can need more. */
   bounded->entries = silk_map_pages(tiles * bounded->tile_B, true);
   if (!bounded->entries) {
      free(bounded);
      return NULL;
   }
   for (unsigned i = 0; i < SILK_BOUNDED_ASPECTS; i++) {
      bounded->aspects[i] = aspects[i];
      if (aspects[i])
         aspects[i]->backing = &bounded->backing;
   }
   return bounded;
}
