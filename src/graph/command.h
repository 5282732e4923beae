/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A command: a scene, a compute launch, a copy or a resolve, with the storage that it uses.
 *
 * It runs as steps on one thread, each of which may hand out tasks for many. Its early steps need
 * only the storage that it marks as early, so a scene's geometry overlaps the scene before it. */
#pragma once

#include "util/list.h"

#include "base/storage.h"
#include "graph/tasks.h"

/* How a command uses a storage. It reads it in any case. */
enum silk_use_flags {
   SILK_USE_EARLY = 1 << 0,
   SILK_USE_LATE = 1 << 1,
   SILK_USE_WRITE = 1 << 2,
};

#define SILK_READS  SILK_USE_LATE
#define SILK_WRITES (SILK_USE_LATE | SILK_USE_WRITE)

struct silk_use {
   struct silk_storage *storage; /* holds a reference */
   struct silk_extent extent;
   unsigned flags;
};

enum silk_await {
   SILK_AWAIT_NOTHING,
   SILK_AWAIT_EARLY, /* the commands that conflict with its early uses */
   SILK_AWAIT_ALL,   /* those that conflict with any */
   SILK_AWAIT_OLDER, /* all that were submitted before it */
};

/* What comes before the next step: tasks, or a wait. With neither, the command is done. */
struct silk_next {
   struct silk_tasks *tasks;
   enum silk_await awaits;
};

/* What the commands of one context tell it as they end. */
struct silk_owner {
   bool failed; /* memory ran out */
   uint64_t chain_ns;
};

struct silk_command;
typedef struct silk_next silk_step_fn(struct silk_command *command, struct silk_scratch *scratch);

struct silk_command {
   silk_step_fn *step;
   void (*retire)(struct silk_command *command); /* on its context's thread, once it is done */
   struct silk_owner *owner;
   bool starts_early;

   bool is_serial; /* it conflicts with every other */

   struct silk_array uses;   /* struct silk_use */
   struct hash_table *index; /* of many uses, by storage; may be NULL */
   size_t used_B;            /* the size of their storage */
   size_t own_B;             /* of other memory that it holds */

   /* Its steps and tasks write these. */
   struct silk_counters counters;
   bool failed;

   /* These belong to graph/graph.c until `is_done`. */
   struct list_head link;
   enum { SILK_RECORDING, SILK_OFFERED, SILK_SUBMITTED } state;
   uint64_t number;
   uint64_t slot;                /* one bit */
   uint64_t conflicts, blockers; /* sets of slots: all that it will await, and what it does now */
   struct silk_next next;
   unsigned active; /* threads */
   uint64_t tasks_begun_ns, longest_ns, chain_ns, work_ns, ended_ns;
   bool is_small, is_done;

   struct list_head timeline_link;
};

/* NULL if it has none. The storage is not looked at, so it may have been freed. */
struct silk_use *silk_find_use(const struct silk_command *command,
                               const struct silk_storage *storage);

/* False if memory runs out. Does nothing for NULL. */
bool silk_command_use(struct silk_command *command, struct silk_storage *storage, unsigned flags,
                      struct silk_extent extent);

/* Whether a use must not overlap in time with an access to `extent`. `use` may be NULL. */
static inline bool
silk_use_conflicts(const struct silk_use *use, bool writes, struct silk_extent extent)
{
   return use && (writes || (use->flags & SILK_USE_WRITE)) &&
          silk_extents_meet(use->extent, extent);
}

/* The size of the storage that it alone, or other commands, keep alive. */
size_t silk_command_orphans(const struct silk_command *command);

void silk_command_drop_uses(struct silk_command *command);
void silk_command_finish(struct silk_command *command);
