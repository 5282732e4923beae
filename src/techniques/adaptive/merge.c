/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "techniques/adaptive/merge.h"

#include "techniques/adaptive/mesh.h"
#include "tile/common/fragments.h"
#include "tile/common/list.h"

/* The visible fragments of one draw in a pixel. */
struct census {
   uint32_t largest; /* its number of samples, times 65536, plus the complement of its place in the
                        list */
   uint32_t samples; /* that they cover; the upper half has those of which something hides one */
   uint32_t count;   /* the upper half counts those that have a silhouette */
   uint32_t indices; /* in the list, of the last two */
};

static bool
are_neighbors(const struct silk_mesh *mesh, uint32_t a, uint32_t b)
{
   uint32_t start;
   const uint32_t *neighbors = silk_mesh_neighbors(mesh, a, &start), other = b - start;
   return mesh->output.facing[a] == mesh->output.facing[b] &&
          mesh->output.facing[a] != SILK_FACING_UNKNOWN &&
          (neighbors[0] == other || neighbors[1] == other || neighbors[2] == other);
}

SILK_INLINE void
count_fragment(const struct silk_fragment_list *list, const struct silk_mesh *mesh, unsigned index,
               struct census *census)
{
   const struct silk_fragment *f = &list->fragments[index];
   const uint32_t cover = f->cover, size = silk_count_bits(cover) << 16 | (index ^ 0xffff);
   census->largest = SILK_MAX(census->largest, size);
   census->samples |= cover | (cover & (~f->mask | census->samples)) << 16;
   census->count += 1 + ((silk_mesh_silhouettes(mesh, list->setups[f->setup].number) != 0) << 16);
   census->indices = census->indices << 16 | index;
}

static uint32_t
number_of(const struct silk_fragment_list *list, unsigned index)
{
   return list->setups[list->fragments[index].setup].number;
}

/* Nothing may cut the fragments. If any has a silhouette, there must be two, which share an edge.
 */
SILK_INLINE bool
can_merge(const struct silk_fragment_list *list, const struct silk_mesh *mesh,
          const struct census *census)
{
   const bool is_uncut = census->samples >> 16 == 0, has_silhouette = census->count >> 16;
   if (is_uncut & has_silhouette & ((census->count & 0xffff) == 2))
      return are_neighbors(mesh, number_of(list, census->indices & 0xffff),
                           number_of(list, census->indices >> 16));
   return is_uncut & !has_silhouette;
}

/* Finds the visible fragments that do not fill their pixels, and returns how many there are. */
static unsigned
find_partial(const struct silk_fragment_list *list, unsigned first, unsigned end, int32_t all,
             uint16_t *out)
{
   typedef uint16_t indices __attribute__((vector_size(2 * SILK_LANES), aligned(2), may_alias));
   unsigned count = 0;
   for (unsigned i = first; i < end; i += SILK_LANES) {
      const struct silk_fragments f = silk_load_fragments(&list->fragments[i]);
      const vi mask = f.masks & 0xffff;
      const unsigned partial = vi_bits((mask != 0) & ((f.masks >> 16 & mask) != all) & ~f.keys, 0) &
                               silk_first_lanes(end - i);
      *(indices *)(out + count) =
         __builtin_convertvector(vi_members(partial) + (int32_t)i, indices);
      count += silk_count_bits(partial);
   }
   return count;
}

void
SILK_KERNEL(silk_merge_fragments)(const struct silk_tile_ctx *ctx,
                                  const struct silk_active_draw *draw,
                                  struct silk_fragment_list *list, unsigned first, unsigned end)
{
   uint16_t partial[SILK_LIST_FRAGMENTS];
   const unsigned count = find_partial(list, first, end, (int32_t)ctx->all_samples, partial);

   const struct silk_mesh mesh = *(const struct silk_mesh *)draw->recorded->rate_data;
   struct census pixels[SILK_TILE_PIXELS];
   for (unsigned i = 0; i < count; i++)
      pixels[list->fragments[partial[i]].pixel] = (struct census){0};
   for (unsigned i = 0; i < count; i++)
      count_fragment(list, &mesh, partial[i], &pixels[list->fragments[partial[i]].pixel]);

   /* The fragments of a pixel that is not cut are disjoint, so the largest can write for all. */
   for (unsigned i = 0; i < count; i++) {
      struct silk_fragment *f = &list->fragments[partial[i]];
      const struct census *census = &pixels[f->pixel];
      const unsigned largest = ~census->largest & 0xffff;
      const uint16_t given = f->mask & -(can_merge(list, &mesh, census) & (partial[i] != largest));
      f->mask ^= given;
      list->fragments[largest].mask |= given;
   }
}
