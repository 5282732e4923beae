/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Storage: memory that commands read and write in the background. Each command holds a reference to
 * all that it uses, so a resource can drop its own, or take another, at any time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct silk_storage {
   uint8_t *data; /* aligned to 64 bytes and readable for 64 past its end; may be NULL */
   size_t size_B;
   void (*destroy)(struct silk_storage *storage); /* never called on a worker */
   unsigned references;
   bool is_orphan; /* only commands still hold it */

   /* These belong to graph/graph.c: the numbers of the latest commands that write it and that use
    * it at all, and where their chains ended. */
   uint64_t last_write, last_use;
   uint64_t written_ns, used_ns;
};

/* With one reference. NULL if memory runs out. */
struct silk_storage *silk_storage_create(size_t size_B, bool is_zeroed);

static inline struct silk_storage *
silk_storage_ref(struct silk_storage *storage)
{
   __atomic_fetch_add(&storage->references, 1, __ATOMIC_RELAXED);
   return storage;
}

/* These may be given NULL. The second is for the owner. */
void silk_storage_unref(struct silk_storage *storage);
void silk_storage_orphan(struct silk_storage *storage);

/* Bytes of a storage. */
struct silk_extent {
   size_t first_B, end_B;
};

#define SILK_WHOLE_EXTENT ((struct silk_extent){0, SIZE_MAX})

static inline bool
silk_extents_meet(struct silk_extent a, struct silk_extent b)
{
   return a.first_B < b.end_B && b.first_B < a.end_B;
}

/* All zero is empty. */
static inline struct silk_extent
silk_extent_join(struct silk_extent a, struct silk_extent b)
{
   if (!a.end_B || !b.end_B)
      return a.end_B ? a : b;
   return (struct silk_extent){a.first_B < b.first_B ? a.first_B : b.first_B,
                               a.end_B > b.end_B ? a.end_B : b.end_B};
}
