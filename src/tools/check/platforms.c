/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/check/platforms.h"

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glx.h>
#include <GL/osmesa.h>
#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define CALL(library, name) ((__typeof__(&(name)))dlsym(library, #name))

void
fail(const char *format, ...)
{
   va_list arguments;
   va_start(arguments, format);
   fputs("FAILED: ", stdout);
   vprintf(format, arguments);
   va_end(arguments);
   puts("");
   fflush(stdout);
   _exit(1);
}

static void *
load(const char *name, const char *remedy)
{
   void *library = dlopen(name, RTLD_LAZY);
   if (!library)
      fail("%s. %s", dlerror(), remedy);
   return library;
}

/* libglvnd would not say why a driver does not load. */
static void *
load_driver(const char *name)
{
   return load(name, "Install that library, or use the portable tarball.");
}

static gl_finder
use_egl(EGLenum platform, const char *display_variable)
{
   void *egl = load("libEGL.so.1", "Install libglvnd's EGL, which Debian calls libegl1.");
   load_driver("libEGL_silkpipe.so.0");
   EGLDisplay display = CALL(egl, eglGetPlatformDisplay)(platform, NULL, NULL);
   if (!CALL(egl, eglInitialize)(display, NULL, NULL)) {
      if (display_variable)
         fail("no server answers at %s=%s.", display_variable, getenv(display_variable));
      fail("EGL does not start. EGL_LOG_LEVEL=debug says why.");
   }
   CALL(egl, eglBindAPI)(EGL_OPENGL_API);
   EGLContext context = CALL(egl, eglCreateContext)(display, NULL, EGL_NO_CONTEXT, NULL);
   if (!context || !CALL(egl, eglMakeCurrent)(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context))
      fail("EGL gives no context: error %#x.", (unsigned)CALL(egl, eglGetError)());
   return CALL(egl, eglGetProcAddress);
}

static gl_finder
use_egl_alone(void)
{
   return use_egl(EGL_PLATFORM_SURFACELESS_MESA, NULL);
}

static gl_finder
use_egl_on_x11(void)
{
   return use_egl(EGL_PLATFORM_X11_KHR, "DISPLAY");
}

static gl_finder
use_egl_on_wayland(void)
{
   return use_egl(EGL_PLATFORM_WAYLAND_KHR, "WAYLAND_DISPLAY");
}

static gl_finder
use_osmesa(void)
{
   static GLubyte pixel[4];
   void *osmesa = load_driver("libOSMesa.so.8");
   OSMesaContext context = CALL(osmesa, OSMesaCreateContext)(OSMESA_RGBA, NULL);
   if (!context || !CALL(osmesa, OSMesaMakeCurrent)(context, pixel, GL_UNSIGNED_BYTE, 1, 1))
      fail("OSMesa gives no context.");
   return CALL(osmesa, OSMesaGetProcAddress);
}

static gl_finder
use_glx(void)
{
   void *x11 = load("libX11.so.6", "Install Xlib, which Debian calls libx11-6."),
        *gl = load("libGL.so.1", "Install libglvnd's GL, which Debian calls libgl1.");
   load_driver("libGLX_silkpipe.so.0");
   Display *display = CALL(x11, XOpenDisplay)(NULL);
   if (!display)
      fail("no server answers at DISPLAY=%s. --headless starts one.", getenv("DISPLAY"));

   int count = 0;
   const GLXFBConfig *configs =
      CALL(gl, glXChooseFBConfig)(display, DefaultScreen(display),
                                  (int[]){GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, None}, &count);
   if (!configs || !count)
      fail("the X server at DISPLAY=%s offers no GLX.", getenv("DISPLAY"));
   const GLXPbuffer buffer =
      CALL(gl, glXCreatePbuffer)(display, configs[0],
                                 (int[]){GLX_PBUFFER_WIDTH, 1, GLX_PBUFFER_HEIGHT, 1, None});
   GLXContext context =
      CALL(gl, glXCreateNewContext)(display, configs[0], GLX_RGBA_TYPE, NULL, True);
   if (!context || !CALL(gl, glXMakeContextCurrent)(display, buffer, buffer, context))
      fail("GLX gives no context. LIBGL_DEBUG=verbose says why.");
   return (gl_finder)dlsym(gl, "glXGetProcAddressARB");
}

const struct platform platforms[PLATFORM_COUNT] = {
   {"EGL", NULL, use_egl_alone},
   {"OSMesa", NULL, use_osmesa},
   {"GLX", "DISPLAY", use_glx},
   {"EGL on X11", "DISPLAY", use_egl_on_x11},
   {"EGL on Wayland", "WAYLAND_DISPLAY", use_egl_on_wayland},
};
