/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/query.h"

#include "util/os_time.h"

#include "gallium/record/flush.h"

struct totals {
   uint64_t time_ns;
   struct silk_counters counters;
   struct pipe_query_data_pipeline_statistics statistics;
   struct pipe_query_data_so_statistics streams[PIPE_MAX_VERTEX_STREAMS];
};

struct silk_query {
   enum pipe_query_type type;
   unsigned index;
   uint64_t samples;   /* in parts of SILK_COUNTED_SAMPLE */
   uint64_t last_used; /* the context's count of flushes when a draw was last given `samples` */
   bool used, counting;
   struct totals start, end;
};

static bool
is_occlusion(const struct silk_query *query)
{
   return query->type <= PIPE_QUERY_OCCLUSION_PREDICATE_CONSERVATIVE;
}

static void
wait_for_draws(struct silk_context *ctx, struct silk_query *query)
{
   if (query->used && query->last_used == ctx->flushes)
      silk_flush(ctx);
}

uint64_t *
silk_samples_passed(struct silk_context *ctx)
{
   struct silk_query *query = ctx->occlusion_query;
   if (!query || ctx->queries_paused)
      return NULL;
   query->used = true;
   query->last_used = ctx->flushes;
   return &query->samples;
}

static void
read_totals(struct silk_context *ctx, const struct silk_query *query, struct totals *totals)
{
   if (query->type < PIPE_QUERY_PRIMITIVES_GENERATED ||
       query->type > PIPE_QUERY_SO_OVERFLOW_ANY_PREDICATE || ctx->scene.has_stages)
      silk_flush(ctx);
   totals->time_ns = os_time_get_nano();
   totals->counters = ctx->scene.counters;
   totals->statistics = ctx->scene.stage_counts.statistics;
   totals->statistics.ps_invocations = ctx->scene.counters.value[SILK_COUNT_SHADED];
   memcpy(totals->streams, ctx->scene.stage_counts.streams, sizeof(totals->streams));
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
   struct silk_query *query = (struct silk_query *)base;
   ctx->dirty |= SILK_DIRTY_PIPELINE;
   if (is_occlusion(query)) {
      wait_for_draws(ctx, query);
      query->samples = 0;
      ctx->occlusion_query = query;
      return true;
   }

   read_totals(ctx, query, &query->start);
   query->counting = query->type == PIPE_QUERY_PRIMITIVES_GENERATED ||
                     query->type == PIPE_QUERY_PIPELINE_STATISTICS;
   ctx->counting_queries += query->counting;
   return true;
}

static bool
end_query(struct pipe_context *pipe, struct pipe_query *base)
{
   struct silk_context *ctx = silk_context(pipe);
   struct silk_query *query = (struct silk_query *)base;
   ctx->dirty |= SILK_DIRTY_PIPELINE;
   ctx->counting_queries -= query->counting;
   query->counting = false;
   if (ctx->occlusion_query == query)
      ctx->occlusion_query = NULL;
   else if (!is_occlusion(query))
      read_totals(ctx, query, &query->end);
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
   wait_for_draws(ctx, query);
   silk_free_small(query);
}

static struct pipe_query_data_so_statistics
stream_counts(const struct silk_query *query, unsigned stream)
{
   const struct pipe_query_data_so_statistics *start = &query->start.streams[stream];
   const struct pipe_query_data_so_statistics *end = &query->end.streams[stream];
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
query_value(struct silk_context *ctx, struct silk_query *query, unsigned statistic)
{
   wait_for_draws(ctx, query);
   const unsigned counter = query->type - PIPE_QUERY_DRIVER_SPECIFIC;
   if (counter < SILK_COUNTERS)
      return query->end.counters.value[counter] - query->start.counters.value[counter];

   switch (query->type) {
   case PIPE_QUERY_OCCLUSION_COUNTER:
      return DIV_ROUND_UP(query->samples, SILK_COUNTED_SAMPLE);
   case PIPE_QUERY_OCCLUSION_PREDICATE:
   case PIPE_QUERY_OCCLUSION_PREDICATE_CONSERVATIVE:
      return query->samples != 0;
   case PIPE_QUERY_TIMESTAMP:
      return query->end.time_ns;
   case PIPE_QUERY_TIME_ELAPSED:
      return query->end.time_ns - query->start.time_ns;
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
      return query->end.statistics.counters[statistic] -
             query->start.statistics.counters[statistic];
   default:
      return 1;
   }
}

/* A boolean result is the low byte of the 64-bit one. */
static bool
get_query_result(struct pipe_context *pipe, struct pipe_query *base, UNUSED bool wait,
                 union pipe_query_result *result)
{
   struct silk_query *query = (struct silk_query *)base;
   result->u64 = query_value(silk_context(pipe), query, 0);
   for (unsigned i = 0; query->type == PIPE_QUERY_PIPELINE_STATISTICS &&
                        i < ARRAY_SIZE(result->pipeline_statistics.counters);
        i++)
      result->pipeline_statistics.counters[i] = query_value(silk_context(pipe), query, i);
   return true;
}

/* An index of -1 asks whether the result is available. */
static void
get_query_result_resource(struct pipe_context *pipe, struct pipe_query *base,
                          UNUSED enum pipe_query_flags flags, enum pipe_query_value_type type,
                          int index, struct pipe_resource *buffer, unsigned offset_B)
{
   static const uint64_t limits[] = {
      [PIPE_QUERY_TYPE_I32] = INT32_MAX,
      [PIPE_QUERY_TYPE_U32] = UINT32_MAX,
      [PIPE_QUERY_TYPE_I64] = INT64_MAX,
      [PIPE_QUERY_TYPE_U64] = UINT64_MAX,
   };
   uint64_t value =
      index < 0 ? 1 : query_value(silk_context(pipe), (struct silk_query *)base, index);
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
}

bool
silk_condition_passes(struct silk_context *ctx)
{
   return !ctx->condition || (query_value(ctx, ctx->condition, 0) != 0) != ctx->condition_inverted;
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
