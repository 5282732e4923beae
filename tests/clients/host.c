/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* A program that ends abruptly, or has floating-point modes, signal handlers or a heap of its own.
 *
 *    host exit|terminate|thread-exit|float|fork|heap SAMPLES plain|blend|relocate|count
 *
 * Prints "drawn" if its picture was right.
 */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include "../unit/check.h"

enum { SIZE = 128, TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

static EGLDisplay display;
static GLuint target, resolved;
static int samples;
static const char *kind;

static GLuint
make_target(int count)
{
   static const GLenum formats[] = {GL_RGBA8, GL_DEPTH_COMPONENT24};
   static const GLenum points[] = {GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT};
   GLuint framebuffer, buffers[2];
   glCreateFramebuffers(1, &framebuffer);
   glCreateRenderbuffers(2, buffers);
   for (int i = 0; i < 2; i++) {
      glNamedRenderbufferStorageMultisample(buffers[i], count, formats[i], SIZE, SIZE);
      glNamedFramebufferRenderbuffer(framebuffer, points[i], GL_RENDERBUFFER, buffers[i]);
   }
   return framebuffer;
}

static void
choose_path(void)
{
   if (!strcmp(kind, "blend")) {
      glEnable(GL_BLEND);
      glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
   } else if (!strcmp(kind, "relocate")) {
      const char *source = "#version 130\n#extension GL_SILK_fragment_relocation : require\n"
                           "uniform vec2 shift;\n"
                           "void main() { gl_FragPositionSILK += shift; gl_FragColor = gl_Color; }";
      glUseProgram(glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &source));
   } else if (!strcmp(kind, "count")) {
      GLuint query;
      glGenQueries(1, &query);
      glBeginQuery(GL_PRIMITIVES_GENERATED, query);
   }
}

static void
start(void)
{
   display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
   CHECK(eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API), "no display");
   EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, NULL);
   CHECK(eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context), "no context");
   CHECK(!strncmp((const char *)glGetString(GL_RENDERER), "silkpipe", 8), "another driver");
   target = make_target(samples);
   resolved = make_target(0);
   glViewport(0, 0, SIZE, SIZE);
   glEnable(GL_DEPTH_TEST);
   choose_path();
}

/* The left half turns green. The last three triangles draw nothing, and would raise any trap. */
static void
queue_frame(void)
{
   static const float corners[][3][4] = {
      {{-1, -1, 0, 1}, {0, -1, 0, 1}, {-1, 1, 0, 1}},
      {{-3, 3, 0, 3}, {0, -3, 0, 3}, {0, 3, 0, 3}},
      {{NAN, 0, 0, 1}, {0, INFINITY, 0, 1}, {1, 1, 0, 1}},
      {{0, 0, 0, 0}, {0, 0, 0, 0}, {1, 1, 0, 0}},
      {{3e38f, 0, 0, 1e-38f}, {3e38f, 1, 0, 1e-38f}, {9, 9, 0, 1}},
   };
   glBindFramebuffer(GL_FRAMEBUFFER, target);
   glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
   glColor4f(0, 1, 0, 1);
   glEnableClientState(GL_VERTEX_ARRAY);
   glVertexPointer(4, GL_FLOAT, 0, corners);
   glDrawArrays(GL_TRIANGLES, 0, sizeof(corners) / sizeof(corners[0][0]));
}

static void
check_frame(void)
{
   static uint32_t pixels[SIZE * SIZE];
   glBlitNamedFramebuffer(target, resolved, 0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT,
                          GL_NEAREST);
   glBindFramebuffer(GL_FRAMEBUFFER, resolved);
   glReadPixels(0, 0, SIZE, SIZE, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, pixels);
   for (int i = 0; i < SIZE * SIZE; i++)
      CHECK(pixels[i] == (i % SIZE < SIZE / 2 ? 0x00ff00ffu : 0), "pixel %d is %x", i, pixels[i]);
   CHECK(glGetError() == GL_NO_ERROR, "a GL error");
}

/* With SSE's flush-to-zero and denormals-are-zero bits, but without its flags. */
static unsigned long
float_modes(void)
{
   unsigned long modes = (unsigned long)(fegetround() | fegetexcept()) << 16;
#ifdef __SSE__
   modes |= _mm_getcsr() & ~0x3fu;
#endif
   return modes;
}

/* Values that overflow their formats, and state whose arithmetic overflows or divides by zero. */
static void
clear_out_of_range(void)
{
   static const GLenum formats[] = {GL_RGBA16F, GL_R11F_G11F_B10F, GL_RGBA8, GL_SRGB8_ALPHA8};
   static const float huge[4] = {1e30f, -1e30f, INFINITY, 1};
   for (int i = 0; i < 4; i++) {
      GLuint texture, framebuffer;
      glCreateTextures(GL_TEXTURE_2D, 1, &texture);
      glTextureStorage2D(texture, 1, formats[i], 8, 8);
      glCreateFramebuffers(1, &framebuffer);
      glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, texture, 0);
      glClearNamedFramebufferfv(framebuffer, GL_COLOR, 0, huge);
      glBlitNamedFramebuffer(framebuffer, resolved, 0, 0, 8, 8, 0, 0, 5, 3, GL_COLOR_BUFFER_BIT,
                             GL_LINEAR);
   }
}

static volatile sig_atomic_t forks;

static void
fork_and_wait(int number)
{
   const pid_t child = fork();
   if (child == 0)
      _exit(number);
   forks += waitpid(child, NULL, 0) == child;
}

/* Nothing allocates while the timer runs, as a fork() in malloc() would hang in the C library. */
static void
draw_and_fork(void)
{
   signal(SIGVTALRM, fork_and_wait);
   for (int frame = 0; forks < 3; frame++) {
      queue_frame();
      glEnable(GL_BLEND);
      glDepthFunc(GL_ALWAYS);
      glDrawArraysInstanced(GL_TRIANGLES, 0, 6, 1000);
      if (frame > 0)
         setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = 1}, NULL);
      glFinish();
      setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
      check_frame();
   }
}

/* A mapping lies where the heap would grow. The triangles have no area. */
static void
draw_with_a_blocked_heap(void)
{
   char *end = sbrk(0);
   CHECK(mmap(end + 4096 - (uintptr_t)end % 4096, 4096, PROT_NONE,
              MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) != MAP_FAILED,
         "no mapping");
   start();
   queue_frame();
   glDrawArraysInstanced(GL_TRIANGLES, 9, 3, 20000);
   check_frame();
}

static void
draw_in_float_modes(void)
{
   static const int roundings[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
   feenableexcept(TRAPS);
   for (int i = 0; i < 4; i++) {
      fesetround(roundings[i]);
#ifdef __SSE__
      _MM_SET_FLUSH_ZERO_MODE(i % 2 ? _MM_FLUSH_ZERO_ON : _MM_FLUSH_ZERO_OFF);
#endif
      const unsigned long modes = float_modes();
      feclearexcept(FE_ALL_EXCEPT);
      feraiseexcept(FE_UNDERFLOW);
      clear_out_of_range();
      queue_frame();
      check_frame();
      CHECK(float_modes() == modes, "modes %lx became %lx", modes, float_modes());
      CHECK(fetestexcept(TRAPS | FE_UNDERFLOW) == FE_UNDERFLOW, "the flags changed");
   }
}

static void *
draw_and_leave(void *unused)
{
   start();
   queue_frame();
   check_frame();
   queue_frame();

   /* Enough triangles without area that the driver's threads are still at them. */
   glDrawArraysInstanced(GL_TRIANGLES, 9, 3, 50000);
   return unused;
}

int
main(int argc, char **argv)
{
   CHECK(argc == 4, "usage: host ACTION SAMPLES KIND");
   alarm(60);
   samples = (int)strtol(argv[2], NULL, 10);
   kind = argv[3];

   if (!strcmp(argv[1], "float")) {
      start();
      draw_in_float_modes();
   } else if (!strcmp(argv[1], "fork")) {
      start();
      draw_and_fork();
   } else if (!strcmp(argv[1], "heap")) {
      draw_with_a_blocked_heap();
   } else if (!strcmp(argv[1], "thread-exit")) {
      pthread_t thread;
      CHECK(!pthread_create(&thread, NULL, draw_and_leave, NULL), "no thread");
      pthread_join(thread, NULL);
   } else {
      draw_and_leave(NULL);
   }
   if (!strcmp(argv[1], "terminate")) {
      eglTerminate(display);
      eglReleaseThread();
   }
   puts("drawn");
   return 0;
}
