/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/bench/bench.h"

enum { MAX_VERTICES = 1 << 19, MAX_INDICES = 1 << 22 };

/* Position, then normal. */
static float vertices[MAX_VERTICES][6];
static unsigned indices[MAX_INDICES];
static unsigned vertex_count, index_count;

static void
add_triangle(unsigned a, unsigned b, unsigned c)
{
   if (index_count + 3 > MAX_INDICES || a >= vertex_count || b >= vertex_count || c >= vertex_count)
      bench_fail("a mesh is too large or names a missing vertex", "");
   const unsigned corners[3] = {a, b, c};
   for (int axis = 0; axis < 3; axis++) {
      const int u = (axis + 1) % 3, v = (axis + 2) % 3;
      const float normal = (vertices[b][u] - vertices[a][u]) * (vertices[c][v] - vertices[a][v]) -
                           (vertices[b][v] - vertices[a][v]) * (vertices[c][u] - vertices[a][u]);
      for (int k = 0; k < 3; k++)
         vertices[corners[k]][3 + axis] += normal;
      indices[index_count++] = corners[axis];
   }
}

static float *
add_vertex(void)
{
   if (vertex_count == MAX_VERTICES)
      bench_fail("a mesh is too large", "");
   return memset(vertices[vertex_count++], 0, sizeof(vertices[0]));
}

static struct bench_mesh
upload(void)
{
   struct bench_mesh mesh = {.index_count = (int)index_count};
   GLuint buffers[2];
   glGenVertexArrays(1, &mesh.array);
   glBindVertexArray(mesh.array);
   glGenBuffers(2, buffers);
   glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
   glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(vertex_count * sizeof(vertices[0])), vertices,
                GL_STATIC_DRAW);
   glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[1]);
   glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(index_count * sizeof(indices[0])), indices,
                GL_STATIC_DRAW);
   for (GLuint i = 0; i < 2; i++) {
      glEnableVertexAttribArray(i);
      glVertexAttribFormat(i, 3, GL_FLOAT, GL_FALSE, i * sizeof(float[3]));
      glVertexAttribBinding(i, 0);
   }
   glBindVertexBuffer(0, buffers[0], 0, sizeof(vertices[0]));
   vertex_count = index_count = 0;
   return mesh;
}

/* A face is a fan of "vertex/texture/normal" numbers, of which only the first counts. */
static void
read_face(char *text)
{
   unsigned count = 0, first = 0, previous = 0;
   for (char *word; (word = strtok_r(text, " \t\r\n", &text)); count++) {
      const unsigned vertex = strtoul(word, NULL, 10) - 1;
      if (count >= 2)
         add_triangle(first, previous, vertex);
      first = count ? first : vertex;
      previous = vertex;
   }
}

static void
fit_to_cube(void)
{
   float middle[3], radius = 0;
   for (int axis = 0; axis < 3; axis++) {
      float low = INFINITY, high = -INFINITY;
      for (unsigned i = 0; i < vertex_count; i++) {
         low = fminf(low, vertices[i][axis]);
         high = fmaxf(high, vertices[i][axis]);
      }
      middle[axis] = (low + high) / 2;
      radius = fmaxf(radius, (high - low) / 2);
   }
   for (unsigned i = 0; i < 3 * vertex_count; i++)
      vertices[i / 3][i % 3] = (vertices[i / 3][i % 3] - middle[i % 3]) / radius;
}

struct bench_mesh
bench_load_obj(const char *path)
{
   FILE *file = fopen(path, "r");
   if (!file)
      bench_fail("cannot read ", path);
   for (char line[1024]; fgets(line, sizeof(line), file);) {
      char *rest = line + 2;
      if (!strncmp(line, "f ", 2))
         read_face(rest);
      float *vertex = !strncmp(line, "v ", 2) ? add_vertex() : NULL;
      for (int axis = 0; vertex && axis < 3; axis++)
         vertex[axis] = strtof(rest, &rest);
   }
   fclose(file);
   if (!index_count)
      bench_fail("no triangles in ", path);
   fit_to_cube();
   return upload();
}

struct bench_mesh
bench_tessellate(bench_surface_fn *surface, int columns, int rows)
{
   for (int y = 0; y <= rows; y++) {
      for (int x = 0; x <= columns; x++)
         surface((float)x / (float)columns, (float)y / (float)rows, add_vertex());
   }
   for (int i = 0; i < columns * rows; i++) {
      const unsigned corner = i + i / columns, above = corner + columns + 1;
      add_triangle(corner, corner + 1, above + 1);
      add_triangle(corner, above + 1, above);
   }
   return upload();
}
