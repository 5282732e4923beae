/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/layouts.h"

#include "base/log.h"

static const char *
reason_in_attachments(const struct silk_target *target)
{
   const struct silk_attachment *attachments = target->attachments;
   if (target->pattern->sample_passes > 1)
      return "the target has more than 16 samples";
   for (unsigned i = 0; i < SILK_MAX_COLORS; i++) {
      if ((attachments[i].msaa != NULL) != (i == 0))
         return "an entry needs exactly one colour attachment";
   }
   if (attachments[0].words > 1)
      return "the colour is wider than 32 bits";
   if (attachments[SILK_DEPTH].msaa && attachments[SILK_STENCIL].msaa &&
       target->depth_format.is_float)
      return "depth and stencil are wider than 32 bits";

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_msaa_surface *msaa = attachments[i].msaa;
      if (msaa && (msaa->layers > 1 || msaa->tiles_x != target->grid.tiles_x ||
                   msaa->tiles_y != target->grid.tiles_y))
         return "an attachment has layers, or a size of its own";
   }
   return target->unfit_for_entries;
}

static bool
samples_differ(const struct silk_attachment *attachment, struct silk_tile *room)
{
   const struct silk_msaa_surface *msaa = attachment->msaa;
   if (!msaa || attachment->clear)
      return false;

   for (size_t slot = 0; slot < (size_t)msaa->tiles_x * msaa->tiles_y; slot++) {
      if (!msaa->slots[slot].in_use)
         continue;
      silk_msaa_load(msaa, slot, room);
      if (room->plane_count)
         silk_tile_expand_all(room, msaa->depth, msaa->pattern);
      silk_tile_compress(room, msaa->pattern->count);
      for (unsigned block = 0; block < SILK_TILE_BLOCKS; block++) {
         if (silk_tile_expanded_set(room, block))
            return true;
      }
   }
   return false;
}

bool
silk_choose_layout(struct silk_target *target, struct silk_tile *room)
{
   const struct silk_attachment *attachments = target->attachments;
   struct silk_msaa_surface *const aspects[SILK_BOUNDED_ASPECTS] = {attachments[0].msaa,
                                                                    attachments[SILK_DEPTH].msaa,
                                                                    attachments[SILK_STENCIL].msaa};
   const char *reason = reason_in_attachments(target);
   if (!reason && aspects[0]->bounded &&
       !memcmp(aspects[0]->bounded->aspects, aspects, sizeof(aspects))) {
      target->bounded = aspects[0]->bounded;
      return true;
   }

   for (unsigned i = 0; i < SILK_ATTACHMENTS; i++) {
      const struct silk_msaa_surface *msaa = attachments[i].msaa;
      if (msaa && msaa->bounded && !silk_bounded_release(msaa->bounded))
         return false;
   }
   for (unsigned i = 0; i < SILK_ATTACHMENTS && !reason; i++) {
      if (samples_differ(&attachments[i], room))
         reason =
            "an attachment was drawn without entries, or with another partner, and not cleared";
   }
   if (!reason) {
      target->bounded = silk_bounded_create(aspects, silk_settings()->table_size);
      reason = target->bounded ? NULL : "there is no memory for its entries";
   }
   if (reason)
      silk_warn_once("SILK_AA=bounded does not bound the memory of a target: %s", reason);
   return true;
}
