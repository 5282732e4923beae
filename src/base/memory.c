/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/memory.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/bits.h"
#include "base/log.h"

#define CHUNK_B ((size_t)256 * 1024)

static unsigned long failing_allocation;
static bool later_allocations_fail;

void
silk_fail_allocation(unsigned long number, bool and_later_ones)
{
   failing_allocation = number;
   later_allocations_fail = and_later_ones;
}

static bool
is_refused(void)
{
   static unsigned long allocations;
   if (!failing_allocation)
      return false;
   const unsigned long number = __atomic_add_fetch(&allocations, 1, __ATOMIC_RELAXED);
   if (number == failing_allocation)
      silk_warn("allocation %lu fails on request", number);
   return number == failing_allocation || (number > failing_allocation && later_allocations_fail);
}

void *
silk_malloc(size_t size_B)
{
   return is_refused() ? NULL : malloc(size_B);
}

void *
silk_calloc(size_t count, size_t size_B)
{
   return is_refused() ? NULL : calloc(count, size_B);
}

void *
silk_malloc_vectors(size_t size_B)
{
   return is_refused() ? NULL : aligned_alloc(64, size_B);
}

void *
silk_map_pages(size_t size_B, bool are_taken_now)
{
   const int flags = MAP_PRIVATE | MAP_ANONYMOUS | (are_taken_now ? MAP_POPULATE : 0);
   void *pages =
      is_refused() ? MAP_FAILED : mmap(NULL, size_B, PROT_READ | PROT_WRITE, flags, -1, 0);
   return pages == MAP_FAILED ? NULL : pages;
}

void
silk_prefer_huge_pages(void *memory, size_t size_B)
{
   const size_t page_B = (size_t)2 << 20, skipped_B = -(uintptr_t)memory % page_B;
   if (size_B >= skipped_B + page_B)
      madvise((char *)memory + skipped_B, (size_B - skipped_B) / page_B * page_B, MADV_HUGEPAGE);
}

bool
silk_array_grow(struct silk_array *array, size_t capacity_B)
{
   capacity_B = (capacity_B + capacity_B / 2 + 256) & ~(size_t)63;
   void *data = silk_malloc_vectors(capacity_B);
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
      chunk = silk_malloc(sizeof(*chunk) + capacity_B);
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
