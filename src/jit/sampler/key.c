/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/sampler/key.h"

#include "config/settings.h"
#include "jit/ir/format.h"

static_assert(sizeof(struct silk_sampler_key) == 32, "a key has no hidden padding");

static void
describe_filters(struct silk_sampler_key *key, const struct pipe_sampler_state *sampler,
                 bool has_levels)
{
   const struct silk_lookup lookup = key->lookup;
   const bool gathers = lookup.op == SILK_LOOKUP_GATHER,
              filters = !silk_format_reads_as_integer(key->format);
   key->min_filter = gathers || (filters && sampler->min_img_filter == PIPE_TEX_FILTER_LINEAR);
   key->mag_filter = gathers || (filters && sampler->mag_img_filter == PIPE_TEX_FILTER_LINEAR);
   key->has_levels = has_levels && !gathers && sampler->min_mip_filter != PIPE_TEX_MIPFILTER_NONE;
   key->mip_filter =
      filters && key->has_levels && sampler->min_mip_filter == PIPE_TEX_MIPFILTER_LINEAR;
   key->is_unnormalized = sampler->unnormalized_coords;
   key->is_anisotropic = sampler->max_anisotropy > 1 && key->min_filter && key->has_levels &&
                         lookup.axes == 2 && lookup.op != SILK_LOOKUP_LOD &&
                         sampler->reduction_mode == PIPE_TEX_REDUCTION_WEIGHTED_AVERAGE;
   key->reduction = filters && !gathers ? sampler->reduction_mode : 0;
   key->compares = lookup.is_shadow && sampler->compare_mode;
   key->compare_func = key->compares ? sampler->compare_func : 0;

   const bool is_seamless = lookup.is_cube && sampler->seamless_cube_map;
   const unsigned wraps[3] = {sampler->wrap_s, sampler->wrap_t, sampler->wrap_r};
   key->is_seamless = is_seamless && (key->min_filter || key->mag_filter);
   for (unsigned axis = 0; axis < MIN2(lookup.axes, 3u - lookup.is_cube); axis++)
      key->wrap[axis] = is_seamless ? PIPE_TEX_WRAP_CLAMP_TO_EDGE : wraps[axis];
}

struct silk_sampler_key
silk_make_sampler_key(struct silk_lookup lookup, enum pipe_format format,
                      const struct pipe_sampler_view *view,
                      const struct pipe_sampler_state *sampler, bool reads_source)
{
   struct silk_sampler_key key = {.lookup = lookup};
   if (format == PIPE_FORMAT_NONE || (!sampler && lookup.op < SILK_LOOKUP_FETCH) ||
       (lookup.op == SILK_LOOKUP_FETCH_SAMPLE && !reads_source))
      return key;

   key.format = format;
   key.reads_source = reads_source;
   key.shortcuts = !silk_debug(SILK_DEBUG_NO_SAMPLER);
   silk_format_swizzle(format, key.swizzle);
   if (!view)
      return key;

   uint8_t stored[4];
   const uint8_t wanted[4] = {view->swizzle_r, view->swizzle_g, view->swizzle_b, view->swizzle_a};
   memcpy(stored, key.swizzle, sizeof(stored));
   util_format_compose_swizzles(stored, wanted, key.swizzle);

   const bool has_levels =
      view->target != PIPE_BUFFER && view->u.tex.last_level > view->u.tex.first_level;
   if (lookup.op < SILK_LOOKUP_FETCH)
      describe_filters(&key, sampler, has_levels);
   else
      key.has_levels = has_levels && lookup.op == SILK_LOOKUP_FETCH;
   key.is_one_row = lookup.op < SILK_LOOKUP_GATHER && lookup.axes == 2 &&
                    view->texture->height0 == 1 && !silk_sampler_needs_lod(&key) &&
                    !silk_wrap_has_border(key.wrap[1]);
   return key;
}
