/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/memory.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "base/bits.h"

#define CHUNK_B ((size_t)256 * 1024)

bool
silk_array_grow(struct silk_array *array, size_t capacity_B)
{
   capacity_B = (capacity_B + capacity_B / 2 + 256) & ~(size_t)63;
   void *data = aligned_alloc(64, capacity_B);
   if (!data)
      return false;
   if (array->size_B)
      memcpy(data, array->data, array->size_B);
   free(array->data);
   array->data = data;
   array->capacity_B = capacity_B;
   return true;
}

void
silk_array_free(struct silk_array *array)
{
   free(array->data);
   *array = (struct silk_array){0};
}

struct silk_arena_chunk {
   struct silk_arena_chunk *older;
   size_t used_B, capacity_B;
   alignas(16) char data[];
};

void *
silk_arena_alloc(struct silk_arena *arena, size_t size_B)
{
   size_B = (size_B + 15) & ~(size_t)15;
   struct silk_arena_chunk *chunk = arena->chunks;
   if (!chunk || chunk->used_B + size_B > chunk->capacity_B) {
      const size_t capacity_B = SILK_MAX(size_B, CHUNK_B);
      chunk = malloc(sizeof(*chunk) + capacity_B);
      if (!chunk)
         return NULL;
      *chunk = (struct silk_arena_chunk){.older = arena->chunks, .capacity_B = capacity_B};
      arena->chunks = chunk;
   }
   chunk->used_B += size_B;
   arena->total_B += size_B;
   return chunk->data + chunk->used_B - size_B;
}

void
silk_arena_reset(struct silk_arena *arena)
{
   while (arena->chunks && (arena->chunks->older || arena->chunks->capacity_B > CHUNK_B)) {
      struct silk_arena_chunk *chunk = arena->chunks;
      arena->chunks = chunk->older;
      free(chunk);
   }
   if (arena->chunks)
      arena->chunks->used_B = 0;
   arena->total_B = 0;
}

void
silk_arena_free(struct silk_arena *arena)
{
   silk_arena_reset(arena);
   free(arena->chunks);
   arena->chunks = NULL;
}
