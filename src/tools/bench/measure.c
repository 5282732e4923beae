/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Times one scene on one driver. A frame is drawn, resolved and read back. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

#include "tools/bench/bench.h"

enum { MIN_FRAMES = 5, MAX_FRAMES = 200, WANTED_MS = 400 };

static double
now_ms(void)
{
   struct timespec time;
   clock_gettime(CLOCK_MONOTONIC, &time);
   return (double)time.tv_sec * 1e3 + (double)time.tv_nsec * 1e-6;
}

static void
make_context(const char *driver)
{
   EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
   if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API) ||
       !eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, NULL, NULL, NULL)) ||
       strncmp((const char *)glGetString(GL_RENDERER), driver, strlen(driver)) != 0)
      bench_fail("this build has no working ", driver);
}

static GLuint
make_framebuffer(const struct bench_request *request, int samples, int attachments)
{
   static const GLenum formats[] = {GL_RGBA8, GL_DEPTH_COMPONENT24};
   static const GLenum points[] = {GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT};
   GLuint framebuffer, buffers[2];
   glCreateFramebuffers(1, &framebuffer);
   glCreateRenderbuffers(attachments, buffers);
   for (int i = 0; i < attachments; i++) {
      glNamedRenderbufferStorageMultisample(buffers[i], samples, formats[i], request->width_px,
                                            request->height_px);
      glNamedFramebufferRenderbuffer(framebuffer, points[i], GL_RENDERBUFFER, buffers[i]);
   }
   return framebuffer;
}

static void
draw_frame(const struct bench_request *request, int frame, GLubyte *pixels)
{
   const int width = request->width_px, height = request->height_px;
   bench_aim(0.3f + 0.002f * (float)frame, (float)width / (float)height);
   glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
   request->scene->draw();
   if (request->samples) {
      GLint from, to;
      glGetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &from);
      glGetIntegerv(GL_READ_FRAMEBUFFER_BINDING, &to);
      glBlitNamedFramebuffer(from, to, 0, 0, width, height, 0, 0, width, height,
                             GL_COLOR_BUFFER_BIT, GL_NEAREST);
   }
   glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
}

static void
save_picture(const struct bench_request *request, const GLubyte *pixels)
{
   const size_t width = request->width_px, height = request->height_px;
   FILE *file = fopen(request->picture, "wb");
   if (!file)
      bench_fail("cannot write ", request->picture);
   fprintf(file, "P6\n%zu %zu\n255\n", width, height);
   for (size_t i = 0; i < width * height; i++)
      fwrite(&pixels[4 * ((height - 1 - i / width) * width + i % width)], 3, 1, file);
   if (ferror(file) | fclose(file))
      bench_fail("cannot write ", request->picture);
}

static int
compare_times(const void *a, const void *b)
{
   const double difference = *(const double *)a - *(const double *)b;
   return (difference > 0) - (difference < 0);
}

void
bench_measure(const struct bench_request *request)
{
   GLubyte *pixels = calloc((size_t)request->width_px * request->height_px, 4);
   if (!pixels)
      bench_fail("out of memory", "");
   make_context(request->driver);
   request->scene->prepare(request->scene);

   const GLuint target = make_framebuffer(request, request->samples, 2);
   glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target);
   glBindFramebuffer(GL_READ_FRAMEBUFFER,
                     request->samples ? make_framebuffer(request, 0, 1) : target);
   glViewport(0, 0, request->width_px, request->height_px);
   glClearColor(0.08f, 0.09f, 0.12f, 1);

   const double start_ms = now_ms();
   draw_frame(request, 0, pixels);
   const double first_ms = now_ms() - start_ms;
   if (request->picture)
      save_picture(request, pixels);

   double times_ms[MAX_FRAMES] = {first_ms}, total_ms = 0;
   int frames = 0;
   for (; !request->picture && frames < MAX_FRAMES && (frames < MIN_FRAMES || total_ms < WANTED_MS);
        frames++) {
      const double before_ms = now_ms();
      draw_frame(request, frames + 1, pixels);
      total_ms += times_ms[frames] = now_ms() - before_ms;
   }
   if (glGetError())
      bench_fail("OpenGL refused the size or the sample count on ", request->driver);

   struct rusage usage;
   getrusage(RUSAGE_SELF, &usage);
   qsort(times_ms, frames, sizeof(times_ms[0]), compare_times);
   printf("%f %f %ld\n", times_ms[frames / 2], first_ms, usage.ru_maxrss / 1024);
   free(pixels);
}
