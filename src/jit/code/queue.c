/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/code/queue.h"

#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/bits.h"
#include "base/locks.h"
#include "base/threads.h"
#include "config/settings.h"

#define MAX_THREADS 16

struct thread {
   pthread_t handle;
   enum { UNUSED_THREAD, RUNNING, ENDED, JOINING } state;
};

static struct {
   pthread_mutex_t lock;
   struct list_head waiting; /* the most urgent first; each holds a reference */
   struct thread threads[MAX_THREADS];
   pid_t process; /* a child of fork() has none of the threads */
   bool is_closed;
} queue = {.lock = PTHREAD_MUTEX_INITIALIZER, .waiting = {&queue.waiting, &queue.waiting}};

static void
lock_queue(void)
{
   silk_lock(&queue.lock);
   if (queue.process != getpid())
      memset(queue.threads, 0, sizeof(queue.threads));
   queue.process = getpid();
}

/* Returns false, and ends `thread` if there is one, when the queue is empty. */
static bool
compile_next(struct thread *thread, bool only_needed)
{
   lock_queue();
   struct silk_code *code = list_is_empty(&queue.waiting)
                               ? NULL
                               : list_first_entry(&queue.waiting, struct silk_code, queue_link);
   const bool is_wanted =
      code && (code->urgency == SILK_IS_NEEDED ||
               (!only_needed && __atomic_load_n(&code->references, __ATOMIC_RELAXED) >
                                   !code->kind->outlives_users));
   if (code) {
      list_del(&code->queue_link);
      code->urgency = SILK_NOT_QUEUED;
   } else if (thread && thread->state == RUNNING) {
      thread->state = ENDED;
   }
   silk_unlock(&queue.lock);

   if (is_wanted)
      silk_code_compile(code);
   silk_code_unref(code);
   return code != NULL;
}

static void *
work(void *thread)
{
   while (compile_next(thread, false)) {
   }
   return NULL;
}

void
silk_drain_code_queue(void)
{
   static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;
   silk_lock(&one_at_a_time);
   while (compile_next(NULL, true)) {
   }
   for (struct thread *thread = queue.threads; thread < queue.threads + MAX_THREADS; thread++) {
      lock_queue();
      const struct thread before = *thread;
      thread->state = before.state == UNUSED_THREAD ? UNUSED_THREAD : JOINING;
      silk_unlock(&queue.lock);
      if (before.state == UNUSED_THREAD)
         continue;
      pthread_join(before.handle, NULL);
      lock_queue();
      thread->state = UNUSED_THREAD;
      silk_unlock(&queue.lock);
   }
   silk_unlock(&one_at_a_time);
}

static void
close_queue(void)
{
   __atomic_store_n(&queue.is_closed, true, __ATOMIC_RELAXED);
   silk_drain_before_exit();
   silk_drain_code_queue();
}

static void
drain_at_thread_exit(void *unused __attribute__((unused)))
{
   silk_drain_before_exit();
   silk_drain_code_queue();
}

/* glibc's hook for the destructors of a thread's objects, and the name of this library.
 * NOLINTBEGIN(bugprone-reserved-identifier) */
int __cxa_thread_atexit_impl(void (*destructor)(void *), void *object, void *library);
extern void *__dso_handle;
/* NOLINTEND(bugprone-reserved-identifier) */

static void
close_at_exit(void)
{
   atexit(close_queue);
}

/* exit() destroys LLVM's static objects, some of them before any handler that we could register.
 * The calling thread's own destructors run first of all, so no compilation outlasts them. */
static void
guard_exit(void)
{
   static pthread_once_t once = PTHREAD_ONCE_INIT;
   static _Thread_local bool is_guarded;
   pthread_once(&once, close_at_exit);
   if (!is_guarded)
      __cxa_thread_atexit_impl(drain_at_thread_exit, NULL, &__dso_handle);
   is_guarded = true;
}

/* Under the lock. Returns whether any thread is running. */
static bool
add_thread(unsigned limit)
{
   bool any = false;
   for (struct thread *thread = queue.threads; thread < queue.threads + limit; thread++) {
      any |= thread->state == RUNNING;
      if (thread->state == RUNNING || thread->state == JOINING)
         continue;
      if (thread->state == ENDED)
         pthread_join(thread->handle, NULL);
      thread->state =
         silk_start_thread(&thread->handle, "silkpipe jit", work, thread) ? RUNNING : UNUSED_THREAD;
      return any || thread->state == RUNNING;
   }
   return any;
}

/* LLVM ends the process when it finds no memory. Under a limit, a program that went on meanwhile
 * could take the last of it. */
static bool
memory_is_limited(void)
{
   struct rlimit space, data;
   return getrlimit(RLIMIT_AS, &space) || getrlimit(RLIMIT_DATA, &data) ||
          space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY;
}

/* Under the lock. Code that may be used keeps its order, and more urgent code goes before its
 * equals: a flush compiles from the other end. */
static void
place(struct silk_code *code, enum silk_urgency urgency)
{
   if (code->urgency == SILK_NOT_QUEUED)
      silk_code_ref(code);
   else
      list_del(&code->queue_link);
   code->urgency = urgency;

   struct list_head *next = urgency == SILK_MAY_BE_USED ? &queue.waiting : queue.waiting.next;
   while (next != &queue.waiting &&
          list_entry(next, struct silk_code, queue_link)->urgency > urgency)
      next = next->next;
   list_addtail(&code->queue_link, next);
}

void
silk_queue_code(struct silk_code *code, enum silk_urgency urgency)
{
   if (silk_code_is_compiled(code))
      return;
   const unsigned threads =
      __atomic_load_n(&queue.is_closed, __ATOMIC_RELAXED) ? 0 : silk_settings()->threads;
   bool is_served = false;
   if (threads > 1 && !memory_is_limited()) {
      guard_exit();
      lock_queue();
      is_served = add_thread(SILK_MIN(threads - 1, MAX_THREADS));
      if (is_served && urgency > code->urgency)
         place(code, urgency);
      silk_unlock(&queue.lock);
   }
   if (urgency == SILK_IS_NEEDED && !is_served)
      silk_code_compile(code);
}
