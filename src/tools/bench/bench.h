/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The benchmark's scenes, drawn through plain OpenGL on whichever driver is loaded. */
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <stdbool.h>

/* Indexed triangles in buffers, with a position and a normal for each vertex. */
struct bench_mesh {
   GLuint array;
   int index_count;
};

/* Scaled to fit the cube from -1 to 1. Exits if the file cannot be used. */
struct bench_mesh bench_load_obj(const char *path);

/* A surface over the unit square. */
typedef void bench_surface_fn(float u, float v, float position[3]);
struct bench_mesh bench_tessellate(bench_surface_fn *surface, int columns, int rows);

struct bench_scene {
   const char *name, *description;
   const char *file, *package; /* the mesh that it needs, if any, and Debian's package for that */
   int size_px;                /* 0 for the size that is asked for */
   void (*prepare)(const struct bench_scene *scene);
   void (*draw)(void);
};

/* Ends with an entry that has no name. */
extern const struct bench_scene bench_scenes[];

/* Sets the camera for the frames that follow. */
void bench_aim(float angle, float aspect);

struct bench_request {
   const struct bench_scene *scene;
   const char *driver, *picture; /* `picture` may be NULL */
   int width_px, height_px, samples;
};

/* Prints the median milliseconds of a frame, those to the first frame, and the peak megabytes. */
void bench_measure(const struct bench_request *request);

_Noreturn void bench_fail(const char *what, const char *detail);
