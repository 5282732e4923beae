/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Swaps a window many times, and checks what the screen shows whenever the API promises it.
 *
 *    swaps glx|egl
 */
#include <EGL/egl.h>
#include <GL/glx.h>
#include <X11/Xutil.h>
#include <string.h>
#include <time.h>

#include "../unit/check.h"

enum { FRAMES = 200, SIZE = 300 };

static Display *x11;
static Window window;
static EGLDisplay egl;
static EGLSurface surface;

static void
open_window(const XVisualInfo *visual)
{
   CHECK(visual, "no visual");
   XSetWindowAttributes attributes = {
      .colormap = XCreateColormap(x11, DefaultRootWindow(x11), visual->visual, AllocNone)};
   window = XCreateWindow(x11, DefaultRootWindow(x11), 0, 0, SIZE, SIZE, 0, visual->depth,
                          InputOutput, visual->visual, CWColormap | CWBorderPixel, &attributes);
   XMapWindow(x11, window);
   XSync(x11, False);
}

static void
open_glx(void)
{
   XVisualInfo *visual =
      glXChooseVisual(x11, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, None});
   open_window(visual);
   CHECK(glXMakeCurrent(x11, window, glXCreateContext(x11, visual, NULL, True)), "no context");
}

static void
open_egl(void)
{
   EGLConfig config;
   EGLint count, id;
   egl = eglGetDisplay(x11);
   CHECK(eglInitialize(egl, NULL, NULL) && eglBindAPI(EGL_OPENGL_API) &&
            eglChooseConfig(egl, (EGLint[]){EGL_RED_SIZE, 8, EGL_NONE}, &config, 1, &count) &&
            count && eglGetConfigAttrib(egl, config, EGL_NATIVE_VISUAL_ID, &id),
         "no config");
   open_window(XGetVisualInfo(x11, VisualIDMask, &(XVisualInfo){.visualid = id}, &count));
   surface = eglCreateWindowSurface(egl, config, window, NULL);
   CHECK(eglMakeCurrent(egl, surface, surface, eglCreateContext(egl, config, NULL, NULL)),
         "no context");
}

static void
swap(void)
{
   if (egl)
      eglSwapBuffers(egl, surface);
   else
      glXSwapBuffers(x11, window);
}

static void
draw_frame(int frame, int size)
{
   glViewport(0, 0, size, size);
   glClear(GL_COLOR_BUFFER_BIT);
   glColor3ub(frame, 255, 0);
   glRectf(-1, -1, 1, 1);
   swap();
}

static void
check_screen(int frame, int size)
{
   XImage *image = XGetImage(x11, window, 0, 0, size, size, AllPlanes, ZPixmap);
   for (int at = 0; at < size; at++)
      CHECK((XGetPixel(image, at, at) & 0xffffff) == (frame << 16 | 0xff00u),
            "row %d is not of frame %d", at, frame);
   XDestroyImage(image);
}

static void
check_shown(int frame, int size)
{
   if (egl)
      eglWaitClient();
   else
      glXWaitGL();
   check_screen(frame, size);
}

static double
now_ms(void)
{
   struct timespec now;
   timespec_get(&now, TIME_UTC);
   return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* Returns the milliseconds from its swap until it is checked. */
static double
draw_slow_frame(int frame, int size, int layers, void (*check)(int, int))
{
   glClear(GL_COLOR_BUFFER_BIT);
   glEnable(GL_BLEND);
   glBlendEquation(GL_MAX);
   glColor3ub(frame, 255, 0);
   for (int i = 0; i < layers; i++)
      glRectf(-1, -1, 1, 1);
   glDisable(GL_BLEND);
   const double start_ms = now_ms();
   swap();
   check(frame, size);
   return now_ms() - start_ms;
}

int
main(int argc, char **argv)
{
   x11 = XOpenDisplay(NULL);
   CHECK(argc == 2 && x11, "usage: swaps glx|egl, with a display");
   (strcmp(argv[1], "egl") == 0 ? open_egl : open_glx)();

   for (int size = SIZE; size > SIZE / 2; size -= SIZE / 3) {
      XResizeWindow(x11, window, size, size);
      for (int frame = 0; frame < FRAMES; frame++) {
         draw_frame(frame, size);
         if (frame % 7 == 6)
            check_shown(frame, size);
      }
   }

   /* After a slow frame, a swap needs no wait. */
   int layers = 16;
   while (draw_slow_frame(1, SIZE * 2 / 3, layers, check_shown) < 500)
      layers *= 2;
   draw_slow_frame(2, SIZE * 2 / 3, layers, check_shown);
   draw_slow_frame(3, SIZE * 2 / 3, layers, check_screen);

   /* The server now answers only the program's own connection. */
   XGrabServer(x11);
   for (int frame = 0; frame < 3; frame++)
      draw_frame(frame, SIZE * 2 / 3);
   check_shown(2, SIZE * 2 / 3);

   /* Each new size then asks for a connection that it cannot have. */
   for (int size = SIZE / 2; size > SIZE / 4; size -= SIZE / 8) {
      XResizeWindow(x11, window, size, size);
      for (int frame = 0; frame < 6; frame++)
         draw_frame(frame, size);
      check_shown(5, size);
   }
   XUngrabServer(x11);
   puts("ok");
   return 0;
}
