/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/scene.h"

#include "util/set.h"
#include "util/u_inlines.h"

#include "config/settings.h"
#include "jit/code/queue.h"

/* The most that a scene has of its own memory, and of storage that no resource has any more. */
#define MAX_RECORDED_B ((size_t)8 << 20)
#define MAX_ORPHANS_B  ((size_t)64 << 20)

void *
silk_scene_alloc(struct silk_scene *scene, size_t size_B)
{
   void *memory = silk_arena_alloc(&scene->arena, size_B);
   scene->failed |= !memory;
   return memory;
}

void *
silk_scene_copy(struct silk_scene *scene, const void *from, size_t size_B)
{
   void *copy = silk_scene_alloc(scene, size_B);
   return copy ? memcpy(copy, from, size_B) : NULL;
}

static bool
append(struct silk_scene *scene, struct silk_array *array, const void *item, size_t size_B)
{
   void *end = silk_array_append(array, size_B);
   if (end)
      memcpy(end, item, size_B);
   scene->failed |= !end;
   return end != NULL;
}

void
silk_scene_use(struct silk_scene *scene, struct silk_storage *storage, unsigned flags,
               struct silk_extent extent)
{
   scene->failed |= !silk_command_use(&scene->command, storage, flags, extent);
   if (storage && (flags & SILK_USE_EARLY) && !scene->awaits_inputs)
      scene->awaits_inputs =
         silk_select_users(storage, flags & SILK_USE_WRITE, SILK_WHOLE_EXTENT).slots;
}

void
silk_scene_await_inputs(struct silk_scene *scene)
{
   if (!scene->awaits_inputs)
      return;
   silk_array_foreach (&scene->command.uses, const struct silk_use, use) {
      if (use->flags & SILK_USE_EARLY)
         silk_timeline_wait_for(scene->pool->timeline, use->storage, use->flags & SILK_USE_WRITE,
                                SILK_WHOLE_EXTENT);
   }
   scene->awaits_inputs = false;
}

const struct silk_jit_funcs *
silk_scene_use_code(struct silk_scene *scene, struct silk_code *code, bool is_for_geometry)
{
   bool known;
   if (!_mesa_set_search_or_add(scene->codes, code, &known)) {
      scene->failed = true;
      return &code->funcs;
   }
   if (!known)
      silk_code_ref(code);
   if (!known && !__atomic_load_n(&code->is_counted, __ATOMIC_ACQUIRE) &&
       append(scene, &scene->uncompiled, &code, sizeof(void *)))
      silk_queue_code(code, SILK_IS_NEEDED);
   if (is_for_geometry && !silk_code_is_compiled(code))
      append(scene, &scene->vertex_codes, &code, sizeof(void *));
   return &code->funcs;
}

void
silk_scene_hold_shader(struct silk_scene *scene, struct silk_shader *shader)
{
   if (append(scene, &scene->shaders, &shader, sizeof(void *)))
      pipe_reference(NULL, &shader->reference);
}

const struct silk_jit_funcs *
silk_scene_use_shader(struct silk_scene *scene, struct silk_shader *shader)
{
   silk_scene_hold_shader(scene, shader);
   return silk_scene_use_code(scene, &shader->program->code,
                              silk_nir_info(shader)->stage < MESA_SHADER_FRAGMENT);
}

bool
silk_scene_can_shade_vertices(struct silk_scene *scene)
{
   struct silk_code **codes = scene->vertex_codes.data;
   size_t count = silk_array_count(&scene->vertex_codes, void *);
   while (count && silk_code_is_compiled(codes[count - 1]))
      count--;
   scene->vertex_codes.size_B = count * sizeof(void *);
   return !count && !scene->awaits_inputs && !scene->vertices_read_msaa_surfaces &&
          !silk_debug(SILK_DEBUG_SYNC);
}

void
silk_scene_add_range(struct silk_scene *scene, struct silk_draw_range range)
{
   if (!scene->failed && range.primitive_count)
      scene->has_work |= append(scene, &scene->ranges, &range, sizeof(range));
}

bool
silk_scene_is_full(struct silk_scene *scene)
{
   const size_t used_B = scene->command.used_B;
   if (used_B > MAX2(scene->next_survey_B, MAX_ORPHANS_B)) {
      if (silk_command_orphans(&scene->command) > MAX_ORPHANS_B / 2)
         return true;
      scene->next_survey_B = used_B + MAX_ORPHANS_B / 2;
   }
   return scene->arena.total_B + scene->ranges.size_B + scene->marks.size_B + scene->held_B >
          MAX_RECORDED_B;
}

bool
silk_scene_is_empty(const struct silk_scene *scene)
{
   return !scene->has_work && !scene->failed && !scene->arena.total_B && !scene->marks.size_B &&
          !scene->command.uses.size_B && !scene->progress;
}
