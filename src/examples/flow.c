/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Forward advection (Vragments, section 5.4). Each texel of a noise texture moves itself along the
 * flow, so none is ever copied twice. The gaps that they leave get new noise, and a fading record
 * of where they have been shows the streamlines. */
#include "examples/example.h"

/* clang-format off */
/* A texel stands for 2x2 pixels. It holds its exact position in pixels, its brightness, and the
 * frames that it has left. */
static const char shared[] = GLSL(
   layout(binding = 0) uniform sampler2D texels;
   layout(binding = 1) uniform sampler2D trails;

   /* In pixels a frame: a wind from the left, and four vortices of x, y and strength. */
   vec2 velocity(vec2 position) {
      const vec3 vortices[] = vec3[](vec3(-0.5, 0.12, -0.2), vec3(-0.12, -0.2, 0.22),
                                     vec3(0.2, 0.22, 0.14), vec3(0.52, -0.12, -0.19));
      vec2 at = (position - window / 2) / window.y, sum = vec2(0.35, 0);
      for (int i = 0; i < 4; i++) {
         vec2 away = at - vortices[i].xy;
         sum += vortices[i].z * vec2(-away.y, away.x) / (dot(away, away) + 0.012);
      }
      return sum;
   }
);

static const char noise_shader[] = GLSL(
   layout(location = 0) uniform int frame;

   void main() {
      int id = int(gl_FragCoord.x) + 4099 * int(gl_FragCoord.y) + 17000023 * frame;
      color = vec4(2 * gl_FragCoord.xy, 0.2 + pow(random(id, 1), 3), 0);
      color.w = random(id, 0) < 0.003 ? 90 : 0;
   }
);

static const char move_shader[] = GLSL(
   void main() {
      vec4 texel = texelFetch(texels, ivec2(gl_FragCoord.xy), 0);
      if (texel.w < 1)
         discard;
      vec2 position = texel.xy + velocity(texel.xy + 0.5 * velocity(texel.xy));
      gl_FragPositionSILK = position / 2;
      color = vec4(position, texel.z, texel.w - 1);
   }
);

/* A texel's four pixels go to the four around its exact position, which keeps the trails smooth. */
static const char trail_shader[] = GLSL(
   void main() {
      vec4 texel = texelFetch(texels, ivec2(gl_FragCoord.xy) >> 1, 0);
      if (texel.w < 1)
         discard;
      gl_FragPositionSILK = floor(texel.xy - 0.5) + (ivec2(gl_FragCoord.xy) & 1) + 0.5;
      vec2 tent = 1 - abs(gl_FragPositionSILK - texel.xy);
      color = vec4(tent.x * tent.y * texel.z * sin(pi * texel.w / 90), 0, 0, 1);
   }
);

static const char fade_shader[] = GLSL(
   void main() { color = vec4(0, 0, 0, 0.97); }
);

static const char show_shader[] = GLSL(
   void main() {
      float speed = length(velocity(gl_FragCoord.xy));
      vec3 tint = mix(vec3(0.1, 0.3, 1), vec3(0.1, 0.9, 0.8), smoothstep(0.1, 0.7, speed));
      tint = mix(tint, vec3(1.3, 0.65, 0.15), smoothstep(0.65, 1.25, speed));
      float trail = speed * texelFetch(trails, ivec2(gl_FragCoord.xy), 0).r;
      color = vec4(1 - exp(-(tint + 0.08) * (0.06 + 1.7 * trail)), 1);
   }
);
/* clang-format on */

static GLuint noise_program, move_program, trail_program, fade_program, show_program;
static struct example_target texels[2], trails; /* frame N is in texels[N % 2] */

static void
prepare(const struct example_frame *frame)
{
   noise_program = example_program(EXAMPLE_FLAT, shared, noise_shader);
   move_program = example_program(EXAMPLE_FLAT, shared, move_shader);
   trail_program = example_program(EXAMPLE_FLAT, shared, trail_shader);
   fade_program = example_program(EXAMPLE_FLAT, shared, fade_shader);
   show_program = example_program(EXAMPLE_FLAT, shared, show_shader);
   for (int i = 0; i < 2; i++)
      texels[i] = example_target((frame->width_px + 1) / 2, (frame->height_px + 1) / 2, GL_RGBA32F);
   trails = example_target(frame->width_px, frame->height_px, GL_R32F);
   glBindTextureUnit(1, trails.texture);
   glBlendFunc(GL_ONE, GL_SRC_ALPHA);
}

static void
step(const struct example_frame *frame)
{
   const struct example_target *now = &texels[frame->number % 2];
   example_draw_to(now);
   glBindTextureUnit(0, texels[(frame->number + 1) % 2].texture);
   example_use(noise_program, frame);
   glUniform1i(0, frame->number);
   example_square(1);
   example_use(move_program, frame);
   example_square(1);

   example_draw_to(&trails);
   glBindTextureUnit(0, now->texture);
   glEnable(GL_BLEND);
   example_use(fade_program, frame);
   example_square(1);
   example_use(trail_program, frame);
   example_square(1);
   glDisable(GL_BLEND);
}

static void
draw(const struct example_frame *frame)
{
   example_use(show_program, frame);
   example_square(1);
}

const struct example example_flow = {
   .name = "flow",
   .description = "streamlines, from noise that moves forward through a flow",
   .still = 120,
   .relocates = true,
   .prepare = prepare,
   .step = step,
   .draw = draw,
};
