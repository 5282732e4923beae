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

struct bench_request;

struct bench_scene {
   const char *name, *description;
   void (*prepare)(const struct bench_request *request);
   void (*draw)(void);
   const char *file, *package; /* the mesh that it needs, if any, and Debian's package for that */
   int size_px;                /* 0 for the size that is asked for */
   bool grows_in_pixels;       /* the load multiplies the frame's area */

   /* These are for scenes that compute. They have no depth buffer, and a known right answer. */
   GLenum format;
   void (*read)(void *pixels); /* NULL for the whole frame as RGBA8 */
   bool (*is_right)(const void *pixels);
};

/* Ends with an entry that has no name. */
extern const struct bench_scene bench_scenes[];

/* Exits if there is none of that name. */
const struct bench_scene *bench_find_scene(const char *name);

/* Sets the camera for the frames that follow. */
void bench_aim(float angle, float aspect);

/* Links and uses a program. Exits if it cannot. */
GLuint bench_link(const char *vertex, const char *fragment);

struct bench_request {
   const struct bench_scene *scene;
   const char *driver, *picture; /* `picture` may be NULL */
   int width_px, height_px, samples;
   int load;    /* multiplies the work of the scenes that grow */
   int time_ms; /* how long to draw after the first frame; 0 for that one alone */
   bool stages; /* also split the frame by silkpipe's counters */
};

enum bench_figure {
   BENCH_FRAME_MS, /* the median */
   BENCH_FIRST_MS, /* from before the driver is loaded to the first frame's pixels */
   BENCH_AGAIN_MS, /* the same in a second process, with the first one's shader cache */
   BENCH_PEAK_MB,

   /* Percentages of the frame, which add up to 100. */
   BENCH_SERIAL,
   BENCH_GEOMETRY,
   BENCH_COVERAGE,
   BENCH_SHADING,
   BENCH_STORE,

   /* Percentages of the threads' time in a stage for which they had work. */
   BENCH_GEOMETRY_BALANCE,
   BENCH_TILE_BALANCE,

   BENCH_FIGURES,
};

struct bench_figures {
   double value[BENCH_FIGURES];
};

/* Draws in this process, whose environment must have chosen the driver. */
struct bench_figures bench_measure(const struct bench_request *request);

/* Sorts the values. */
double bench_median(double *values, int count);

/* The exit status when this CPU or build lacks what a measurement needs. A table shows a dash. */
enum { BENCH_UNAVAILABLE = 3 };

_Noreturn void bench_fail(const char *what, const char *detail);
