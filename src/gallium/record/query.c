/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/query.h"

#include "gallium/record/flush.h"
#include "scene/marks.h"
#include "scene/resume.h"

struct interval {
   struct silk_totals start, end;
};

struct silk_query {
   enum pipe_query_type type;
   unsigned index;

   /* A struct silk_occlusion or a struct interval, which scenes write. NULL without memory. */
   struct silk_storage *result;
   uint64_t scenes; /* that must be retired before it is complete */
   bool counting;
};

static bool
is_occlusion(const struct silk_query *query)
{
   return query->type <= PIPE_QUERY_OCCLUSION_PREDICATE_CONSERVATIVE;
}

static struct interval *
interval_of(const struct silk_query *query)
{
   return (struct interval *)query->result->data;
}

static bool
is_in_scene(const struct silk_context *ctx, const struct silk_query *query)
{
   return query->scenes > ctx->flushes;
}

static void
use_result(struct silk_context *ctx, struct silk_query *query, unsigned flags)
{
   silk_scene_use(ctx->scene, query->result, flags, SILK_WHOLE_EXTENT);
   query->scenes = ctx->query_scenes = ctx->flushes + 1;
}

/* Returns whether the result is complete. It will be in time, even if the program only asks. */
static bool
await_result(struct silk_context *ctx, const struct silk_query *query, bool waits)
{
   if (is_in_scene(ctx, query))
      silk_flush(ctx, "the result of a query in it is needed");
   if (!waits && ctx->scenes.retired < query->scenes) {
      silk_timeline_start(&ctx->timeline);
      silk_timeline_retire(&ctx->timeline);
   }
   while (waits && ctx->scenes.retired < query->scenes &&
          silk_timeline_retire_oldest(&ctx->timeline)) {
   }
   return ctx->scenes.retired >= query->scenes;
}

struct silk_occlusion *
silk_record_occlusion(struct silk_context *ctx)
{
   struct silk_query *query = ctx->occlusion_query;
   if (!query || !query->result || ctx->queries_paused)
      return NULL;
   use_result(ctx, query, SILK_WRITES);
   return (struct silk_occlusion *)query->result->data;
}

/* An earlier result stays with the scenes that still write it. */
static bool
clear_result(struct silk_context *ctx, struct silk_query *query)
{
   const size_t size_B =
      is_occlusion(query) ? sizeof(struct silk_occlusion) : sizeof(struct interval);
   if (query->result && ctx->scenes.retired >= query->scenes) {
      memset(query->result->data, 0, size_B);
   } else {
      silk_storage_orphan(query->result);
      query->result = silk_storage_create(size_B, true);
   }
   query->scenes = 0;
   if (!query->result)
      silk_report_no_memory(ctx);
   return query->result;
}

/* What only workers can count is known for whole scenes. */
static void
take_totals(struct silk_context *ctx, struct silk_query *query, struct silk_totals *totals)
{
   if (silk_scene_is_full(ctx->scene))
      silk_flush(ctx, "it holds as much memory as one may");
   const bool is_timer =
      query->type == PIPE_QUERY_TIMESTAMP || query->type == PIPE_QUERY_TIME_ELAPSED;
   const bool counts_primitives = query->type >= PIPE_QUERY_PRIMITIVES_GENERATED &&
                                  query->type <= PIPE_QUERY_SO_OVERFLOW_ANY_PREDICATE;
   const bool ends_scene =
      is_timer ? silk_debug(SILK_DEBUG_NO_DEFER) : !counts_primitives || ctx->scene->has_stages;
   use_result(ctx, query, SILK_READS);
   if (!ctx->scene->failed)
      silk_scene_mark(ctx->scene, totals, ends_scene);
   if (ends_scene)
      silk_flush(ctx, "a query counts what its shaders do");
}

static struct pipe_query *
create_query(struct pipe_context *pipe, unsigned type, unsigned index)
{
   struct silk_query *query = silk_create_object(pipe, NULL, sizeof(*query));
   if (query)
      *query = (struct silk_query){.type = type, .index = index};
   return (struct pipe_query *)query;
}

static bool
begin_query(struct pipe_context *pipe, struct pipe_query *base)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   struct silk_query *query = (struct silk_query *)base;
   if (!clear_result(ctx, query))
      return true;
   if (is_occlusion(query))
      ctx->occlusion_query = query;
   else
      take_totals(ctx, query, &interval_of(query)->start);

   query->counting = query->type == PIPE_QUERY_PRIMITIVES_GENERATED ||
                     query->type == PIPE_QUERY_PIPELINE_STATISTICS;
   ctx->counting_queries += query->counting;
   ctx->dirty |= query->counting || is_occlusion(query) ? SILK_DIRTY_PIPELINE : 0;
   ctx->recorded_condition = ctx->condition == query ? NULL : ctx->recorded_condition;
   return true;
}

static bool
end_query(struct pipe_context *pipe, struct pipe_query *base)
{
   struct silk_context *ctx = silk_context(pipe);
   SILK_ENTRY(ctx);
   struct silk_query *query = (struct silk_query *)base;
   ctx->dirty |= query->counting || is_occlusion(query) ? SILK_DIRTY_PIPELINE : 0;
   ctx->counting_queries -= query->counting;
   query->counting = false;
   if (query->type == PIPE_QUERY_TIMESTAMP || query->type == PIPE_QUERY_GPU_FINISHED)
      clear_result(ctx, query);
   if (ctx->occlusion_query == query)
      ctx->occlusion_query = NULL;
   else if (!is_occlusion(query) && query->result)
      take_totals(ctx, query, &interval_of(query)->end);

   /* Results come in order, even that of a query which had no draw. */
   query->scenes = ctx->query_scenes;
   return true;
}

static void
destroy_query(struct pipe_context *pipe, struct pipe_query *base)
{
   struct silk_context *ctx = silk_context(pipe);
   struct silk_query *query = (struct silk_query *)base;
   if (query->counting || ctx->occlusion_query == query)
      end_query(pipe, base);
   if (ctx->condition == query)
      ctx->condition = NULL;
   silk_storage_orphan(query->result);
   silk_free_small(query);
}

static struct pipe_query_data_so_statistics
stream_counts(const struct silk_query *query, unsigned stream)
{
   const struct pipe_query_data_so_statistics *start =
      &interval_of(query)->start.stage_counts.streams[stream];
   const struct pipe_query_data_so_statistics *end =
      &interval_of(query)->end.stage_counts.streams[stream];
   return (struct pipe_query_data_so_statistics){
      .num_primitives_written = end->num_primitives_written - start->num_primitives_written,
      .primitives_storage_needed =
         end->primitives_storage_needed - start->primitives_storage_needed,
   };
}

static bool
overflowed(const struct silk_query *query, unsigned stream)
{
   const struct pipe_query_data_so_statistics counts = stream_counts(query, stream);
   return counts.primitives_storage_needed > counts.num_primitives_written;
}

/* `statistic` picks one of a statistics query's values. */
static uint64_t
query_value(const struct silk_query *query, unsigned statistic)
{
   if (!query->result)
      return 0;
   const unsigned counter = query->type - PIPE_QUERY_DRIVER_SPECIFIC;
   if (counter < SILK_COUNTERS)
      return interval_of(query)->end.counters.value[counter] -
             interval_of(query)->start.counters.value[counter];

   switch (query->type) {
   case PIPE_QUERY_OCCLUSION_COUNTER:
      return DIV_ROUND_UP(((const struct silk_occlusion *)query->result->data)->samples,
                          SILK_COUNTED_SAMPLE);
   case PIPE_QUERY_OCCLUSION_PREDICATE:
   case PIPE_QUERY_OCCLUSION_PREDICATE_CONSERVATIVE:
      return ((const struct silk_occlusion *)query->result->data)->samples != 0;
   case PIPE_QUERY_TIMESTAMP:
      return interval_of(query)->end.time_ns;
   case PIPE_QUERY_TIME_ELAPSED:
      return interval_of(query)->end.time_ns - interval_of(query)->start.time_ns;
   case PIPE_QUERY_PRIMITIVES_GENERATED:
      return stream_counts(query, query->index).primitives_storage_needed;
   case PIPE_QUERY_PRIMITIVES_EMITTED:
      return stream_counts(query, query->index).num_primitives_written;
   case PIPE_QUERY_SO_OVERFLOW_PREDICATE:
      return overflowed(query, query->index);
   case PIPE_QUERY_SO_OVERFLOW_ANY_PREDICATE:
      return overflowed(query, 0) || overflowed(query, 1) || overflowed(query, 2) ||
             overflowed(query, 3);
   case PIPE_QUERY_PIPELINE_STATISTICS:
      return interval_of(query)->end.stage_counts.statistics.counters[statistic] -
             interval_of(query)->start.stage_counts.statistics.counters[statistic];
   default:
      return 1;
   }
}

/* A boolean result is the low byte of the 64-bit one. */
static bool
get_query_result(struct pipe_context *pipe, struct pipe_query *base, bool wait,
                 union pipe_query_result *result)
{
   struct silk_query *query = (struct silk_query *)base;
   SILK_ENTRY(silk_context(pipe));
   if (!await_result(silk_context(pipe), query, wait))
      return false;
   result->u64 = query_value(query, 0);
   for (unsigned i = 0; query->type == PIPE_QUERY_PIPELINE_STATISTICS &&
                        i < ARRAY_SIZE(result->pipeline_statistics.counters);
        i++)
      result->pipeline_statistics.counters[i] = query_value(query, i);
   return true;
}

/* An index of -1 asks whether the result is available. */
static void
get_query_result_resource(struct pipe_context *pipe, struct pipe_query *base,
                          enum pipe_query_flags flags, enum pipe_query_value_type type, int index,
                          struct pipe_resource *buffer, unsigned offset_B)
{
   static const uint64_t limits[] = {
      [PIPE_QUERY_TYPE_I32] = INT32_MAX,
      [PIPE_QUERY_TYPE_U32] = UINT32_MAX,
      [PIPE_QUERY_TYPE_I64] = INT64_MAX,
      [PIPE_QUERY_TYPE_U64] = UINT64_MAX,
   };
   SILK_ENTRY(silk_context(pipe));
   const struct silk_query *query = (struct silk_query *)base;
   const bool is_complete = await_result(silk_context(pipe), query, flags & PIPE_QUERY_WAIT);
   if (!is_complete && index >= 0)
      return;
   uint64_t value = index < 0 ? is_complete : query_value(query, index);
   value = MIN2(value, limits[type]);
   pipe_buffer_write(pipe, buffer, offset_B, limits[type] > UINT32_MAX ? 8 : 4, &value);
}

static void
set_active_query_state(struct pipe_context *pipe, bool active)
{
   silk_context(pipe)->queries_paused = !active;
   silk_context(pipe)->dirty |= SILK_DIRTY_PIPELINE;
}

static void
render_condition(struct pipe_context *pipe, struct pipe_query *query, bool inverted,
                 enum pipe_render_cond_flag mode)
{
   struct silk_context *ctx = silk_context(pipe);
   ctx->condition = (struct silk_query *)query;
   ctx->condition_inverted = inverted;
   ctx->condition_mode = mode;
   ctx->recorded_condition = NULL;
   ctx->dirty |= SILK_DIRTY_FRAGMENT_DRAW;
}

bool
silk_condition_passes(struct silk_context *ctx)
{
   if (!ctx->condition)
      return true;
   await_result(ctx, ctx->condition, true);
   return (query_value(ctx->condition, 0) != 0) != ctx->condition_inverted;
}

bool
silk_draw_may_happen(struct silk_context *ctx, bool only_draws)
{
   const struct silk_query *query = ctx->condition;
   const bool defers = query && only_draws && is_occlusion(query) && is_in_scene(ctx, query) &&
                       query != ctx->occlusion_query && !ctx->counting_queries &&
                       !silk_needs_whole_passes(ctx);
   ctx->dirty |= defers != ctx->defers_condition ? SILK_DIRTY_FRAGMENT_DRAW : 0;
   ctx->defers_condition = defers;
   return defers || silk_condition_passes(ctx);
}

struct silk_condition *
silk_record_condition(struct silk_context *ctx)
{
   if (ctx->defers_condition && !ctx->recorded_condition) {
      use_result(ctx, ctx->condition, SILK_WRITES);
      ctx->recorded_condition =
         silk_scene_add_condition(ctx->scene, (struct silk_occlusion *)ctx->condition->result->data,
                                  ctx->condition_inverted);
   }
   return ctx->defers_condition ? ctx->recorded_condition : NULL;
}

int
silk_get_counter_info(UNUSED struct pipe_screen *screen, unsigned index,
                      struct pipe_driver_query_info *info)
{
   if (!info)
      return SILK_COUNTERS;
   if (index >= SILK_COUNTERS)
      return 0;
   *info = (struct pipe_driver_query_info){
      .name = silk_counter_name(index),
      .query_type = PIPE_QUERY_DRIVER_SPECIFIC + index,
      .type = strstr(silk_counter_name(index), "_us")      ? PIPE_DRIVER_QUERY_TYPE_MICROSECONDS
              : strstr(silk_counter_name(index), "_bytes") ? PIPE_DRIVER_QUERY_TYPE_BYTES
                                                           : PIPE_DRIVER_QUERY_TYPE_UINT64,
      .group_id = ~0u,
   };
   return 1;
}

void
silk_init_queries(struct pipe_context *pipe)
{
   pipe->create_query = create_query;
   pipe->destroy_query = destroy_query;
   pipe->begin_query = begin_query;
   pipe->end_query = end_query;
   pipe->get_query_result = get_query_result;
   pipe->get_query_result_resource = get_query_result_resource;
   pipe->set_active_query_state = set_active_query_state;
   pipe->render_condition = render_condition;
}
