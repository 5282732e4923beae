/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "samples/fetch.h"

void
silk_fetch_samples(const struct silk_sample_source *source, struct silk_fetch *request,
                   unsigned lanes)
{
   const struct silk_field field = source->field;
   const size_t stride_B = silk_fetch_stride(field.texel_B);

   for (size_t i = 0; i < lanes; i++) {
      uint32_t value[SILK_MAX_WORDS] = {0};
      if (request->x[i] < source->width_px && request->y[i] < source->height_px &&
          request->layer[i] < source->layers &&
          request->sample[i] < source->store->pattern->count) {
         silk_store_fetch(source->store, request->x[i], request->y[i],
                          source->first_layer + request->layer[i], request->sample[i], value);
      }
      if (stride_B == 4) {
         const uint32_t word = value[0] << 8 * field.offset_B;
         memcpy(request->texels + i * stride_B, &word, sizeof(word));
      } else {
         memcpy(request->texels + i * stride_B + field.offset_B, value, sizeof(value));
      }
   }
}
