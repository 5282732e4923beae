/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/pool.h"

#include "util/set.h"

void
silk_scene_pool_init(struct silk_scene_pool *pool, struct silk_timeline *timeline,
                     struct silk_compiler *compiler)
{
   *pool = (struct silk_scene_pool){.timeline = timeline, .compiler = compiler};
   list_inithead(&pool->spare_scenes);
   list_inithead(&pool->spare_stores);
}

static void
destroy_store(struct silk_job_store *store)
{
   for (struct silk_job *job = store->jobs; job < store->jobs + SILK_ROUND_JOBS; job++) {
      if (!job->ranges.data && !job->job_draws.data)
         continue;
      silk_job_free(job);
      silk_array_free(&job->ranges);
   }
   list_del(&store->link);
   free(store);
}

static void
destroy_scene(struct silk_scene *scene)
{
   silk_command_finish(&scene->command);
   silk_array_free(&scene->ranges);
   silk_array_free(&scene->marks);
   silk_array_free(&scene->uncompiled);
   silk_array_free(&scene->vertex_codes);
   silk_array_free(&scene->shaders);
   silk_array_free(&scene->round.order);
   silk_arena_free(&scene->arena);
   _mesa_set_destroy(scene->codes, NULL);
   free(scene);
}

void
silk_scene_pool_finish(struct silk_scene_pool *pool)
{
   list_for_each_entry_safe (struct silk_scene, scene, &pool->spare_scenes, command.timeline_link)
      destroy_scene(scene);
   list_for_each_entry_safe (struct silk_job_store, store, &pool->spare_stores, link)
      destroy_store(store);
}

static struct silk_scene *
create_scene(struct silk_scene_pool *pool)
{
   struct silk_scene *scene = silk_calloc(1, sizeof(*scene));
   if (!scene)
      return NULL;
   scene->pool = pool;
   scene->codes = _mesa_pointer_set_create(NULL);
   if (!scene->codes) {
      destroy_scene(scene);
      return NULL;
   }
   pool->scene_count++;
   return scene;
}

struct silk_scene *
silk_scene_begin(struct silk_scene_pool *pool)
{
   silk_timeline_retire(pool->timeline);
   struct silk_scene *scene =
      list_is_empty(&pool->spare_scenes) && pool->scene_count <= SILK_MAX_SCENES
         ? create_scene(pool)
         : NULL;
   while (!scene && list_is_empty(&pool->spare_scenes) &&
          silk_timeline_retire_oldest(pool->timeline)) {
   }
   if (!scene && !list_is_empty(&pool->spare_scenes)) {
      scene = list_first_entry(&pool->spare_scenes, struct silk_scene, command.timeline_link);
      list_del(&scene->command.timeline_link);
   }
   return scene;
}

static void
keep_store(struct silk_scene_pool *pool, struct silk_job_store *latest)
{
   size_t kept_B = 0;
   list_add(&latest->link, &pool->spare_stores);
   list_for_each_entry_safe (struct silk_job_store, store, &pool->spare_stores, link) {
      kept_B += store->kept_B;
      if (kept_B > SILK_KEPT_JOBS_B)
         destroy_store(store);
   }
}

static void
release_code(struct set_entry *entry)
{
   silk_code_unref((struct silk_code *)entry->key);
}

static struct silk_array
emptied(struct silk_array array)
{
   return (struct silk_array){array.data, 0, array.capacity_B};
}

void
silk_scene_end(struct silk_scene *scene)
{
   silk_command_drop_uses(&scene->command);
   silk_array_foreach (&scene->shaders, struct silk_shader *, shader)
      silk_shader_unref(*shader);
   if (scene->codes->entries)
      _mesa_set_clear(scene->codes, release_code);
   silk_arena_reset(&scene->arena);
   free(scene->progress);
   if (scene->store)
      keep_store(scene->pool, scene->store);

   *scene = (struct silk_scene){
      .command = {.uses = scene->command.uses, .index = scene->command.index},
      .pool = scene->pool,
      .arena = scene->arena,
      .ranges = emptied(scene->ranges),
      .marks = emptied(scene->marks),
      .codes = scene->codes,
      .uncompiled = emptied(scene->uncompiled),
      .vertex_codes = emptied(scene->vertex_codes),
      .shaders = emptied(scene->shaders),
      .round.order = emptied(scene->round.order),
   };
   list_add(&scene->command.timeline_link, &scene->pool->spare_scenes);
}
