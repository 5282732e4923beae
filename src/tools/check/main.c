/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What silkpipe --check runs: draws a triangle with 16 samples through each platform. */
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/check/platforms.h"

#define SIZE     64
#define GL(name) ((__typeof__(&(name)))find(#name))

static GLuint
bind_new_framebuffer(gl_finder find, int samples)
{
   GLuint framebuffer, colors;
   GL(glGenRenderbuffers)(1, &colors);
   GL(glBindRenderbuffer)(GL_RENDERBUFFER, colors);
   GL(glRenderbufferStorageMultisample)(GL_RENDERBUFFER, samples, GL_RGBA8, SIZE, SIZE);
   GL(glGenFramebuffers)(1, &framebuffer);
   GL(glBindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
   GL(glFramebufferRenderbuffer)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, colors);
   return framebuffer;
}

/* White on black, below an edge that rises slowly across the middle. */
static void
draw_triangle(gl_finder find, GLubyte pixels[SIZE][SIZE])
{
   const GLuint resolved = bind_new_framebuffer(find, 0);
   bind_new_framebuffer(find, 16);
   GL(glViewport)(0, 0, SIZE, SIZE);
   GL(glClear)(GL_COLOR_BUFFER_BIT);
   GL(glBegin)(GL_TRIANGLES);
   GL(glVertex2f)(-1.5f, -0.06f);
   GL(glVertex2f)(0, -50);
   GL(glVertex2f)(1.5f, 0.06f);
   GL(glEnd)();
   GL(glBindFramebuffer)(GL_DRAW_FRAMEBUFFER, resolved);
   GL(glBlitFramebuffer)(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
   GL(glBindFramebuffer)(GL_READ_FRAMEBUFFER, resolved);
   GL(glReadPixels)(0, 0, SIZE, SIZE, GL_GREEN, GL_UNSIGNED_BYTE, pixels);
}

static unsigned
count_shades(GLubyte pixels[SIZE][SIZE])
{
   bool seen[256] = {0};
   unsigned count = 0;
   for (unsigned i = 0; i < SIZE * SIZE; i++) {
      count += !seen[pixels[i / SIZE][i % SIZE]];
      seen[pixels[i / SIZE][i % SIZE]] = true;
   }
   return count;
}

static _Noreturn void
check(const struct platform *platform)
{
   const gl_finder find = platform->make_current();
   const char *renderer = (const char *)GL(glGetString)(GL_RENDERER);
   if (!renderer || strncmp(renderer, "silkpipe", strlen("silkpipe")) != 0)
      fail("%s answered in place of silkpipe. Look for another libGL or Mesa in LD_PRELOAD.",
           renderer ? renderer : "nothing");

   static GLubyte pixels[SIZE][SIZE];
   draw_triangle(find, pixels);
   const GLenum error = GL(glGetError)();
   if (error)
      fail("%s gave GL error %#x.", renderer, error);
   if (pixels[0][SIZE / 2] != 255 || pixels[SIZE - 1][SIZE / 2] != 0)
      fail("%s drew no triangle. It must be allowed to make memory executable.", renderer);
   printf("ok: %s drew an edge in %u shades\n", renderer, count_shades(pixels));
   fflush(stdout);
   _exit(0);
}

/* In a process of its own, so that no platform's libraries or crash can touch another's. */
static bool
passes(const struct platform *platform)
{
   printf("%-15s ", platform->name);
   const char *display = platform->display_variable ? getenv(platform->display_variable) : NULL;
   if (platform->display_variable && !(display && *display)) {
      printf("skipped: %s is not set\n", platform->display_variable);
      return true;
   }
   fflush(stdout);
   const pid_t child = fork();
   if (child == 0)
      check(platform);
   int status = 1;
   if (child < 0 || waitpid(child, &status, 0) < 0)
      puts("FAILED: no process could be started.");
   else if (WIFSIGNALED(status))
      printf("FAILED: %s.\n", strsignal(WTERMSIG(status)));
   return status == 0;
}

int
main(void)
{
   bool good = true;
   for (unsigned i = 0; i < PLATFORM_COUNT; i++)
      good &= passes(&platforms[i]);
   return !good;
}
