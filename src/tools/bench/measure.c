/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Times one scene on one driver. A frame is drawn, resolved and read back. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tools/bench/bench.h"
#include "tools/bench/stages.h"

enum { MIN_FRAMES = 3, KEPT_FRAMES = 4096, VIEWS = 8 };

static double
now_ms(void)
{
   struct timespec time;
   clock_gettime(CLOCK_MONOTONIC, &time);
   return (double)time.tv_sec * 1e3 + (double)time.tv_nsec * 1e-6;
}

static EGLDisplay
make_context(const char *driver)
{
   EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
   if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API) ||
       !eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, NULL, NULL, NULL)) ||
       strncmp((const char *)glGetString(GL_RENDERER), driver, strlen(driver)) != 0)
      bench_fail("this build has no working ", driver);
   return display;
}

GLuint
bench_link(const char *vertex, const char *fragment)
{
   const GLuint program = glCreateProgram();
   for (int i = 0; i < 2; i++) {
      const GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
      glShaderSource(shader, 1, i ? &fragment : &vertex, NULL);
      glCompileShader(shader);
      glAttachShader(program, shader);
   }
   glLinkProgram(program);
   GLint linked;
   glGetProgramiv(program, GL_LINK_STATUS, &linked);
   if (!linked)
      bench_fail("a shader does not compile on ", (const char *)glGetString(GL_RENDERER));
   glUseProgram(program);
   return program;
}

static GLuint
make_framebuffer(const struct bench_request *request, int samples, int attachments)
{
   const GLenum formats[] = {request->scene->format ? request->scene->format : GL_RGBA8,
                             GL_DEPTH_COMPONENT24};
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
   if (request->scene->read)
      request->scene->read(pixels);
   else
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

double
bench_median(double *values, int count)
{
   qsort(values, count, sizeof(*values), compare_times);
   return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

/* getrusage would count the program that started this one, too. */
static double
peak_mb(void)
{
   FILE *file = fopen("/proc/self/status", "r");
   if (!file)
      bench_fail("cannot read ", "/proc/self/status");
   double peak_kb = 0;
   for (char line[256]; fgets(line, sizeof(line), file);) {
      if (!strncmp(line, "VmHWM:", 6))
         peak_kb = strtod(line + 6, NULL);
   }
   fclose(file);
   return peak_kb / 1024;
}

static void
bind_target(const struct bench_request *request)
{
   const GLuint target =
      make_framebuffer(request, request->samples, request->scene->format ? 1 : 2);
   glBindFramebuffer(GL_DRAW_FRAMEBUFFER, target);
   glBindFramebuffer(GL_READ_FRAMEBUFFER,
                     request->samples ? make_framebuffer(request, 0, 1) : target);
   glViewport(0, 0, request->width_px, request->height_px);
   glClearColor(0.08f, 0.09f, 0.12f, 1);
}

/* Returns the time of them all. The camera repeats its path, so that a faster driver draws the
 * same views as a slower one. The median is that of the latest frames, if there are very many. */
static double
time_frames(const struct bench_request *request, GLubyte *pixels, struct bench_figures *figures)
{
   static double times_ms[KEPT_FRAMES];
   double total_ms = 0;
   int frames = 0;
   for (; frames < MIN_FRAMES || total_ms < request->time_ms; frames++) {
      const double before_ms = now_ms();
      draw_frame(request, 1 + frames % VIEWS, pixels);
      total_ms += times_ms[frames % KEPT_FRAMES] = now_ms() - before_ms;
   }
   figures->value[BENCH_FRAME_MS] =
      bench_median(times_ms, frames < KEPT_FRAMES ? frames : KEPT_FRAMES);
   return total_ms;
}

static struct bench_request
with_scene_size(struct bench_request request)
{
   if (request.scene->size_px) {
      const double scale = request.scene->grows_in_pixels ? sqrt(request.load) : 1;
      request.width_px = request.height_px = (int)lround(request.scene->size_px * scale);
   }
   return request;
}

struct bench_figures
bench_measure(const struct bench_request *asked)
{
   const struct bench_request request = with_scene_size(*asked);
   GLubyte *pixels = calloc((size_t)request.width_px * request.height_px, 4);
   if (!pixels)
      bench_fail("out of memory", "");
   const int counters = request.stages ? bench_capture_counters() : -1;

   const double start_ms = now_ms();
   EGLDisplay display = make_context(request.driver);
   bind_target(&request);
   request.scene->prepare(&request);
   draw_frame(&request, 0, pixels);
   const double first_ms = now_ms() - start_ms;
   struct bench_figures figures = {{[BENCH_FRAME_MS] = first_ms, [BENCH_FIRST_MS] = first_ms}};

   if (glGetError())
      bench_fail("OpenGL refused the size or the sample count on ", request.driver);
   if (request.scene->is_right && !request.scene->is_right(pixels))
      bench_fail("the result is wrong on ", request.driver);
   if (request.picture) {
      save_picture(&request, pixels);
   } else if (request.stages) {
      bench_discard_counters(counters);
      bench_split_time(counters, time_frames(&request, pixels, &figures), &figures);
   } else if (request.time_ms) {
      time_frames(&request, pixels, &figures);
   }
   figures.value[BENCH_PEAK_MB] = peak_mb();

   /* This waits for the shader cache to be written. */
   eglMakeCurrent(display, NULL, NULL, NULL);
   eglTerminate(display);
   free(pixels);
   return figures;
}
