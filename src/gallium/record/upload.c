/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/upload.h"

#include "base/locks.h"
#include "gallium/record/access.h"
#include "gallium/record/flush.h"

/* What renaming may copy: in any case, and where it spares a wait. */
#define CHEAP_COPY_B   ((size_t)64 << 10)
#define OVERLAP_COPY_B ((size_t)1 << 20)

struct situation {
   struct silk_storage *storage; /* holds a reference */
   size_t kept_B;                /* that renaming would copy */
   bool is_unused;               /* the range has never held anything */
   bool can_rename;
};

static struct situation
look_at(struct silk_resource *resource, struct silk_upload upload)
{
   const bool is_buffer = resource->base.target == PIPE_BUFFER;
   silk_lock_resources();
   const struct situation found = {
      .storage = silk_storage_ref(resource->linear),
      .kept_B = upload.discards_all ? 0
                : is_buffer         ? resource->valid.end_B - resource->valid.first_B
                                    : resource->linear->size_B,
      .is_unused = is_buffer && !silk_extents_meet(resource->valid, upload.extent),
      .can_rename = !resource->maps && !resource->display_target,
   };
   silk_unlock_resources();
   return found;
}

/* A pass that ends early costs about a load and a save of its target's colour. */
static size_t
cost_of_pass(const struct silk_context *ctx)
{
   return (size_t)ctx->framebuffer.width * ctx->framebuffer.height * 4;
}

static bool
rename_storage(struct silk_context *ctx, struct silk_resource *resource, struct silk_storage *old,
               struct silk_upload upload)
{
   if (!upload.discards_all)
      silk_timeline_wait_for(&ctx->timeline, old, false, SILK_WHOLE_EXTENT);

   /* Another context may have come between. */
   silk_lock_resources();
   const struct silk_extent kept = upload.discards_all ? (struct silk_extent){0}
                                   : resource->base.target == PIPE_BUFFER
                                      ? resource->valid
                                      : (struct silk_extent){0, old->size_B};
   const bool can = resource->linear == old && !resource->maps &&
                    !(kept.end_B && silk_select_users(old, false, SILK_WHOLE_EXTENT).slots);
   struct silk_storage *fresh =
      can ? silk_storage_create(old->size_B,
                                !upload.fills_all && kept.end_B - kept.first_B < old->size_B)
          : NULL;
   if (fresh) {
      memcpy(fresh->data + kept.first_B, old->data + kept.first_B, kept.end_B - kept.first_B);
      resource->linear = fresh;
      resource->valid = kept;
      silk_note_new_storage(ctx, resource, silk_find_use(&ctx->scene->command, old));
      silk_storage_orphan(old);
      ctx->scene->counters.value[SILK_COUNT_RENAMES]++;
   }
   silk_unlock_resources();
   return fresh;
}

/* Returns whether it has renamed the resource. If not, the scene no longer needs what is written.
 */
static bool
avoid_scene(struct silk_context *ctx, struct silk_resource *resource, struct situation found,
            struct silk_upload upload, unsigned use_flags)
{
   if (!silk_debug(SILK_DEBUG_NO_DEFER)) {
      const bool is_cheap = found.kept_B <= MAX2(CHEAP_COPY_B, 2 * upload.size_B);
      if (found.can_rename && is_cheap && rename_storage(ctx, resource, found.storage, upload))
         return true;
      if (use_flags == SILK_USE_EARLY && silk_finish_geometry(ctx))
         return false;
      if (found.can_rename && !is_cheap && found.kept_B <= cost_of_pass(ctx) &&
          rename_storage(ctx, resource, found.storage, upload))
         return true;
   }
   silk_flush(ctx, "something that it reads is written, and is mapped or too large to copy");
   return false;
}

static enum silk_upload_way
choose_way(struct silk_context *ctx, struct silk_resource *resource, struct situation found,
           struct silk_upload upload)
{
   const struct silk_use *use = silk_find_use(&ctx->scene->command, found.storage);
   if (silk_use_conflicts(use, true, upload.extent) &&
       avoid_scene(ctx, resource, found, upload, use->flags))
      return SILK_UPLOAD_NOW;
   if (silk_find_use(&ctx->scene->command, found.storage) || silk_debug(SILK_DEBUG_NO_DEFER) ||
       !silk_select_users(found.storage, true, upload.extent).slots)
      return SILK_UPLOAD_AFTER_WAIT;

   const bool would_wait =
      found.kept_B && silk_select_users(found.storage, false, SILK_WHOLE_EXTENT).slots;
   if (found.can_rename && found.kept_B <= MAX2(OVERLAP_COPY_B, upload.size_B) && !would_wait &&
       rename_storage(ctx, resource, found.storage, upload))
      return SILK_UPLOAD_NOW;
   return upload.can_be_staged && found.can_rename && !upload.discards_all ? SILK_UPLOAD_STAGED
                                                                           : SILK_UPLOAD_AFTER_WAIT;
}

enum silk_upload_way
silk_prepare_upload(struct silk_context *ctx, struct silk_resource *resource,
                    struct silk_upload upload)
{
   if ((resource->stored_samples || silk_scene_draws(ctx, resource)) &&
       !silk_access_level(ctx, resource, upload.level, SILK_WRITE))
      return SILK_UPLOAD_FAILS;

   const struct situation found = look_at(resource, upload);
   const enum silk_upload_way way =
      found.is_unused ? SILK_UPLOAD_NOW : choose_way(ctx, resource, found, upload);
   silk_storage_unref(found.storage);
   return way;
}
