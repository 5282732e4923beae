/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/scene.h"

#include "util/set.h"
#include "util/u_inlines.h"

#include "jit/code/queue.h"

#define MAX_RECORDED_B ((size_t)16 << 20)

bool
silk_scene_init(struct silk_scene *scene, struct silk_engine *engine)
{
   scene->engine = engine;
   scene->scratch = silk_scratch_create();
   scene->resources = _mesa_pointer_set_create(NULL);
   scene->codes = _mesa_pointer_set_create(NULL);
   return scene->scratch && scene->resources && scene->codes;
}

void
silk_scene_finish(struct silk_scene *scene)
{
   for (unsigned i = 0; i < SILK_ROUND_JOBS; i++) {
      silk_job_free(&scene->jobs[i]);
      silk_array_free(&scene->jobs[i].ranges);
   }

   silk_array_free(&scene->shaders);
   silk_array_free(&scene->msaa_surfaces);
   silk_array_free(&scene->uncompiled);
   silk_array_free(&scene->ranges);
   silk_arena_free(&scene->arena);
   _mesa_set_destroy(scene->resources, NULL);
   _mesa_set_destroy(scene->codes, NULL);
   silk_array_free(&scene->vertex_codes);
   silk_scratch_destroy(scene->scratch);
}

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
silk_scene_use_resource(struct silk_scene *scene, struct pipe_resource *resource)
{
   bool known;
   if (!_mesa_set_search_or_add(scene->resources, resource, &known))
      scene->failed = true;
   else if (!known)
      pipe_reference(NULL, &resource->reference);
}

void
silk_scene_use_msaa(struct silk_scene *scene, struct silk_msaa_surface *msaa)
{
   if (append(scene, &scene->msaa_surfaces, &msaa, sizeof(void *)))
      msaa->references++;
}

bool
silk_scene_reads(const struct silk_scene *scene, const struct pipe_resource *resource)
{
   return scene->resources->entries && _mesa_set_search(scene->resources, resource);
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
      silk_queue_code(code, true);
   if (is_for_geometry && !silk_code_is_compiled(code))
      append(scene, &scene->vertex_codes, &code, sizeof(void *));
   return &code->funcs;
}

const struct silk_jit_funcs *
silk_scene_use_shader(struct silk_scene *scene, struct silk_shader *shader)
{
   if (append(scene, &scene->shaders, &shader, sizeof(void *)))
      pipe_reference(NULL, &shader->reference);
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
   return !count;
}

void
silk_scene_add_range(struct silk_scene *scene, struct silk_draw_range range)
{
   if (!scene->failed && range.primitive_count)
      scene->has_work |= append(scene, &scene->ranges, &range, sizeof(range));
}

bool
silk_scene_is_full(const struct silk_scene *scene)
{
   return scene->arena.total_B + scene->ranges.size_B + scene->held_B > MAX_RECORDED_B;
}

struct compilation {
   struct silk_code **codes;
   size_t next, count;
};

/* Code that another thread has begun is left until nothing else is. */
static void
compile_task(void *data, UNUSED struct silk_scratch *scratch)
{
   struct compilation *task = data;
   for (size_t i; (i = __atomic_fetch_add(&task->next, 1, __ATOMIC_RELAXED)) < task->count;) {
      if (!__atomic_load_n(&task->codes[i]->is_begun, __ATOMIC_RELAXED))
         silk_code_compile(task->codes[i]);
   }
}

bool
silk_scene_compile(struct silk_scene *scene)
{
   struct compilation task = {scene->uncompiled.data,
                              .count = silk_array_count(&scene->uncompiled, void *)};
   size_t waiting = 0;
   for (size_t i = 0; i < task.count; i++)
      waiting += !__atomic_load_n(&task.codes[i]->is_begun, __ATOMIC_RELAXED);
   if (waiting)
      silk_pool_run(&scene->engine->pool, waiting, compile_task, &task, scene->scratch);

   bool compiled = true;
   for (size_t i = 0; i < task.count; i++) {
      compiled = compiled && silk_code_compile(task.codes[i]);
      silk_count_code(task.codes[i], &scene->counters);
   }
   scene->uncompiled.size_B = 0;
   scene->failed |= !compiled;
   return compiled;
}

static void
release_code(struct set_entry *entry)
{
   silk_code_unref((struct silk_code *)entry->key);
}

static void
release_resource(struct set_entry *entry)
{
   struct pipe_resource *resource = (struct pipe_resource *)entry->key;
   pipe_resource_reference(&resource, NULL);
}

void
silk_scene_reset(struct silk_scene *scene)
{
   silk_array_foreach (&scene->msaa_surfaces, struct silk_msaa_surface *, msaa)
      silk_msaa_unref(*msaa);
   silk_array_foreach (&scene->shaders, struct silk_shader *, shader)
      silk_shader_unref(*shader);
   if (scene->resources->entries)
      _mesa_set_clear(scene->resources, release_resource);
   if (scene->codes->entries)
      _mesa_set_clear(scene->codes, release_code);
   silk_arena_reset(&scene->arena);
   scene->ranges.size_B = scene->msaa_surfaces.size_B = scene->shaders.size_B =
      scene->uncompiled.size_B = scene->vertex_codes.size_B = 0;
   scene->schedule = NULL;
   scene->has_work = scene->has_stages = scene->vertices_read_msaa_surfaces = false;
   scene->held_B = scene->surface_locks = 0;
}
