/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Whatever is put into an MSAA surface comes out again, through every way in and out. */
#include "base/cpu.h"
#include "check.h"
#include "surface/contents.h"
#include "surface/msaa.h"
#include "surface/resolve.h"
#include "surface/store.h"
#include "surface/transfer.h"

enum { WIDTH = 70, HEIGHT = 37 };

static struct silk_tile tile;
static uint32_t model[SILK_MAX_SAMPLES][HEIGHT][WIDTH][SILK_MAX_WORDS];

static void
check_against_model(const struct silk_msaa_surface *msaa, const char *after)
{
   for (unsigned s = 0; s < msaa->pattern->count; s++) {
      for (unsigned i = 0; i < WIDTH * HEIGHT; i++) {
         uint32_t value[SILK_MAX_WORDS];
         silk_msaa_fetch(msaa, i % WIDTH, i / WIDTH, 0, s, value);
         CHECK(!memcmp(value, model[s][i / WIDTH][i % WIDTH], msaa->words * sizeof(value[0])),
               "after %s: pixel %u, %u, sample %u", after, i % WIDTH, i / WIDTH, s);
      }
   }
}

/* Gives a pixel one value, a plane, or samples with up to six values. */
static void
edit_pixel(uint64_t *seed, const struct silk_msaa_surface *msaa, unsigned x, unsigned y)
{
   const unsigned pixel = SILK_PIXEL_INDEX(x, y), kind = random_below(seed, 3);
   const bool is_depth = msaa->depth.scale != 0, planar = is_depth && kind == 2;
   const struct silk_plane plane = {random_between(seed, -1e6f, 2e7f),
                                    random_between(seed, -1e4f, 1e4f),
                                    random_between(seed, -1e4f, 1e4f)};
   silk_tile_set_expanded(&tile, pixel, kind == 1);
   for (unsigned w = 0; w < msaa->words; w++) {
      tile.pixel[w][pixel] = random_bits(seed) >> (is_depth ? 8 : 0);
      uint32_t values[6];
      const unsigned value_count = 1 + random_below(seed, SILK_COUNT(values));
      for (unsigned i = 0; i < SILK_COUNT(values); i++)
         values[i] = random_bits(seed) >> (is_depth ? 8 : 0);
      for (unsigned s = 0; s < msaa->pattern->count; s++) {
         tile.sample[w][pixel][s] = values[random_below(seed, value_count)];
         model[s][y][x][w] = planar ? silk_plane_sample(plane, msaa->depth, msaa->pattern, pixel, s)
                             : kind == 1 ? tile.sample[w][pixel][s]
                                         : tile.pixel[w][pixel];
      }
   }
   if (planar) {
      tile.pixel[0][pixel] = SILK_PLANE_FLAG | tile.plane_count;
      tile.planes[tile.plane_count++] = plane;
   }
}

static void
edit_tile(uint64_t *seed, struct silk_msaa_surface *msaa)
{
   const unsigned x0 = random_below(seed, WIDTH) & -SILK_TILE_SIZE,
                  y0 = random_below(seed, HEIGHT) & -SILK_TILE_SIZE;
   const size_t slot =
      silk_msaa_tile_index(msaa, (struct silk_tile_coord){.x = (int)x0, .y = (int)y0});
   const bool is_wide = random_below(seed, 2);
   struct silk_tile_desc *desc = &msaa->tiles[slot];
   if (is_wide && desc->in_use)
      silk_load_stored_lanes16(msaa, desc->stored, &tile);
   else
      silk_msaa_load(msaa, slot, &tile);
   for (int left = random_below(seed, 2) ? 20 : 3000; left > 0; left--) {
      const unsigned x = x0 + random_below(seed, SILK_TILE_SIZE),
                     y = y0 + random_below(seed, SILK_TILE_SIZE);
      if (x < WIDTH && y < HEIGHT)
         edit_pixel(seed, msaa, x, y);
   }
   unsigned expansions;
   CHECK(silk_msaa_save(msaa, slot, &tile, &expansions), "out of memory");
   CHECK(!is_wide || silk_store_lanes16(msaa, desc, &tile, true, &expansions), "out of memory");
}

static struct silk_linear
model_image(const struct silk_msaa_surface *msaa, void *data)
{
   return (struct silk_linear){
      .data = data,
      .row_stride_B = sizeof(model[0][0]),
      .field = {sizeof(model[0][0][0]), 0, 4 * msaa->words},
      .bounds = {0, 0, WIDTH, HEIGHT},
   };
}

static bool
run_transfer(struct silk_tile_transfer transfer)
{
   static struct silk_tile room;
   transfer.layers = 1;
   bool done = silk_begin_tile_transfer(&transfer);
   for (size_t row = silk_count_tile_rows(&transfer); row-- > 0;)
      done &= silk_transfer_tile_row(&transfer, row, &room);
   return done;
}

static void
check_round_trips(struct silk_msaa_surface *msaa)
{
   static uint32_t expanded[SILK_MAX_SAMPLES][HEIGHT][WIDTH][SILK_MAX_WORDS];
   struct silk_msaa_surface *other =
      silk_msaa_create(WIDTH, HEIGHT, 1, msaa->words, msaa->pattern, msaa->depth);
   const struct silk_linear image = model_image(msaa, expanded);
   struct silk_tile_transfer transfer = {SILK_EXPAND_SAMPLES, msaa, image.bounds, .image = image,
                                         .sample_stride_B = sizeof(expanded[0])};
   CHECK(other && run_transfer(transfer), "out of memory");
   transfer.kind = SILK_COMPRESS_SAMPLES;
   transfer.msaa = other;
   CHECK(run_transfer(transfer), "out of memory");
   check_against_model(other, "expanding and compressing");

   /* Within one layer from a copy, so that the source does not change under the copy. */
   const struct silk_rect area = {5, 3, 60, 36};
   CHECK(run_transfer((struct silk_tile_transfer){SILK_COPY_SAMPLES, msaa, area, .source = other,
                                                  .from = {.x = 12, .y = 1}}),
         "out of memory");
   for (unsigned s = 0; s < msaa->pattern->count; s++) {
      for (int y = area.y0; y < area.y1; y++)
         memcpy(model[s][y][area.x0], expanded[s][y - 2][12],
                (area.x1 - area.x0) * sizeof(model[0][0][0]));
   }
   check_against_model(msaa, "a copy");
   silk_storage_unref(silk_msaa_storage(other));
}

static void
check_store(uint64_t seed, unsigned samples, unsigned words, struct silk_depth_format depth)
{
   struct silk_msaa_surface *msaa =
      silk_msaa_create(WIDTH, HEIGHT, 1, words, silk_pattern_default(samples), depth);
   CHECK(msaa, "out of memory");
   memset(model, 0, sizeof(model));
   check_against_model(msaa, "creation");
   for (unsigned round = 0; round < 24; round++) {
      edit_tile(&seed, msaa);
      check_against_model(msaa, "an edit");
   }
   check_round_trips(msaa);
   silk_storage_unref(silk_msaa_storage(msaa));
}

static void
check_size_follows_edges(void)
{
   struct silk_msaa_surface *msaa =
      silk_msaa_create(32, 32, 1, 1, silk_pattern_default(16), (struct silk_depth_format){0});
   unsigned expansions;
   silk_tile_fill(&tile, 1, (uint32_t[]){7});
   const size_t flat_B = silk_msaa_save(msaa, 0, &tile, &expansions);
   CHECK(expansions == 0 && flat_B < 4.2 * SILK_TILE_PIXELS, "%zu bytes", flat_B);
   for (unsigned colors = 2; colors <= 5; colors++) {
      for (unsigned x = 0; x < 10; x++) {
         silk_tile_set_expanded(&tile, SILK_PIXEL_INDEX(x, 3), true);
         for (unsigned s = 0; s < SILK_MAX_SAMPLES; s++)
            tile.sample[0][SILK_PIXEL_INDEX(x, 3)][s] = s % colors;
      }
      const size_t edge_B = colors <= SILK_PALETTE_COLORS ? 8 + 4 * colors : 64;
      CHECK(silk_msaa_save(msaa, 0, &tile, &expansions) == flat_B + 10 * edge_B && expansions == 10,
            "ten edge pixels of %u colours", colors);
   }
   silk_storage_unref(silk_msaa_storage(msaa));
}

static void
check_size_of_one_plane(void)
{
   struct silk_msaa_surface *msaa = silk_msaa_create(32, 32, 1, 1, silk_pattern_default(16),
                                                     (struct silk_depth_format){0xffffff, false});
   unsigned expansions;
   silk_tile_fill(&tile, 1, (uint32_t[]){SILK_PLANE_FLAG});
   tile.planes[tile.plane_count++] = (struct silk_plane){100, 2, 3};
   const size_t size_B = silk_msaa_save(msaa, 0, &tile, &expansions);
   CHECK(size_B < SILK_TILE_PIXELS / 2, "%zu bytes", size_B);
   silk_storage_unref(silk_msaa_storage(msaa));
}

static void
check_resolve(uint64_t seed, unsigned samples, enum silk_isa isa)
{
   uint32_t wanted[SILK_TILE_PIXELS] = {0};
   silk_tile_fill(&tile, 1, wanted);
   for (unsigned i = 0; i < SILK_TILE_PIXELS; i++) {
      silk_tile_set_expanded(&tile, i, true);
      for (unsigned s = 0; s < samples; s++)
         tile.sample[0][i][s] = i ? random_bits(&seed) : UINT32_MAX;
      for (unsigned shift = 0; shift < 32; shift += 8) {
         unsigned sum = samples / 2;
         for (unsigned s = 0; s < samples; s++)
            sum += tile.sample[0][i][s] >> shift & 0xff;
         wanted[i] |= sum >> __builtin_ctz(samples) << shift;
      }
   }
   SILK_PICK_KERNEL(silk_tile_resolve, isa)
   (&tile, &(struct silk_resolver){.mode = SILK_RESOLVE_BYTES}, silk_pattern_default(samples),
    (struct silk_depth_format){0});
   CHECK(!memcmp(tile.pixel[0], wanted, sizeof(wanted)), "%u samples", samples);
}

int
main(void)
{
   for (unsigned samples = 2; samples <= SILK_MAX_SAMPLES; samples *= 2) {
      for (unsigned words = 1; words <= SILK_MAX_WORDS; words++)
         check_store(samples + 100 * words, samples, words, (struct silk_depth_format){0});
      check_store(samples, samples, 1, (struct silk_depth_format){0xffffff, false});
      check_resolve(samples, samples, SILK_ISA_GENERIC);
      check_resolve(samples, samples, silk_cpu_best_isa());
   }
   check_size_follows_edges();
   check_size_of_one_plane();
   return 0;
}
