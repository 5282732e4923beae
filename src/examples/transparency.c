/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Figure 1 of Sen, Chemudugunta and Gopi's Silhouette-Opaque Transparency Rendering: one unsorted
 * scene with blending, a screen door in screen space, and one in object space. It is fixed-function
 * OpenGL, and only a marker differs between the three. */
#include <math.h>

#include "examples/example.h"

static const char *const markers[] = {
   "silk:transparency=blend",
   "silk:transparency=screen",
   "silk:transparency=object",
};

static void
ring(float u, float v, float position[3])
{
   const float around = 2 * (float)M_PI * u, tube = 2 * (float)M_PI * v;
   const float radius = 0.72f + 0.24f * cosf(tube);
   position[0] = radius * cosf(around);
   position[1] = radius * sinf(around);
   position[2] = 0.24f * sinf(tube);
}

static void
prepare(const struct example_frame *frame)
{
   (void)frame;
   glClearColor(1, 1, 1, 1);
   glEnable(GL_DEBUG_OUTPUT);
   glEnable(GL_DEPTH_TEST);
   glEnable(GL_BLEND);
   glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
   glEnable(GL_LIGHTING);
   glEnable(GL_LIGHT0);
   glEnable(GL_NORMALIZE);
   glEnable(GL_COLOR_MATERIAL);
   glLightModelfv(GL_LIGHT_MODEL_AMBIENT, (const float[]){0.75f, 0.75f, 0.75f, 1});
   glLightfv(GL_LIGHT0, GL_DIFFUSE, (const float[]){0.55f, 0.55f, 0.55f, 1});
   glLightfv(GL_LIGHT0, GL_POSITION, (const float[]){-0.5f, 0.7f, 0.6f, 0});
}

/* A ball above three rings that cut through each other. */
static void
draw_scene(float seconds)
{
   static const float colors[3][4] = {{0.95f, 0.15f, 0.1f, 0.35f},
                                      {1, 0.7f, 0, 0.35f},
                                      {0.2f, 0.25f, 0.95f, 0.35f}};
   glPushMatrix();
   glTranslatef(0, 1.05f, 0);
   glScalef(0.8f, 0.8f, 0.8f);
   glColor4f(0, 0.6f, 0.7f, 0.25f);
   example_surface(example_unit_sphere, 96, 48);
   glPopMatrix();

   glTranslatef(0, -0.9f, 0);
   glRotatef(25, 1, 0, 0);
   glRotatef(35 + 20 * seconds, 0, 1, 0);
   for (int i = 0; i < 3; i++) {
      glColor4fv(colors[i]);
      example_surface(ring, 96, 40);
      glRotatef(120, 1, 1, 1);
   }
}

static void
draw(const struct example_frame *frame)
{
   glDepthMask(GL_TRUE);
   glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
   glDepthMask(GL_FALSE);
   const int width = frame->width_px / 3;
   for (int i = 0; i < 3; i++) {
      glViewport(i * width, 0, width, frame->height_px);
      example_camera((float)width / (float)frame->height_px, 0, 0, 7.6f);
      glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 0,
                           GL_DEBUG_SEVERITY_NOTIFICATION, -1, markers[i]);
      draw_scene(frame->seconds);
   }
}

const struct example example_transparency = {
   .name = "transparency",
   .description = "blending beside screen doors in screen and object space",
   .prepare = prepare,
   .draw = draw,
};
