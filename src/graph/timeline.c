/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "graph/timeline.h"

#include "base/clock.h"
#include "base/locks.h"
#include "config/settings.h"

bool
silk_timeline_init(struct silk_timeline *timeline, bool is_serial)
{
   *timeline = (struct silk_timeline){.scratch = silk_scratch_create(),
                                      .is_serial = is_serial,
                                      .chain_ns = silk_nanoseconds()};
   list_inithead(&timeline->pending);
   return timeline->scratch;
}

void
silk_timeline_finish(struct silk_timeline *timeline)
{
   silk_timeline_wait_idle(timeline);
   silk_scratch_destroy(timeline->scratch);
}

void
silk_timeline_enter(struct silk_timeline *timeline)
{
   timeline->entered_ns = silk_settings()->stats_path[0] ? silk_nanoseconds() : 0;
}

/* Brings the thread's chain up to now. */
static void
count_own_time(struct silk_timeline *timeline)
{
   const uint64_t own_ns = timeline->entered_ns ? silk_nanoseconds() - timeline->entered_ns : 0;
   timeline->entered_ns += own_ns;
   timeline->chain_ns += own_ns;
   timeline->own_ns += own_ns;
}

void
silk_timeline_leave(struct silk_timeline *timeline)
{
   count_own_time(timeline);
   timeline->entered_ns = 0;
}

void
silk_timeline_join_chains(struct silk_timeline *timeline)
{
   count_own_time(timeline);
   timeline->chain_ns =
      MAX2(timeline->chain_ns, __atomic_load_n(&timeline->owner.chain_ns, __ATOMIC_RELAXED));
}

void
silk_timeline_wait(struct silk_timeline *timeline, struct silk_selection selection)
{
   if (!selection.slots)
      return;
   count_own_time(timeline);
   silk_graph_help(selection, timeline->scratch);
   if (timeline->entered_ns)
      silk_timeline_enter(timeline);
}

void
silk_timeline_wait_newest(struct silk_timeline *timeline)
{
   if (timeline->pending_count)
      silk_timeline_take_back(timeline, list_last_entry(&timeline->pending, struct silk_command,
                                                        timeline_link));
}

void
silk_timeline_wait_for(struct silk_timeline *timeline, const struct silk_storage *storage,
                       bool writes, struct silk_extent extent)
{
   const struct silk_selection users = silk_select_users(storage, writes, extent);
   silk_timeline_wait(timeline, users);
   timeline->chain_ns = MAX2(timeline->chain_ns, silk_chain_before(storage, writes && users.slots));
}

void
silk_timeline_take_back(struct silk_timeline *timeline, const struct silk_command *command)
{
   if (!silk_command_is_done(command))
      silk_timeline_wait(timeline, silk_select_commands(NULL, command->number, command->number));
   timeline->chain_ns = MAX2(timeline->chain_ns, command->chain_ns);
}

static void
submit(struct silk_timeline *timeline, struct silk_command *command, bool is_small)
{
   count_own_time(timeline);
   command->owner = &timeline->owner;
   command->is_serial |= timeline->is_serial;
   command->chain_ns = timeline->chain_ns;
   silk_lock_resources();
   silk_graph_submit(command, is_small, timeline->scratch);
   silk_unlock_resources();
}

static void
list_command(struct silk_timeline *timeline, struct silk_command *command)
{
   list_addtail(&command->timeline_link, &timeline->pending);
   timeline->pending_count++;
   timeline->has_news = true;
}

void
silk_timeline_submit(struct silk_timeline *timeline, struct silk_command *command, bool is_small)
{
   submit(timeline, command, is_small);
   list_command(timeline, command);
   timeline->newest = command->number;
   timeline->owes_start |= !is_small;
}

void
silk_timeline_pass(struct silk_timeline *timeline, struct silk_command *command)
{
   command->is_done = true;
   command->ended_ns = silk_nanoseconds();
   command->chain_ns = 0;
   list_command(timeline, command);
}

void
silk_timeline_lend(struct silk_timeline *timeline, struct silk_command *command)
{
   submit(timeline, command, true);
}

void
silk_timeline_count(struct silk_timeline *timeline, struct silk_command *command)
{
   silk_counters_drain(&timeline->totals, &command->counters);
   timeline->work_ns += command->work_ns;
   command->work_ns = 0;
}

static struct silk_command *
oldest_of(const struct silk_timeline *timeline)
{
   return timeline->pending_count
             ? list_first_entry(&timeline->pending, struct silk_command, timeline_link)
             : NULL;
}

static void
retire(struct silk_timeline *timeline, struct silk_command *command)
{
   const uint64_t ended_ns = command->ended_ns;
   list_del(&command->timeline_link);
   timeline->pending_count--;
   command->retire(command);
   timeline->ended_ns = MAX2(timeline->ended_ns, ended_ns);
}

void
silk_timeline_retire(struct silk_timeline *timeline)
{
   for (struct silk_command *oldest;
        (oldest = oldest_of(timeline)) && silk_command_is_done(oldest);)
      retire(timeline, oldest);
}

bool
silk_timeline_retire_oldest(struct silk_timeline *timeline)
{
   struct silk_command *oldest = oldest_of(timeline);
   if (!oldest)
      return false;
   silk_timeline_take_back(timeline, oldest);
   retire(timeline, oldest);
   return true;
}

void
silk_timeline_wait_idle(struct silk_timeline *timeline)
{
   if (timeline->pending_count)
      silk_timeline_wait(timeline, silk_select_commands(&timeline->owner, 0, UINT64_MAX));
   silk_timeline_join_chains(timeline);
   silk_timeline_retire(timeline);
}

static bool
is_synchronous(void)
{
   return silk_settings()->threads <= 1 || silk_debug(SILK_DEBUG_SYNC);
}

void
silk_timeline_start(struct silk_timeline *timeline)
{
   timeline->owes_start = false;
   if (timeline->pending_count && (is_synchronous() || !silk_graph_start()))
      silk_timeline_wait_idle(timeline);
}

/* Storage that a resource still has costs nothing more, but it is slower to tell apart. */
static bool
holds_too_much(const struct silk_timeline *timeline)
{
   size_t own_B = 0, used_B = 0, orphans_B = 0;
   list_for_each_entry (struct silk_command, command, &timeline->pending, timeline_link) {
      own_B += command->own_B;
      used_B += command->used_B;
   }
   list_for_each_entry (struct silk_command, command, &timeline->pending, timeline_link)
      orphans_B += used_B > SILK_MAX_PENDING_ORPHANS_B ? silk_command_orphans(command) : 0;
   return own_B > SILK_MAX_PENDING_OWN_B || orphans_B > SILK_MAX_PENDING_ORPHANS_B;
}

void
silk_timeline_pace(struct silk_timeline *timeline)
{
   if (!timeline->has_news)
      return;
   timeline->has_news = false;
   if (timeline->owes_start || is_synchronous())
      silk_timeline_start(timeline);
   silk_timeline_retire(timeline);
   while (timeline->pending_count > SILK_MAX_PENDING || holds_too_much(timeline))
      silk_timeline_retire_oldest(timeline);
}

struct silk_next
silk_run_simple_command(struct silk_command *base, UNUSED struct silk_scratch *scratch)
{
   struct silk_simple_command *command = (struct silk_simple_command *)base;
   const bool was_begun = command->is_begun;
   command->is_begun = true;
   return (struct silk_next){.tasks = was_begun ? NULL : &command->tasks};
}

void
silk_free_simple_command(struct silk_command *command)
{
   silk_timeline_count(container_of(command->owner, struct silk_timeline, owner), command);
   silk_command_finish(command);
   free(command);
}

void *
silk_simple_command_create(struct silk_timeline *timeline, size_t size_B, silk_task_fn *run,
                           size_t count)
{
   struct silk_simple_command *command = silk_calloc(1, size_B);
   if (!command) {
      __atomic_store_n(&timeline->owner.failed, true, __ATOMIC_RELAXED);
      return NULL;
   }
   command->base.step = silk_run_simple_command;
   command->base.retire = silk_free_simple_command;
   command->base.owner = &timeline->owner;

   command->tasks = (struct silk_tasks){.run = run, .data = command, .count = count};
   return command;
}

bool
silk_submit_simple_command(struct silk_timeline *timeline, struct silk_simple_command *command,
                           struct silk_storage *written, struct silk_storage *read)
{
   if (silk_command_use(&command->base, written, SILK_WRITES, SILK_WHOLE_EXTENT) &&
       silk_command_use(&command->base, read, SILK_READS, SILK_WHOLE_EXTENT)) {
      silk_timeline_submit(timeline, &command->base, command->tasks.count <= 1);
      return true;
   }
   __atomic_store_n(&timeline->owner.failed, true, __ATOMIC_RELAXED);
   command->base.retire(&command->base);
   return false;
}
