/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/storage.h"

#include "base/memory.h"

#define ALIGNMENT_B ((size_t)64)

static void
free_storage(struct silk_storage *storage)
{
   free(storage);
}

struct silk_storage *
silk_storage_create(size_t size_B, bool is_zeroed)
{
   const size_t total_B = sizeof(struct silk_storage) + size_B + 2 * ALIGNMENT_B;
   struct silk_storage *storage = is_zeroed ? silk_calloc(1, total_B) : silk_malloc(total_B);
   if (!storage)
      return NULL;
   uint8_t *rest = (uint8_t *)(storage + 1);
   *storage = (struct silk_storage){rest + (-(uintptr_t)rest & (ALIGNMENT_B - 1)), size_B,
                                    free_storage, .references = 1};
   silk_prefer_huge_pages(storage->data, size_B);
   return storage;
}

void
silk_storage_unref(struct silk_storage *storage)
{
   if (storage && !__atomic_sub_fetch(&storage->references, 1, __ATOMIC_ACQ_REL))
      storage->destroy(storage);
}

void
silk_storage_orphan(struct silk_storage *storage)
{
   if (storage)
      __atomic_store_n(&storage->is_orphan, true, __ATOMIC_RELAXED);
   silk_storage_unref(storage);
}
