/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/launcher/headless.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/wait.h>
#include <unistd.h>

/* Writes an X authority file with one random cookie, valid for any display, so that no other user
 * can connect. Its fields are a family, then four strings with 16-bit big-endian lengths. */
static bool
write_cookie(char *path)
{
   static const char head[] = "\xff\xff"
                              "\0\0"
                              "\0\0"
                              "\0\x12"
                              "MIT-MAGIC-COOKIE-1"
                              "\0\x10";
   char entry[sizeof(head) - 1 + 16];
   memcpy(entry, head, sizeof(head));
   const int file = mkstemp(path);
   const bool written = file >= 0 && getrandom(entry + sizeof(head) - 1, 16, 0) == 16 &&
                        write(file, entry, sizeof(entry)) == sizeof(entry);
   if (!written)
      fprintf(stderr, "silkpipe: cannot write %s: %s\n", path, strerror(errno));
   if (file >= 0)
      close(file);
   return written;
}

struct keeper {
   pid_t program;
   const char *authority;
   int display_pipe[2];
};

static pid_t
start_server(const struct keeper *keeper)
{
   const pid_t server = fork();
   if (server != 0)
      return server;

   sigset_t none;
   sigemptyset(&none);
   sigprocmask(SIG_SETMASK, &none, NULL);
   prctl(PR_SET_PDEATHSIG, SIGTERM);
   unsetenv("GALLIUM_DRIVER");
   execlp("Xvfb", "Xvfb", "-displayfd", "3", "-auth", keeper->authority, "-nolisten", "tcp",
          "-noreset", "-screen", "0", "4096x4096x24", NULL);
   _exit(127);
}

/* closefrom() came after glibc 2.28. */
static void
close_from(int first)
{
   DIR *files = opendir("/proc/self/fd");
   if (!files)
      return;
   for (const struct dirent *entry; (entry = readdir(files));) {
      const int file = (int)strtol(entry->d_name, NULL, 10);
      if (file >= first && file != dirfd(files))
         close(file);
   }
   closedir(files);
}

/* The keeper runs the server until the program has ended, however it ends. Both are in a session of
 * their own, where no signal for the program's group or terminal reaches them, and hold none of the
 * program's files open. */
static int
keep_server(void *argument)
{
   const struct keeper *keeper = argument;
   sigset_t all;
   sigfillset(&all);
   sigprocmask(SIG_SETMASK, &all, NULL);
   signal(SIGCHLD, SIG_DFL);
   prctl(PR_SET_PDEATHSIG, SIGTERM);
   setsid();

   dup2(keeper->display_pipe[1], 3);
   close_from(4);
   const int nowhere = open("/dev/null", O_RDWR);
   for (int stream = 0; stream < 3; stream++)
      dup2(nowhere, stream);
   const pid_t server = start_server(keeper);
   close(3);

   /* The signal also comes if only the program's first thread ends. */
   while (getppid() == keeper->program)
      sigwaitinfo(&all, NULL);
   if (server > 0 && kill(server, SIGTERM) == 0)
      waitpid(server, NULL, 0);
   unlink(keeper->authority);
   _exit(0);
}

/* A child that sends no signal as it ends is one that the program's wait() does not see. */
static void
start_keeper(const char *authority, char display[16])
{
   alignas(16) static char stack[1 << 18];
   struct keeper keeper = {getpid(), authority, {0}};
   if (pipe(keeper.display_pipe) != 0)
      return;

   clone(keep_server, stack + sizeof(stack), 0, &keeper);
   close(keeper.display_pipe[1]);
   FILE *answer = fdopen(keeper.display_pipe[0], "r");
   if (answer && fgets(display + 1, 15, answer))
      display[strcspn(display, "\n")] = 0;
   if (answer)
      fclose(answer);
}

bool
silk_start_display(void)
{
   const char *temporary = getenv("TMPDIR");
   char authority[4096], display[16] = ":";
   snprintf(authority, sizeof(authority), "%s/silkpipe-XXXXXX",
            temporary && *temporary ? temporary : "/tmp");
   if (!write_cookie(authority))
      return false;

   start_keeper(authority, display);
   if (!display[1]) {
      fprintf(stderr, "silkpipe: --headless could not start Xvfb (Debian's package is xvfb)\n");
      unlink(authority);
      return false;
   }

   setenv("DISPLAY", display, 1);
   setenv("XAUTHORITY", authority, 1);
   unsetenv("WAYLAND_DISPLAY");
   return true;
}
