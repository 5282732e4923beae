/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Targets, a camera and two shapes. */
#include <math.h>
#include <stddef.h>

#include "examples/example.h"

struct example_target
example_target(int width_px, int height_px, GLenum format)
{
   struct example_target target = {.width_px = width_px, .height_px = height_px};
   glCreateTextures(GL_TEXTURE_2D, 1, &target.texture);
   glTextureStorage2D(target.texture, 1, format, width_px, height_px);
   glClearTexImage(target.texture, 0, GL_RGBA, GL_FLOAT, NULL);
   glCreateFramebuffers(1, &target.framebuffer);
   glNamedFramebufferTexture(target.framebuffer, GL_COLOR_ATTACHMENT0, target.texture, 0);
   return target;
}

void
example_draw_to(const struct example_target *target)
{
   glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
   glViewport(0, 0, target->width_px, target->height_px);
}

void
example_draw_to_window(const struct example_frame *frame)
{
   glBindFramebuffer(GL_FRAMEBUFFER, 0);
   glViewport(0, 0, frame->width_px, frame->height_px);
}

void
example_camera(float aspect, float yaw_degrees, float pitch_degrees, float distance)
{
   const double top = tan(EXAMPLE_FOV_DEGREES * M_PI / 360);
   glMatrixMode(GL_PROJECTION);
   glLoadIdentity();
   glFrustum(-top * aspect, top * aspect, -top, top, 1, 100);
   glMatrixMode(GL_MODELVIEW);
   glLoadIdentity();
   glTranslatef(0, 0, -distance);
   glRotatef(pitch_degrees, 1, 0, 0);
   glRotatef(yaw_degrees, 0, 1, 0);
}

void
example_square(int instances)
{
   static const float corners[] = {-1, -1, 1, -1, -1, 1, 1, 1};
   glEnableClientState(GL_VERTEX_ARRAY);
   glVertexPointer(2, GL_FLOAT, 0, corners);
   glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, instances);
}

static void
emit_vertex(example_surface_fn *surface, float u, float v)
{
   float at[3], a[3], b[3];
   surface(u, v, at);
   surface(u + 1e-3f, v, a);
   surface(u, v + 1e-3f, b);
   for (int i = 0; i < 3; i++) {
      a[i] = 1e3f * (a[i] - at[i]);
      b[i] = 1e3f * (b[i] - at[i]);
   }
   glNormal3f(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]);
   glVertex3fv(at);
}

void
example_surface(example_surface_fn *surface, int columns, int rows)
{
   for (int row = 0; row < rows; row++) {
      glBegin(GL_TRIANGLE_STRIP);
      for (int column = 0; column <= columns; column++) {
         const float u = (float)column / (float)columns;
         emit_vertex(surface, u, (float)(row + 1) / (float)rows);
         emit_vertex(surface, u, (float)row / (float)rows);
      }
      glEnd();
   }
}

void
example_unit_sphere(float u, float v, float position[3])
{
   /* It stops just short of the poles, where there would be no normal. */
   const float around = 2 * (float)M_PI * u, up = 3.14f * (v - 0.5f);
   position[0] = cosf(up) * sinf(around);
   position[1] = sinf(up);
   position[2] = cosf(up) * cosf(around);
}
