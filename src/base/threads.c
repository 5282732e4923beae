/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "base/threads.h"

#include <signal.h>

#include "base/bits.h"

/* A signal that an instruction raises goes to its own thread, and would end the process if it were
 * blocked. */
bool
silk_start_thread(pthread_t *thread, const char *name, void *(*run)(void *), void *argument)
{
   static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGSYS};
   sigset_t blocked, callers;
   sigfillset(&blocked);
   for (unsigned i = 0; i < SILK_COUNT(faults); i++)
      sigdelset(&blocked, faults[i]);

   pthread_sigmask(SIG_SETMASK, &blocked, &callers);
   const bool started = !pthread_create(thread, NULL, run, argument);
   pthread_sigmask(SIG_SETMASK, &callers, NULL);
   if (started)
      pthread_setname_np(*thread, name);
   return started;
}
