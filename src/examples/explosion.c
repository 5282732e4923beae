/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* An explosion (Vragments, section 5.7). The mesh is a whole sphere in every frame. Its fragments
 * group themselves into shards that fly and spin, and those on the cracks leave as sparks. */
#include <math.h>

#include "examples/example.h"

/* clang-format off */
static const char shared[] = GLSL(
   layout(location = 0) uniform float blast; /* 0 while the planet is whole */
);

static const char fire_shader[] = GLSL(
   void main() {
      vec2 at = (gl_FragCoord.xy - window / 2) / window.y;
      float rays = 0.7 + 0.6 * clouds(5 * at / (length(at) + 0.02) + 20);
      float heat = 22 * blast * exp(-2 * blast - length(at) * 11 / rays);
      color = vec4(1 - exp(-vec3(0.035, 0.025, 0.03) - heat * vec3(1.6, 0.6, 0.2)), 1);
   }
);

static const char shard_shader[] = GLSL(
   const int shards = 72;

   vec3 spin(vec3 point, vec3 axis, float angle) {
      return mix(axis * dot(axis, point), point, cos(angle)) + cross(axis, point) * sin(angle);
   }

   /* The nearest of the shards' centres, and how much nearer it is than the next. */
   int find_shard(vec3 point, out float margin) {
      int nearest = 0;
      vec2 best = vec2(-1);
      for (int i = 0; i < shards; i++) {
         float closeness = dot(point, spiral_point(i, shards));
         nearest = closeness > best.x ? i : nearest;
         best = vec2(max(best.x, closeness), max(best.y, min(best.x, closeness)));
      }
      margin = best.x - best.y;
      return nearest;
   }

   vec3 crust(vec3 point, vec3 normal) {
      float land = clouds(2.2 * point.xy + 1.7 * point.z + 11);
      vec3 paint = mix(vec3(0.05, 0.25, 0.65), vec3(0.25, 0.65, 0.45), smoothstep(0.5, 0.53, land));
      float weather = smoothstep(0.55, 0.8, clouds(point.zy * vec2(3, 7) + point.x + 30));
      float light = 0.3 + 0.85 * max(dot(normal, vec3(-0.5, 0.5, 0.7)), 0);
      return mix(paint, vec3(0.8, 0.9, 1), weather) * light;
   }

   void main() {
      float margin;
      vec3 point = normalize(place);
      int shard = find_shard(normalize(point + 0.035 * sin(11 * point.yzx)), margin);
      vec3 centre = spiral_point(shard, shards);
      vec3 axis = spiral_point(shard * 29 % shards, shards);
      float angle = blast * (0.4 + random(shard, 0));
      float flown = blast * (0.6 + 1.2 * random(shard, 1));
      vec3 moved = centre * (1 + flown) + spin(point - centre, axis, angle);

      /* A neighbour may be on another shard, so follow the steps to it with this shard's spin. */
      vec3 landing = project(moved), normal = gl_NormalMatrix * spin(point, axis, angle);
      vec2 step_x = project(moved + spin(dFdx(point), axis, angle)).xy - landing.xy;
      vec2 step_y = project(moved + spin(dFdy(point), axis, angle)).xy - landing.xy;
      gl_FragSizeSILK = min(1.1 * closing_size(step_x, step_y), 4);

      vec3 lava = vec3(1.1, 0.38, 0.08) * (0.15 + clouds(7 * point.xy + 5 * point.z + 20));
      bool outside = dot(normal, (gl_ModelViewMatrix * vec4(moved, 1)).xyz) < 0;
      color = vec4(outside ? crust(point, normal) : lava, 1);

      if (margin < 0.009 * min(8 * blast, 1)) {
         int spark = int(gl_FragCoord.x) + 4099 * int(gl_FragCoord.y);
         float speed = random(spark, 0);
         vec3 scatter = vec3(random(spark, 1), random(spark, 2), random(spark, 3)) - 0.5;
         landing = project(point + blast * (4 * speed * speed * point + 0.3 * scatter));
         gl_FragSizeSILK = 0.5 + 0.9 * pow(random(spark, 4), 4);
         color = vec4(1, 0.9 - 0.5 * speed, 0.55 - 0.45 * speed, 1);
      }
      gl_FragPositionSILK = landing.xy;
      gl_FragDepth = landing.z;
   }
);
/* clang-format on */

static GLuint fire_program, shard_program;

static void
prepare(const struct example_frame *frame)
{
   (void)frame;
   fire_program = example_program(EXAMPLE_FLAT, shared, fire_shader);
   shard_program = example_program(EXAMPLE_WORLD, shared, shard_shader);
}

static void
draw(const struct example_frame *frame)
{
   /* Whole for half a second, then slowing as it spreads; again every four seconds. */
   const float blast = logf(1 + fmaxf(fmodf(frame->seconds, 4) - 0.5f, 0));
   glClear(GL_DEPTH_BUFFER_BIT);
   example_use(fire_program, frame);
   glUniform1f(0, blast);
   example_square(1);

   example_camera((float)frame->width_px / (float)frame->height_px, 0, 20, 7.5f);
   example_use(shard_program, frame);
   glUniform1f(0, blast);
   glEnable(GL_DEPTH_TEST);
   example_surface(example_unit_sphere, 64, 32);
   glDisable(GL_DEPTH_TEST);
}

const struct example example_explosion = {
   .name = "explosion",
   .description = "a sphere that bursts into shards and sparks",
   .still = 56,
   .relocates = true,
   .prepare = prepare,
   .draw = draw,
};
