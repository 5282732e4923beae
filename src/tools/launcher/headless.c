/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/launcher/headless.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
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

/* Neither child outlives the launcher, even one that is killed outright. */
static pid_t
start_child(const sigset_t *mask)
{
   const pid_t parent = getpid(), child = fork();
   if (child == 0) {
      sigprocmask(SIG_SETMASK, mask, NULL);
      if (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent)
         _exit(126);
   }
   return child;
}

/* The server has a process group of its own, so that Ctrl-C reaches the program first. */
static pid_t
start_server(const char *authority, const sigset_t *mask, char display[16])
{
   int ends[2];
   const pid_t server = pipe(ends) == 0 ? start_child(mask) : -1;
   if (server < 0)
      return server;
   if (server == 0) {
      char number[16];
      snprintf(number, sizeof(number), "%d", ends[1]);
      setpgid(0, 0);
      const int nowhere = open("/dev/null", O_RDWR);
      for (int stream = 0; stream < 3; stream++)
         dup2(nowhere, stream);
      execlp("Xvfb", "Xvfb", "-displayfd", number, "-auth", authority, "-nolisten", "tcp",
             "-noreset", "-screen", "0", "4096x4096x24", NULL);
      _exit(127);
   }

   close(ends[1]);
   FILE *pipe = fdopen(ends[0], "r");
   if (pipe && fgets(display + 1, 15, pipe))
      display[strcspn(display, "\n")] = 0;
   if (pipe)
      fclose(pipe);
   return server;
}

/* A signal from the terminal has reached the program already, as it shares our process group. */
static int
wait_for(pid_t program, const sigset_t *signals)
{
   int status = 0;
   while (waitpid(program, &status, WNOHANG) == 0) {
      siginfo_t info;
      if (sigwaitinfo(signals, &info) > 0 && info.si_signo != SIGCHLD && info.si_code != SI_KERNEL)
         kill(program, info.si_signo);
   }
   return status;
}

int
silk_run_headless(int (*execute)(char **command), char **command)
{
   static const int passed_on[] = {SIGCHLD, SIGHUP,  SIGINT,  SIGQUIT,
                                   SIGTERM, SIGUSR1, SIGUSR2, SIGALRM};
   sigset_t signals, original;
   sigemptyset(&signals);
   for (size_t i = 0; i < sizeof(passed_on) / sizeof(passed_on[0]); i++)
      sigaddset(&signals, passed_on[i]);
   sigprocmask(SIG_BLOCK, &signals, &original);
   signal(SIGCHLD, SIG_DFL);

   const char *temporary = getenv("TMPDIR");
   char authority[4096], display[16] = ":";
   snprintf(authority, sizeof(authority), "%s/silkpipe-XXXXXX",
            temporary && *temporary ? temporary : "/tmp");
   if (!write_cookie(authority))
      return 126;

   const pid_t server = start_server(authority, &original, display);
   const pid_t program = display[1] ? start_child(&original) : -1;
   if (program == 0) {
      setenv("DISPLAY", display, 1);
      setenv("XAUTHORITY", authority, 1);
      unsetenv("WAYLAND_DISPLAY");
      _exit(execute(command));
   }
   if (program < 0)
      fprintf(stderr, "silkpipe: --headless could not start Xvfb (Debian's package is xvfb)\n");

   const int status = program > 0 ? wait_for(program, &signals) : W_EXITCODE(126, 0);
   if (server > 0 && kill(server, SIGTERM) == 0)
      waitpid(server, NULL, 0);
   unlink(authority);

   if (WIFSIGNALED(status)) {
      sigemptyset(&signals);
      signal(WTERMSIG(status), SIG_DFL);
      sigprocmask(SIG_SETMASK, &signals, NULL);
      raise(WTERMSIG(status));
   }
   return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
