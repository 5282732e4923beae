/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The task graph: the commands of all contexts, the order among them, and the threads.
 *
 * Commands are numbered as they are submitted. One waits for the earlier ones that write what it
 * uses, or use what it writes. Workers take the oldest work that is ready, and a thread that waits
 * helps with what it waits for. */
#pragma once

#include "graph/command.h"

/* Of all contexts together. A further submission waits. */
#define SILK_MAX_COMMANDS 64

/* For each screen. Workers are started when first wanted, and end with the last screen. */
void silk_graph_ref(void);
void silk_graph_unref(void);

/* Under the resource lock. It wakes no thread: see silk_graph_start(). A small command is left for
 * a thread that waits for it, or for one that is awake. */
void silk_graph_submit(struct silk_command *command, bool is_small, struct silk_scratch *scratch);

/* Lets the first `count` of a command's early tasks run, even before it is submitted. */
void silk_graph_offer(struct silk_command *command, struct silk_tasks *tasks, size_t count);

/* Wakes workers for all that is ready. False if there are none, so that only waiting runs it. */
bool silk_graph_start(void);

/* Some commands that were in flight when they were selected. */
struct silk_selection {
   uint64_t slots, newest;
};

/* Those of an owner, or with NULL of any, whose number is from `first` to `last`. */
struct silk_selection silk_select_commands(const struct silk_owner *owner, uint64_t first,
                                           uint64_t last);

/* Those that conflict with an access from outside the graph. */
struct silk_selection silk_select_users(const struct silk_storage *storage, bool writes,
                                        struct silk_extent extent);

/* Works on them, and on what they wait for, until they are done. */
void silk_graph_help(struct silk_selection selection, struct silk_scratch *scratch);

/* Returns whether they are done. The thread takes no task, so it keeps to the deadline. */
bool silk_graph_wait_until(struct silk_selection selection, uint64_t deadline_ns);

/* Waits for every command, under the resource lock. */
void silk_graph_drain(void);

static inline bool
silk_command_is_done(const struct silk_command *command)
{
   return __atomic_load_n(&command->is_done, __ATOMIC_ACQUIRE);
}

/* Where the longest chain ends that an access must follow: see graph/timeline.h. */
uint64_t silk_chain_before(const struct silk_storage *storage, bool writes);
