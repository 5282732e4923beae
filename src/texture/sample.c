/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Kernel: bilinear and trilinear filtering, with weights of eight bits. */

#include "texture/sample.h"

#include "base/gather.h"

/* Along one axis: two texels, and the weight of the second in 1/256. */
struct taps {
   vi first, second, weight;
};

/* A colour's bytes, in 1/256 steps. */
struct color {
   vh even, odd;
};

/* As constants, these take their tests out of the loops. */
struct mode {
   bool repeats[2];
   enum { NEAREST, LINEAR, BY_LANE } filter;
};

/* One for each lane. */
struct level {
   vi size[2], start_B, stride_B;
};

SILK_INLINE struct level
first_level(const struct silk_texture *texture)
{
   return (struct level){{vi_splat(texture->size_px[0]), vi_splat(texture->size_px[1])},
                         vi_splat(texture->offset_B[0]),
                         vi_splat(texture->stride_B[0])};
}

SILK_INLINE struct level
find_level(const struct silk_texture *texture, vi number)
{
   return (struct level){{vi_max(vi_splat(texture->size_px[0]) >> number, vi_splat(1)),
                          vi_max(vi_splat(texture->size_px[1]) >> number, vi_splat(1))},
                         vi_look_up(texture->offset_B, number),
                         vi_look_up(texture->stride_B, number)};
}

/* Into 0 to 1. NaN gives 0. */
SILK_INLINE vf
wrap(vf at, bool repeats)
{
   return repeats ? vf_max(vf_fraction(at), (vf){0}) : vf_clamp(at, (vf){0}, vf_splat(1));
}

SILK_INLINE struct taps
find_taps(vf at, vi size, bool repeats, int filter, vi linear)
{
   const vi last = size - 1;
   if (filter == NEAREST)
      return (struct taps){.first =
                              vi_min(__builtin_convertvector(at * vf_from_int(size), vi), last)};

   const vf scaled = at * vf_from_int(size << 8);
   vi fixed = vf_round(scaled) - 128;
   if (filter == BY_LANE)
      fixed = vi_select(linear, fixed, __builtin_convertvector(scaled, vi) & ~0xff);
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
filter_level(const struct silk_texture *texture, struct mode mode, const vf at[2],
             struct level level, vi linear)
{
   struct taps taps[2];
   silk_unrolled (axis, 2)
      taps[axis] = find_taps(at[axis], level.size[axis], mode.repeats[axis], mode.filter, linear);

   const vi start_B = level.start_B, stride_B = level.stride_B,
            top_B = start_B + taps[1].first * stride_B;
   if (mode.filter == NEAREST || !vi_bits((taps[0].weight | taps[1].weight) > 0, 0)) {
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
find_lod(const struct silk_texture *texture, const struct silk_tex_request *request, int part,
         enum silk_level_source source)
{
   vf lod = vf_load(request->extra, part) + texture->bias;
   if (source == SILK_LEVEL_FROM_DERIVS) {
      vf squares[2];
      silk_unrolled (i, 2) {
         const vf u = vf_load(request->derivs[i][0], part) * (float)texture->size_px[0];
         const vf v = vf_load(request->derivs[i][1], part) * (float)texture->size_px[1];
         squares[i] = u * u + v * v;
      }
      lod += 0.5f * rough_log2(vf_max(squares[0], squares[1]));
   }
   return vf_clamp(lod, vf_splat(texture->min_lod), vf_splat(texture->max_lod));
}

SILK_INLINE struct color
filter_levels(const struct silk_texture *texture, struct mode mode, const vf at[2], vf lod)
{
   const vi linear = vi_select(lod > 0, vi_splat(-texture->minifies_linearly),
                               vi_splat(-texture->magnifies_linearly));
   lod = vf_clamp(lod, (vf){0}, vf_splat(texture->last_level));
   const vi fixed = vf_round(lod * 256);
   const vi level = texture->blends_levels ? fixed >> 8 : -vf_floor(0.5f - lod);
   const vi weight = fixed & (texture->blends_levels ? 0xff : 0);

   const struct color near = filter_level(texture, mode, at, find_level(texture, level), linear);
   if (!vi_bits(weight != 0, 0))
      return near;
   return mix_colors(near,
                     filter_level(texture, mode, at, find_level(texture, level - (weight != 0)),
                                  linear),
                     weight << 8);
}

SILK_INLINE void
sample_colors(const struct silk_texture *restrict texture,
              struct silk_tex_request *restrict request, unsigned lanes,
              enum silk_level_source source, struct mode mode)
{
   for (int part = 0; part < (int)lanes / SILK_LANES; part++) {
      const vf at[2] = {wrap(vf_load(request->at[0], part), mode.repeats[0]),
                        wrap(vf_load(request->at[1], part), mode.repeats[1])};
      const struct color color =
         source == SILK_LEVEL_UNUSED
            ? filter_level(texture, mode, at, first_level(texture),
                           vi_splat(-texture->magnifies_linearly))
            : filter_levels(texture, mode, at, find_lod(texture, request, part, source));
      const vh half = (vh){0} + (uint16_t)(mode.filter == NEAREST ? 0 : 128);
      vi_store(request->result, part,
               (vi)((color.even + half) >> 8 | ((color.odd + half) & 0xff00)));
   }
}

/* Each is a function of its own, so that it saves only the registers that it uses. */
#define DEFINE_SAMPLER(name, level_source, ...)                                                 \
   static __attribute__((noinline)) void name(const struct silk_texture *texture,               \
                                              struct silk_tex_request *request, unsigned lanes, \
                                              __attribute__((                                   \
                                                 unused)) enum silk_level_source source)        \
   {                                                                                            \
      sample_colors(texture, request, lanes, level_source, (struct mode){__VA_ARGS__});         \
   }

DEFINE_SAMPLER(nearest_clamped, SILK_LEVEL_UNUSED, {false, false}, NEAREST)
DEFINE_SAMPLER(nearest_repeated, SILK_LEVEL_UNUSED, {true, true}, NEAREST)
DEFINE_SAMPLER(linear_clamped, SILK_LEVEL_UNUSED, {false, false}, LINEAR)
DEFINE_SAMPLER(linear_repeated, SILK_LEVEL_UNUSED, {true, true}, LINEAR)
DEFINE_SAMPLER(mipmap_clamped, SILK_LEVEL_FROM_DERIVS, {false, false}, LINEAR)
DEFINE_SAMPLER(mipmap_repeated, SILK_LEVEL_FROM_DERIVS, {true, true}, LINEAR)
DEFINE_SAMPLER(any_colors, source, {texture->repeats[0], texture->repeats[1]}, BY_LANE)

void
SILK_KERNEL(silk_sample_colors)(const struct silk_texture *texture,
                                struct silk_tex_request *request, unsigned lanes,
                                enum silk_level_source source)
{
   static silk_sample_fn *const common[][2] = {{nearest_clamped, nearest_repeated},
                                               {linear_clamped, linear_repeated},
                                               {mipmap_clamped, mipmap_repeated}};
   const bool is_mipmap =
      source == SILK_LEVEL_FROM_DERIVS && texture->magnifies_linearly && texture->minifies_linearly;
   if (texture->specializes && texture->repeats[0] == texture->repeats[1] &&
       (is_mipmap || source == SILK_LEVEL_UNUSED))
      common[texture->magnifies_linearly + is_mipmap][texture->repeats[0]](texture, request, lanes,
                                                                           source);
   else
      any_colors(texture, request, lanes, source);
}

/* A PIPE_FUNC_* has bits for less, equal and greater. */
SILK_INLINE vf
compare(const struct silk_texture *texture, bool is_common, vf reference, vi word)
{
   const vf depth = is_common || texture->scale
                       ? vf_from_int(word >> texture->shift & texture->mask) * texture->scale
                       : (vf)word;
   const int32_t func = is_common ? 3 : texture->compare_func;
   const vi passes = func == 3 ? reference <= depth
                               : vi_select(reference < depth, vi_splat(-(func & 1)),
                                           vi_select(reference == depth, vi_splat(-(func >> 1 & 1)),
                                                     vi_splat(-(func >> 2))));
   return (vf)(passes & (vi)vf_splat(1));
}

/* The common map has four bytes of fixed point, clamps, and filters a LEQUAL comparison. Texels are
 * fetched for all lanes before any is used, since they are seldom in the cache. */
SILK_INLINE void
sample_shadow(const struct silk_texture *restrict texture,
              struct silk_tex_request *restrict request, int parts, bool is_common)
{
   const struct level level = first_level(texture);
   const int texel_B = is_common ? 4 : texture->texel_B;
   vi words[SILK_PARTS][2][2], weights[SILK_PARTS][2];
   for (int part = 0; part < parts; part++) {
      struct taps taps[2];
      silk_unrolled (axis, 2) {
         const bool repeats = !is_common && texture->repeats[axis];
         taps[axis] =
            find_taps(wrap(vf_load(request->at[axis], part), repeats), level.size[axis], repeats,
                      is_common ? LINEAR : BY_LANE, vi_splat(-texture->magnifies_linearly));
         weights[part][axis] = taps[axis].weight;
      }

      /* Where clamping makes the two texels one, the second needs no weight. */
      if (is_common)
         weights[part][0] &= taps[0].second > taps[0].first;
      silk_unrolled (i, 2)
         fetch_row(texture->data,
                   level.start_B + (i ? taps[1].second : taps[1].first) * level.stride_B, taps[0],
                   texel_B, is_common || (texel_B == 4 && are_adjacent(taps[0])), words[part][i]);
   }

   for (int part = 0; part < parts; part++) {
      vf reference = vf_load(request->extra, part), rows[2];
      if (is_common || texture->scale)
         reference = vf_clamp(reference, (vf){0}, vf_splat(1));
      silk_unrolled (i, 2) {
         const vf left = compare(texture, is_common, reference, words[part][i][0]);
         rows[i] = left * 256 + (compare(texture, is_common, reference, words[part][i][1]) - left) *
                                   vf_from_int(weights[part][0]);
      }
      vf_store(request->result, part,
               (rows[0] * 256 + (rows[1] - rows[0]) * vf_from_int(weights[part][1])) * 0x1p-16f);
   }
}

void
SILK_KERNEL(silk_sample_shadow)(const struct silk_texture *texture,
                                struct silk_tex_request *request, unsigned lanes,
                                __attribute__((unused)) enum silk_level_source source)
{
   if (texture->specializes && texture->texel_B == 4 && texture->scale &&
       texture->compare_func == 3 && texture->magnifies_linearly && !texture->repeats[0] &&
       !texture->repeats[1])
      sample_shadow(texture, request, (int)lanes / SILK_LANES, true);
   else
      sample_shadow(texture, request, (int)lanes / SILK_LANES, false);
}
