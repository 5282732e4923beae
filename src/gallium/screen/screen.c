/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/screen/screen.h"

#include "compiler/glsl_types.h"

#include "util/u_helpers.h"
#include "util/u_screen.h"

#include "base/memory.h"
#include "gallium/cmd/init.h"
#include "gallium/objects/fence.h"
#include "gallium/record/access.h"
#include "gallium/record/frame.h"
#include "gallium/record/query.h"
#include "gallium/screen/caps.h"
#include "gallium/screen/context.h"
#include "jit/code/queue.h"
#include "jit/nir/options.h"

static const char *
get_name(struct pipe_screen *screen)
{
   return silk_screen(screen)->name;
}

static const char *
get_vendor(UNUSED struct pipe_screen *screen)
{
   return "Mesa";
}

static void
get_uuid(UNUSED struct pipe_screen *screen, char *uuid)
{
   strncpy(uuid, "silkpipe", PIPE_UUID_SIZE);
}

static const void *
get_compiler_options(UNUSED struct pipe_screen *screen, UNUSED enum pipe_shader_ir ir,
                     UNUSED enum pipe_shader_type stage)
{
   return &silk_nir_options;
}

static char *
finalize_nir(UNUSED struct pipe_screen *screen, struct nir_shader *nir)
{
   return silk_reason_to_refuse(nir);
}

static struct disk_cache *
get_disk_shader_cache(struct pipe_screen *screen)
{
   return silk_screen(screen)->compiler.disk_cache;
}

static void
flush_frontbuffer(struct pipe_screen *screen, struct pipe_context *pipe,
                  struct pipe_resource *resource, UNUSED unsigned level, UNUSED unsigned layer,
                  void *drawable, unsigned box_count, struct pipe_box *boxes)
{
   struct sw_winsys *winsys = silk_screen(screen)->winsys;
   struct silk_resource *window = silk_resource(resource);
   if (!pipe) {
      silk_graph_wait_until(silk_select_users(window->linear, false, SILK_WHOLE_EXTENT),
                            SILK_FOREVER);
      if (window->display_target)
         winsys->displaytarget_display(winsys, window->display_target, drawable, box_count, boxes);
      return;
   }

   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   silk_prepare_read(ctx, window, 0, NULL);
   silk_access_linear(ctx, window, SILK_READ);
   if (window->display_target) {
      /* An earlier swap of this window may still be in the background. */
      silk_timeline_wait_idle(&ctx->timeline);
      silk_timeline_wait_for(&ctx->timeline, window->linear, false, SILK_WHOLE_EXTENT);
      winsys->displaytarget_display(winsys, window->display_target, drawable, box_count, boxes);
   }
   silk_end_frame(ctx);
}

static void
destroy_screen(struct pipe_screen *base)
{
   struct silk_screen *screen = silk_screen(base);
   silk_graph_unref();
   silk_drain_code_queue();
   silk_compiler_finish(&screen->compiler);
   glsl_type_singleton_decref();
   free(screen);
}

bool
silk_is_our_screen(const struct pipe_screen *screen)
{
   return screen->destroy == destroy_screen;
}

static void
take_wanted_techniques(struct silk_screen *screen, const struct silk_technique *const *all)
{
   for (unsigned count = 0; *all; all++) {
      if ((*all)->is_wanted && !(*all)->is_wanted())
         continue;
      assert(count < SILK_TECHNIQUE_SLOTS);
      screen->techniques[count++] = *all;
      screen->joins_surfaces |= (*all)->joins_surfaces;
   }
}

struct pipe_screen *
silk_create_screen(struct sw_winsys *winsys, const struct silk_technique *const *techniques)
{
   struct silk_screen *screen = silk_calloc(1, sizeof(*screen));
   if (!screen)
      return NULL;

   glsl_type_singleton_init_or_ref();
   silk_graph_ref();
   if (!silk_compiler_init(&screen->compiler)) {
      destroy_screen(&screen->base);
      return NULL;
   }

   screen->winsys = winsys;
   take_wanted_techniques(screen, techniques);
   snprintf(screen->name, sizeof(screen->name), "silkpipe %s (software, LLVM %s, %s)", SILK_VERSION,
            MESA_LLVM_VERSION_STRING, silk_isa_name(silk_settings()->isa));

   struct pipe_screen *base = &screen->base;
   base->destroy = destroy_screen;
   base->get_name = get_name;
   base->get_vendor = base->get_device_vendor = get_vendor;
   base->get_driver_uuid = base->get_device_uuid = get_uuid;
   base->get_timestamp = u_default_get_timestamp;
   base->query_memory_info = util_sw_query_memory_info;
   base->get_compiler_options = get_compiler_options;
   base->get_driver_query_info = silk_get_counter_info;
   base->finalize_nir = finalize_nir;
   base->get_disk_shader_cache = get_disk_shader_cache;
   base->context_create = silk_context_create;
   base->fence_reference = silk_fence_reference;
   base->fence_finish = silk_fence_finish;
   base->flush_frontbuffer = flush_frontbuffer;
   silk_init_formats(base);
   silk_init_resources(base);
   silk_init_caps(base);
   return base;
}
