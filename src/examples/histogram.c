/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Histogram and entropy (Vragments, section 5.1). Each pixel of an image lands on its bin, where
 * blending counts it. Each bin then lands on one pixel, where blending sums the entropy. */
#include <stdio.h>

#include "examples/example.h"

enum { BINS = 256, CHANNELS = 4, GREY = 3 };

/* clang-format off */
static const char shared[] = GLSL(
   layout(binding = 0) uniform sampler2D image;
   layout(binding = 1) uniform sampler2D bins;

   vec4 share(int bin) {
      ivec2 size = textureSize(image, 0);
      return texelFetch(bins, ivec2(bin, 0), 0) / (size.x * size.y);
   }
);

/* Instances 0 to 3 count red, green, blue and grey, each in its own channel. */
static const char count_shader[] = GLSL(
   void main() {
      ivec3 rgb = ivec3(round(255 * texelFetch(image, ivec2(gl_FragCoord.xy), 0).rgb));
      ivec4 levels = ivec4(rgb, (77 * rgb.r + 150 * rgb.g + 29 * rgb.b + 128) >> 8);
      gl_FragPositionSILK = vec2(levels[instance], 0) + 0.5;
      color = vec4(equal(ivec4(instance), ivec4(0, 1, 2, 3)));
   }
);

static const char entropy_shader[] = GLSL(
   void main() {
      vec4 chance = share(int(gl_FragCoord.x));
      gl_FragPositionSILK = vec2(0.5);
      color = -chance * log2(max(chance, 1e-30));
   }
);

/* Hills at dusk, for when there is no --image. */
static const char landscape_shader[] = GLSL(
   void main() {
      float sun = distance(place.xy, vec2(0.3, 0.3 + 0.2 * sin(0.5 * seconds)));
      float up = smoothstep(-0.2, 1.2, place.y);
      vec3 paint = mix(vec3(0.98, 0.62, 0.36), vec3(0.16, 0.2, 0.46), up);
      paint = paint * (0.7 + 0.2 * noise(place.xy * vec2(2, 11))) + 0.2 * exp(-3 * sun);
      paint = mix(paint, vec3(0.97, 0.9, 0.7) - 0.6 * sun, 1 - smoothstep(0.12, 0.125, sun));
      for (int hill = 0; hill < 4; hill++) {
         float along = 2 * place.x + 0.06 * (hill + 1) * seconds;
         float under = 0.5 * clouds(vec2(along, 7 * hill)) - 0.1 - 0.27 * hill - place.y;
         vec3 rock = mix(vec3(0.52, 0.32, 0.44), vec3(0.04, 0.08, 0.16), hill / 3.0);
         paint = mix(paint, rock + under * vec3(0.5, 0.3, 0.25), smoothstep(0.0, 0.005, under));
      }
      color = vec4(paint, 1);
   }
);

/* The image on the left. On the right, a chart for each channel, with grey at the bottom. */
static const char chart_shader[] = GLSL(
   layout(location = 0) uniform vec4 tallest;
   const vec3 inks[] = vec3[](vec3(1, .4, .4), vec3(.4, .9, .5), vec3(.4, .6, 1), vec3(.9));

   void main() {
      vec2 at = gl_FragCoord.xy / window;
      color = vec4(0.05, 0.06, 0.09, 1);
      if (at.x < 0.6) {
         color = textureLod(image, at / vec2(0.6, 1), 0);
      } else if (abs(at.x - 0.8) < 0.18) {
         int channel = 3 - int(4 * at.y);
         float bar = share(int((at.x - 0.62) / 0.36 * 256))[channel] / tallest[channel];
         float height = (fract(4 * at.y) - 0.1) / 0.8;
         if (height > 0 && height < 1)
            color.rgb = height < bar ? inks[channel] * (0.6 + 0.4 * height) : vec3(0.09, 0.1, 0.14);
      }
   }
);
/* clang-format on */

static GLuint count_program, entropy_program, landscape_program, chart_program;
static struct example_target image, bins, entropy;
static float counts[BINS][CHANNELS];

static void
prepare(const struct example_frame *frame)
{
   count_program = example_program(EXAMPLE_FLAT, shared, count_shader);
   entropy_program = example_program(EXAMPLE_FLAT, shared, entropy_shader);
   landscape_program = example_program(EXAMPLE_FLAT, "", landscape_shader);
   chart_program = example_program(EXAMPLE_FLAT, shared, chart_shader);
   bins = example_target(BINS, 1, GL_RGBA32F);
   entropy = example_target(1, 1, GL_RGBA32F);
   if (frame->image)
      image.texture = example_load_image(frame->image, &image.width_px, &image.height_px);
   else
      image = example_target(1000, 1000, GL_RGBA8);
   glTextureParameteri(image.texture, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
   glTextureParameteri(image.texture, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
   glBindTextureUnit(0, image.texture);
   glBindTextureUnit(1, bins.texture);
   glBlendFunc(GL_ONE, GL_ONE);
}

/* The viewport is as large as the source, so it makes a fragment for each of its pixels. */
static void
sum_into(const struct example_target *sums, const struct example_target *source, int instances)
{
   example_draw_to(sums);
   glClear(GL_COLOR_BUFFER_BIT);
   glViewport(0, 0, source->width_px, source->height_px);
   glEnable(GL_BLEND);
   example_square(instances);
   glDisable(GL_BLEND);
}

static void
draw(const struct example_frame *frame)
{
   if (!frame->image) {
      example_draw_to(&image);
      example_use(landscape_program, frame);
      example_square(1);
   }
   example_use(count_program, frame);
   sum_into(&bins, &image, CHANNELS);
   example_use(entropy_program, frame);
   sum_into(&entropy, &bins, 1);

   float tallest[CHANNELS] = {0};
   glGetTextureImage(bins.texture, 0, GL_RGBA, GL_FLOAT, sizeof(counts), counts);
   for (int channel = 0; channel < CHANNELS; channel++) {
      for (int bin = 0; bin < BINS; bin++) {
         const float share = counts[bin][channel] / (float)(image.width_px * image.height_px);
         tallest[channel] = share > tallest[channel] ? share : tallest[channel];
      }
   }
   example_draw_to_window(frame);
   example_use(chart_program, frame);
   glUniform4fv(0, 1, tallest);
   example_square(1);
}

static void
report(void)
{
   float bits[CHANNELS];
   glGetTextureImage(entropy.texture, 0, GL_RGBA, GL_FLOAT, sizeof(bits), bits);
   printf("pixels at each grey level:");
   for (int bin = 0; bin < BINS; bin++)
      printf(" %.0f", counts[bin][GREY]);
   printf("\nbits of entropy in red, green, blue and grey: %.4f %.4f %.4f %.4f\n", bits[0], bits[1],
          bits[2], bits[GREY]);
}

const struct example example_histogram = {
   .name = "histogram",
   .description = "the histogram and entropy of an image",
   .relocates = true,
   .prepare = prepare,
   .draw = draw,
   .report = report,
};
