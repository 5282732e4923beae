/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/screen/screen.h"

#include "compiler/glsl_types.h"

#include "util/u_helpers.h"
#include "util/u_screen.h"

#include "base/memory.h"
#include "gallium/record/access.h"
#include "gallium/record/flush.h"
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
   return silk_screen(screen)->engine.compiler.disk_cache;
}

/* A flush finishes its work before it returns, so a fence is born signalled and needs no count. */
static void
fence_reference(UNUSED struct pipe_screen *screen, struct pipe_fence_handle **to,
                struct pipe_fence_handle *fence)
{
   *to = fence;
}

static bool
fence_finish(UNUSED struct pipe_screen *screen, UNUSED struct pipe_context *pipe,
             UNUSED struct pipe_fence_handle *fence, UNUSED uint64_t timeout)
{
   return true;
}

static void
flush_frontbuffer(struct pipe_screen *screen, struct pipe_context *pipe,
                  struct pipe_resource *resource, UNUSED unsigned level, UNUSED unsigned layer,
                  void *drawable, unsigned box_count, struct pipe_box *boxes)
{
   struct sw_winsys *winsys = silk_screen(screen)->winsys;
   struct silk_resource *window = silk_resource(resource);
   if (pipe) {
      silk_access_linear(silk_context(pipe), window, SILK_READ);
      silk_end_frame(silk_context(pipe));
   }
   if (window->display_target)
      winsys->displaytarget_display(winsys, window->display_target, drawable, box_count, boxes);
}

static void
destroy_screen(struct pipe_screen *base)
{
   struct silk_screen *screen = silk_screen(base);
   silk_pool_finish(&screen->engine.pool);
   silk_drain_code_queue();
   silk_compiler_finish(&screen->engine.compiler);
   glsl_type_singleton_decref();
   free(screen);
}

static void
take_wanted_techniques(struct silk_screen *screen, const struct silk_technique *const *all)
{
   for (unsigned count = 0; *all; all++) {
      if ((*all)->is_wanted && !(*all)->is_wanted())
         continue;
      assert(count < SILK_TECHNIQUE_SLOTS);
      screen->techniques[count++] = *all;
      screen->has_one_lock |= (*all)->joins_surfaces;
   }
}

struct pipe_screen *
silk_create_screen(struct sw_winsys *winsys, const struct silk_technique *const *techniques)
{
   struct silk_screen *screen = silk_calloc(1, sizeof(*screen));
   if (!screen)
      return NULL;

   glsl_type_singleton_init_or_ref();
   silk_pool_init(&screen->engine.pool, silk_settings()->threads);
   if (!silk_compiler_init(&screen->engine.compiler)) {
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
   base->fence_reference = fence_reference;
   base->fence_finish = fence_finish;
   base->flush_frontbuffer = flush_frontbuffer;
   silk_init_formats(base);
   silk_init_resources(base);
   silk_init_caps(base);
   return base;
}
