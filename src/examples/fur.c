/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Fur with automatic level of detail (Vragments, section 5.5). A ball's coat is a square that faces
 * the eye, cut into a cell for each hair. A cell's fragments line up along its hair, so a ball that
 * is twice as far away costs a quarter as much, and nothing has to choose a level. */
#include <math.h>

#include "examples/example.h"

enum { BALLS = 4, LAYERS = 14 };

/* clang-format off */
static const char shared[] = GLSL(
   layout(location = 0) uniform vec3 dye;
   layout(location = 1) uniform float layers;
);

static const char skin_shader[] = GLSL(
   void main() { color = vec4(0.22 * dye, 1); }
);

static const char hair_shader[] = GLSL(
   const float cells = 32;

   /* From the root at 0 to the tip at 1. Hairs lean together in tufts, droop, and sway. */
   vec3 hair_point(vec3 root, vec3 lean, float along) {
      vec3 bend = lean + vec3(0.2 * sin(2 * seconds + 2 * root.y), -0.4, 0);
      return root + 0.45 * along * normalize(root + along * bend);
   }

   void main() {
      vec2 grid = (place.xy * 0.5 + 0.5) * cells, cell = min(floor(grid), cells - 1);
      vec2 within = grid - cell, pixel = fwidth(grid);
      int hair = int((instance * cells + cell.y) * cells + cell.x);

      /* Read the cell row by row, however many rows it has. */
      float along = clamp(within.y + (within.x - 0.5) * pixel.y, 0, 1);
      along *= 0.7 + 0.3 * random(hair, 0);
      vec3 root = spiral_point(hair, layers * cells * cells);
      vec3 lean = 0.35 * sin(9 * root.yzx + 4 * root.zxy) +
                  0.45 * (vec3(random(hair, 1), random(hair, 2), random(hair, 3)) - 0.5);
      vec3 point = hair_point(root, lean, along), landing = project(point);
      gl_FragPositionSILK = landing.xy;
      gl_FragDepth = landing.z;
      gl_FragSizeSILK = 1.25 - 0.6 * along;

      vec3 tangent = normalize(hair_point(root, lean, along + 0.05) - point);
      float lit = 0.62 + 0.42 * dot(root, vec3(-0.5, 0.7, 0.5));
      float sheen = pow(1 - abs(dot(tangent, vec3(-0.29, 0.4, 0.87))), 3) * along;
      vec3 coat = mix(dye, vec3(1, 0.95, 0.85), 0.45 * along * along);
      coat *= 0.8 + 0.4 * random(hair, 4);
      color = vec4((coat * (0.3 + 0.9 * along) + 0.2 * sheen) * lit, 1);
   }
);
/* clang-format on */

static const struct {
   float centre[3], dye[3];
} balls[BALLS] = {
   {{-1.2f, -0.15f, 0}, {1, 0.5f, 0.14f}},
   {{2.4f, -0.9f, -7}, {0.15f, 0.75f, 0.7f}},
   {{8.2f, 2.2f, -21}, {0.95f, 0.3f, 0.55f}},
   {{19.5f, 9.5f, -49}, {0.6f, 0.55f, 1}},
};

static GLuint skin_program, hair_program;

static void
prepare(const struct example_frame *frame)
{
   (void)frame;
   skin_program = example_program(EXAMPLE_WORLD, shared, skin_shader);
   hair_program = example_program(EXAMPLE_WORLD, shared, hair_shader);
   glEnable(GL_DEPTH_TEST);
   glClearColor(0.05f, 0.06f, 0.09f, 1);
}

static void
draw(const struct example_frame *frame)
{
   glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
   const float distance = 10 - 3 * cosf(0.5f * frame->seconds);
   for (int i = 0; i < BALLS; i++) {
      example_camera((float)frame->width_px / (float)frame->height_px, 0, 0, distance);
      glTranslatef(balls[i].centre[0], balls[i].centre[1], balls[i].centre[2]);
      example_use(skin_program, frame);
      glUniform3fv(0, 1, balls[i].dye);
      example_surface(example_unit_sphere, 32, 16);
      example_use(hair_program, frame);
      glUniform3fv(0, 1, balls[i].dye);
      glUniform1f(1, LAYERS);
      example_square(LAYERS);
   }
}

const struct example example_fur = {
   .name = "fur",
   .description = "fur whose detail follows its distance",
   .relocates = true,
   .prepare = prepare,
   .draw = draw,
};
