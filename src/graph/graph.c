/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "graph/graph.h"

#include "base/clock.h"
#include "base/float_mode.h"
#include "base/locks.h"
#include "graph/workers.h"

static_assert(SILK_MAX_COMMANDS == 64, "a set of slots is one word");

static struct {
   struct silk_workers workers; /* whose lock guards all of this */
   struct list_head submitted;  /* the oldest first */
   struct list_head offered;
   uint64_t slots, newest;
   uint64_t finished; /* no command up to this number is in flight; also read without the lock */
   uint64_t serial_chain_ns;
   unsigned screens; /* under the resource lock */
} graph;

#define foreach_submitted(command) \
   list_for_each_entry (struct silk_command, command, &graph.submitted, link)

/* fork() cannot wait for this lock, as threads sleep on it. Whoever changes a command holds off
 * fork() instead. */
static void
lock_graph(void)
{
   silk_begin_critical();
   pthread_mutex_lock(&graph.workers.lock);
}

static void
unlock_graph(void)
{
   pthread_mutex_unlock(&graph.workers.lock);
   silk_end_critical();
}

static bool
is_in_flight(const uint64_t *number)
{
   return __atomic_load_n(number, __ATOMIC_RELAXED) >
          __atomic_load_n(&graph.finished, __ATOMIC_ACQUIRE);
}

static uint64_t
find_users(const struct silk_storage *storage, bool writes, struct silk_extent extent)
{
   uint64_t slots = 0;
   if (!is_in_flight(writes ? &storage->last_use : &storage->last_write))
      return 0;
   foreach_submitted (command) {
      if (command->number <= (writes ? storage->last_use : storage->last_write) &&
          silk_use_conflicts(silk_find_use(command, storage), writes, extent))
         slots |= command->slot;
   }
   return slots;
}

uint64_t
silk_chain_before(const struct silk_storage *storage, bool writes)
{
   return __atomic_load_n(writes ? &storage->used_ns : &storage->written_ns, __ATOMIC_RELAXED);
}

static void
raise_to(uint64_t *value, uint64_t least)
{
   if (*value < least)
      __atomic_store_n(value, least, __ATOMIC_RELAXED);
}

/* Takes in the tasks that have ended, and the commands that were awaited. */
static void
extend_chain(struct silk_command *command)
{
   const enum silk_await awaited = command->next.awaits;
   command->chain_ns += command->longest_ns;
   command->longest_ns = 0;
   if (!silk_settings()->stats_path[0] || awaited == SILK_AWAIT_NOTHING)
      return;
   silk_array_foreach (&command->uses, const struct silk_use, use) {
      if (awaited != SILK_AWAIT_EARLY || (use->flags & SILK_USE_EARLY))
         raise_to(&command->chain_ns, silk_chain_before(use->storage, use->flags & SILK_USE_WRITE));
   }
   if (awaited == SILK_AWAIT_OLDER || (awaited == SILK_AWAIT_ALL && command->is_serial))
      raise_to(&command->chain_ns, graph.serial_chain_ns);
}

static void
end_chain(const struct silk_command *command)
{
   if (!silk_settings()->stats_path[0])
      return;
   silk_array_foreach (&command->uses, const struct silk_use, use) {
      raise_to(&use->storage->used_ns, command->chain_ns);
      if (use->flags & SILK_USE_WRITE)
         raise_to(&use->storage->written_ns, command->chain_ns);
   }
   raise_to(&command->owner->chain_ns, command->chain_ns);
   raise_to(&graph.serial_chain_ns, command->chain_ns);
}

static void
complete(struct silk_command *command)
{
   list_del(&command->link);
   graph.slots &= ~command->slot;
   uint64_t finished = graph.newest;
   foreach_submitted (other) {
      other->conflicts &= ~command->slot;
      other->blockers &= ~command->slot;
      finished = MIN2(finished, other->number - 1);
   }
   end_chain(command);
   if (command->failed)
      __atomic_store_n(&command->owner->failed, true, __ATOMIC_RELAXED);
   command->state = SILK_RECORDING;
   command->ended_ns = silk_nanoseconds();
   __atomic_store_n(&command->is_done, true, __ATOMIC_RELEASE);
   __atomic_store_n(&graph.finished, finished, __ATOMIC_RELEASE);
}

static bool
can_step(const struct silk_command *command)
{
   return command->state == SILK_SUBMITTED && !command->active && !command->blockers;
}

/* How many more threads it has work for. */
static size_t
demand_of(const struct silk_command *command)
{
   const size_t demand =
      command->next.tasks ? silk_tasks_demand(command->next.tasks, command->active) : 0;
   return demand ? demand : can_step(command);
}

/* `helpers` are about to look for work without being woken. A small command has one already. */
static void
wake(size_t helpers)
{
   size_t demand = 0;
   foreach_submitted (command)
      demand += command->is_small && !command->active ? MAX2(demand_of(command), 1) - 1
                                                      : demand_of(command);
   list_for_each_entry (struct silk_command, command, &graph.offered, link)
      demand += demand_of(command);
   silk_workers_wake(&graph.workers, demand - MIN2(helpers, demand));
}

static void
run_tasks(struct silk_command *command, struct silk_scratch *scratch)
{
   struct silk_tasks *tasks = command->next.tasks;
   pthread_mutex_unlock(&graph.workers.lock);
   const struct silk_turn turn = silk_run_tasks(tasks, scratch, &command->counters);
   pthread_mutex_lock(&graph.workers.lock);
   tasks->is_stopped |= turn.was_stopped;
   command->failed |= turn.failed;
   command->work_ns += turn.work_ns;
   command->longest_ns = MAX2(command->longest_ns, turn.longest_ns);
}

static uint64_t
older_than(const struct silk_command *command)
{
   uint64_t slots = 0;
   foreach_submitted (other)
      slots |= other->number < command->number ? other->slot : 0;
   return slots;
}

static void
run_step(struct silk_command *command, struct silk_scratch *scratch)
{
   SILK_DEFAULT_FLOAT_MODE();
   const struct silk_tasks *ended = command->next.tasks;
   extend_chain(command);
   command->next = (struct silk_next){0};
   pthread_mutex_unlock(&graph.workers.lock);

   if (ended && ended->elapsed)
      command->counters.value[ended->elapsed] +=
         (silk_nanoseconds() - command->tasks_begun_ns) / 1000;
   const uint64_t start_ns = silk_work_clock_ns();
   const struct silk_next next = command->step(command, scratch);
   const uint64_t step_ns = silk_work_clock_ns() - start_ns;
   command->tasks_begun_ns = silk_nanoseconds();

   pthread_mutex_lock(&graph.workers.lock);
   command->work_ns += step_ns;
   command->chain_ns += step_ns;
   command->next = next;
   command->blockers = next.awaits == SILK_AWAIT_OLDER ? older_than(command)
                       : next.awaits                   ? command->conflicts
                                                       : 0;
}

/* Any command may have changed by the time this returns. */
static void
await_fork(void)
{
   pthread_mutex_unlock(&graph.workers.lock);
   silk_hold_off_fork();
   silk_allow_fork();
   pthread_mutex_lock(&graph.workers.lock);
}

static void
serve_command(struct silk_command *command, struct silk_scratch *scratch)
{
   const bool has_tasks =
      command->next.tasks && silk_tasks_demand(command->next.tasks, command->active);

   /* Tasks are taken without the lock, so the last may have gone since the caller looked. */
   if (!has_tasks && !can_step(command))
      return;
   if (!silk_try_hold_off_fork()) {
      await_fork();
      return;
   }
   command->active++;
   if (has_tasks)
      run_tasks(command, scratch);
   else
      run_step(command, scratch);
   command->active--;
   if (!has_tasks && !command->next.tasks && !command->next.awaits)
      complete(command);
   silk_allow_fork();
}

/* Takes the oldest of some commands that has work. Any other that is ready gets a worker. */
static bool
serve_among(uint64_t slots, struct silk_scratch *scratch)
{
   foreach_submitted (command) {
      if ((command->slot & slots) && demand_of(command)) {
         const bool is_counted = !command->is_small || command->active;
         wake(is_counted);
         serve_command(command, scratch);
         return true;
      }
   }
   return false;
}

static bool
serve_any(struct silk_scratch *scratch)
{
   bool has_served = serve_among(UINT64_MAX, scratch);
   list_for_each_entry (struct silk_command, command, &graph.offered, link) {
      if (!has_served && demand_of(command)) {
         serve_command(command, scratch);
         has_served = true;
         break;
      }
   }
   if (has_served)
      wake(1);
   return has_served;
}

/* The selected commands that are left, and all that they wait for. */
static uint64_t
slots_needed(struct silk_selection selection)
{
   uint64_t slots = 0;
   list_for_each_entry_rev (struct silk_command, command, &graph.submitted, link) {
      if (command->slot & (slots | (command->number <= selection.newest ? selection.slots : 0)))
         slots |= command->slot | command->conflicts | command->blockers;
   }
   return slots;
}

static void
hand_over_all(void)
{
   foreach_submitted (command)
      command->is_small = false;
   wake(0);
}

static void
help(struct silk_selection selection, struct silk_scratch *scratch)
{
   for (uint64_t slots; (slots = slots_needed(selection));) {
      if (serve_among(slots, scratch))
         wake(1);
      else
         silk_workers_await(&graph.workers, SILK_FOREVER);
   }
   wake(0);
}

void
silk_graph_help(struct silk_selection selection, struct silk_scratch *scratch)
{
   lock_graph();
   help(selection, scratch);
   unlock_graph();
}

bool
silk_graph_wait_until(struct silk_selection selection, uint64_t deadline_ns)
{
   if (!selection.slots)
      return true;
   lock_graph();
   const bool sleeps = silk_nanoseconds() < deadline_ns;
   graph.workers.idle_waiters += sleeps;
   hand_over_all();
   while (slots_needed(selection) && silk_nanoseconds() < deadline_ns)
      silk_workers_await(&graph.workers, deadline_ns);
   graph.workers.idle_waiters -= sleeps;
   const bool is_done = !slots_needed(selection);
   unlock_graph();
   return is_done;
}

struct silk_selection
silk_select_commands(const struct silk_owner *owner, uint64_t first, uint64_t last)
{
   lock_graph();
   struct silk_selection selection = {.newest = graph.newest};
   foreach_submitted (command) {
      if ((!owner || command->owner == owner) && command->number >= first &&
          command->number <= last)
         selection.slots |= command->slot;
   }
   unlock_graph();
   return selection;
}

struct silk_selection
silk_select_users(const struct silk_storage *storage, bool writes, struct silk_extent extent)
{
   if (!is_in_flight(writes ? &storage->last_use : &storage->last_write))
      return (struct silk_selection){0};
   lock_graph();
   const struct silk_selection selection = {find_users(storage, writes, extent), graph.newest};
   unlock_graph();
   return selection;
}

void
silk_graph_submit(struct silk_command *command, bool is_small, struct silk_scratch *scratch)
{
   lock_graph();
   while (graph.slots == UINT64_MAX) {
      const struct silk_command *oldest =
         list_first_entry(&graph.submitted, struct silk_command, link);
      help((struct silk_selection){oldest->slot, oldest->number}, scratch);
   }

   command->number = ++graph.newest;
   command->is_small = is_small;
   command->conflicts = command->is_serial ? graph.slots : 0;
   command->blockers = 0;
   silk_array_foreach (&command->uses, const struct silk_use, use) {
      const bool writes = use->flags & SILK_USE_WRITE;
      const uint64_t users = find_users(use->storage, writes, SILK_WHOLE_EXTENT);
      command->conflicts |= users;
      command->blockers |= use->flags & SILK_USE_EARLY ? users : 0;
      raise_to(&use->storage->last_use, command->number);
      if (writes)
         raise_to(&use->storage->last_write, command->number);
   }
   command->next.awaits = command->starts_early ? SILK_AWAIT_EARLY : SILK_AWAIT_ALL;
   command->blockers = command->starts_early ? command->blockers : command->conflicts;

   command->slot = ~graph.slots & (graph.slots + 1);
   graph.slots |= command->slot;
   if (command->state == SILK_OFFERED)
      list_del(&command->link);
   list_addtail(&command->link, &graph.submitted);
   command->state = SILK_SUBMITTED;
   command->tasks_begun_ns = silk_nanoseconds();
   command->is_done = false;
   unlock_graph();
}

void
silk_graph_offer(struct silk_command *command, struct silk_tasks *tasks, size_t count)
{
   silk_hold_off_fork();
   lock_graph();
   if (command->state == SILK_RECORDING)
      list_addtail(&command->link, &graph.offered);
   command->state = SILK_OFFERED;
   command->next.tasks = tasks;
   tasks->is_stopped = false;
   __atomic_store_n(&tasks->count, count, __ATOMIC_RELEASE);
   wake(0);
   unlock_graph();
   silk_allow_fork();
}

bool
silk_graph_start(void)
{
   lock_graph();
   hand_over_all();
   const bool has_workers = graph.workers.started;
   unlock_graph();
   return has_workers;
}

void
silk_graph_drain(void)
{
   const struct silk_selection all = silk_select_commands(NULL, 0, UINT64_MAX);
   struct silk_scratch *scratch = all.slots && !silk_graph_start() ? silk_scratch_create() : NULL;
   if (scratch)
      silk_graph_help(all, scratch);
   else
      silk_graph_wait_until(all, SILK_FOREVER);
   silk_scratch_destroy(scratch);
}

static void
restart_workers(void)
{
   silk_workers_init(&graph.workers, serve_any);
}

void
silk_graph_ref(void)
{
   silk_lock_resources();
   if (!graph.workers.serve) {
      list_inithead(&graph.submitted);
      list_inithead(&graph.offered);
      restart_workers();
      silk_set_fork_hooks(silk_graph_drain, restart_workers);
   }
   graph.screens++;
   silk_unlock_resources();
}

void
silk_graph_unref(void)
{
   silk_lock_resources();
   if (!--graph.screens)
      silk_workers_stop(&graph.workers);
   silk_unlock_resources();
}
