/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: bilinear and trilinear filtering, with weights of eight bits. */

#include "texture/sample.h"

#include "base/simd.h"

/* Along one axis: two texels, and the weight of the second in 1/256. */
struct taps {
   vi first, second, weight;
};

/* A colour's bytes, in 1/256 steps. */
struct color {
   vh even, odd;
};

/* Into 0 to 1. NaN gives 0. */
SILK_INLINE vf
wrap(vf at, bool repeats)
{
   if (repeats) {
      at = vf_clamp(at, vf_splat(-0x1p23f), vf_splat(0x1p23f));
      at -= vf_from_int(vf_floor(at));
   }
   return vf_clamp(at, (vf){0}, vf_splat(1));
}

SILK_INLINE struct taps
find_taps(vf at, vi size, bool repeats, vi linear)
{
   const vf scaled = at * vf_from_int(size << 8);
   const vi last = size - 1;
   const vi fixed =
      vi_select(linear, vf_round(scaled) - 128, __builtin_convertvector(scaled, vi) & ~0xff);
   const vi first = vi_min(fixed >> 8, last), second = first + 1;
   if (repeats)
      return (struct taps){first + (size & first >> 31), second & (second < size), fixed & 0xff};
   return (struct taps){vi_max(first, (vi){0}), vi_min(second, last), fixed & 0xff};
}

SILK_INLINE void
fetch_row(const uint8_t *data, vi row_B, struct taps x, int texel_B, bool are_adjacent, vi out[2])
{
   if (are_adjacent) {
      vi_gather_pairs(data, row_B + x.first * texel_B, out);
   } else {
      out[0] = vi_gather(data, row_B + x.first * texel_B);
      out[1] = vi_gather(data, row_B + x.second * texel_B);
   }
}

/* A second texel that has no weight can be any. */
SILK_INLINE bool
are_adjacent(struct taps x)
{
   return !vi_bits((x.second != x.first + 1) & (x.weight != 0), 0);
}

SILK_INLINE struct color
mix_texels(const vi pair[2], vh weight)
{
   const vh a = (vh)pair[0], b = (vh)pair[1];
   return (struct color){(a << 8) + ((b & 0xff) - (a & 0xff)) * weight,
                         (a & 0xff00) + ((b >> 8) - (a >> 8)) * weight};
}

/* `weight` is in 1/65536. Equal colours, or a weight of 0, lose nothing. */
SILK_INLINE struct color
mix_colors(struct color a, struct color b, vi weight)
{
   const vh both = (vh)vi_pair(weight, weight);
   return (struct color){a.even - vh_scale(a.even, both) + vh_scale(b.even, both),
                         a.odd - vh_scale(a.odd, both) + vh_scale(b.odd, both)};
}

SILK_INLINE struct color
filter_level(const struct silk_texture *texture, const vf at[2], vi level, vi linear)
{
   struct taps taps[2];
   silk_unrolled (axis, 2) {
      const vi size = vi_max(vi_splat(texture->size_px[axis]) >> level, vi_splat(1));
      taps[axis] = find_taps(at[axis], size, texture->repeats[axis], linear);
   }
   const vi start_B = vi_look_up(texture->offset_B, level),
            stride_B = vi_look_up(texture->stride_B, level);
   const vi top_B = start_B + taps[1].first * stride_B;
   if (!vi_bits((taps[0].weight | taps[1].weight) != 0, 0)) {
      const vh texel = (vh)vi_gather(texture->data, top_B + taps[0].first * 4);
      return (struct color){texel << 8, texel & 0xff00};
   }

   vi top[2], bottom[2];
   const bool adjacent = are_adjacent(taps[0]);
   fetch_row(texture->data, top_B, taps[0], 4, adjacent, top);
   fetch_row(texture->data, start_B + taps[1].second * stride_B, taps[0], 4, adjacent, bottom);
   const vh across = (vh)vi_pair(taps[0].weight, taps[0].weight);
   return mix_colors(mix_texels(top, across), mix_texels(bottom, across), taps[1].weight << 8);
}

/* Within 0.008, and exact at powers of two. */
SILK_INLINE vf
rough_log2(vf value)
{
   const vf fraction = (vf)(((vi)value & 0x7fffff) | 0x3f800000) - 1;
   return vf_from_int(((vi)value >> 23 & 0xff) - 127) +
          fraction * (1.346555f - 0.346555f * fraction);
}

SILK_INLINE vf
find_lod(const struct silk_texture *texture, const struct silk_look_up *look_up, int part,
         enum silk_level_source source)
{
   vf lod = vf_load(look_up->extra, part) + texture->bias;
   if (source == SILK_LEVEL_FROM_SLOPES) {
      vf squares[2];
      silk_unrolled (i, 2) {
         const vf u = vf_load(look_up->slopes[i][0], part) * (float)texture->size_px[0];
         const vf v = vf_load(look_up->slopes[i][1], part) * (float)texture->size_px[1];
         squares[i] = u * u + v * v;
      }
      lod += 0.5f * rough_log2(vf_max(squares[0], squares[1]));
   }
   return vf_clamp(lod, vf_splat(texture->min_lod), vf_splat(texture->max_lod));
}

SILK_INLINE struct color
filter_levels(const struct silk_texture *texture, const vf at[2], vf lod)
{
   const vi linear = vi_select(lod > 0, vi_splat(-texture->minifies_linearly),
                               vi_splat(-texture->magnifies_linearly));
   lod = vf_clamp(lod, (vf){0}, vf_splat(texture->last_level));
   const vi fixed = vf_round(lod * 256);
   const vi level = texture->blends_levels ? fixed >> 8 : -vf_floor(0.5f - lod);
   const vi weight = fixed & (texture->blends_levels ? 0xff : 0);

   const struct color near = filter_level(texture, at, level, linear);
   if (!vi_bits(weight != 0, 0))
      return near;
   return mix_colors(near, filter_level(texture, at, level - (weight != 0), linear), weight << 8);
}

void
SILK_KERNEL(silk_sample_colors)(const struct silk_texture *texture, struct silk_look_up *look_up,
                                unsigned lanes, enum silk_level_source source)
{
   for (int part = 0; part < (int)lanes / SILK_LANES; part++) {
      const vf at[2] = {wrap(vf_load(look_up->at[0], part), texture->repeats[0]),
                        wrap(vf_load(look_up->at[1], part), texture->repeats[1])};
      const struct color color =
         source == SILK_LEVEL_UNUSED
            ? filter_level(texture, at, (vi){0}, vi_splat(-texture->magnifies_linearly))
            : filter_levels(texture, at, find_lod(texture, look_up, part, source));
      vi_store(look_up->result, part, (vi)((color.even + 128) >> 8 | ((color.odd + 128) & 0xff00)));
   }
}

/* A PIPE_FUNC_* has bits for less, equal and greater. */
SILK_INLINE vf
compare(const struct silk_texture *texture, vf reference, vi word)
{
   const vf depth = texture->scale
                       ? vf_from_int(word >> texture->shift & texture->mask) * texture->scale
                       : (vf)word;
   const int32_t func = texture->compare_func;
   const vi passes = func == 3 ? reference <= depth
                               : vi_select(reference < depth, vi_splat(-(func & 1)),
                                           vi_select(reference == depth, vi_splat(-(func >> 1 & 1)),
                                                     vi_splat(-(func >> 2))));
   return (vf)(passes & (vi)vf_splat(1));
}

void
SILK_KERNEL(silk_sample_shadow)(const struct silk_texture *texture, struct silk_look_up *look_up,
                                unsigned lanes,
                                __attribute__((unused)) enum silk_level_source source)
{
   for (int part = 0; part < (int)lanes / SILK_LANES; part++) {
      struct taps taps[2];
      silk_unrolled (axis, 2) {
         const vf at = wrap(vf_load(look_up->at[axis], part), texture->repeats[axis]);
         taps[axis] = find_taps(at, vi_splat(texture->size_px[axis]), texture->repeats[axis],
                                vi_splat(-texture->magnifies_linearly));
      }
      vf reference = vf_load(look_up->extra, part), rows[2];
      if (texture->scale)
         reference = vf_clamp(reference, (vf){0}, vf_splat(1));

      const bool adjacent = texture->texel_B == 4 && are_adjacent(taps[0]);
      silk_unrolled (i, 2) {
         vi words[2];
         fetch_row(texture->data,
                   texture->offset_B[0] +
                      (i ? taps[1].second : taps[1].first) * texture->stride_B[0],
                   taps[0], texture->texel_B, adjacent, words);
         const vf left = compare(texture, reference, words[0]);
         rows[i] = left * 256 +
                   (compare(texture, reference, words[1]) - left) * vf_from_int(taps[0].weight);
      }
      vf_store(look_up->result, part,
               (rows[0] * 256 + (rows[1] - rows[0]) * vf_from_int(taps[1].weight)) * 0x1p-16f);
   }
}
