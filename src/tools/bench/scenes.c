/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include <math.h>
#include <string.h>

#include "tools/bench/bench.h"
#include "tools/bench/scatter.h"

#define TAU 6.2831853f

#define BUNNY .file = "/usr/share/glmark2/models/bunny.obj", .package = "glmark2-data"
#define WUSON .file = "/usr/share/assimp/models/OBJ/WusonOBJ.obj", .package = "assimp-testmodels"

enum { CAMERA, PLACE, TINT };

static struct bench_mesh mesh, ground;
static GLuint lit, leafy;
static int pebble_count = 10000;

static const char vertex_source[] =
   "#version 430\n"
   "layout(location = 0) in vec3 position; layout(location = 1) in vec3 normal;\n"
   "layout(location = 0) uniform vec3 camera; layout(location = 1) uniform vec4 place;\n"
   "out vec3 to_eye, facing; out vec2 flat_position;\n"
   "void main() {\n"
   "   mat3 view = mat3(1, 0, 0, 0, .9, .436, 0, -.436, .9) *\n"
   "               mat3(camera.x, 0, -camera.y, 0, 1, 0, camera.y, 0, camera.x);\n"
   "   to_eye = vec3(0, 0, 3) - view * (position * place.w + place.xyz);\n"
   "   facing = view * normal;\n"
   "   flat_position = position.xy + position.z;\n"
   "   gl_Position = vec4(-2.4 * to_eye.xy / vec2(camera.z, 1), to_eye.z * 1.01 - .2, to_eye.z);\n"
   "}\n";

#define FRAGMENT_HEAD                                                   \
   "#version 430\n"                                                     \
   "layout(location = 2) uniform vec4 tint; uniform sampler2D image;\n" \
   "in vec3 to_eye, facing; in vec2 flat_position; out vec4 result;\n"

static const char lit_source[] = FRAGMENT_HEAD
   "void main() {\n"
   "   vec3 n = normalize(gl_FrontFacing ? facing : -facing), light = vec3(.48, .6, .64);\n"
   "   float shine = pow(max(dot(n, normalize(light + normalize(to_eye))), 0), 30);\n"
   "   result = vec4(tint.rgb * (.2 + .8 * max(dot(n, light), 0)) + .5 * shine, tint.a);\n"
   "}\n";

static const char leafy_source[] =
   FRAGMENT_HEAD "void main() {\n"
                 "   result = tint * texture(image, flat_position * 2);\n"
                 "   if (result.a < .5) discard;\n"
                 "}\n";

void
bench_aim(float angle, float aspect)
{
   if (lit)
      glProgramUniform3f(lit, CAMERA, cosf(angle), sinf(angle), aspect);
   if (leafy)
      glProgramUniform3f(leafy, CAMERA, cosf(angle), sinf(angle), aspect);
}

static void
draw_mesh(struct bench_mesh which, float x, float y, float z, float scale)
{
   glBindVertexArray(which.array);
   glUniform4f(PLACE, x, y, z, scale);
   glDrawElements(GL_TRIANGLES, which.index_count, GL_UNSIGNED_INT, NULL);
}

static void
set_tint(int number, float alpha)
{
   const float hue = 2.4f * (float)number;
   glUniform4f(TINT, 0.65f + 0.3f * cosf(hue), 0.65f + 0.3f * cosf(hue - 2),
               0.65f + 0.3f * cosf(hue - 4), alpha);
}

/* Copies on a sunflower spiral, which fills a disc evenly. */
static void
draw_crowd(int count, float radius, float scale, float alpha)
{
   for (int i = 0; i < count; i++) {
      const float distance = radius * sqrtf(((float)i + 0.5f) / (float)count),
                  turn = 2.39996f * (float)i;
      set_tint(i, alpha);
      draw_mesh(mesh, distance * cosf(turn), 0, distance * sinf(turn), scale);
   }
}

static void
spring(float u, float v, float position[3])
{
   const float turn = 14 * TAU * v, radius = 0.3f + 0.012f * cosf(TAU * u);
   position[0] = radius * cosf(turn);
   position[1] = 2 * v - 1 + 0.012f * sinf(TAU * u);
   position[2] = radius * sinf(turn);
}

static void
sphere(float u, float v, float position[3])
{
   position[0] = sinf(TAU / 2 * v) * sinf(TAU * u);
   position[1] = -cosf(TAU / 2 * v);
   position[2] = sinf(TAU / 2 * v) * cosf(TAU * u);
}

static void
hills(float u, float v, float position[3])
{
   position[0] = 8 * v - 4;
   position[1] = 0.1f * sinf(17 * u) * cosf(13 * v) - 0.3f;
   position[2] = 8 * u - 4;
}

static void
prepare_lit(const struct bench_request *request)
{
   if (request->scene->file)
      mesh = bench_load_obj(request->scene->file);
   lit = bench_link(vertex_source, lit_source);
   glEnable(GL_DEPTH_TEST);
   glEnable(GL_CULL_FACE);
}

static void
draw_one(void)
{
   set_tint(0, 1);
   draw_mesh(mesh, 0, 0, 0, 1);
}

static void
draw_herd(void)
{
   draw_crowd(15, 1.4f, 0.33f, 1);
}

static void
prepare_springs(const struct bench_request *request)
{
   mesh = bench_tessellate(spring, 6, 700);
   prepare_lit(request);
}

static void
draw_springs(void)
{
   draw_crowd(60, 1.3f, 0.6f, 1);
}

static void
prepare_bubbles(const struct bench_request *request)
{
   mesh = bench_tessellate(sphere, 40, 20);
   prepare_lit(request);
   glDisable(GL_CULL_FACE);
   glEnable(GL_BLEND);
   glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
}

/* Tested against depth, as the screen door needs, but not written to it. */
static void
draw_bubbles(void)
{
   glDepthMask(GL_FALSE);
   draw_crowd(20, 1.1f, 0.4f, 0.25f);
   glDepthMask(GL_TRUE);
}

/* Round holes in a chequered sheet. */
static void
upload_image(void)
{
   enum { SIZE = 512 };
   static GLubyte texels[SIZE][SIZE][4];
   for (int i = 0; i < SIZE * SIZE; i++) {
      const int x = i % SIZE, y = i / SIZE, dx = x % 128 - 64, dy = y % 128 - 64;
      for (int c = 0; c < 3; c++)
         texels[y][x][c] = (x ^ y) & 16 ? 255 : 150;
      texels[y][x][3] = dx * dx + dy * dy < 50 * 50 ? 0 : 255;
   }
   glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIZE, SIZE, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
   glGenerateMipmap(GL_TEXTURE_2D);
   glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
}

static void
prepare_lace(const struct bench_request *request)
{
   (void)request;
   mesh = bench_tessellate(sphere, 24, 12);
   ground = bench_tessellate(hills, 60, 60);
   leafy = bench_link(vertex_source, leafy_source);
   upload_image();
   glEnable(GL_DEPTH_TEST);
}

static void
draw_lace(void)
{
   draw_crowd(16, 1.3f, 0.3f, 1);
   draw_mesh(ground, 0, 0, 0, 1);
}

static void
draw_outline(void)
{
   glEnable(GL_POLYGON_OFFSET_FILL);
   glPolygonOffset(1, 1);
   draw_crowd(5, 1.1f, 0.8f, 1);
   glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
   draw_crowd(5, 1.1f, 0.8f, 1);
   glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
}

static void
prepare_pebbles(const struct bench_request *request)
{
   mesh = bench_tessellate(sphere, 3, 2);
   prepare_lit(request);
}

static void
draw_pebbles(void)
{
   draw_crowd(pebble_count, 1.5f, 0.012f, 1);
}

static void
prepare_video(const struct bench_request *request)
{
   (void)request;
   bench_link("#version 430\nout vec2 at;\n"
              "void main() { at = vec2(gl_VertexID % 2, gl_VertexID / 2); gl_Position = vec4(at "
              "* 2 - 1, 0, 1); }",
              "#version 430\nin vec2 at; uniform sampler2D image; out vec4 result;\n"
              "void main() { result = texture(image, at); }");
   upload_image();
   glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
}

static void
draw_video(void)
{
   glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

static void
prepare_triangles(const struct bench_request *request)
{
   const float density = sqrtf((float)request->load);
   mesh = bench_tessellate(sphere, (int)(316 * density), (int)(158 * density));
   prepare_lit(request);
}

static void
prepare_draws(const struct bench_request *request)
{
   prepare_pebbles(request);
   pebble_count = 5000 * request->load;
}

static void
prepare_pixels(const struct bench_request *request)
{
   mesh = bench_tessellate(sphere, 40, 20);
   prepare_lit(request);
}

const struct bench_scene bench_scenes[] = {
   {"bunny", "the Stanford bunny, 70k triangles", prepare_lit, draw_one, BUNNY},
   {"herd", "15 bunnies, 1M triangles", prepare_lit, draw_herd, BUNNY},
   {"springs", "thin coils, 500k triangles", prepare_springs, .draw = draw_springs},
   {"bubbles", "20 blended spheres", prepare_bubbles, .draw = draw_bubbles},
   {"lace", "trilinear cut-outs", prepare_lace, .draw = draw_lace},
   {"outline", "wireframe over an offset surface", prepare_lit, draw_outline, WUSON},
   {"pebbles", "10,000 small draws", prepare_pebbles, .draw = draw_pebbles},
   {"video", "one textured quad", prepare_video, .draw = draw_video},
   {"thumbnail", "an 84x84 frame", prepare_lit, draw_one, WUSON, .size_px = 84},
   {"triangles", "a sphere of 100k triangles, times the load", prepare_triangles, .draw = draw_one},
   {"draws", "5,000 small draws, times the load", prepare_draws, .draw = draw_pebbles},
   {"pixels", "15 spheres in 640x640 pixels, times the load", prepare_pixels, draw_herd,
    .size_px = 640, .grows_in_pixels = true},
   {"histogram", "a million pixels counted into 256 bins", bench_prepare_histogram, bench_scatter,
    .size_px = BENCH_SCATTER_PX, .format = GL_R32F, .read = bench_read_histogram,
    .is_right = bench_histogram_is_right},
   {"shuffle", "a million pixels moved to random places", bench_prepare_shuffle, bench_scatter,
    .size_px = BENCH_SCATTER_PX, .format = GL_RGBA8, .is_right = bench_shuffle_is_right},
   {0},
};

const struct bench_scene *
bench_find_scene(const char *name)
{
   for (const struct bench_scene *scene = bench_scenes; scene->name; scene++) {
      if (!strcmp(scene->name, name))
         return scene;
   }
   bench_fail("see --help for the scenes; there is no ", name);
}
