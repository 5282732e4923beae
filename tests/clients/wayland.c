/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Draws a shallow edge, white on red, into a Wayland window of each size that it reads.
 *
 *    wayland SAMPLES
 *
 * For each line "WIDTH HEIGHT" it shows some frames, and prints the renderer and the samples. Up to
 * 320x200, the window stays on the screen.
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <string.h>
#include <unistd.h>
#include <wayland-client.h>
#include <wayland-egl.h>

#include "../unit/check.h"
#include "xdg-shell.h"

static struct wl_compositor *compositor;
static struct xdg_wm_base *shell;

static void
note_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
            uint32_t version)
{
   (void)data, (void)version;
   if (strcmp(interface, wl_compositor_interface.name) == 0)
      compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
   if (strcmp(interface, xdg_wm_base_interface.name) == 0)
      shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void
acknowledge(void *data, struct xdg_surface *surface, uint32_t serial)
{
   (void)data;
   xdg_surface_ack_configure(surface, serial);
}

static struct wl_surface *
open_window(struct wl_display *display)
{
   static const struct wl_registry_listener globals = {note_global, NULL};
   static const struct xdg_surface_listener configuration = {acknowledge};
   wl_registry_add_listener(wl_display_get_registry(display), &globals, NULL);
   wl_display_roundtrip(display);
   CHECK(compositor && shell, "no shell");
   struct wl_surface *surface = wl_compositor_create_surface(compositor);
   struct xdg_surface *window = xdg_wm_base_get_xdg_surface(shell, surface);
   xdg_surface_add_listener(window, &configuration, NULL);
   xdg_surface_get_toplevel(window);
   wl_surface_commit(surface);
   wl_display_roundtrip(display);
   return surface;
}

static EGLSurface
make_current(EGLDisplay egl, struct wl_egl_window *window, int samples)
{
   CHECK(eglInitialize(egl, NULL, NULL) && eglBindAPI(EGL_OPENGL_API), "no display");
   const EGLint wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_ALPHA_SIZE, 8,
                            EGL_SAMPLES,         samples,        EGL_NONE};
   EGLConfig config;
   EGLint count = 0;
   CHECK(eglChooseConfig(egl, wanted, &config, 1, &count) && count, "no config with %d samples",
         samples);
   EGLSurface surface = eglCreatePlatformWindowSurface(egl, config, window, NULL);
   CHECK(eglMakeCurrent(egl, surface, surface, eglCreateContext(egl, config, NULL, NULL)),
         "no context");
   return surface;
}

static void
draw(int width, int height)
{
   glViewport(0, 0, width, height);
   glClearColor(1, 0, 0, 1);
   glClear(GL_COLOR_BUFFER_BIT);
   glBegin(GL_TRIANGLES);
   glVertex2f(-1.5f, -0.06f);
   glVertex2f(1.5f, 0.06f);
   glVertex2f(0, -50);
   glEnd();
}

int
main(int argc, char **argv)
{
   CHECK(argc == 2, "usage: wayland SAMPLES");
   alarm(120); /* a swap would wait for ever for a window that is not shown */
   struct wl_display *display = wl_display_connect(NULL);
   CHECK(display, "no compositor");
   struct wl_egl_window *window = wl_egl_window_create(open_window(display), 320, 200);
   EGLDisplay egl = eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, display, NULL);
   EGLSurface surface = make_current(egl, window, (int)strtol(argv[1], NULL, 10));

   for (char line[32], *rest; fgets(line, sizeof(line), stdin);) {
      const int width = (int)strtol(line, &rest, 10), height = (int)strtol(rest, NULL, 10);
      wl_egl_window_resize(window, width, height, 0, 0);
      for (int frame = 0; frame < 6; frame++) {
         draw(width, height);
         CHECK(eglSwapBuffers(egl, surface), "no swap");
      }
      int samples;
      glGetIntegerv(GL_SAMPLES, &samples);
      printf("%s %d\n", glGetString(GL_RENDERER), samples);
      fflush(stdout);
   }
   return 0;
}
