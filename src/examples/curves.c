/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Curves (Vragments, section 5.6). The only geometry is one straight line. Each instance of it
 * becomes a Bezier curve: a fragment takes its place on the line as the curve's parameter. */
#include "examples/example.h"

enum { CURVES = 48 };

/* clang-format off */
static const char curve_shader[] = GLSL(
   layout(location = 0) uniform float curves;

   void main() {
      float which = instance / (curves - 1), t = place.x * 0.5 + 0.5;
      vec2 points[6];
      for (int i = 0; i < 6; i++) {
         float swing = i == 0 || i == 5 ? 0.3 : 1.15, phase = 2.1 * i + 2.6 * which + 0.7 * seconds;
         points[i] = vec2(0.04 + 0.184 * i, 0.5 + swing * sin(phase));
      }

      /* De Casteljau's construction. */
      for (int left = 5; left > 0; left--) {
         for (int i = 0; i < left; i++)
            points[i] = mix(points[i], points[i + 1], t);
      }
      gl_FragPositionSILK = points[0] * window;
      gl_FragSizeSILK = max(1.3, closing_size(dFdx(gl_FragPositionSILK), vec2(0)));
      color = vec4(0.62 + 0.38 * cos(2 * pi * (0.55 * which + 0.25 * t + vec3(0.45, 0.2, 0))), 1);
   }
);
/* clang-format on */

static GLuint program;

static void
prepare(const struct example_frame *frame)
{
   (void)frame;
   program = example_program(EXAMPLE_FLAT, "", curve_shader);
   glClearColor(0.05f, 0.06f, 0.09f, 1);
}

static void
draw(const struct example_frame *frame)
{
   static const float ends[] = {-1, 0.01f, 1, 0.01f};
   glClear(GL_COLOR_BUFFER_BIT);
   example_use(program, frame);
   glUniform1f(0, CURVES);

   /* A viewport wider than the window gives the line more fragments, and the curve finer steps. */
   glViewport(0, 0, 4 * frame->width_px, frame->height_px);
   glEnableClientState(GL_VERTEX_ARRAY);
   glVertexPointer(2, GL_FLOAT, 0, ends);
   glDrawArraysInstanced(GL_LINES, 0, 2, CURVES);
}

const struct example example_curves = {
   .name = "curves",
   .description = "Bezier curves from one straight line",
   .relocates = true,
   .prepare = prepare,
   .draw = draw,
};
