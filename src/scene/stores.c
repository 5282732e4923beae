/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/stores.h"

#include "base/log.h"

static const char *
reason_in_attachments(const struct silk_target *target)
{
   const struct silk_attachment *attachments = target->attachments;
   if (target->pattern->groups > 1)
      return "the target has more than 16 samples";
   for (unsigned i = 0; i < SILK_MAX_COLORS; i++) {
      if ((attachments[i].store != NULL) != (i == 0))
         return "an entry needs exactly one colour attachment";
   }
   if (attachments[0].words > 1)
      return "the colour is wider than 32 bits";
   if (attachments[SILK_DEPTH].store && attachments[SILK_STENCIL].store &&
       target->depth_format.is_float)
      return "depth and stencil are wider than 32 bits";

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_store *store = attachments[i].store;
      if (store && (store->layers > 1 || store->tiles_x != target->grid.tiles_x ||
                    store->tiles_y != target->grid.tiles_y))
         return "an attachment has layers, or a size of its own";
   }
   return target->unfit_for_entries;
}

static bool
samples_differ(const struct silk_attachment *attachment, struct silk_tile *room)
{
   const struct silk_store *store = attachment->store;
   if (!store || attachment->clear)
      return false;

   for (size_t slot = 0; slot < (size_t)store->tiles_x * store->tiles_y; slot++) {
      if (!store->slots[slot].in_use)
         continue;
      silk_store_load(store, slot, room);
      if (room->plane_count)
         silk_tile_spill_all(room, store->depth, store->pattern);
      silk_tile_compress(room, store->pattern->count);
      for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
         if (silk_tile_spills(room, block))
            return true;
      }
   }
   return false;
}

bool
silk_choose_store(struct silk_target *target, struct silk_tile *room)
{
   const struct silk_attachment *attachments = target->attachments;
   struct silk_store *const parts[SILK_PARTS_OF_ENTRY] = {attachments[0].store,
                                                          attachments[SILK_DEPTH].store,
                                                          attachments[SILK_STENCIL].store};
   const char *reason = reason_in_attachments(target);
   if (!reason && parts[0]->bounded && !memcmp(parts[0]->bounded->parts, parts, sizeof(parts))) {
      target->bounded = parts[0]->bounded;
      return true;
   }

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_store *store = attachments[i].store;
      if (store && store->bounded && !silk_bounded_release(store->bounded))
         return false;
   }
   for (unsigned i = 0; i < SILK_ATTACHMENTS && !reason; i++) {
      if (samples_differ(&attachments[i], room))
         reason =
            "an attachment was drawn without entries, or with another partner, and not cleared";
   }
   if (!reason) {
      target->bounded = silk_bounded_create(parts, silk_settings()->table_size);
      reason = target->bounded ? NULL : "there is no memory for its entries";
   }
   if (reason)
      silk_warn_once("SILK_AA=bounded does not bound the memory of a target: %s", reason);
   return true;
}
