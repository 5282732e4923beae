/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "graph/command.h"

#include "util/hash_table.h"

/* Up to this many uses are searched in order. */
#define FEW_USES 8

struct silk_use *
silk_find_use(const struct silk_command *command, const struct silk_storage *storage)
{
   struct silk_use *uses = command->uses.data;
   const size_t count = silk_array_count(&command->uses, *uses);
   for (size_t i = 0; i < MIN2(count, FEW_USES); i++) {
      if (uses[i].storage == storage)
         return &uses[i];
   }
   const struct hash_entry *entry =
      count > FEW_USES && storage ? _mesa_hash_table_search(command->index, storage) : NULL;
   return entry ? &uses[(uintptr_t)entry->data] : NULL;
}

static struct silk_use *
add_use(struct silk_command *command, struct silk_storage *storage)
{
   const uintptr_t number = silk_array_count(&command->uses, struct silk_use);
   if (!silk_array_reserve(&command->uses, sizeof(struct silk_use)))
      return NULL;
   if (number >= FEW_USES) {
      command->index = command->index ? command->index : _mesa_pointer_hash_table_create(NULL);
      /* NOLINTNEXTLINE(performance-no-int-to-ptr): the table holds numbers. */
      if (!command->index || !_mesa_hash_table_insert(command->index, storage, (void *)number))
         return NULL;
   }
   struct silk_use *use = silk_array_append(&command->uses, sizeof(*use));
   *use = (struct silk_use){.storage = silk_storage_ref(storage)};
   command->used_B += storage->size_B;
   return use;
}

bool
silk_command_use(struct silk_command *command, struct silk_storage *storage, unsigned flags,
                 struct silk_extent extent)
{
   if (!storage)
      return true;
   struct silk_use *use = silk_find_use(command, storage);
   use = use ? use : add_use(command, storage);
   if (!use)
      return false;
   use->flags |= flags;
   use->extent = silk_extent_join(use->extent, extent);
   return true;
}

size_t
silk_command_orphans(const struct silk_command *command)
{
   size_t size_B = 0;
   silk_array_foreach (&command->uses, const struct silk_use, use)
      size_B +=
         __atomic_load_n(&use->storage->is_orphan, __ATOMIC_RELAXED) ? use->storage->size_B : 0;
   return size_B;
}

void
silk_command_drop_uses(struct silk_command *command)
{
   silk_array_foreach (&command->uses, struct silk_use, use)
      silk_storage_unref(use->storage);
   if (silk_array_count(&command->uses, struct silk_use) > FEW_USES)
      _mesa_hash_table_clear(command->index, NULL);
   command->uses.size_B = command->used_B = 0;
}

void
silk_command_finish(struct silk_command *command)
{
   silk_command_drop_uses(command);
   silk_array_free(&command->uses);
   _mesa_hash_table_destroy(command->index, NULL);
}
