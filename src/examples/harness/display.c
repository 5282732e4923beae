/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* An EGL context, with a window or without a display. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <X11/keysym.h>
#include <time.h>

#include "examples/harness/harness.h"

static Display *x11;
static Atom close_request;
static EGLDisplay display;
static EGLSurface surface;

static EGLConfig
choose_config(int samples)
{
   const EGLint wanted[][2] = {
      {EGL_SURFACE_TYPE, x11 ? EGL_WINDOW_BIT : EGL_PBUFFER_BIT},
      {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT},
      {EGL_DEPTH_SIZE, 24},
      {EGL_SAMPLES, samples},
      {EGL_NONE},
   };
   EGLConfig configs[256];
   EGLint count = 0;
   eglChooseConfig(display, &wanted[0][0], configs, 256, &count);
   for (int i = 0; i < count; i++) {
      EGLint red_bits, has_samples;
      eglGetConfigAttrib(display, configs[i], EGL_RED_SIZE, &red_bits);
      eglGetConfigAttrib(display, configs[i], EGL_SAMPLES, &has_samples);
      if (red_bits == 8 && has_samples == samples)
         return configs[i];
   }
   example_fail("this driver has no buffer with %d samples: try another --samples", samples);
}

static Window
open_window(EGLConfig config, const char *title, int width_px, int height_px)
{
   EGLint id, count;
   eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, &id);
   XVisualInfo *visual = XGetVisualInfo(x11, VisualIDMask, &(XVisualInfo){.visualid = id}, &count);
   if (!visual)
      example_fail("the X server has no suitable visual: use --png FILE");

   const Window root = DefaultRootWindow(x11);
   XSetWindowAttributes attributes = {
      .colormap = XCreateColormap(x11, root, visual->visual, AllocNone),
      .event_mask = KeyPressMask,
   };
   const Window window =
      XCreateWindow(x11, root, 0, 0, width_px, height_px, 0, visual->depth, InputOutput,
                    visual->visual, CWColormap | CWBorderPixel | CWEventMask, &attributes);
   XFree(visual);

   XSizeHints fixed = {.flags = PMinSize | PMaxSize};
   fixed.min_width = fixed.max_width = width_px;
   fixed.min_height = fixed.max_height = height_px;
   XSetWMNormalHints(x11, window, &fixed);
   XStoreName(x11, window, title);
   close_request = XInternAtom(x11, "WM_DELETE_WINDOW", False);
   XSetWMProtocols(x11, window, &close_request, 1);
   XMapWindow(x11, window);
   XSync(x11, False);
   return window;
}

void
example_open(const char *title, int width_px, int height_px, int samples)
{
   x11 = title ? XOpenDisplay(NULL) : NULL;
   if (title && !x11)
      example_fail("cannot open an X display: set DISPLAY, or use --png FILE");
   display =
      eglGetPlatformDisplay(x11 ? EGL_PLATFORM_X11_KHR : EGL_PLATFORM_SURFACELESS_MESA, x11, NULL);
   if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API))
      example_fail("cannot start EGL (error %#x)", eglGetError());

   EGLConfig config = choose_config(samples);
   if (x11) {
      const Window window = open_window(config, title, width_px, height_px);
      surface = eglCreateWindowSurface(display, config, window, NULL);
   } else {
      const EGLint size[] = {EGL_WIDTH, width_px, EGL_HEIGHT, height_px, EGL_NONE};
      surface = eglCreatePbufferSurface(display, config, size);
   }
   EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, NULL);
   if (!surface || !context || !eglMakeCurrent(display, surface, surface, context))
      example_fail("cannot make an OpenGL context (EGL error %#x)", eglGetError());
}

static void
keep_pace(void)
{
   static double due;
   struct timespec time;
   clock_gettime(CLOCK_MONOTONIC, &time);
   const double now = (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
   if (now < due)
      nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * (due - now))}, NULL);
   due = (now < due ? due : now) + 1.0 / 60;
}

bool
example_present(void)
{
   keep_pace();
   if (!eglSwapBuffers(display, surface))
      example_fail("cannot show the frame (EGL error %#x)", eglGetError());
   while (XPending(x11)) {
      XEvent event;
      XNextEvent(x11, &event);
      if ((event.type == KeyPress && XLookupKeysym(&event.xkey, 0) == XK_Escape) ||
          (event.type == ClientMessage && (Atom)event.xclient.data.l[0] == close_request))
         return false;
   }
   return true;
}

void
example_close(void)
{
   eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
   eglTerminate(display);
   if (x11)
      XCloseDisplay(x11);
}
