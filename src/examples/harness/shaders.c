/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Builds the examples' programs. They share a vertex shader and a prelude. */
#include <stddef.h>

#include "examples/example.h"

static const char version[] = "#version 450 compatibility\n"
                              "#extension GL_SILK_fragment_relocation : require\n";

/* clang-format off */
static const char vertex_shader[] = GLSL(
   out vec3 place;
   flat out int instance;

   void main() {
      place = gl_Vertex.xyz;
      instance = gl_InstanceID;
      gl_Position = in_world ? gl_ModelViewProjectionMatrix * gl_Vertex : gl_Vertex;
   }
);

static const char prelude[] = GLSL(
   in vec3 place;
   flat in int instance;
   out vec4 color;
   uniform vec2 window;
   uniform float seconds;
   const float pi = 3.14159265;

   /* The window position and depth of a point in the world. */
   vec3 project(vec3 point) {
      vec4 clip = gl_ModelViewProjectionMatrix * vec4(point, 1);
      return (clip.xyz / clip.w * 0.5 + 0.5) * vec3(window, 1);
   }

   /* The side of a square that reaches the neighbouring fragments, given the steps to them. */
   float closing_size(vec2 step_x, vec2 step_y) {
      vec2 reach = abs(step_x) + abs(step_y);
      return max(reach.x, reach.y);
   }

   /* From 0 to below 1. Each `id` has sixteen values, chosen by `which`. */
   float random(int id, int which) {
      uint bits = uint(id) * 16u + uint(which) + 1u;
      for (int i = 0; i < 3; i++)
         bits = (bits ^ bits >> 15) * 0x9e3779b1u;
      return float(bits >> 8) / 16777216.0;
   }

   float noise(vec2 at) {
      int id = int(floor(at.x)) + 4099 * int(floor(at.y));
      vec2 ease = smoothstep(0.0, 1.0, fract(at));
      return mix(mix(random(id, 0), random(id + 1, 0), ease.x),
                 mix(random(id + 4099, 0), random(id + 4100, 0), ease.x), ease.y);
   }

   float clouds(vec2 at) {
      return (8 * noise(at) + 4 * noise(2.1 * at) + 2 * noise(4.3 * at) + noise(8.9 * at)) / 15;
   }

   /* Point `i` of `count` that are spread evenly over the unit sphere. */
   vec3 spiral_point(float i, float count) {
      float y = 1 - (2 * i + 1) / count, angle = 2 * pi * fract(0.618034 * i);
      return vec3(cos(angle), 0, sin(angle)) * sqrt(1 - y * y) + vec3(0, y, 0);
   }
);
/* clang-format on */

static void
attach(GLuint program, GLenum stage, const char *const *parts, int count)
{
   const GLuint shader = glCreateShader(stage);
   glShaderSource(shader, count, parts, NULL);
   glCompileShader(shader);
   GLint compiled;
   glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
   if (!compiled) {
      char log[1024];
      glGetShaderInfoLog(shader, sizeof(log), NULL, log);
      example_fail("a shader does not compile: %s", log);
   }
   glAttachShader(program, shader);
   glDeleteShader(shader);
}

GLuint
example_program(enum example_space space, const char *shared, const char *fragment)
{
   const GLuint program = glCreateProgram();
   const char *choice =
      space == EXAMPLE_WORLD ? "const bool in_world = true;" : "const bool in_world = false;";
   attach(program, GL_VERTEX_SHADER, (const char *[]){version, choice, vertex_shader}, 3);
   attach(program, GL_FRAGMENT_SHADER, (const char *[]){version, prelude, shared, fragment}, 4);
   glLinkProgram(program);
   GLint linked;
   glGetProgramiv(program, GL_LINK_STATUS, &linked);
   if (!linked) {
      char log[1024];
      glGetProgramInfoLog(program, sizeof(log), NULL, log);
      example_fail("a program does not link: %s", log);
   }
   return program;
}

void
example_use(GLuint program, const struct example_frame *frame)
{
   glUseProgram(program);
   glUniform2f(glGetUniformLocation(program, "window"), frame->width_px, frame->height_px);
   glUniform1f(glGetUniformLocation(program, "seconds"), frame->seconds);
}
