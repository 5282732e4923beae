/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Checks a rule of GLX, and exits with a message if it is broken.
 *
 *    glx swap|visuals|queries|padding|pixmap|extensions
 */
#define GL_GLEXT_PROTOTYPES
#define GLX_GLXEXT_PROTOTYPES
#include <GL/glx.h>
#include <X11/Xutil.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../unit/check.h"

enum { SIZE = 256, PAGE_B = 4096 };

static Display *x11;

/* Stands in for the C library's, and leaves an unreadable page after each shared buffer. */
void *
shmat(int id, const void *address, int flags)
{
   struct shmid_ds segment;
   CHECK(!address && shmctl(id, IPC_STAT, &segment) == 0, "an unexpected segment");
   const size_t size_B = (segment.shm_segsz + PAGE_B - 1) / PAGE_B * PAGE_B;
   void *room = mmap(NULL, size_B + PAGE_B, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
   return syscall(SYS_shmat, id, room, flags | SHM_REMAP) == -1 ? MAP_FAILED : room;
}

static Window
open_window(const XVisualInfo *visual)
{
   XSetWindowAttributes attributes = {
      .colormap = XCreateColormap(x11, DefaultRootWindow(x11), visual->visual, AllocNone)};
   const Window window =
      XCreateWindow(x11, DefaultRootWindow(x11), 0, 0, SIZE, SIZE, 0, visual->depth, InputOutput,
                    visual->visual, CWColormap | CWBorderPixel, &attributes);
   XMapWindow(x11, window);
   XSync(x11, False);
   return window;
}

static Window
draw_in(XVisualInfo *visual)
{
   CHECK(visual, "no visual");
   const Window window = open_window(visual);
   CHECK(glXMakeCurrent(x11, window, glXCreateContext(x11, visual, NULL, True)), "no context");
   glClearColor(0, 1, 0, 1);
   glClear(GL_COLOR_BUFFER_BIT);
   return window;
}

static XVisualInfo *
choose_visual(int samples)
{
   return glXChooseVisual(x11, 0,
                          (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, GLX_SAMPLES, samples,
                                  None});
}

static GLXFBConfig
choose_config(int samples)
{
   int count = 0;
   GLXFBConfig *configs =
      glXChooseFBConfig(x11, 0,
                        (int[]){GLX_DRAWABLE_TYPE, GLX_WINDOW_BIT | GLX_PBUFFER_BIT,
                                GLX_DOUBLEBUFFER, True, GLX_RED_SIZE, 8, GLX_SAMPLES, samples,
                                None},
                        &count);
   CHECK(count > 0, "no config with %d samples", samples);
   return configs[0];
}

static void
check_shown(Window window)
{
   XSync(x11, False);
   XImage *image = XGetImage(x11, window, 0, 0, SIZE, SIZE, AllPlanes, ZPixmap);
   for (int y = 0; y < SIZE; y++)
      CHECK((XGetPixel(image, y, y) & 0xffffff) == 0xff00, "row %d is not green", y);
   XDestroyImage(image);
}

/* A swap implies a flush, even where it has nothing to swap. */
static void
check_swap(void)
{
   const Window window = draw_in(glXChooseVisual(x11, 0, (int[]){GLX_RGBA, GLX_RED_SIZE, 8, None}));
   glXSwapBuffers(x11, window);
   check_shown(window);
}

/* Each visual keeps its samples, whatever is chosen or listed after it. */
static void
check_visuals(void)
{
   static const int counts[] = {4, 16, 0, 2, 8, 4, 16, 8};
   XVisualInfo *visuals[8];
   for (int i = 0; i < 8; i++)
      visuals[i] =
         i % 2 ? glXGetVisualFromFBConfig(x11, choose_config(counts[i])) : choose_visual(counts[i]);

   int count;
   GLXFBConfig *configs = glXGetFBConfigs(x11, 0, &count);
   for (int i = 0; i < count; i++)
      XFree(glXGetVisualFromFBConfig(x11, configs[i]));

   for (int i = 0; i < 8; i++) {
      int promised, got;
      draw_in(visuals[i]);
      glXGetConfig(x11, visuals[i], GLX_SAMPLES, &promised);
      glGetIntegerv(GL_SAMPLES, &got);
      CHECK(promised == counts[i] && got == counts[i], "%d samples became %d and %d", counts[i],
            promised, got);
   }
}

/* A drawable and a context report the config that they were made with. */
static void
check_queries(void)
{
   for (int samples = 0; samples <= 16; samples = samples ? 2 * samples : 2) {
      GLXFBConfig config = choose_config(samples);
      const XVisualInfo *visual = glXGetVisualFromFBConfig(x11, config);
      const GLXDrawable drawables[] = {
         glXCreateWindow(x11, config, open_window(visual), NULL),
         glXCreatePbuffer(x11, config, (int[]){GLX_PBUFFER_WIDTH, 8, GLX_PBUFFER_HEIGHT, 8, None}),
      };
      int wanted, of_context;
      glXGetFBConfigAttrib(x11, config, GLX_FBCONFIG_ID, &wanted);
      glXQueryContext(x11, glXCreateNewContext(x11, config, GLX_RGBA_TYPE, NULL, True),
                      GLX_FBCONFIG_ID, &of_context);
      CHECK(of_context == wanted, "a context with %d samples", samples);
      for (int i = 0; i < 2; i++) {
         unsigned got;
         glXQueryDrawable(x11, drawables[i], GLX_FBCONFIG_ID, &got);
         CHECK((int)got == wanted, "drawable %d with %d samples: %x, not %x", i, samples, got,
               wanted);
      }
   }
}

/* A magnifying blit samples the last texel of the buffer that is being read. */
static void
check_magnified(void)
{
   GLuint texture, framebuffer;
   glCreateTextures(GL_TEXTURE_2D, 1, &texture);
   glTextureStorage2D(texture, 1, GL_RGBA8, SIZE, 2 * SIZE);
   glCreateFramebuffers(1, &framebuffer);
   glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, texture, 0);
   glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
   glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, 2 * SIZE, GL_COLOR_BUFFER_BIT, GL_LINEAR);

   static uint32_t pixels[2 * SIZE * SIZE];
   glGetTextureImage(texture, 0, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, sizeof(pixels), pixels);
   for (int i = 0; i < 2 * SIZE * SIZE; i++)
      CHECK(pixels[i] == 0x00ff00ff, "pixel %d is %x", i, pixels[i]);
}

static void
check_window_padding(void)
{
   draw_in(choose_visual(0));
   check_magnified();
}

static void
check_pixmap_padding(void)
{
   int count = 0;
   GLXFBConfig *configs =
      glXChooseFBConfig(x11, 0,
                        (int[]){GLX_DRAWABLE_TYPE, GLX_PIXMAP_BIT, GLX_BIND_TO_TEXTURE_RGB_EXT,
                                True, GLX_DOUBLEBUFFER, False, GLX_RED_SIZE, 8, None},
                        &count);
   for (int red = 0;
        count > 0 && (glXGetFBConfigAttrib(x11, *configs, GLX_RED_SIZE, &red), red != 8); count--)
      configs++;
   CHECK(count > 0, "no config for a pixmap");
   const Pixmap pixmap = XCreatePixmap(x11, DefaultRootWindow(x11), SIZE, SIZE, 24);
   XFillRectangle(x11, pixmap,
                  XCreateGC(x11, pixmap, GCForeground, &(XGCValues){.foreground = 0xff00}), 0, 0,
                  SIZE, SIZE);
   const GLXPixmap bound =
      glXCreatePixmap(x11, configs[0], pixmap,
                      (int[]){GLX_TEXTURE_TARGET_EXT, GLX_TEXTURE_2D_EXT, GLX_TEXTURE_FORMAT_EXT,
                              GLX_TEXTURE_FORMAT_RGB_EXT, None});

   const Window window = draw_in(choose_visual(0));
   glClearColor(1, 0, 0, 1);
   glClear(GL_COLOR_BUFFER_BIT);
   ((PFNGLXBINDTEXIMAGEEXTPROC)glXGetProcAddress(
      (const GLubyte *)"glXBindTexImageEXT"))(x11, bound, GLX_FRONT_EXT, NULL);
   glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
   glEnable(GL_TEXTURE_2D);
   glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
   glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
   glTexCoord2f(1 - 0.5f / SIZE, 1 - 0.7f / SIZE);
   glRectf(-1, -1, 1, 1);
   glXSwapBuffers(x11, window);
   check_shown(window);
}

/* The extensions of GLX that reach the driver. */
static void
check_extensions(void)
{
   const Window window = draw_in(choose_visual(16));
   unsigned memory_MB = 0;
   ((PFNGLXQUERYCURRENTRENDERERINTEGERMESAPROC)glXGetProcAddress(
      (const GLubyte *)"glXQueryCurrentRendererIntegerMESA"))(GLX_RENDERER_VIDEO_MEMORY_MESA,
                                                              &memory_MB);
   CHECK(memory_MB > 0, "no memory is reported");
   ((PFNGLXCOPYSUBBUFFERMESAPROC)glXGetProcAddress(
      (const GLubyte *)"glXCopySubBufferMESA"))(x11, window, 0, 0, SIZE, SIZE);
   check_shown(window);
}

int
main(int argc, char **argv)
{
   static const struct {
      const char *name;
      void (*check)(void);
   } checks[] = {{"swap", check_swap},
                 {"visuals", check_visuals},
                 {"queries", check_queries},
                 {"padding", check_window_padding},
                 {"pixmap", check_pixmap_padding},
                 {"extensions", check_extensions}};

   x11 = XOpenDisplay(NULL);
   CHECK(argc == 2 && x11, "usage: glx CHECK, with a display");
   for (size_t i = 0; i < sizeof(checks) / sizeof(checks[0]); i++) {
      if (!strcmp(argv[1], checks[i].name)) {
         checks[i].check();
         puts((const char *)(glXGetCurrentContext() ? glGetString(GL_RENDERER)
                                                    : (const GLubyte *)"no context"));
         return 0;
      }
   }
   return 2;
}
