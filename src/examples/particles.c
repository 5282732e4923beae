/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Particles (Vragments, section 5.3). Each texel is a star, with a position and a velocity. An
 * ordinary shader steps them; a relocating one sends each to its place on the screen.
 *
 * A star circles on an ellipse, and larger ellipses are turned further. Where they crowd, a
 * galaxy's arms appear. */
#include "examples/example.h"

enum { SIDE = 512 };

/* clang-format off */
static const char shared[] = GLSL(
   layout(binding = 0) uniform sampler2D source;

   vec4 fetch() { return texelFetch(source, ivec2(gl_FragCoord.xy), 0); }
   int star() { return int(gl_FragCoord.x) + 4096 * int(gl_FragCoord.y); }
   float orbit() { return -0.3 * log(1 - 0.985 * random(star(), 0)); }
   float rate() { return 0.35 / (0.25 + orbit()); }
);

static const char start_shader[] = GLSL(
   void main() {
      float turn = 5 * orbit() + 0.5 * random(star(), 1), phase = 2 * pi * random(star(), 2);
      mat2 ellipse = orbit() * mat2(cos(turn), sin(turn), -0.68 * sin(turn), 0.68 * cos(turn));
      color.xy = ellipse * vec2(cos(phase), sin(phase));
      color.zw = ellipse * vec2(-sin(phase), cos(phase)) * rate();
   }
);

/* A leapfrog step under a pull that grows with the distance. */
static const char step_shader[] = GLSL(
   void main() {
      const float tick = 1.0 / 60;
      color = fetch();
      color.xy += 0.5 * tick * color.zw;
      color.zw -= tick * rate() * rate() * color.xy;
      color.xy += 0.5 * tick * color.zw;
   }
);

static const char scatter_shader[] = GLSL(
   void main() {
      float height = (random(star(), 3) - random(star(), 4)) * (0.015 + 0.08 * exp(-6 * orbit()));
      gl_FragPositionSILK = project(vec3(fetch().xy, height)).xy;

      /* One star in eight is a wide, faint cloud instead. */
      float kind = random(star(), 5), scale = window.y / 600;
      vec3 tint = mix(vec3(1, 0.62, 0.3), vec3(0.35, 0.55, 1), smoothstep(0.05, 0.55, orbit()));
      bool cloud = kind < 0.125;
      float glow = cloud ? 0.0035 : (0.07 + 1.6 * pow(kind, 40)) * scale * scale;
      gl_FragSizeSILK = cloud ? (6 + 110 * kind) * scale : 1;
      color = vec4(tint * (0.25 + 2 * orbit()) * glow, 1);
   }
);

static const char expose_shader[] = GLSL(
   void main() {
      vec3 light = fetch().rgb + vec3(0.004, 0.005, 0.012);
      color = vec4(pow(1 - exp(-light), vec3(0.7)), 1);
   }
);
/* clang-format on */

static GLuint step_program, scatter_program, expose_program;
static struct example_target stars[2], light; /* frame N is in stars[N % 2] */

static void
prepare(const struct example_frame *frame)
{
   step_program = example_program(EXAMPLE_FLAT, shared, step_shader);
   scatter_program = example_program(EXAMPLE_FLAT, shared, scatter_shader);
   expose_program = example_program(EXAMPLE_FLAT, shared, expose_shader);
   light = example_target(frame->width_px, frame->height_px, GL_RGBA32F);
   for (int i = 0; i < 2; i++)
      stars[i] = example_target(SIDE, SIDE, GL_RGBA32F);
   example_draw_to(&stars[0]);
   example_use(example_program(EXAMPLE_FLAT, shared, start_shader), frame);
   example_square(1);
   glBlendFunc(GL_ONE, GL_ONE);
}

static void
step(const struct example_frame *frame)
{
   example_draw_to(&stars[frame->number % 2]);
   glBindTextureUnit(0, stars[(frame->number + 1) % 2].texture);
   example_use(step_program, frame);
   example_square(1);
}

static void
draw(const struct example_frame *frame)
{
   example_draw_to(&light);
   glClear(GL_COLOR_BUFFER_BIT);
   example_camera((float)frame->width_px / (float)frame->height_px, 12, -48, 3);
   glBindTextureUnit(0, stars[frame->number % 2].texture);
   example_use(scatter_program, frame);

   /* The viewport must hold every star to start from, and the whole picture to land in. */
   const int width = frame->width_px > SIDE ? frame->width_px : SIDE;
   const int height = frame->height_px > SIDE ? frame->height_px : SIDE;
   glViewport(0, 0, width, height);
   glEnable(GL_BLEND);
   glRectf(-1, -1, 2.0f * SIDE / (float)width - 1, 2.0f * SIDE / (float)height - 1);
   glDisable(GL_BLEND);

   example_draw_to_window(frame);
   glBindTextureUnit(0, light.texture);
   example_use(expose_program, frame);
   example_square(1);
}

const struct example example_particles = {
   .name = "particles",
   .description = "a galaxy of 262,144 stars that live in a texture",
   .still = 30,
   .relocates = true,
   .prepare = prepare,
   .step = step,
   .draw = draw,
};
