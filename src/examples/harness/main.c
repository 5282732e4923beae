/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* silkpipe-example: runs one example in a window, or saves one of its frames. */
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "examples/harness/harness.h"
#include "tools/stage.h"

static const struct example *const examples[] = {
   &example_histogram, &example_displacement, &example_particles,    &example_flow, &example_fur,
   &example_curves,    &example_explosion,    &example_transparency, NULL,
};

static const char usage[] =
   "usage: silkpipe-example NAME [OPTION...]\n"
   "Runs an example in a window until Esc is pressed.\n"
   "  --png FILE    save one frame instead; needs no display\n"
   "  --frame N     the frame to save, or to start at; there are 60 to a second\n"
   "  --frames N    close the window after this many\n"
   "  --samples N   1, 2, 4, 8 or 16, or forced ones: 64 or 256 (SILK_SAMPLES, or else 16)\n"
   "  --size WxH    the picture's size (960x600)\n"
   "  --image FILE  for histogram: a binary PPM file to count\n"
   "SILK_* settings pass through. The examples:\n";

/* Set in the second run of the program, which has the driver in its environment. */
static const char loaded[] = "SILKPIPE_EXAMPLE_LOADED";

struct request {
   const struct example *example;
   struct example_frame frame;
   const char *png;
   int first, frames, samples; /* -1 where not given */
};

void
example_fail(const char *format, ...)
{
   char text[2048];
   va_list arguments;
   va_start(arguments, format);
   vsnprintf(text, sizeof(text), format, arguments);
   va_end(arguments);
   fprintf(stderr, "silkpipe-example: %s\n", text);
   exit(2);
}

static _Noreturn void
exit_with_usage(FILE *out)
{
   fputs(usage, out);
   for (int i = 0; examples[i]; i++)
      fprintf(out, "  %-13s %s\n", examples[i]->name, examples[i]->description);
   exit(out == stdout ? 0 : 2);
}

static int
parse_number(const char *option, int least, int most)
{
   char *end;
   const long number = strtol(optarg, &end, 10);
   if (end == optarg || *end || number < least || number > most)
      example_fail("%s takes a number from %d to %d, not \"%s\"", option, least, most, optarg);
   return (int)number;
}

static int
parse_samples(void)
{
   static const char *const counts[] = {"1", "2", "4", "8", "16", "64", "256", NULL};
   for (int i = 0; counts[i]; i++) {
      if (!strcmp(optarg, counts[i]))
         return parse_number("--samples", 1, 256);
   }
   example_fail("--samples takes 1, 2, 4, 8, 16, 64 or 256, not \"%s\"", optarg);
}

static void
parse_size(struct example_frame *frame)
{
   char *end;
   const long width = strtol(optarg, &end, 10);
   const long height = *end == 'x' ? strtol(end + 1, &end, 10) : 0;
   if (*end || width < 16 || height < 16 || width > 4096 || height > 4096)
      example_fail("--size takes WIDTHxHEIGHT, each from 16 to 4096, not \"%s\"", optarg);
   frame->width_px = (int)width;
   frame->height_px = (int)height;
}

static const struct example *
find_example(const char *name)
{
   for (int i = 0; examples[i]; i++) {
      if (!strcmp(examples[i]->name, name))
         return examples[i];
   }
   example_fail("there is no example \"%s\": --help lists them", name);
}

static struct request
parse_arguments(int argc, char **argv)
{
   static const struct option options[] = {
      {"png", required_argument, NULL, 'p'},    {"frame", required_argument, NULL, 'f'},
      {"frames", required_argument, NULL, 'c'}, {"samples", required_argument, NULL, 'n'},
      {"size", required_argument, NULL, 's'},   {"image", required_argument, NULL, 'i'},
      {"help", no_argument, NULL, 'h'},         {0},
   };
   struct request request = {.frame = {.width_px = 960, .height_px = 600},
                             .first = -1,
                             .frames = -1,
                             .samples = -1};
   for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
      if (option == 'p')
         request.png = optarg;
      else if (option == 'f')
         request.first = parse_number("--frame", 0, 1000000);
      else if (option == 'c')
         request.frames = parse_number("--frames", 1, 1000000);
      else if (option == 'n')
         request.samples = parse_samples();
      else if (option == 's')
         parse_size(&request.frame);
      else if (option == 'i')
         request.frame.image = optarg;
      else
         exit_with_usage(option == 'h' ? stdout : stderr);
   }
   if (argc - optind != 1)
      exit_with_usage(stderr);
   request.example = find_example(argv[optind]);
   if (request.png && request.frames > 0)
      example_fail("--frames is for a window; --frame N chooses what --png saves");
   if (request.frame.image && request.example != &example_histogram)
      example_fail("--image is only for histogram");
   return request;
}

/* The loader reads its path as a process starts, so the program has to start again. */
static void
load_driver(char **argv)
{
   if (getenv(loaded))
      return;
   const char *driver = getenv("GALLIUM_DRIVER");
   if (!silk_choose_driver(driver && *driver ? driver : "silkpipe"))
      exit(2);
   setenv(loaded, "1", 1);
   execv("/proc/self/exe", argv);
   example_fail("cannot start itself again: is /proc mounted?");
}

/* Returns the samples to ask EGL for. Hidden ones go behind a buffer that has none. */
static int
arrange_samples(int wanted)
{
   if (wanted < 0)
      return getenv("SILK_SAMPLES") ? 0 : 16;
   if (wanted > 16)
      setenv("SILK_SAMPLES", wanted == 64 ? "64" : "256", 1);
   else
      unsetenv("SILK_SAMPLES");
   return wanted > 1 && wanted <= 16 ? wanted : 0;
}

static void
advance(const struct example *example, struct example_frame *frame)
{
   frame->number++;
   frame->seconds = (float)frame->number / 60;
   if (example->step)
      example->step(frame);
}

static void
draw(const struct example *example, const struct example_frame *frame)
{
   example_draw_to_window(frame);
   example->draw(frame);
   const GLenum error = glGetError();
   if (error != GL_NO_ERROR)
      example_fail("OpenGL error %#x in frame %d", error, frame->number);
}

static void
run(const struct request *request)
{
   const struct example *example = request->example;
   struct example_frame frame = request->frame;
   const int first = request->first < 0 && request->png ? example->still : request->first;
   example->prepare(&frame);
   while (frame.number < first)
      advance(example, &frame);
   draw(example, &frame);

   if (request->png) {
      example_save_png(request->png, frame.width_px, frame.height_px);
   } else {
      for (int shown = 1; example_present() && shown != request->frames; shown++) {
         advance(example, &frame);
         draw(example, &frame);
      }
   }
   if (example->report)
      example->report();
}

int
main(int argc, char **argv)
{
   const struct request request = parse_arguments(argc, argv);
   const char *name = request.example->name;
   load_driver(argv);
   example_open(request.png ? NULL : name, request.frame.width_px, request.frame.height_px,
                arrange_samples(request.samples));
   if (request.example->relocates &&
       !strstr((const char *)glGetString(GL_EXTENSIONS), "GL_SILK_fragment_relocation")) {
      example_fail("%s needs GL_SILK_fragment_relocation, which %s does not have", name,
                   glGetString(GL_RENDERER));
   }
   run(&request);
   example_close();
   return 0;
}
