/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "tools/bench/scatter.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = BENCH_SCATTER_PX, PIXELS = SIDE * SIDE, BINS = 256 };

static uint32_t image[PIXELS];
static bool relocates;

/* Each scene's GLSL defines target(texel), which is a pixel, and color(source pixel). */
static const char histogram_source[] = "uvec2 target(uint texel) { return uvec2(texel, 0); }\n"
                                       "vec4 color(ivec2 from) { return vec4(1); }\n";

static const char shuffle_source[] =
   "uvec2 target(uint texel) { return uvec2(texel % side, texel / side); }\n"
   "vec4 color(ivec2 from) { return vec4(from & 255, from >> 8) / 255; }\n";

static const char triangle_source[] =
   "#version 430\n"
   "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }";

static const char relocating_main[] =
   "out vec4 result;\n"
   "void main() {\n"
   "   ivec2 from = ivec2(gl_FragCoord);\n"
   "   gl_FragPositionSILK = vec2(target(texelFetch(image, from, 0).x)) + .5;\n"
   "   result = color(from);\n"
   "}\n";

static const char point_main[] =
   "flat out vec4 tint;\n"
   "void main() {\n"
   "   ivec2 from = ivec2(uint(gl_VertexID) % side, uint(gl_VertexID) / side);\n"
   "   vec2 to = vec2(target(texelFetch(image, from, 0).x)) + .5;\n"
   "   gl_Position = vec4(to * 2 / side - 1, 0, 1);\n"
   "   tint = color(from);\n"
   "}\n";

static const char point_fragment_source[] = "#version 430\n"
                                            "flat in vec4 tint; out vec4 result;\n"
                                            "void main() { result = tint; }\n";

static uint32_t
next_random(void)
{
   static uint64_t state = 1;
   state = state * 6364136223846793005u + 1442695040888963407u;
   return state >> 32;
}

static void
prepare(const struct bench_request *request, const char *functions)
{
   relocates = !strcmp(request->driver, "silkpipe");
   if (relocates && !strstr((const char *)glGetString(GL_EXTENSIONS), "SILK_fragment_relocation")) {
      fputs("silkpipe-bench: this build lacks GL_SILK_fragment_relocation\n", stderr);
      exit(BENCH_UNAVAILABLE);
   }
   char source[1024];
   snprintf(source, sizeof(source),
            "#version 430\n%sconst uint side = %du; uniform usampler2D image;\n%s%s",
            relocates ? "#extension GL_SILK_fragment_relocation : require\n" : "", SIDE, functions,
            relocates ? relocating_main : point_main);
   bench_link(relocates ? triangle_source : source, relocates ? source : point_fragment_source);

   glTexImage2D(GL_TEXTURE_2D, 0, GL_R32UI, SIDE, SIDE, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, image);
   glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
   glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
   glClearColor(0, 0, 0, 0);
}

void
bench_scatter(void)
{
   glDrawArrays(relocates ? GL_TRIANGLES : GL_POINTS, 0, relocates ? 3 : PIXELS);
}

/* The image is a noisy ramp, so that neighbours fall into nearby bins as in a photograph. */
void
bench_prepare_histogram(const struct bench_request *request)
{
   for (unsigned i = 0; i < PIXELS; i++)
      image[i] = (i % SIDE + i / SIDE) * (BINS - 32) / (2 * SIDE) + next_random() % 32;
   prepare(request, histogram_source);
   glEnable(GL_BLEND);
   glBlendFunc(GL_ONE, GL_ONE);
}

void
bench_read_histogram(void *pixels)
{
   glReadPixels(0, 0, BINS, 1, GL_RED, GL_FLOAT, pixels);
}

bool
bench_histogram_is_right(const void *pixels)
{
   const float *counts = pixels;
   float wanted[BINS] = {0};
   for (unsigned i = 0; i < PIXELS; i++)
      wanted[image[i]]++;
   for (unsigned bin = 0; bin < BINS; bin++) {
      if (counts[bin] != wanted[bin])
         return false;
   }
   return true;
}

/* The image is a permutation, so the picture does not depend on the order of landing. */
void
bench_prepare_shuffle(const struct bench_request *request)
{
   for (unsigned i = 0; i < PIXELS; i++) {
      const unsigned other = next_random() % (i + 1);
      image[i] = image[other];
      image[other] = i;
   }
   prepare(request, shuffle_source);
}

bool
bench_shuffle_is_right(const void *pixels)
{
   const GLubyte(*colors)[4] = pixels;
   for (unsigned i = 0; i < PIXELS; i++) {
      const GLubyte *color = colors[image[i]];
      if (color[0] + 256u * color[2] != i % SIDE || color[1] + 256u * color[3] != i / SIDE)
         return false;
   }
   return true;
}
