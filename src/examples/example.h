/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* What an example supplies, and the few helpers that it draws with. All of it is plain OpenGL. */
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <stdbool.h>

/* Time is counted in frames, sixty to the second, so that a picture can be made again. */
struct example_frame {
   int width_px, height_px, number;
   float seconds;
   const char *image; /* from --image, or NULL */
};

struct example {
   const char *name, *description;
   int still;      /* the frame that --png saves unless it is told another */
   bool relocates; /* needs GL_SILK_fragment_relocation */
   void (*prepare)(const struct example_frame *frame);
   void (*step)(const struct example_frame *frame); /* optional: from the frame before to this */
   void (*draw)(const struct example_frame *frame);
   void (*report)(void); /* optional: prints the last frame's results */
};

extern const struct example example_histogram, example_displacement, example_particles,
   example_flow, example_fur, example_curves, example_explosion, example_transparency;

_Noreturn void example_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Shaders. */

#define GLSL(...) #__VA_ARGS__

enum example_space {
   EXAMPLE_FLAT,  /* vertices are in clip space */
   EXAMPLE_WORLD, /* they go through the camera */
};

/* Links a fragment shader, after `shared` and the prelude in harness/shaders.c. */
GLuint example_program(enum example_space space, const char *shared, const char *fragment);

/* Binds a program and sets the prelude's uniforms. An example's own start at location 0. */
void example_use(GLuint program, const struct example_frame *frame);

/* Targets. */

/* A texture, and a framebuffer object that draws to it. It starts as zeros. */
struct example_target {
   GLuint texture, framebuffer;
   int width_px, height_px;
};

struct example_target example_target(int width_px, int height_px, GLenum format);
void example_draw_to(const struct example_target *target);
void example_draw_to_window(const struct example_frame *frame);

/* Loads a binary PPM file into a new texture, and gives its size. */
GLuint example_load_image(const char *path, int *width_px, int *height_px);

/* Drawing. */

#define EXAMPLE_FOV_DEGREES 30

/* Looks at the origin from `distance`, after turning the world about y and then about x. */
void example_camera(float aspect, float yaw_degrees, float pitch_degrees, float distance);

/* The square from -1 to 1 in x and y. */
void example_square(int instances);

/* A surface over the unit square, drawn with normals. */
typedef void example_surface_fn(float u, float v, float position[3]);
void example_surface(example_surface_fn *surface, int columns, int rows);
void example_unit_sphere(float u, float v, float position[3]);
