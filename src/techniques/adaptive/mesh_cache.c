/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/adaptive/mesh_cache.h"

#define XXH_INLINE_ALL
#include "util/hash_table.h"
#include "util/xxhash.h"

#include "base/memory.h"
#include "gallium/resource/resource.h"
#include "geometry/assemble.h"
#include "techniques/adaptive/adjacency.h"

#define MAX_CACHE_B  ((size_t)128 << 20)
#define SWEEP_STEP_B ((size_t)1 << 20)
#define KEPT_FRAMES  8

struct adjacency {
   struct silk_storage storage;
   uint64_t key;
   uint64_t frame, flush; /* of its last use */
   uint32_t triangles;
   uint32_t neighbors[][3];
};

/* One draw call. Unindexed vertices are numbered through its lists, and known by their hashes. */
struct call {
   struct silk_context *ctx;
   struct silk_mesh_cache *cache;
   const struct silk_draw *draw;
   const struct pipe_resource *indices; /* NULL for none, or for the program's own memory */
   const struct silk_draw_range *ranges, *end;
   uint64_t triangles, length;
   uint64_t *hashes;
};

static size_t
adjacency_size(uint32_t triangles)
{
   return sizeof(struct adjacency) + triangles * sizeof(uint32_t[3]);
}

static uint64_t
mix(uint64_t key, uint64_t a, uint64_t b)
{
   return XXH64((const uint64_t[]){a, b}, 2 * sizeof(uint64_t), key);
}

/* NULL if the attribute is the same for all vertices of an instance. */
static const struct pipe_vertex_element *
varying_element(const struct call *call, const struct silk_attribute *attribute)
{
   if (!attribute->data || !attribute->stride_B || attribute->divisor)
      return NULL;
   return &call->ctx->vertex_elements->elements[(attribute->reg - SILK_IN_USER) / 4];
}

static void
hash_attribute(const struct call *call, const struct silk_attribute *attribute, size_t size_B)
{
   uint64_t *hash = call->hashes;
   for (const struct silk_draw_range *range = call->ranges; range < call->end; range++) {
      for (uint32_t i = 0; i < range->length; i++, hash++) {
         const size_t element = range->start + i - attribute->first;
         if (element < attribute->count)
            *hash = XXH64(attribute->data + element * attribute->stride_B, size_B, *hash);
      }
   }
}

/* A shader that reads the vertex's number can put equal vertices anywhere. */
static bool
hash_vertices(struct call *call)
{
   if (call->hashes)
      return true;
   call->hashes = silk_malloc(call->length * sizeof(*call->hashes));
   if (!call->hashes)
      return false;

   const bool numbered = call->draw->state->system_regs >> SILK_IN_VERTEX_ID & 1;
   for (uint64_t i = 0; i < call->length; i++)
      call->hashes[i] = numbered ? mix(0, i, 0) : 0;
   for (unsigned i = 0; i < call->draw->attribute_count; i++) {
      const struct pipe_vertex_element *element = varying_element(call, &call->draw->attributes[i]);
      if (element)
         hash_attribute(call, &call->draw->attributes[i],
                        util_format_get_blocksize(element->src_format));
   }
   return true;
}

/* Returns 0 unless the versions of buffers vouch for everything that adjacency depends on. */
static uint64_t
key_from_versions(const struct call *call)
{
   const struct silk_draw *draw = call->draw;
   if (draw->indices)
      return call->indices ? silk_buffer_version(call->indices) : 0;

   uint64_t key = 1;
   for (unsigned i = 0; i < draw->attribute_count; i++) {
      const struct silk_attribute *attribute = &draw->attributes[i];
      const struct pipe_vertex_element *element = varying_element(call, attribute);
      if (!element)
         continue;
      const uint64_t version = silk_buffer_version(
         call->ctx->vertex_buffers[element->vertex_buffer_index].buffer.resource);
      if (!version)
         return 0;
      key = mix(mix(mix(key, version, (uintptr_t)attribute->data), attribute->stride_B,
                    element->src_format),
                attribute->first, 0);
   }
   return key;
}

static bool
find_key(struct call *call, uint64_t *key)
{
   const struct silk_draw *draw = call->draw;
   const uint64_t versions = key_from_versions(call);
   const unsigned numbered = draw->state->system_regs >> SILK_IN_VERTEX_ID & 1;
   *key = mix(versions,
              draw->mode << 8 | draw->index_B << 2 | numbered << 1 |
                 draw->state->raster.flatshade_first,
              call->triangles);

   for (const struct silk_draw_range *range = call->ranges; range < call->end; range++) {
      const uint32_t bias = (uint32_t)range->index_bias - (uint32_t)call->ranges->index_bias;
      *key = mix(*key, (uint64_t)bias << 32 | range->length, versions ? range->start : 0);
      if (!versions && draw->indices)
         *key = XXH64((const char *)range->draw->indices + (size_t)range->start * draw->index_B,
                      (size_t)range->length * draw->index_B, *key);
   }
   if (versions || draw->indices)
      return true;
   if (!hash_vertices(call))
      return false;
   *key = XXH64(call->hashes, call->length * sizeof(*call->hashes), *key);
   return true;
}

/* `numbers` has one for each index of the call, and room for one more. */
static bool
number_vertices(struct call *call, uint32_t *numbers)
{
   if (!call->draw->indices)
      return hash_vertices(call) && silk_weld_vertices(call->hashes, call->length, numbers);

   for (const struct silk_draw_range *range = call->ranges; range < call->end; range++) {
      for (uint32_t i = 0; i < range->length; i++)
         *numbers++ = silk_read_index(range->draw, (size_t)range->start + i) + range->index_bias;
   }
   return true;
}

static void
assemble_call(const struct call *call, uint32_t *numbers, uint32_t *corners)
{
   for (const struct silk_draw_range *range = call->ranges; range < call->end; range++) {
      uint32_t *hub = numbers + silk_draw_range_window(range),
               *out = corners + (size_t)3 * range->first_number;
      const uint32_t displaced = *hub;
      *hub = numbers[0];
      if (silk_assemble(range, numbers, out) != out)
         memcpy(out, numbers, range->primitive_count * sizeof(uint32_t[3]));
      *hub = displaced;
      numbers += range->length;
   }
}

static struct adjacency *
create_adjacency(struct call *call)
{
   uint32_t *numbers = silk_calloc(call->length + 1, sizeof(*numbers));
   uint32_t *corners = numbers && number_vertices(call, numbers)
                          ? silk_malloc(call->triangles * sizeof(uint32_t[3]))
                          : NULL;
   if (corners)
      assemble_call(call, numbers, corners);
   free(numbers);

   struct adjacency *adjacency = corners ? silk_malloc(adjacency_size(call->triangles)) : NULL;
   if (adjacency && !silk_find_neighbors(corners, call->triangles, adjacency->neighbors)) {
      free(adjacency);
      adjacency = NULL;
   }
   free(corners);
   return adjacency;
}

static void
destroy_adjacency(struct silk_storage *storage)
{
   free(storage);
}

static uint32_t
hash_key(const void *key)
{
   return (uint32_t) * (const uint64_t *)key;
}

static bool
keys_are_equal(const void *a, const void *b)
{
   return *(const uint64_t *)a == *(const uint64_t *)b;
}

static struct adjacency *
find_adjacency(struct call *call)
{
   struct silk_context *ctx = call->ctx;
   struct silk_mesh_cache *cache = call->cache;
   uint64_t key;
   if (!cache->table)
      cache->table = _mesa_hash_table_create(NULL, hash_key, keys_are_equal);
   if (!cache->table || !find_key(call, &key))
      return NULL;
   const struct hash_entry *entry = _mesa_hash_table_search(cache->table, &key);
   if (entry)
      return ((struct adjacency *)entry->data)->triangles == call->triangles ? entry->data : NULL;

   const uint64_t start_us = silk_microseconds();
   struct adjacency *adjacency = create_adjacency(call);
   if (!adjacency)
      return NULL;
   adjacency->storage = (struct silk_storage){.size_B = adjacency_size(call->triangles),
                                              .destroy = destroy_adjacency,
                                              .references = 1};
   adjacency->key = key;
   adjacency->triangles = call->triangles;
   if (!_mesa_hash_table_insert(cache->table, &adjacency->key, adjacency)) {
      free(adjacency);
      return NULL;
   }
   cache->size_B += adjacency_size(call->triangles);
   cache->added_B += adjacency_size(call->triangles);
   ctx->scene->held_B += adjacency_size(call->triangles);
   ctx->scene->counters.value[SILK_COUNT_ADJACENCY_BUILDS]++;
   ctx->scene->counters.value[SILK_COUNT_ADJACENCY_US] += silk_microseconds() - start_us;
   return adjacency;
}

const void *
silk_find_adjacency(struct silk_context *ctx, struct silk_mesh_cache *cache,
                    const struct silk_draw_call *from)
{
   struct call call = {ctx,       cache,           from->ranges->draw, from->indices, from->ranges,
                       from->end, from->triangles, from->length,       NULL};
   struct adjacency *adjacency = find_adjacency(&call);
   free(call.hashes);
   if (!adjacency ||
       !silk_command_use(&ctx->scene->command, &adjacency->storage, SILK_READS, SILK_WHOLE_EXTENT))
      return NULL;
   adjacency->frame = ctx->frames;
   adjacency->flush = ctx->flushes;
   return adjacency->neighbors;
}

void
silk_mesh_cache_trim(const struct silk_context *ctx, struct silk_mesh_cache *cache)
{
   const bool is_full = cache->size_B > MAX_CACHE_B;
   if (cache->added_B < SWEEP_STEP_B || (!is_full && cache->swept_frame == ctx->frames))
      return;

   hash_table_foreach(cache->table, entry)
   {
      struct adjacency *adjacency = entry->data;
      if (is_full ? adjacency->flush + 1 >= ctx->flushes
                  : adjacency->frame + KEPT_FRAMES > ctx->frames)
         continue;
      cache->size_B -= adjacency_size(adjacency->triangles);
      _mesa_hash_table_remove(cache->table, entry);
      silk_storage_orphan(&adjacency->storage);
   }
   cache->added_B = 0;
   cache->swept_frame = ctx->frames;
}

static void
free_entry(struct hash_entry *entry)
{
   silk_storage_unref(entry->data);
}

void
silk_mesh_cache_finish(struct silk_mesh_cache *cache)
{
   _mesa_hash_table_destroy(cache->table, free_entry);
}
