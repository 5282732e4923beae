/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* All of the driver's own memory comes from here. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

/* These give NULL when memory runs out, or SILK_FAIL_ALLOCATION says that it has. Release with
 * free(), or for pages, which are zero, with munmap(). */
void *silk_malloc(size_t size_B) __attribute__((malloc));
void *silk_calloc(size_t count, size_t size_B) __attribute__((malloc));
void *silk_malloc_vectors(size_t size_B) __attribute__((malloc)); /* a multiple of 64 bytes */
void *silk_map_pages(size_t size_B, bool are_taken_now);

/* For SILK_FAIL_ALLOCATION. Allocations are counted from 1. Call it before any thread allocates. */
void silk_fail_allocation(unsigned long number, bool and_later_ones);

/* For memory that is read far and wide: asks for huge pages where whole ones fit. */
void silk_prefer_huge_pages(void *memory, size_t size_B);

/* Starts fetching memory that will soon be written, or read. */
static inline void
silk_prefetch(const void *memory, size_t size_B, bool is_for_writing)
{
   for (size_t at_B = 0; at_B < size_B; at_B += 64) {
      if (is_for_writing)
         __builtin_prefetch((const char *)memory + at_B, 1, 2);
      else
         __builtin_prefetch((const char *)memory + at_B, 0, 2);
   }
}

/* A growable array. Its data is aligned for any vector. All zero is empty. */
struct silk_array {
   void *data;
   size_t size_B, capacity_B;
};

bool silk_array_grow(struct silk_array *array, size_t capacity_B);
void silk_array_free(struct silk_array *array);

/* Makes room for `extra_B` more bytes and returns where they start, or NULL. May move the data. */
static inline void *
silk_array_reserve(struct silk_array *array, size_t extra_B)
{
   if (array->size_B + extra_B >= array->capacity_B &&
       !silk_array_grow(array, array->size_B + extra_B))
      return NULL;
   return (char *)array->data + array->size_B;
}

static inline void *
silk_array_append(struct silk_array *array, size_t size_B)
{
   void *end = silk_array_reserve(array, size_B);
   if (end)
      array->size_B += size_B;
   return end;
}

#define silk_array_count(array, type) ((array)->size_B / sizeof(type))
#define silk_array_foreach(array, type, item) \
   for (type *item = (array)->data; (char *)item != (char *)(array)->data + (array)->size_B; item++)

/* Allocations that never move and are all freed at once. All zero is empty. */
struct silk_arena {
   struct silk_arena_chunk *chunks;
   size_t total_B;
};

/* Aligned to 16 bytes, not zeroed; NULL when memory runs out. */
void *silk_arena_alloc(struct silk_arena *arena, size_t size_B);

/* Frees every allocation, but keeps one chunk for the next ones. */
void silk_arena_reset(struct silk_arena *arena);
void silk_arena_free(struct silk_arena *arena);
