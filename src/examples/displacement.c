/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Displacement (Vragments, section 5.2). A perfect ring is displaced in 2D into a coffee stain. A
 * flat square is then displaced in 3D into a crumpled sheet, which the stain colours and warps. */
#include "examples/example.h"

enum { STAIN_PX = 512 };

/* clang-format off */
static const char stain_shader[] = GLSL(
   layout(location = 0) uniform float side;

   void main() {
      float radius = length(place.xy);
      vec2 wobble = vec2(clouds(4 * place.xy + 9), clouds(4 * place.xy + 31)) - 0.5;
      vec2 cup = instance == 0 ? vec2(0.42, -0.25) : vec2(0.25, -0.42);
      vec2 point = cup + place.xy * vec2(0.3, 0.4) + 0.05 * wobble;
      gl_FragPositionSILK = (point * 0.5 + 0.5) * side;
      gl_FragSizeSILK = 2;

      /* Coffee dries darkest at the rim. The squares overlap some thirty times. */
      float rim = pow(smoothstep(0.78, 0.95, radius), 3) * noise(2 * place.xy + instance);
      color = vec4(0.002 + 0.07 * rim) / (1 + instance);
      if (radius > 0.95)
         discard;
   }
);

static const char paper_shader[] = GLSL(
   layout(binding = 0) uniform sampler2D stains;

   float zigzag(float x) { return abs(fract(x) - 0.5) - 0.25; }

   /* Straight creases, each bent by those before it, leave flat facets. */
   float crumple(vec2 at) {
      float height = 0;
      for (int i = 0; i < 9; i++) {
         vec2 across = (0.45 + 0.17 * i) * vec2(cos(2.4 * i), sin(2.4 * i));
         height += zigzag(dot(at, across) + 0.9 * height + 0.37 * i) / (1 + 0.8 * i);
      }
      return height;
   }

   vec3 paper(vec2 at, float stain) {
      float to_rule_px = abs(11 * at.y - clamp(round(11 * at.y), -9, 9)) / fwidth(11 * at.y);
      vec3 paint = mix(vec3(0.66, 0.77, 0.9), vec3(0.98, 0.96, 0.9), min(to_rule_px, 1));
      paint = mix(vec3(0.9, 0.55, 0.65), paint, smoothstep(0.002, 0.007, abs(at.x + 0.75)));
      return paint * exp(-stain * vec3(0.55, 1.1, 2));
   }

   void main() {
      float stain = 1.7 * tanh(0.5 * textureLod(stains, place.xy * 0.5 + 0.5, 0).r);
      float height = 0.3 * sin(0.6 * seconds) * crumple(place.xy * vec2(1.35, 1)) + 0.002 * stain;
      vec3 point = vec3(place.xy, height), landing = project(point);
      gl_FragPositionSILK = landing.xy;
      gl_FragDepth = landing.z;
      gl_FragSizeSILK = 1.15 * closing_size(dFdx(landing.xy), dFdy(landing.xy));

      vec3 eye = (gl_ModelViewMatrix * vec4(point, 1)).xyz;
      vec3 normal = normalize(cross(dFdx(eye), dFdy(eye)));
      float light = max(dot(normal, normalize(vec3(-0.6, 0.65, 0.5))), 0);
      color = vec4(paper(place.xy, stain) * (0.4 + 0.68 * light), 1);
   }
);
/* clang-format on */

static GLuint paper_program;

static void
prepare(const struct example_frame *frame)
{
   const struct example_target stains = example_target(STAIN_PX, STAIN_PX, GL_R32F);
   example_draw_to(&stains);
   example_use(example_program(EXAMPLE_FLAT, "", stain_shader), frame);
   glUniform1f(0, STAIN_PX);
   glBlendFunc(GL_ONE, GL_ONE);
   glEnable(GL_BLEND);
   example_square(2);
   glDisable(GL_BLEND);
   glBindTextureUnit(0, stains.texture);

   paper_program = example_program(EXAMPLE_WORLD, "", paper_shader);
   glEnable(GL_DEPTH_TEST);
   glClearColor(0.05f, 0.06f, 0.09f, 1);
}

static void
draw(const struct example_frame *frame)
{
   glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
   example_camera((float)frame->width_px / (float)frame->height_px, 0, -35, 4.6f);
   glTranslatef(0, 0.15f, 0);
   glRotatef(8, 0, 0, 1);
   glScalef(1.35f, 1, 1);
   example_use(paper_program, frame);
   example_square(1);
}

const struct example example_displacement = {
   .name = "displacement",
   .description = "crumpled, stained paper from one flat square",
   .still = 150,
   .relocates = true,
   .prepare = prepare,
   .draw = draw,
};
