/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: reads vertex attributes into registers. */
#include "base/gather.h"
#include "geometry/worker.h"

typedef uint64_t two_longs __attribute__((vector_size(16)));
typedef uint64_t long_memory __attribute__((aligned(1), may_alias));
typedef float float_memory __attribute__((aligned(1), may_alias));

/* Reads one to three words and no more, since the program may be writing what follows an element.
 */
SILK_INLINE quad
load_element(const float *at, int words)
{
   quad element = {0};
   if (words > 1)
      element = (quad)(two_longs){*(const long_memory *)at};
   if (words % 2)
      element[words - 1] = ((const float_memory *)at)[words - 1];
   return element;
}

SILK_INLINE void
gather_elements(const float *const *at, int words, vf out[4])
{
   quad elements[SILK_LANES];
   const float *from[SILK_LANES];
   silk_unrolled (i, SILK_LANES) {
      elements[i] = load_element(at[i], words);
      from[i] = (const float *)&elements[i];
   }
   vf_gather4(from, 0, out);
}

SILK_INLINE void
fetch_vector(const struct silk_attribute *attribute, const uint32_t *ids, vf out[4])
{
   static const float zeros[8];
   const float *at[SILK_LANES];
   const vu elements = (vu)vi_load(ids, 0) - attribute->first;
   if (!vi_bits(elements >= attribute->count, 0)) {
      uint32_t offsets_B[SILK_LANES];
      vi_store(offsets_B, 0, (vi)(elements * attribute->stride_B));
      silk_keep_in_memory(offsets_B);
      silk_unrolled (i, SILK_LANES)
         at[i] = (const float *)(attribute->data + offsets_B[i]);

      /* The next batch's vertices mostly follow these. */
      const uint8_t *ahead = attribute->data + (size_t)SILK_BATCH * attribute->stride_B;
      silk_unrolled (i, SILK_LANES / 2)
         __builtin_prefetch(ahead + offsets_B[(size_t)2 * i]);
   } else {
      silk_unrolled (i, SILK_LANES)
         at[i] = elements[i] < attribute->count
                    ? (const float *)(attribute->data + (size_t)elements[i] * attribute->stride_B)
                    : zeros;
   }

   float converted[SILK_LANES][4];
   if (attribute->convert) {
      for (unsigned i = 0; i < SILK_LANES; i++) {
         attribute->convert(converted[i], (const uint8_t *)at[i], 1);
         at[i] = converted[i];
      }
   }
   if (attribute->convert || attribute->words == 4)
      vf_gather4(at, 0, out);
   else if (attribute->words == 3)
      gather_elements(at, 3, out);
   else if (attribute->words == 2)
      gather_elements(at, 2, out);
   else
      gather_elements(at, 1, out);
}

static void
fetch_attribute(const struct silk_attribute *attribute, const uint32_t *ids, unsigned lanes,
                bool varies, silk_soa_reg *regs)
{
   vf value[4] = {0};
   for (unsigned lane = 0; lane < lanes; lane += SILK_LANES) {
      if (varies || lane == 0)
         fetch_vector(attribute, ids + lane, value);
      silk_unrolled (c, 4)
         vf_store(&regs[c].f[lane], 0, value[c]);
   }

   silk_foreach_bit (c, attribute->components & ~0u << attribute->words) {
      for (unsigned lane = 0; lane < lanes; lane += SILK_LANES)
         vi_store(&regs[c].u[lane], 0, vi_splat(c == 3 ? (int32_t)attribute->one : 0));
   }
}

void
silk_fetch_attributes(struct silk_geometry_worker *g, const uint32_t *ids, unsigned lanes,
                      uint32_t instance)
{
   const struct silk_draw *draw = g->range->draw;
   for (unsigned i = 0; i < draw->attribute_count; i++) {
      const struct silk_attribute *attribute = &draw->attributes[i];
      if (attribute->divisor) {
         uint32_t element[SILK_LANES];
         vi_store(element, 0,
                  vi_splat((int32_t)(draw->base_instance + instance / attribute->divisor)));
         fetch_attribute(attribute, element, lanes, false, &g->in[attribute->reg]);
      } else {
         fetch_attribute(attribute, ids, lanes, attribute->stride_B != 0, &g->in[attribute->reg]);
      }
   }
}
