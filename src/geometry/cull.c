/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: culls, bounds and bins a vector of triangles at a time. */
#include "base/gather.h"
#include "geometry/worker.h"
#include "surface/pixels.h"

/* Lane sets, and bounds in pixels for the lanes of `keep`. */
struct verdicts {
   unsigned keep, general, flipped;
   vi low[2], high[2];
   vi facing;
};

SILK_INLINE void
judge(const struct silk_geometry_worker *g, const uint32_t *corners, unsigned count,
      struct verdicts *out)
{
   const struct silk_geometry_state *state = g->state;
   const char *vertices = (const char *)g->job->vertices.data + g->first_vertex * sizeof(float);
   const size_t vertex_B = g->vertex_floats * sizeof(float);
   vi at[3][2], unclipped = {0}, planes = vi_splat(-1);
   silk_unrolled (k, 3) {
      const float *from[SILK_LANES];
      silk_unrolled (i, SILK_LANES)
         from[i] = (const float *)(vertices + corners[3 * i + k] * vertex_B);
      vf header[4];
      vf_gather4(from, 0, header);
      const vi marked = (vi)header[0] == SILK_UNCLIPPED;
      at[k][0] = (vi)header[0] & ~marked;
      at[k][1] = (vi)header[1] & ~marked;
      unclipped |= marked;
      planes &= marked & (vi)header[2];
   }

   const struct silk_rect region = state->viewports[0].region;
   const int32_t first[2] = {region.x0, region.y0}, last[2] = {region.x1 - 1, region.y1 - 1};
   vi *low = out->low, *high = out->high;
   silk_unrolled (axis, 2) {
      const vi least = vi_min(vi_min(at[0][axis], at[1][axis]), at[2][axis]);
      const vi most = vi_max(vi_max(at[0][axis], at[1][axis]), at[2][axis]);
      low[axis] = vi_max(SILK_FIRST_PIXEL(least, state->sample_radius_sub), vi_splat(first[axis]));
      high[axis] = vi_min(SILK_LAST_PIXEL(most, state->sample_radius_sub), vi_splat(last[axis]));
   }
   const unsigned empty = vi_bits((high[0] - low[0]) | (high[1] - low[1]), 0);

   /* The differences are exact as floats and rounding is monotonic, so unequal products give the
    * area's true sign. Equal ones prove it zero only if they are exact too. */
   const vf p = vf_from_int(at[1][0] - at[0][0]) * vf_from_int(at[2][1] - at[0][1]);
   const vf q = vf_from_int(at[2][0] - at[0][0]) * vf_from_int(at[1][1] - at[0][1]);
   const unsigned positive = vi_bits(p > q, 0), negative = vi_bits(p < q, 0);
   const unsigned unsure = vi_bits((p == q) & (vf_abs(p) >= 0x1p24f), 0);
   const unsigned front = state->raster.front_ccw ? negative : positive;
   const unsigned back = (positive | negative) & ~front;
   const unsigned facing = (state->raster.cull_face & PIPE_FACE_FRONT ? 0 : front) |
                           (state->raster.cull_face & PIPE_FACE_BACK ? 0 : back);

   const unsigned real = (1u << count) - 1, clip = vi_bits(unclipped, 0);
   out->general = real & ((clip & vi_bits(planes == 0, 0)) | (unsure & ~clip));
   out->keep = real & facing & ~empty & ~clip;
   out->flipped = negative;
   out->facing = (((p > q) & SILK_FACING_POSITIVE) | ((p < q) & SILK_FACING_NEGATIVE)) & ~unclipped;
}

/* Of the range's triangles that have this turn, but for their job draw. */
static int32_t
kind_of(const struct silk_geometry_worker *g, unsigned flipped)
{
   const struct pipe_rasterizer_state *raster = &g->state->raster;
   return (int32_t)(struct silk_bin_prim){.provoking = raster->flatshade_first ? 0 : 2 - flipped,
                                          .front = flipped == raster->front_ccw}
      .kind;
}

SILK_INLINE void
store_facing(uint8_t *to, vi facing, unsigned count)
{
   typedef uint8_t bytes __attribute__((vector_size(SILK_LANES)));
   const bytes packed = __builtin_convertvector(facing, bytes);
   if (count == SILK_LANES)
      memcpy(to, &packed, SILK_LANES);
   else
      memcpy(to, &packed, count);
}

/* Triangles are judged this many at a time and then binned, so that no branch waits for a verdict.
 */
#define CHUNK 256

/* Added to a survivor's index if it is not within 2x2 tiles, or is for the general path. */
#define IS_WIDE    0x10000
#define IS_GENERAL 0x20000

/* A chunk's triangles, as they are binned. */
struct entries {
   alignas(64) float heads[CHUNK][4]; /* the bits of their vertices and number */
   uint32_t kinds[CHUNK], first_bins[CHUNK];
   int32_t low[2][CHUNK], high[2][CHUNK];

   /* For those within 2x2 tiles: the size of an entry for each further tile that they reach, to the
    * right, below, and both. */
   uint32_t sizes_B[3][CHUNK];
   uint32_t survivors[CHUNK + SILK_LANES];
};

static_assert(offsetof(struct silk_unsorted_prim, entry.kind) == sizeof(quad) &&
                 sizeof(struct silk_unsorted_prim) == sizeof(quad) + sizeof(uint64_t),
              "an entry is written in two parts");

/* For the vector at `at` in the chunk. Returns the flags of its lanes. It reads a word past the
 * corners. */
SILK_INLINE vi
make_entries(const struct silk_geometry_worker *g, const uint32_t *corners, uint32_t first_number,
             const struct verdicts *v, const int32_t kinds[2], size_t at, struct entries *out)
{
   const float *from[SILK_LANES];
   silk_unrolled (i, SILK_LANES)
      from[i] = (const float *)corners + (size_t)3 * i;
   vf slots[4];
   vf_gather4(from, 0, slots);
   vi offsets[3];
   silk_unrolled (k, 3)
      offsets[k] = (vi)((vu)slots[k] * g->vertex_floats + g->first_vertex);
   vf_scatter4(out->heads[at], 4,
               (vf[4]){(vf)offsets[0], (vf)vi_blend(v->flipped, 0, offsets[2], offsets[1]),
                       (vf)vi_blend(v->flipped, 0, offsets[1], offsets[2]),
                       (vf)((vu)vi_lane_numbers() + first_number)});
   vi_store(&out->kinds[at], 0, vi_blend(v->flipped, 0, vi_splat(kinds[1]), vi_splat(kinds[0])));
   silk_unrolled (axis, 2) {
      vi_store(&out->low[axis][at], 0, v->low[axis]);
      vi_store(&out->high[axis][at], 0, v->high[axis]);
   }

   const vi x = v->low[0] >> SILK_TILE_BITS, y = v->low[1] >> SILK_TILE_BITS;
   const vi across = (v->high[0] >> SILK_TILE_BITS) - x, down = (v->high[1] >> SILK_TILE_BITS) - y;
   const int32_t size_B = sizeof(struct silk_unsorted_prim);
   vi_store(&out->first_bins[at], 0, y * (int32_t)g->grid.tiles_x + x);
   vi_store(&out->sizes_B[0][at], 0, -across & size_B);
   vi_store(&out->sizes_B[1][at], 0, -down & size_B);
   vi_store(&out->sizes_B[2][at], 0, -(across & down) & size_B);
   return vi_blend(v->general, 0, vi_splat(IS_GENERAL), ((across | down) > 1) & IS_WIDE);
}

/* Returns how many of the `count` triangles from `first` on survive. */
static size_t
judge_chunk(const struct silk_geometry_worker *g, const uint32_t *corners, unsigned first,
            unsigned count, struct entries *out)
{
   const int32_t kinds[2] = {kind_of(g, 0), kind_of(g, 1)};
   uint32_t tail[3 * SILK_LANES + 1] = {0};
   size_t survivors = 0;
   for (unsigned at = 0; at < count; at += SILK_LANES) {
      const unsigned lanes = SILK_MIN(SILK_LANES, count - at);
      const uint32_t *these = corners + (size_t)3 * (first + at);
      if (at + SILK_LANES >= count)
         these = memcpy(tail, these, sizeof(*these) * 3 * lanes);

      struct verdicts v;
      judge(g, these, lanes, &v);
      const uint32_t number = g->first_number + first + at;
      if (g->range->draw->facing)
         store_facing(g->range->draw->facing->facing + number, v.facing, lanes);
      if (!(v.keep | v.general))
         continue;
      const vi flags = make_entries(g, these, number, &v, kinds, at, out);
      vi_store(&out->survivors[survivors], 0,
               vi_permute(vi_lane_numbers() + (int32_t)at + flags, vi_members(v.keep | v.general)));
      survivors += silk_count_bits(v.keep | v.general);
   }
   return survivors;
}

/* Bins survivors up to the first that has a flag, which it returns. Each is written for four tiles
 * and counted for those that it reaches, as no branch could guess which they are. */
static const uint32_t *
bin_small(struct silk_geometry_worker *g, const struct entries *entries, const uint32_t *survivor,
          const uint32_t *end)
{
   char *first = silk_array_reserve(&g->unsorted,
                                    (end - survivor) * sizeof(struct silk_unsorted_prim[4])),
        *out = first;
   if (!first) {
      g->failed = true;
      return end;
   }
   const uint32_t job_draw = (struct silk_bin_prim){.job_draw = g->job_draw}.kind;
   const uint64_t steps[4] = {0, 1, g->grid.tiles_x, g->grid.tiles_x + 1};
   for (; survivor != end && *survivor < CHUNK; survivor++) {
      const size_t index = *survivor;
      quad head;
      memcpy(&head, entries->heads[index], sizeof(head));
      const uint64_t kind_and_bin =
         (entries->kinds[index] | job_draw) | (uint64_t)entries->first_bins[index] << 32;
      silk_unrolled (i, 4) {
         memcpy(out, &head, sizeof(head));
         memcpy(out + sizeof(head), &(uint64_t){kind_and_bin + (steps[i] << 32)}, sizeof(uint64_t));
         out += i ? entries->sizes_B[i - 1][index] : sizeof(struct silk_unsorted_prim);
      }
   }
   g->unsorted.size_B += out - first;
   return survivor;
}

static void
bin_wide(struct silk_geometry_worker *g, const struct entries *entries, size_t index)
{
   struct silk_bin_prim entry = {.kind = entries->kinds[index]};
   memcpy(&entry, entries->heads[index], sizeof(entries->heads[index]));
   silk_bins_add(g, entry,
                 (struct silk_rect){entries->low[0][index], entries->low[1][index],
                                    entries->high[0][index] + 1, entries->high[1][index] + 1},
                 0);
}

void
silk_cull_triangles(struct silk_geometry_worker *g, const uint32_t *corners, unsigned first,
                    unsigned end)
{
   for (; first < end; first += CHUNK) {
      struct entries entries;
      const size_t count = judge_chunk(g, corners, first, SILK_MIN(CHUNK, end - first), &entries);
      for (const uint32_t *next = entries.survivors, *last = next + count; next != last;) {
         const unsigned index = *next % CHUNK;
         if (*next < CHUNK)
            next = bin_small(g, &entries, next, last);
         else if (*next++ & IS_GENERAL)
            silk_primitive_draw(g, corners + (size_t)3 * (first + index), first + index);
         else
            bin_wide(g, &entries, index);
      }
   }
}
