/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Draws a shallow white edge into a window or pbuffer and counts its grey levels.
 *
 *    edge glx-window|glx-pbuffer|egl-window|egl-surfaceless|egl-device SAMPLES [deferred]
 *
 * With `deferred`, the edge goes through a G-buffer, with GL_MULTISAMPLE off.
 * Prints JSON: the levels read back, those on the screen, and whether the two pictures are equal.
 */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glx.h>
#include <X11/Xutil.h>
#include <stdbool.h>
#include <string.h>

#include "../unit/check.h"

enum { WIDTH = 200, HEIGHT = 40 };

static Display *x11;
static Window window;
static EGLDisplay egl;
static EGLSurface surface;

static void
open_window(VisualID id)
{
   int count;
   XVisualInfo *visual = XGetVisualInfo(x11, VisualIDMask, &(XVisualInfo){.visualid = id}, &count);
   CHECK(visual, "no visual");
   XSetWindowAttributes attributes = {
      .colormap = XCreateColormap(x11, DefaultRootWindow(x11), visual->visual, AllocNone)};
   window = XCreateWindow(x11, DefaultRootWindow(x11), 0, 0, WIDTH, HEIGHT, 0, visual->depth,
                          InputOutput, visual->visual, CWColormap | CWBorderPixel, &attributes);
   XMapWindow(x11, window);
   XSync(x11, False);
   XFree(visual);
}

static void
open_glx(bool windowed, int samples)
{
   const int wanted[] = {
      GLX_DRAWABLE_TYPE,
      windowed ? GLX_WINDOW_BIT : GLX_PBUFFER_BIT,
      GLX_DOUBLEBUFFER,
      windowed,
      GLX_RED_SIZE,
      8,
      GLX_DEPTH_SIZE,
      24,
      GLX_SAMPLES,
      samples,
      None,
   };
   int count = 0, visual;
   GLXFBConfig *configs = glXChooseFBConfig(x11, DefaultScreen(x11), wanted, &count);
   CHECK(count > 0, "no config with %d samples", samples);
   glXGetFBConfigAttrib(x11, configs[0], GLX_VISUAL_ID, &visual);
   if (windowed)
      open_window(visual);

   const int size[] = {GLX_PBUFFER_WIDTH, WIDTH, GLX_PBUFFER_HEIGHT, HEIGHT, None};
   const GLXDrawable drawable = windowed ? window : glXCreatePbuffer(x11, configs[0], size);
   GLXContext context = glXCreateNewContext(x11, configs[0], GLX_RGBA_TYPE, NULL, True);
   CHECK(glXMakeContextCurrent(x11, drawable, drawable, context), "no context");
   XFree(configs);
}

static EGLDisplay
software_device(void)
{
   EGLDeviceEXT devices[16];
   EGLint count = 0;
   ((PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT"))(16, devices, &count);
   CHECK(count > 0, "no device");
   return eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices[count - 1], NULL);
}

static void
open_egl(const char *kind, int samples)
{
   egl = x11 ? eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, x11, NULL)
         : strstr(kind, "device")
            ? software_device()
            : eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
   CHECK(eglInitialize(egl, NULL, NULL) && eglBindAPI(EGL_OPENGL_API), "no display");

   const EGLint wanted[] = {
      EGL_SURFACE_TYPE,
      x11 ? EGL_WINDOW_BIT : EGL_PBUFFER_BIT,
      EGL_RENDERABLE_TYPE,
      EGL_OPENGL_BIT,
      EGL_DEPTH_SIZE,
      24,
      EGL_SAMPLES,
      samples,
      EGL_NONE,
   };
   EGLConfig configs[256];
   EGLint count = 0, red = 0, visual;
   eglChooseConfig(egl, wanted, configs, 256, &count);
   EGLConfig config = NULL;
   for (int i = 0; i < count && red != 8; i++)
      eglGetConfigAttrib(egl, config = configs[i], EGL_RED_SIZE, &red);
   CHECK(red == 8, "no config with %d samples", samples);

   if (x11) {
      eglGetConfigAttrib(egl, config, EGL_NATIVE_VISUAL_ID, &visual);
      open_window(visual);
   }
   const EGLint size[] = {EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE};
   surface = x11 ? eglCreateWindowSurface(egl, config, window, NULL)
                 : eglCreatePbufferSurface(egl, config, size);
   CHECK(eglMakeCurrent(egl, surface, surface, eglCreateContext(egl, config, NULL, NULL)),
         "no context");
}

/* The grey rectangle is drawn last and behind, so it shows only if depth does not work. */
static void
draw(void)
{
   glEnable(GL_DEPTH_TEST);
   glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
   glBegin(GL_TRIANGLES);
   glVertex2f(-1.5f, -0.06f);
   glVertex2f(1.5f, 0.06f);
   glVertex2f(0, -50);
   glEnd();
   glColor3f(0.3f, 0.3f, 0.3f);
   glTranslatef(0, 0, 0.5f);
   glRectf(-1, -1, 1, -0.5f);
}

static void
draw_deferred(void)
{
   const GLenum points[] = {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_DEPTH_ATTACHMENT};
   GLuint framebuffer, textures[3];
   glGenFramebuffers(1, &framebuffer);
   glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
   glCreateTextures(GL_TEXTURE_2D, 3, textures);
   for (int i = 0; i < 3; i++) {
      glTextureStorage2D(textures[i], 1, i < 2 ? GL_RGBA8 : GL_DEPTH_COMPONENT24, WIDTH, HEIGHT);
      glFramebufferTexture(GL_FRAMEBUFFER, points[i], textures[i], 0);
   }
   glDrawBuffers(2, points);
   glDisable(GL_MULTISAMPLE);
   draw();

   glBindFramebuffer(GL_FRAMEBUFFER, 0);
   glDisable(GL_DEPTH_TEST);
   glEnable(GL_TEXTURE_2D);
   glBindTexture(GL_TEXTURE_2D, textures[0]);
   glColor3f(1, 1, 1);
   glBegin(GL_TRIANGLE_STRIP);
   for (int i = 0; i < 4; i++) {
      glTexCoord2i(i % 2, i / 2);
      glVertex2i(i % 2 * 2 - 1, i / 2 * 2 - 1);
   }
   glEnd();
}

static int
count_levels(unsigned char pixels[HEIGHT][WIDTH])
{
   bool seen[256] = {false};
   int levels = 0;
   for (int i = 0; i < WIDTH * HEIGHT; i++) {
      levels += !seen[pixels[i / WIDTH][i % WIDTH]];
      seen[pixels[i / WIDTH][i % WIDTH]] = true;
   }
   return levels;
}

int
main(int argc, char **argv)
{
   CHECK(argc == 3 || argc == 4, "usage: edge KIND SAMPLES [deferred]");
   const bool glx = strstr(argv[1], "glx"), windowed = strstr(argv[1], "window");
   int samples = (int)strtol(argv[2], NULL, 10);
   if (glx || windowed) {
      x11 = XOpenDisplay(NULL);
      CHECK(x11, "no X display");
   }
   if (glx)
      open_glx(windowed, samples);
   else
      open_egl(argv[1], samples);

   static unsigned char read[HEIGHT][WIDTH], shown[HEIGHT][WIDTH];
   argc == 4 ? draw_deferred() : draw();
   glReadPixels(0, 0, WIDTH, HEIGHT, GL_GREEN, GL_UNSIGNED_BYTE, read);
   glGetIntegerv(GL_SAMPLES, &samples);
   if (windowed) {
      glx ? glXSwapBuffers(x11, window) : (void)eglSwapBuffers(egl, surface);
      glFinish();
      XImage *image = XGetImage(x11, window, 0, 0, WIDTH, HEIGHT, AllPlanes, ZPixmap);
      for (int i = 0; i < WIDTH * HEIGHT; i++)
         shown[HEIGHT - 1 - i / WIDTH][i % WIDTH] = XGetPixel(image, i % WIDTH, i / WIDTH) >> 8;
      XDestroyImage(image);
   }
   printf("{\"renderer\": \"%s\", \"samples\": %d, \"read\": %d, \"shown\": %d, \"equal\": %d}\n",
          glGetString(GL_RENDERER), samples, count_levels(read), count_levels(shown),
          !memcmp(read, shown, sizeof(read)));
   return 0;
}
