/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: the paper's relocation step. Shades a chunk's source pixels, and bins where they go. */
#include "base/doubles.h"
#include "geometry/offset.h"
#include "techniques/relocation/chunk.h"
#include "tile/raster/prim_setup.h"
#include "tile/shade/shader.h"
#include "tile/worker.h"

#define NO_PLACE UINT32_MAX

/* A relocated fragment's bin if it has not exactly one. Several are marked with the layer added. */
#define NO_BIN    UINT32_MAX
#define MANY_BINS 0xffff0000u

struct scatterer {
   const struct silk_tile_ctx *ctx;
   const struct silk_active_draw *draw;
   const struct silk_tile_buffers *buffers;
   struct silk_batch *batch;
   struct silk_setup *setups;
   struct silk_array *first_bins; /* for each relocated fragment */
   struct silk_reloc_chunk *chunk;
   const struct silk_fragment_state *state;
   const struct silk_reloc_state *reloc;
   size_t reloc_fragment_B;

   unsigned setup;              /* the primitive in hand, in `setups` */
   uint32_t places[SILK_BATCH]; /* for each lane, the number of its relocated fragment */
};

/* The first subpixel at or after a place, which a double holds exactly if it is near one. */
SILK_INLINE vi
first_subpixel(vf at, vf offset, float shift)
{
   vd exact[2];
   silk_foreach_half (h)
      exact[h] = (vd_from_floats(at, h) + vd_from_floats(offset, h) + shift) * SILK_SUBPIXELS;
   const vi truncated = vi_from_halves(exact);
   return truncated - (vf_from_doubles(h, exact[h] - vd_from_ints(truncated, h)) > 0);
}

/* Where a batch's fragments go. */
struct destinations {
   silk_soa_reg low[2], high[2], pixel, bin;
};

/* Section 3's second clipping. A relocated fragment that reaches one pixel needs nothing more. */
static void
find_destinations(const struct scatterer *s, struct destinations *to)
{
   const struct silk_reloc_state *reloc = s->reloc;
   const silk_soa_reg *out = s->batch->out;
   const bool kills = s->state->shading.info->discards || s->state->shading.linkage->smooth;
   const struct silk_rect region = reloc->viewports[0].region;
   const int sizes[2] = {reloc->width_px, reloc->height_px},
             reach = reloc->pattern->sample_radius_sub;
   const float shift = 0.5f - reloc->center;

   for (int v = 0; v < (int)s->batch->lanes / SILK_LANES; v++) {
      const vf size = vf_load(&out[SILK_OUT_SIZE], v),
               half = vf_min(size, vf_splat(SILK_MAX_FRAGMENT_SIZE_PX)) / 2;
      vi lives = (size > 0) & (vi_load(s->batch->cover, v) != 0) &
                 (kills ? vi_load(&out[SILK_OUT_ALIVE], v) : vi_splat(-1));
      vi is_single = vi_splat(-(reloc->viewport_count == 1)), first[2];
      silk_unrolled (axis, 2) {
         const vf at = vf_load(&out[SILK_OUT_POSITION + axis], v);
         lives &= (at >= -shift) & (at < (float)sizes[axis] - shift);
         const vf safe[2] = {(vf)((vi)at & lives), (vf)((vi)half & lives)};
         const vi from = first_subpixel(safe[0], -safe[1], shift),
                  until = first_subpixel(safe[0], safe[1], shift);
         const int mirror = sizes[axis] * SILK_SUBPIXELS + 1;
         const vi low = axis && reloc->flips ? mirror - until : from,
                  high = axis && reloc->flips ? mirror - from : until;
         vi_store(&to->low[axis], v, low);
         vi_store(&to->high[axis], v, high);
         lives &= low < high;

         first[axis] = SILK_FIRST_PIXEL(low, reach);
         is_single &= (first[axis] == SILK_LAST_PIXEL(high - 1, reach)) &
                      (first[axis] >= (axis ? region.y0 : region.x0)) &
                      (first[axis] < (axis ? region.y1 : region.x1));
      }
      const vi bin = (first[1] >> SILK_TILE_BITS) * (int32_t)s->ctx->target->grid.tiles_x +
                     (first[0] >> SILK_TILE_BITS);
      vi_store(&to->pixel, v,
               vi_select(is_single, SILK_PIXEL_INDEX(first[0], first[1]),
                         vi_splat(SILK_MANY_PIXELS)));
      vi_store(&to->bin, v, vi_select(is_single, bin, vi_splat((int32_t)MANY_BINS)) | ~lives);
   }
}

/* Gives their first values to the outputs that the shader leaves. */
static void
complete_outputs(const struct scatterer *s)
{
   const struct silk_shader_info *info = s->state->shading.info;
   const silk_soa_reg *in = s->batch->in;
   silk_soa_reg *out = s->batch->out;
   if (!info->writes_depth)
      out[SILK_OUT_DEPTH] = in[SILK_IN_FRAG_Z];
   for (unsigned i = 0; !info->writes_size && i < SILK_BATCH; i++)
      out[SILK_OUT_SIZE].f[i] = 1;
   for (unsigned i = 0; !info->writes_position && i < SILK_BATCH; i++) {
      const float y = in[SILK_IN_FRAG_Y].f[i], shift = s->reloc->center - 0.5f;
      out[SILK_OUT_POSITION].f[i] = in[SILK_IN_FRAG_X].f[i] + shift;
      out[SILK_OUT_POSITION + 1].f[i] =
         (s->reloc->flips ? (float)s->reloc->height_px - y : y) + shift;
   }
}

static void
write_reloc_fragments(const struct scatterer *s, unsigned lanes)
{
   struct destinations to = {0};
   find_destinations(s, &to);

   const silk_soa_reg *out = s->batch->out;
   const struct silk_reloc_state reloc = *s->reloc;
   const unsigned layer_bins = s->ctx->target->grid.tiles_x * s->ctx->target->grid.tiles_y;
   char *reloc_fragments = s->chunk->reloc_fragments.data;
   uint32_t *bins = s->first_bins->data;
   for (unsigned i = 0; i < lanes; i++) {
      const uint32_t place = s->places[i], bin = to.bin.u[i];
      if (place == NO_PLACE)
         continue;
      const struct silk_setup *setup = s->batch->setup[i];
      bins[place] = bin + setup->number * (bin < MANY_BINS ? layer_bins : bin != NO_BIN);

      struct silk_reloc_fragment *v =
         (struct silk_reloc_fragment *)(reloc_fragments + place * s->reloc_fragment_B);
      v->square =
         (struct silk_rect){to.low[0].i[i], to.low[1].i[i], to.high[0].i[i], to.high[1].i[i]};
      v->pixel = to.pixel.i[i];
      v->kind = 2 * setup->viewport + setup->front;
      for (unsigned k = 0; k < reloc.carried_count; k++)
         v->values[k] = out[reloc.carried_regs[k]].u[i];
   }
}

static void
shade_batch(struct scatterer *s)
{
   struct silk_batch *batch = s->batch;
   const unsigned lanes = batch->lanes;
   if (!lanes)
      return;

   silk_pad_batch(batch, lanes);
   batch->lanes = silk_round_up(lanes, SILK_SUBGROUP);

   silk_run_shader(s->ctx, s->draw, s->buffers, s->batch);
   complete_outputs(s);
   write_reloc_fragments(s, lanes);
   batch->lanes = 0;
}

SILK_INLINE void
add_lane(struct scatterer *s, int x, int y, uint32_t place)
{

   const uint32_t *stipple = s->state->raster.polygon_stipple;
   const unsigned lane = s->batch->lanes++;
   s->batch->setup[lane] = &s->setups[s->setup];
   s->batch->pixel[lane] = (x - s->ctx->coord.x) | (y - s->ctx->coord.y) << 16;
   s->batch->cover[lane] = place != NO_PLACE && (!stipple || s->setups[s->setup].parallelogram ||
                                                 (stipple[y & 31] >> (~x & 31) & 1));
   s->places[lane] = place;
   if (lane == SILK_BATCH - 1)
      shade_batch(s);
}

/* An edge's function, which is not negative at the centres inside. */
struct edge {
   int64_t step_x, step_y, at_origin;
};

struct row {
   int y, x0, x1;
   uint32_t first_place;
};

/* Finds a row's pixels, and makes room for their relocated fragments. */
static struct row
take_row(struct scatterer *s, const struct silk_listed *listed, const struct edge *edges, int y)
{
   int64_t x0 = listed->pixels.x0,
           x1 = y >= listed->pixels.y0 && y < listed->pixels.y1 ? listed->pixels.x1 : x0;
   for (const struct edge *e = edges; e < edges + 3 + listed->entry.parallelogram && x0 < x1; e++) {
      const int64_t first = e->at_origin + e->step_y * y + e->step_x * x0;
      if (e->step_x > 0 && first < 0)
         x0 += (e->step_x - 1 - first) / e->step_x;
      else if (first < 0)
         x1 = x0;
      else if (first + e->step_x * (x1 - 1 - x0) < 0)
         x1 = x0 + first / -e->step_x + 1;
   }
   struct silk_array *reloc_fragments = &s->chunk->reloc_fragments;
   const uint32_t first_place = silk_array_count(s->first_bins, uint32_t);
   if (x0 < x1 && !s->ctx->tally->failed &&
       silk_array_append(reloc_fragments, (x1 - x0) * s->reloc_fragment_B) &&
       silk_array_append(s->first_bins, (x1 - x0) * sizeof(uint32_t)))
      return (struct row){y, (int)x0, (int)x1, first_place};
   s->ctx->tally->failed |= x0 < x1;
   return (struct row){y, INT32_MAX, INT32_MIN, 0};
}

SILK_INLINE uint32_t
place_in(struct row row, int x)
{
   return x >= row.x0 && x < row.x1 ? row.first_place + (x - row.x0) : NO_PLACE;
}

static void
add_row(struct scatterer *s, struct row row)
{

   struct silk_batch *batch = s->batch;
   for (int x = row.x0; s->state->raster.polygon_stipple && x < row.x1; x++)
      add_lane(s, x, row.y, place_in(row, x));

   for (int x = row.x0, count; !s->state->raster.polygon_stipple && x < row.x1; x += count) {
      const unsigned first = batch->lanes;
      const int pixel = (x - s->ctx->coord.x) | (row.y - s->ctx->coord.y) << 16,
                place = (int)place_in(row, x);
      struct silk_setup *setup = &s->setups[s->setup];
      count = SILK_MIN(row.x1 - x, (int)(SILK_BATCH - first));
      for (int i = 0; i < count; i++) {
         batch->setup[first + i] = setup;
         batch->pixel[first + i] = pixel + i;
         batch->cover[first + i] = 1;
         s->places[first + i] = place + i;
      }
      batch->lanes += count;
      if (batch->lanes == SILK_BATCH)
         shade_batch(s);
   }
}

static void
add_rows(struct scatterer *s, struct row upper, struct row lower)
{
   if (s->state->shading.quads) {
      for (int x = SILK_MIN(upper.x0, lower.x0) & ~1; x < SILK_MAX(upper.x1, lower.x1); x += 2) {
         silk_unrolled (i, 4)
            add_lane(s, x + i % 2, upper.y + i / 2, place_in(i < 2 ? upper : lower, x + i % 2));
      }
      return;
   }
   add_row(s, upper);
   add_row(s, lower);
}

/* The primitive's `number` is its layer here. */
static void
set_up(const struct scatterer *s, const struct silk_listed *listed, const struct silk_vertex v[3],
       struct silk_setup *setup)
{
   const struct silk_depth_format format = s->ctx->target->depth_format;
   const double x1 = v[1].x_sub - v[0].x_sub, y1 = v[1].y_sub - v[0].y_sub,
                z1 = (double)v[1].z - v[0].z;
   const double x2 = v[2].x_sub - v[0].x_sub, y2 = v[2].y_sub - v[0].y_sub,
                z2 = (double)v[2].z - v[0].z;
   const double inverse_area = 1 / (x1 * y2 - x2 * y1);
   const double dx = (z1 * y2 - z2 * y1) * inverse_area * SILK_SUBPIXELS,
                dy = (z2 * x1 - z1 * x2) * inverse_area * SILK_SUBPIXELS;
   const double z = v[0].z + dx * (s->ctx->coord.x + 0.5 - (double)v[0].x_sub / SILK_SUBPIXELS) +
                    dy * (s->ctx->coord.y + 0.5 - (double)v[0].y_sub / SILK_SUBPIXELS);
   const float scaled =
      s->state->raster.offset_polygons && !listed->entry.parallelogram
         ? silk_offset_one_depth(s->state->raster.offset, format, z,
                                 (float)__builtin_fmax(__builtin_fabs(dx), __builtin_fabs(dy)),
                                 SILK_MAX(v[0].z, SILK_MAX(v[1].z, v[2].z)))
         : (float)(z * format.scale);

   *setup = (struct silk_setup){
      .plane = {scaled, (float)(dx * format.scale), (float)(dy * format.scale)},
      .inverse_area = (float)inverse_area,
      .number = listed->layer,
      .kind = listed->entry.kind,
   };
   silk_unrolled (k, 3)
      setup->vertex[k] = s->chunk->vertices + listed->entry.vertex[k];
}

static void
find_edges(const struct silk_vertex v[3], int count, bool bottom_edge_rule, struct edge edges[4])
{
   struct silk_vertex corners[4] = {v[0], v[1], v[2], v[2]};
   if (count == 4)
      corners[2] = (struct silk_vertex){.x_sub = v[1].x_sub + v[2].x_sub - v[0].x_sub,
                                        .y_sub = v[1].y_sub + v[2].y_sub - v[0].y_sub};
   for (int k = 0; k < count; k++) {
      const struct silk_vertex from = corners[k], to = corners[(k + 1) % count];
      const int64_t a = from.y_sub - to.y_sub, b = to.x_sub - from.x_sub;
      edges[k] = (struct edge){a * SILK_SUBPIXELS, b * SILK_SUBPIXELS,
                               a * (SILK_SUBPIXELS / 2 - from.x_sub) +
                                  b * (SILK_SUBPIXELS / 2 - from.y_sub) -
                                  SILK_EDGE_EXCLUDES(a, b, bottom_edge_rule)};
   }
}

static void
scan_primitive(struct scatterer *s, const struct silk_listed *listed)
{
   struct silk_vertex v[3];
   struct edge edges[4] = {0};
   silk_unrolled (k, 3)
      memcpy(&v[k], s->chunk->vertices + listed->entry.vertex[k], sizeof(v[k]));
   find_edges(v, 3 + listed->entry.parallelogram, s->state->raster.bottom_edge_rule, edges);
   set_up(s, listed, v, &s->setups[s->setup]);

   const bool flips = s->reloc->flips;
   const size_t before_B = s->chunk->reloc_fragments.size_B;
   const int first =
      SILK_MAX(flips ? -listed->pixels.y1 : listed->pixels.y0, s->chunk->first_ordered_y);
   const int end =
      SILK_MIN(flips ? -listed->pixels.y0 : listed->pixels.y1, s->chunk->end_ordered_y);
   for (int ordered_y = first & ~1; ordered_y < end; ordered_y += 2) {
      const struct row earlier = take_row(s, listed, edges, silk_ordered_y(s->reloc, ordered_y));
      const struct row later = take_row(s, listed, edges, silk_ordered_y(s->reloc, ordered_y + 1));
      add_rows(s, flips ? later : earlier, flips ? earlier : later);
   }

   /* A set-up is kept until its lanes are shaded. */
   s->setup = (s->setup + (s->chunk->reloc_fragments.size_B != before_B)) % (2 * SILK_BATCH);
}

struct delivery {
   uint32_t bin, offset_B;
};

/* Lists each relocated fragment once for each tile that it reaches. */
static bool
address(const struct scatterer *s, struct silk_array *deliveries)
{
   const struct silk_grid grid = s->ctx->target->grid;
   const uint32_t *bins = s->first_bins->data;
   const size_t count = silk_array_count(s->first_bins, *bins),
                across = SILK_MAX_FRAGMENT_SIZE_PX / SILK_TILE_SIZE + 1;
   deliveries->size_B = 0;
   struct delivery *first =
                      silk_array_reserve(deliveries, count * across * across * sizeof(*first)),
                   *next = first;
   if (!first)
      return false;

   uint64_t landed = 0;
   for (uint32_t i = 0, place = 0; i < count; i++, place += s->reloc_fragment_B) {
      const struct delivery *before = next;
      if (bins[i] < MANY_BINS) {
         *next++ = (struct delivery){bins[i], place};
      } else if (bins[i] != NO_BIN) {
         const struct silk_rect pixels = silk_reloc_fragment_pixels(
            s->reloc,
            (const struct silk_reloc_fragment *)((const char *)s->chunk->reloc_fragments.data +
                                                 place));
         for (int y = pixels.y0 >> SILK_TILE_BITS;
              !silk_rect_is_empty(pixels) && y * SILK_TILE_SIZE < pixels.y1; y++) {
            for (int x = pixels.x0 >> SILK_TILE_BITS; x * SILK_TILE_SIZE < pixels.x1; x++)
               *next++ =
                  (struct delivery){((bins[i] - MANY_BINS) * grid.tiles_y + y) * grid.tiles_x + x,
                                    place};
         }
      }
      landed += next != before;
   }
   deliveries->size_B = (next - first) * sizeof(*first);
   s->ctx->tally->counters.value[SILK_COUNT_RELOCATED] += landed;
   return true;
}

void
SILK_KERNEL(silk_scatter)(struct silk_tile_worker *worker, struct silk_reloc_chunk *chunk)
{
   const struct silk_fragment_state *state = chunk->draw->state;
   const struct silk_active_draw draw = {.recorded = chunk->draw, .state = state};
   struct scatterer s = {
      .ctx = &worker->ctx,
      .draw = &draw,
      .buffers = &worker->buffers,
      .batch = &worker->batch,
      .setups = worker->list.setups,
      .first_bins = &worker->spare_arrays[0],
      .chunk = chunk,
      .state = state,
      .reloc = state->pass_data,
      .reloc_fragment_B = silk_reloc_fragment_size(state->pass_data),
   };
   worker->ctx.coord = (struct silk_tile_coord){.x = s.reloc->source_x, .y = s.reloc->source_y};
   memset(s.batch->sample, 0, sizeof(s.batch->sample));
   chunk->reloc_fragments.size_B = chunk->order.size_B = s.first_bins->size_B = 0;
   chunk->bins.count = 0;

   s.batch->shader_scratch.has_preamble = false;
   s.batch->has_xy_pixels = true;
   for (const struct silk_listed *listed = chunk->first; listed < chunk->end; listed++)
      scan_primitive(&s, listed);
   shade_batch(&s);
   s.batch->has_xy_pixels = false;
   worker->tally.counters.value[SILK_COUNT_SHADED] +=
      chunk->reloc_fragments.size_B / s.reloc_fragment_B;

   worker->tally.failed |= !address(&s, &worker->spare_arrays[1]);
   const struct delivery *deliveries = worker->spare_arrays[1].data;
   const size_t count = silk_array_count(&worker->spare_arrays[1], *deliveries);
   if (!count)
      return;
   uint32_t *order = silk_array_append(&chunk->order, count * sizeof(*order));
   uint32_t *cursors =
      order ? silk_count_bins(&chunk->bins, &deliveries->bin, sizeof(*deliveries), count) : NULL;
   worker->tally.failed |= !cursors;
   for (size_t i = 0; cursors && i < count; i++)
      order[cursors[deliveries[i].bin - chunk->bins.first]++] = deliveries[i].offset_B;
}
