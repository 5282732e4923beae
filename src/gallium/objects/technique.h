/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* All that the core knows of a technique.
 *
 * These hooks run on the program's thread, as commands are recorded. Through a draw's plan, the
 * target and the scene, they set the hooks that the workers call: those of geometry/draw.h,
 * tile/state/hooks.h and scene/scene.h. Any may be NULL. driver.c lists the techniques, in the
 * order in which they are called. */
#pragma once

#include "gallium/objects/context.h"
#include "gallium/objects/plan.h"

struct silk_resource;

struct silk_technique {
   unsigned slot;       /* see base/slots.h */
   size_t context_B;    /* its state in each context, which starts as zero */
   bool joins_surfaces; /* of different resources, so that commands run one at a time */

   /* For the screen. A technique that is not wanted is never called. */
   bool (*is_wanted)(void);
   void (*add_caps)(struct pipe_caps *caps);

   /* For a new shader. `notes` are the technique's in its state, and start as zero. */
   void (*scan_shader)(const struct silk_shader *shader, uint32_t *notes);

   /* Samples for the framebuffer that the program will not know of; 0 for none. `cleared` is as
    * for silk_begin_target(). */
   unsigned (*choose_samples)(const struct silk_context *ctx, unsigned cleared);

   /* Before a stage's textures and images are read, and as for silk_prepare_read(). They may
    * choose how a resource is resolved. */
   void (*prepare_textures)(const struct silk_context *ctx, const struct silk_stage *stage);
   void (*prepare_read)(struct silk_resource *resource, unsigned level,
                        const struct silk_rect *area);

   /* Before texels are copied as they are: whether samples that the program does not know of are
    * to go with them. */
   bool (*copies_samples)(struct silk_resource *to, unsigned to_level, struct silk_resource *from,
                          unsigned from_level);

   /* After a clear of a set of the target's attachments. */
   void (*note_clear)(struct silk_context *ctx, unsigned attachments);

   /* For each draw, in this order. The first may flush. The second may dirty the pipeline,
    * and only a dirty one is planned and recorded. `finish_draw` also follows new bindings. */
   void (*before_draw)(struct silk_context *ctx);
   void (*note_changes)(struct silk_context *ctx);
   void (*plan_draw)(struct silk_context *ctx, struct silk_plan *plan);
   void (*finish_state)(struct silk_context *ctx, const struct silk_geometry_state *geometry,
                        struct silk_fragment_state *state);
   void (*finish_draw)(struct silk_context *ctx, struct silk_fragment_draw *draw);
   uint32_t (*seed_range)(struct silk_context *ctx); /* added to its `first_number` */

   /* The call's ranges are those of the scene from `first_range` on. `indices` may be NULL. */
   void (*end_draw_call)(struct silk_context *ctx, size_t first_range,
                         const struct pipe_resource *indices);

   /* Whether the scene's tiles, with the state now bound, must be drawn in one visit each. Then
    * conditional draws and small reads flush. */
   bool (*needs_whole_passes)(const struct silk_context *ctx);

   /* As a scene with work is submitted, under the resource lock. It may set the scene's `prepare`
    * and `schedule`, which run later on any thread. False if memory runs out. */
   bool (*begin_scene)(struct silk_context *ctx);

   /* After any flush, with work or without. */
   void (*end_scene)(struct silk_context *ctx);

   void (*destroy_context)(struct silk_context *ctx);
};

/* Visits the screen's techniques that have a hook. */
#define silk_foreach_technique(screen, technique, hook)                                       \
   for (const struct silk_technique *const *technique##_at = silk_screen(screen)->techniques, \
                                           *technique;                                        \
        (technique = *technique##_at); technique##_at++)                                      \
      if (technique->hook)
