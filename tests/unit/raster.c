/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Properties of the geometry and tile kernels, for the instruction set that is the argument.
 *
 * The kernels run without a JIT. Vertices arrive as window coordinates, and C functions stand in
 * for the fragment shader, which passes on a number, and for blending, which adds it.
 */
#include <string.h>

#include "base/cpu.h"
#include "check.h"
#include "config/settings.h"
#include "geometry/worker.h"
#include "surface/contents.h"
#include "tile/run.h"

enum { SIZE = 80, TILES = 3, MAX_TRIANGLES = 1024 };

struct vertex {
   float position[4];
   uint32_t number[4];
};

struct options {
   unsigned samples, debug, depth_func;
   bool adds, bottom_edge_rule;
};

typedef uint32_t picture[SIZE][SIZE][SILK_MAX_SAMPLES][2]; /* colour and depth */

static silk_geometry_fn *run_geometry;
static silk_tile_fn *run_tile;
static struct vertex vertices[3 * MAX_TRIANGLES];
static unsigned vertex_count;

static void
pass_number(const void *argument)
{
   const struct silk_shade_call *call = argument;
   call->out[SILK_OUT_COLORS] = call->in[SILK_IN_USER];
}

static void
replace_color(const void *argument)
{
   const struct silk_blend_call *call = argument;
   memcpy(call->out, call->source, call->lanes * sizeof(uint32_t));
}

static void
add_color(const void *argument)
{
   const struct silk_blend_call *call = argument;
   replace_color(call);
   for (unsigned i = 0; i < call->lanes; i++)
      call->out[i] += call->destination[i];
}

static void
add_to_samples(const void *argument)
{
   const struct silk_sample_blend_call *call = argument;
   for (const struct silk_write *write = call->writes; write < call->writes + call->write_count;
        write++) {
      uint32_t *samples = &call->samples[(size_t)SILK_MAX_SAMPLES * write->pixel], source;
      memcpy(&source, &call->source[write->lane], sizeof(source));
      for (unsigned s = 0; s < call->sample_count; s++) {
         const uint32_t old =
            call->expanded[write->pixel] ? samples[s] : call->pixels[write->pixel];
         samples[s] = old + (write->mask >> s & 1 ? source : 0);
      }
      call->pixels[write->pixel] = samples[0];
      if (write->mask != call->compressing)
         call->expanded[write->pixel] = -1;
   }
}

static void
run_kernels(const struct silk_target *target, const struct silk_draw *draw, unsigned debug)
{
   static struct silk_geometry_worker geometry;
   static struct silk_tile_worker tiles;
   static struct silk_job job;
   struct silk_draw_range range = {draw, .length = vertex_count,
                                   .primitive_count = vertex_count / 3, .instance_count = 1};

   geometry.grid = target->grid;
   job.ranges = (struct silk_array){&range, sizeof(range), sizeof(range)};
   run_geometry(&geometry, &job);
   job.ranges = (struct silk_array){0};
   const struct silk_pass pass = {target, &job, .job_count = 1};
   silk_tile_worker_init(&tiles, debug, false);
   silk_tile_worker_aim(&tiles, &pass);
   for (unsigned bin = 0; bin < TILES * TILES; bin++)
      run_tile(&tiles, bin);
   CHECK(!geometry.failed && !tiles.tally.failed, "out of memory");
}

static void
draw_into(const struct silk_target *target, struct options options)
{
   static union {
      struct silk_linkage linkage;
      char room[sizeof(struct silk_linkage) + sizeof(struct silk_linked_varying)];
   } one = {.linkage.count = 1};
   one.linkage.varyings[0] = (struct silk_linked_varying){.varying = {.interpolation = SILK_FLAT,
                                                                      .count = 1,
                                                                      .reg = SILK_IN_USER},
                                                          .link = {4, 5, 6, 7}};
   const struct silk_viewport viewport = {{1, 1, 1}, {0}, {0, 0, SIZE, SIZE}, 0, 1};

   struct silk_geometry_state geometry = {
      .linkage = &one.linkage,
      .viewports = &viewport,
      .sample_radius_sub = target->pattern->sample_radius_sub,
      .is_plain = {[2] = !(options.debug & SILK_DEBUG_NO_CULL)},
   };
   for (int i = 0; i < SILK_CONTROLS; i++)
      geometry.control_regs[i] = (int16_t)(i < 4 ? i : -1);

   static const struct silk_shader_info info;
   const struct silk_jit_funcs shader = {.run = pass_number},
                               blend = {options.adds ? add_color : replace_color, add_to_samples};
   const struct silk_tests tests = {.depth = true,
                                    .writes_depth = true,
                                    .depth_func = options.depth_func};
   const struct silk_fragment_state state = {
      .attachments_used = 1 | 1 << SILK_DEPTH,
      .attachments_written = 1 | 1 << SILK_DEPTH,
      .kernels = silk_choose_kernels(
         &(struct silk_kernel_facts){.early = tests,
                                     .draw_samples = options.samples,
                                     .target_samples = options.samples,
                                     .compresses = !(options.debug & SILK_DEBUG_NO_COMPRESS)}),
      .raster = {&viewport, target->pattern, .sample_mask = (1u << options.samples) - 1,
                 .bottom_edge_rule = options.bottom_edge_rule},
      .zs = {.order = {.hides = !options.adds, .skippable = true},
             .early = tests,
             .keeps_planes = true},
      .shading = {.shader = &shader, .info = &info, .linkage = &one.linkage},
      .output = {.outputs = {{.code = &blend, .written = true, .reads_destination = options.adds}},
                 .output_count = 1},
   };

   struct silk_attribute attributes[2];
   for (unsigned i = 0; i < 2; i++) {
      attributes[i] =
         (struct silk_attribute){.data = (const uint8_t *)vertices + i * sizeof(float[4]),
                                 .stride_B = sizeof(vertices[0]),
                                 .count = vertex_count,
                                 .reg = SILK_IN_USER + 4 * i,
                                 .words = 4};
   }
   const struct silk_draw draw = {.state = &geometry,
                                  .fragment = &(struct silk_fragment_draw){.state = &state},
                                  .attributes = attributes,
                                  .attribute_count = 2,
                                  .mode = MESA_PRIM_TRIANGLES};
   run_kernels(target, &draw, options.debug);
}

static void
render(struct options options, picture out)
{
   struct silk_target target = {
      .grid = {TILES, TILES, 1},
      .pattern = silk_pattern_default(options.samples),
      .depth_format = {0xffffff, false},
   };
   struct silk_msaa_surface *msaa_surfaces[2];
   for (unsigned i = 0; i < 2; i++) {
      msaa_surfaces[i] = silk_msaa_create(SIZE, SIZE, 1, 1, target.pattern,
                                          i ? target.depth_format : (struct silk_depth_format){0});
      target.attachments[i ? SILK_DEPTH : 0] =
         (struct silk_attachment){msaa_surfaces[i], .layers = 1, .words = 1, .clear = true,
                                  .clear_value = {i * 0x800000}};
   }
   draw_into(&target, options);

   memset(out, 0, sizeof(picture));
   for (unsigned i = 0; i < 2; i++) {
      for (unsigned at = 0; at < SIZE * SIZE * options.samples; at++) {
         const unsigned s = at % options.samples, x = at / options.samples % SIZE,
                        y = at / options.samples / SIZE;
         silk_msaa_fetch(msaa_surfaces[i], x, y, 0, s, &out[y][x][s][i]);
      }
      silk_storage_unref(silk_msaa_storage(msaa_surfaces[i]));
   }
}

static void
add_vertex(const float at[2], float z, uint32_t number)
{
   vertices[vertex_count++] = (struct vertex){{at[0], at[1], z, 1}, {number}};
}

/* On a grid of 1/32 pixel, edges pass exactly through samples all the time. */
static float
on_grid(float position)
{
   return (float)(int)(position * 32) / 32;
}

/* A jittered mesh whose rim is far outside the target, and in places outside the guard band. */
static void
make_mesh(uint64_t *seed, int cells, float rim)
{
   float at[22][22][2];
   const float step = (float)SIZE / (float)cells;
   for (int i = 0; i < (cells + 1) * (cells + 1); i++) {
      const int place[2] = {i % (cells + 1), i / (cells + 1)};
      for (int axis = 0; axis < 2; axis++) {
         const float jitter = random_below(seed, 3) ? random_between(seed, -0.2f, 0.2f) : 0;
         float *out = &at[place[1]][place[0]][axis];
         *out = on_grid(step * ((float)place[axis] + jitter) + 1.0f / 32);
         *out = place[axis] == 0 ? -rim : place[axis] == cells ? SIZE + rim : *out;
      }
   }

   vertex_count = 0;
   for (int i = 0; i < cells * cells; i++) {
      const int x = i % cells, y = i / cells;
      const float *corners[] = {at[y][x], at[y][x + 1], at[y + 1][x + 1],
                                at[y][x], at[y + 1][x], at[y + 1][x + 1]};
      for (unsigned k = 0; k < SILK_COUNT(corners); k++)
         add_vertex(corners[k], 0.5f, 1);
   }
}

static void
check_watertight(uint64_t seed, struct options options)
{
   static const float rims[] = {3, 300, 6000, 40000};
   static picture hits;
   const float rim = rims[seed % 4];
   make_mesh(&seed, rim > 3 ? 2 : 2 + random_below(&seed, 20), rim);
   render(options, hits);
   for (unsigned i = 0; i < SIZE * SIZE * options.samples; i++) {
      const unsigned s = i % options.samples, x = i / options.samples % SIZE,
                     y = i / options.samples / SIZE;
      CHECK(hits[y][x][s][0] == 1, "pixel %u, %u, sample %u of %u: %u hits", x, y, s,
            options.samples, hits[y][x][s][0]);
   }
}

static void
make_soup(uint64_t *seed, unsigned triangles)
{
   static const float sizes[] = {0.7f, 3, 12, 40, 400, 6000};
   vertex_count = 0;
   for (unsigned i = 0; i < triangles; i++) {
      const float size = sizes[random_below(seed, SILK_COUNT(sizes))];
      const float x = random_between(seed, 0, SIZE), y = random_between(seed, 0, SIZE);
      const bool repeats = i && !random_below(seed, 8);
      for (unsigned k = 0; k < 3; k++) {
         const float at[2] = {on_grid(x + random_between(seed, -size, size)),
                              on_grid(y + random_between(seed, -size, size))};
         const float *again = repeats ? vertices[vertex_count - 3].position : NULL;
         add_vertex(again ? again : at, again ? again[2] : random_between(seed, -0.1f, 1.1f),
                    i + 1);
      }
   }
}

/* The definition: the sample, nudged right and then down or up, is strictly inside. */
static bool
is_inside(const struct vertex *v, int64_t x_sub, int64_t y_sub, bool bottom_edge_rule)
{
   int signs = 0;
   for (unsigned k = 0; k < 3; k++) {
      const float *a = v[k].position, *b = v[(k + 1) % 3].position;
      const int64_t dx = (int64_t)((b[0] - a[0]) * 256), dy = (int64_t)((b[1] - a[1]) * 256);
      int64_t side = dx * (y_sub - (int64_t)(a[1] * 256)) - dy * (x_sub - (int64_t)(a[0] * 256));
      side = side ? side : dy ? -dy : bottom_edge_rule ? -dx : dx;
      signs += (side > 0) - (side < 0);
   }
   return signs == 3 || signs == -3;
}

static void
check_coverage(uint64_t seed, struct options options)
{
   static picture sums;
   const struct silk_pattern *pattern = silk_pattern_default(options.samples);
   make_soup(&seed, 30);
   render(options, sums);
   for (unsigned i = 0; i < SIZE * SIZE * options.samples; i++) {
      const int s = (int)(i % options.samples), x = (int)(i / options.samples % SIZE),
                y = (int)(i / options.samples / SIZE);
      uint32_t wanted = 0;
      for (const struct vertex *v = vertices; v < vertices + vertex_count; v += 3)
         wanted +=
            v->number[0] * is_inside(v, 256 * x + 128 + pattern->x_sub[s],
                                     256 * y + 128 + pattern->y_sub[s], options.bottom_edge_rule);
      CHECK(sums[y][x][s][0] == wanted, "pixel %d, %d, sample %d of %u", x, y, s, options.samples);
   }
}

static void
check_fast_equals_plain(uint64_t seed, struct options options)
{
   static picture fast, plain;
   options.depth_func = 1 + seed % 7;
   options.adds = random_below(&seed, 2);
   make_soup(&seed, 150);
   render(options, fast);
   options.debug = SILK_DEBUG_PLAIN;
   render(options, plain);
   CHECK(!memcmp(fast, plain, sizeof(fast)), "%u samples, depth function %u", options.samples,
         options.depth_func);
}

int
main(int argc, char **argv)
{
   CHECK(argc == 2, "name an instruction set, or lanes16");
   run_geometry = silk_geometry_run_lanes16;
   run_tile = silk_tile_run_lanes16;
   for (enum silk_isa isa = 0; isa < SILK_ISA_COUNT; isa++) {
      if (strcmp(argv[1], silk_isa_name(isa)) != 0)
         continue;
      CHECK(silk_cpu_has_isa(isa), "this CPU lacks %s", argv[1]);
      run_geometry = SILK_PICK_KERNEL(silk_geometry_run, isa);
      run_tile = SILK_PICK_KERNEL(silk_tile_run, isa);
   }

   for (unsigned samples = 1; samples <= SILK_MAX_SAMPLES; samples *= 2) {
      for (unsigned seed = 0; seed < 14; seed++) {
         const struct options options = {samples, 0, PIPE_FUNC_ALWAYS, true, seed / 4 % 2};
         check_watertight(seed + 100 * samples, options);
         check_coverage(seed + 100 * samples, options);
         check_fast_equals_plain(seed + 100 * samples, options);
      }
   }
   return 0;
}
