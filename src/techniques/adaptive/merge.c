/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel. */
#include "techniques/adaptive/merge.h"

#include "techniques/adaptive/mesh.h"
#include "tile/common/fragments.h"
#include "tile/common/list.h"

/* The visible fragments of one draw in a pixel. */
struct census {
   uint16_t largest, last; /* in the list */
   uint16_t samples;
   uint8_t count, most;         /* of fragments, and of the samples of the largest */
   bool has_silhouette, is_cut; /* `is_cut`: something hides part of one */
   bool shares_edge;            /* the last two do */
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

static void
count_fragment(const struct silk_fragment_list *list, const struct silk_mesh *mesh, unsigned index,
               struct census *census)
{
   const struct silk_fragment f = list->fragments[index];
   const uint32_t number = list->setups[f.setup].number;
   const unsigned size = silk_count_bits(f.cover);
   census->is_cut |= (f.cover & (~f.mask | census->samples)) != 0;
   census->samples |= f.cover;
   census->largest = SILK_UNPREDICTABLE(size > census->most) ? index : census->largest;
   census->most = SILK_MAX(census->most, size);
   if (!census->is_cut) {
      census->has_silhouette |=
         !list->setups[f.setup].is_tagged && silk_mesh_silhouettes(mesh, number) != 0;
      census->shares_edge =
         census->has_silhouette && census->count == 1 &&
         are_neighbors(mesh, number, list->setups[list->fragments[census->last].setup].number);
   }
   census->last = index;
   census->count += census->count < UINT8_MAX;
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

   struct census pixels[SILK_TILE_PIXELS];
   for (unsigned i = 0; i < count; i++)
      pixels[list->fragments[partial[i]].pixel] = (struct census){0};
   for (unsigned i = 0; i < count; i++)
      count_fragment(list, draw->recorded->rate_data, partial[i],
                     &pixels[list->fragments[partial[i]].pixel]);

   /* The fragments of a pixel that is not cut are disjoint, so the largest can write for all. */
   for (unsigned i = 0; i < count; i++) {
      struct silk_fragment *f = &list->fragments[partial[i]];
      const struct census *census = &pixels[f->pixel];
      const bool stays = (partial[i] == census->largest) | census->is_cut |
                         (census->has_silhouette & !census->shares_edge);
      const uint16_t given = f->mask & (stays - 1);
      f->mask ^= given;
      list->fragments[census->largest].mask |= given;
   }
}
