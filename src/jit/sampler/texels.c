/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Gathers are slow. Where all lanes' texels lie in a small window, its rows are loaded whole, and
 * the texels are picked from registers. */
#include "jit/sampler/texels.h"

#include "util/u_math.h"

#include "jit/ir/gather.h"

static unsigned
count_words(const struct silk_sampling *s)
{
   return DIV_ROUND_UP(silk_texel_B(s), 4);
}

struct silk_texels
silk_texel_variables(const struct silk_sampling *s, unsigned corners)
{
   struct silk_texels variables = {0};
   for (unsigned i = 0; i < corners * count_words(s); i++)
      variables.words[i % corners][i / corners] = silk_ir_allocate(s->b, s->b->ints);
   return variables;
}

void
silk_set_texels(struct silk_builder *b, const struct silk_texels *variables,
                const struct silk_texels *texels)
{
   for (unsigned i = 0; i < 32; i++) {
      if (variables->words[i / 4][i % 4])
         silk_ir_set(b, variables->words[i / 4][i % 4], texels->words[i / 4][i % 4]);
   }
}

struct silk_texels
silk_get_texels(struct silk_builder *b, const struct silk_texels *variables)
{
   struct silk_texels texels = {0};
   for (unsigned i = 0; i < 32; i++) {
      if (variables->words[i / 4][i % 4])
         texels.words[i / 4][i % 4] = silk_ir_get(b, variables->words[i / 4][i % 4]);
   }
   return texels;
}

ir_value
silk_texel_offset(const struct silk_sampling *s, const struct silk_level *level,
                  const ir_value index[3])
{
   struct silk_builder *b = s->b;
   ir_value offset_B = level->start_B;
   if (s->axes > 2)
      offset_B = ir_add(b, offset_B, ir_mul(b, index[2], level->layer_B));
   if (s->axes > 1)
      offset_B = ir_add(b, offset_B, ir_mul(b, index[1], level->row_B));
   return ir_add(b, offset_B, ir_mul_imm(b, index[0], silk_texel_B(s)));
}

void
silk_gather_texel(const struct silk_sampling *s, ir_value offset_B, ir_value words[4])
{
   silk_ir_gather(s->b, ir_texture(s, pointer, data), offset_B, count_words(s), words);
}

static ir_value
corner_offset(const struct silk_sampling *s, const struct silk_level *level,
              const struct silk_taps taps[3], unsigned corner)
{
   ir_value index[3] = {0};
   for (unsigned axis = 0; axis < s->axes; axis++)
      index[axis] = taps[axis].index[corner >> axis & 1];
   return silk_texel_offset(s, level, index);
}

/* Of two neighbours along x. */
static unsigned
count_pair_words(const struct silk_sampling *s)
{
   return DIV_ROUND_UP(silk_texel_B(s), 2);
}

static void
split_pair(const struct silk_sampling *s, const ir_value *pair, ir_value (*corners)[4])
{
   const unsigned words = count_words(s), texel_B = silk_texel_B(s);
   for (unsigned w = 0; w < words; w++) {
      corners[0][w] = pair[w];
      corners[1][w] = texel_B < 3 ? ir_shr_imm(s->b, pair[0], 8 * texel_B) : pair[words + w];
   }
}

/* The lanes whose second tap is not the texel after the first. */
static ir_value
is_apart(struct silk_builder *b, const struct silk_taps *taps)
{
   return ir_ne(b, taps->index[1], ir_add_imm(b, taps->index[0], 1));
}

/* The lanes that a pair along x does not serve; NULL if there can be none. */
static ir_value
crosses_seam(const struct silk_sampling *s, const struct silk_taps taps[3])
{
   struct silk_builder *b = s->b;
   if (s->key->lookup.op == SILK_LOOKUP_GATHER)
      return is_apart(b, taps);
   return s->key->wrap[0] == PIPE_TEX_WRAP_CLAMP_TO_EDGE
             ? NULL
             : ir_and(b, is_apart(b, taps), ir_ne_imm(b, taps->weight, 0));
}

/* Neighbours along x come with one gather, except across the seam of a wrap. */
static struct silk_texels
gather_texels(const struct silk_sampling *s, const struct silk_level *level,
              const struct silk_taps taps[3])
{
   struct silk_builder *b = s->b;
   const unsigned corners = silk_count_corners(s, taps), texel_B = silk_texel_B(s);
   const bool takes_pairs =
      s->key->shortcuts && corners > 1 && util_is_power_of_two_nonzero(texel_B) && texel_B <= 8;
   struct silk_texels texels = {0};
   for (unsigned corner = 0; corner < corners; corner += 1 + takes_pairs) {
      ir_value offset_B = corner_offset(s, level, taps, corner), pair[4];
      if (takes_pairs) {
         silk_ir_gather(b, ir_texture(s, pointer, data), offset_B, count_pair_words(s), pair);
         split_pair(s, pair, texels.words + corner);
      } else {
         silk_gather_texel(s, offset_B, texels.words[corner]);
      }
   }
   ir_value crosses = takes_pairs ? crosses_seam(s, taps) : NULL;
   if (!crosses)
      return texels;

   const struct silk_texels variables = silk_texel_variables(s, corners);
   silk_set_texels(b, &variables, &texels);
   LLVMBasicBlockRef end = silk_ir_if_rarely(b, silk_ir_any(b, crosses));
   for (unsigned corner = 1; corner < corners; corner += 2)
      silk_gather_texel(s, corner_offset(s, level, taps, corner), texels.words[corner]);
   silk_set_texels(b, &variables, &texels);
   silk_ir_enter(b, end);
   return silk_get_texels(b, &variables);
}

/* For a level that all lanes share. Away from its edges, one offset serves all of a lane's rows. */
static struct silk_texels
gather_footprints(const struct silk_sampling *s, const struct silk_level *level,
                  const struct silk_taps taps[3])
{
   struct silk_builder *b = s->b;
   const unsigned corners = silk_count_corners(s, taps), words = count_pair_words(s);
   const struct silk_texels variables = silk_texel_variables(s, corners);
   ir_value is_at_edge = crosses_seam(s, taps), bases[4] = {ir_texture(s, pointer, data)},
            pairs[16];
   for (unsigned axis = 1; axis < s->axes; axis++)
      is_at_edge = ir_either(b, is_at_edge, is_apart(b, &taps[axis]));
   LLVMBasicBlockRef end = silk_ir_if_rarely(b, silk_ir_any(b, is_at_edge));
   struct silk_texels texels = gather_texels(s, level, taps);
   silk_set_texels(b, &variables, &texels);

   end = silk_ir_else(b, end);
   for (unsigned row = 1; row < corners / 2; row++)
      bases[row] =
         silk_ir_address(b, bases[row & (row - 1)], row & 1 ? level->row_B : level->layer_B);
   silk_ir_gather_rows(b, bases, corners / 2, corner_offset(s, level, taps, 0), words, pairs);
   for (size_t row = 0; row < corners / 2; row++)
      split_pair(s, pairs + row * words, texels.words + 2 * row);
   silk_set_texels(b, &variables, &texels);
   silk_ir_enter(b, end);
   return silk_get_texels(b, &variables);
}

/* With AVX2, eight lanes are two rows of a block, or one of a workgroup. This gives each lane the
 * first of its row, which is lane 0 or lane 2 of the eight. */
static ir_value
first_of_row(struct silk_builder *b, ir_value value)
{
   return silk_ir_swizzle(b, value, ~5u, 0);
}

/* `steps_B` are from the texel of each row's first lane, and less than a vector's size. */
static struct silk_texels
pick_from_rows(const struct silk_sampling *s, ir_value offset_B, ir_value steps_B)
{
   struct silk_builder *b = s->b;
   ir_value parts[2][SILK_PAIR_LANES / 8];
   for (unsigned part = 0; part < b->lanes / 8; part++) {
      ir_value index = LLVMBuildShuffleVector(b->ir, ir_shr_imm(b, steps_B, 2), steps_B,
                                              silk_ir_sequence(b, 8 * part, 1, 8), ""),
               rows[2];
      for (unsigned r = 0; r < 2; r++)
         rows[r] =
            silk_ir_load(b, LLVMTypeOf(index),
                         silk_ir_address(b, ir_texture(s, pointer, data),
                                         silk_ir_lane(b, offset_B, ir_int(b, 8 * part + 2 * r))),
                         0);
      for (unsigned w = 0; w < count_words(s); w++)
         parts[w][part] = LLVMBuildShuffleVector(
            b->ir, silk_ir_permute_eight(b, rows[0], ir_add_imm(b, index, w)),
            silk_ir_permute_eight(b, rows[1], ir_add_imm(b, index, w)),
            silk_ir_indices(b, (const unsigned[]){0, 1, 10, 11, 4, 5, 14, 15}, 8), "");
   }

   struct silk_texels texels = {0};
   for (unsigned w = 0; w < count_words(s); w++)
      texels.words[0][w] = silk_ir_concat(b, parts[w], b->lanes / 8);
   if (silk_texel_B(s) < 4)
      texels.words[0][0] =
         ir_shr(b, texels.words[0][0], ir_shl_imm(b, ir_and_imm(b, steps_B, 3), 3));
   return texels;
}

/* One texel for each lane. */
static struct silk_texels
load_by_rows(const struct silk_sampling *s, const struct silk_level *level,
             const struct silk_taps taps[3])
{
   struct silk_builder *b = s->b;
   const struct silk_texels variables = silk_texel_variables(s, 1);
   ir_value offset_B = ir_vector(b, corner_offset(s, level, taps, 0)),
            steps_B = ir_sub(b, offset_B, first_of_row(b, offset_B));
   LLVMBasicBlockRef end =
      silk_ir_if(b, silk_ir_any(b, ir_ne_imm(b, ir_and_imm(b, steps_B, ~31), 0)));
   struct silk_texels texels = {0};
   silk_gather_texel(s, offset_B, texels.words[0]);
   silk_set_texels(b, &variables, &texels);
   end = silk_ir_else(b, end);
   texels = pick_from_rows(s, offset_B, steps_B);
   silk_set_texels(b, &variables, &texels);
   silk_ir_enter(b, end);
   return silk_get_texels(b, &variables);
}

/* With AVX-512, a window has 32 or 64 texels. Each of their words fills 2 or 4 vectors, and small
 * texels 2. */
struct window {
   unsigned bits[3];    /* of its size */
   ir_value first[3];   /* scalars */
   bool has_neighbours; /* each second tap that has weight is the texel after the first */
   struct silk_level level;
};

/* In each half of a word apart, the least of all lanes. */
static ir_value
least_halves(struct silk_builder *b, ir_value pairs)
{
   for (unsigned step = b->lanes / 2; step; step /= 2) {
      ir_value least = silk_ir_op(b, "llvm.umin", silk_ir_as_halves(b, pairs),
                                  silk_ir_as_halves(b, silk_ir_swizzle(b, pairs, ~0u, step)));
      pairs = LLVMBuildBitCast(b->ir, least, b->ints, "");
   }
   return silk_ir_lane(b, pairs, ir_int(b, 0));
}

/* Places the window, and returns whether it is inside the level and has every tap. Its rows may run
 * past the level's, for which there is room. */
static ir_value
place_window(const struct silk_sampling *s, const struct silk_level *level,
             const struct silk_taps taps[3], struct window *window)
{
   struct silk_builder *b = s->b;
   ir_value zero = ir_int(b, 0), index[3] = {zero, zero, zero};
   for (unsigned axis = 0; axis < s->axes; axis++)
      index[axis] = ir_vector(b, taps[axis].index[0]);
   ir_value least = least_halves(b, ir_or(b, index[0], ir_shl_imm(b, index[1], 16)));
   window->first[0] = ir_and_imm(b, least, 0xffff);
   window->first[1] = ir_shr_imm(b, least, 16);
   window->first[2] = s->axes > 2 ? least_halves(b, index[2]) : zero;
   window->level = (struct silk_level){.start_B = silk_ir_lane(b, level->start_B, zero),
                                       .row_B = silk_ir_lane(b, level->row_B, zero),
                                       .layer_B = silk_ir_lane(b, level->layer_B, zero)};

   ir_value strays = silk_ir_length(level->start_B)
                        ? ir_xor(b, level->start_B, window->level.start_B)
                        : NULL,
            too_small = zero;
   for (unsigned axis = 0; axis < s->axes; axis++) {
      if (axis || window->has_neighbours) {
         ir_value room =
            ir_sub_imm(b, silk_ir_lane(b, level->size[axis], zero), 1 << window->bits[axis]);
         window->first[axis] = ir_min(b, window->first[axis], room);
         too_small = ir_or(b, too_small, room);
      }
      ir_value steps = ir_sub(b, index[axis], window->first[axis]);
      if (window->has_neighbours)
         steps = ir_add_imm(b, steps, 1);
      else if (taps[axis].index[1])
         steps = ir_or(b, steps, ir_sub(b, taps[axis].index[1], window->first[axis]));
      strays = ir_either(b, strays, ir_shr_imm(b, steps, window->bits[axis]));
   }
   return ir_and(b, ir_not(b, silk_ir_any(b, ir_ne_imm(b, strays, 0))), ir_ge_imm(b, too_small, 0));
}

/* Fills `vectors` with each word of the window's texels. Returns how many each takes. */
static unsigned
load_window(const struct silk_sampling *s, const struct window *window, ir_value vectors[2][4])
{
   struct silk_builder *b = s->b;
   const unsigned width = 1u << window->bits[0], height = 1u << window->bits[1],
                  rows = height << window->bits[2];
   const unsigned texel_B = silk_texel_B(s), words = count_words(s), bits = texel_B < 4 ? 16 : 32,
                  rows_each = 512 / bits / width;
   LLVMTypeRef row_type =
      LLVMVectorType(LLVMIntTypeInContext(b->context, 8 * texel_B / words), width * words);
   ir_value start = silk_ir_address(b, ir_texture(s, pointer, data),
                                    silk_texel_offset(s, &window->level, window->first));
   ir_value row_B = silk_ir_resize(b, window->level.row_B, 64, false),
            layer_B = silk_ir_resize(b, window->level.layer_B, 64, false);

   ir_value loaded[16];
   for (unsigned row = 0; row < rows; row++) {
      ir_value layer = silk_ir_address(b, start, ir_mul_imm(b, layer_B, row >> window->bits[1]));
      loaded[row] = silk_ir_load(b, row_type,
                                 silk_ir_address(b, layer, ir_mul_imm(b, row_B, row % height)), 0);
   }
   for (size_t i = 0; i < rows / rows_each; i++) {
      ir_value all =
         silk_ir_resize(b, silk_ir_concat(b, loaded + i * rows_each, rows_each), bits, false);
      for (unsigned w = 0; w < words; w++)
         vectors[w][i] = words > 1 ? LLVMBuildShuffleVector(b->ir, all, all,
                                                            silk_ir_sequence(b, w, words, 16), "")
                                   : all;
   }
   return rows / rows_each;
}

/* From the first corner of a footprint of neighbours. */
static unsigned
distance_to(const struct silk_sampling *s, const struct window *window, unsigned corner)
{
   unsigned distance = 0;
   for (unsigned axis = s->axes; axis-- > 0;)
      distance = distance << window->bits[axis] | (corner >> axis & 1);
   return distance;
}

static ir_value
place_in_window(const struct silk_sampling *s, const struct window *window,
                const struct silk_taps taps[3], unsigned corner)
{
   struct silk_builder *b = s->b;
   ir_value index = NULL;
   for (unsigned axis = s->axes; axis-- > 0;) {
      const bool is_second = corner >> axis & 1 && !window->has_neighbours;
      ir_value step = ir_sub(b, taps[axis].index[is_second], window->first[axis]);
      index = index ? ir_add(b, ir_shl_imm(b, index, window->bits[axis]), step) : step;
   }
   return window->has_neighbours ? ir_add_imm(b, index, distance_to(s, window, corner)) : index;
}

/* Small texels are picked two at a time, one in each half of a word. */
static struct silk_texels
pick_texels(const struct silk_sampling *s, const struct window *window,
            const struct silk_taps taps[3])
{
   struct silk_builder *b = s->b;
   ir_value vectors[2][4];
   const unsigned count = load_window(s, window, vectors), corners = silk_count_corners(s, taps);
   struct silk_texels texels = {0};
   for (unsigned corner = 0; corner < corners; corner++) {
      ir_value index = place_in_window(s, window, taps, corner);
      if (silk_texel_B(s) >= 4) {
         for (unsigned w = 0; w < count_words(s); w++)
            texels.words[corner][w] = silk_ir_permute(b, vectors[w], count, index);
      } else if (corner % 2) {
         texels.words[corner][0] = ir_shr_imm(b, texels.words[corner - 1][0], 16);
      } else if (corners == 1) {
         texels.words[corner][0] = silk_ir_permute_halves(b, vectors[0], index);
      } else {
         ir_value both = ir_or(
            b, place_in_window(s, window, taps, window->has_neighbours ? 0 : corner),
            ir_shl_imm(b, place_in_window(s, window, taps, window->has_neighbours ? 0 : corner + 1),
                       16));
         if (window->has_neighbours)
            both = ir_add_imm(b, both,
                              distance_to(s, window, corner) | distance_to(s, window, corner + 1)
                                                                  << 16);
         texels.words[corner][0] = silk_ir_permute_halves(b, vectors[0], both);
      }
   }
   return texels;
}

/* Without a filter, it holds a block of pixels or the rows of a workgroup. */
static struct window
shape_window(const struct silk_sampling *s, unsigned corners)
{
   struct window window = s->axes == 3 ? (struct window){.bits = {2, 2, 2}}
                          : corners > 1
                             ? (struct window){.bits = {3, 3}}
                             : (struct window){.bits = {silk_texel_B(s) == 8 ? 3 : 4, 2}};
   window.has_neighbours = corners > 1 && s->key->lookup.op != SILK_LOOKUP_GATHER;
   for (unsigned axis = 0; axis < s->axes; axis++)
      window.has_neighbours &= s->key->wrap[axis] == PIPE_TEX_WRAP_REPEAT ||
                               s->key->wrap[axis] == PIPE_TEX_WRAP_CLAMP_TO_EDGE;
   return window;
}

/* One subgroup of a look-up, with a window of its own. */
struct subgroup {
   struct silk_level level;
   struct silk_taps taps[3];
   struct window window;
   ir_value fits;
};

static struct subgroup
take_subgroup(const struct silk_sampling *s, const struct silk_level *level,
              const struct silk_taps taps[3], unsigned index)
{
   struct silk_builder *b = s->b;
   struct subgroup part = {
      .level = {.start_B = silk_ir_subgroup(b, level->start_B, index),
                .row_B = silk_ir_subgroup(b, level->row_B, index),
                .layer_B = silk_ir_subgroup(b, level->layer_B, index)},
      .window = shape_window(s, silk_count_corners(s, taps)),
   };
   for (unsigned axis = 0; axis < s->axes; axis++) {
      part.level.size[axis] = silk_ir_subgroup(b, level->size[axis], index);
      part.taps[axis].weight = silk_ir_subgroup(b, taps[axis].weight, index);
      for (unsigned k = 0; k < 2; k++)
         part.taps[axis].index[k] = silk_ir_subgroup(b, taps[axis].index[k], index);
   }
   part.fits = place_window(s, &part.level, part.taps, &part.window);
   return part;
}

static struct silk_texels
load_subgroup(const struct silk_sampling *s, const struct subgroup *part)
{
   struct silk_builder *b = s->b;
   const struct silk_texels variables = silk_texel_variables(s, silk_count_corners(s, part->taps));
   LLVMBasicBlockRef end = silk_ir_if(b, part->fits);
   const struct silk_texels picked = pick_texels(s, &part->window, part->taps);
   silk_set_texels(b, &variables, &picked);
   end = silk_ir_else(b, end);
   const struct silk_texels gathered = gather_texels(s, &part->level, part->taps);
   silk_set_texels(b, &variables, &gathered);
   silk_ir_enter(b, end);
   return silk_get_texels(b, &variables);
}

struct silk_texels
silk_load_texels(const struct silk_sampling *s, const struct silk_level *level,
                 const struct silk_taps taps[3])
{
   const unsigned corners = silk_count_corners(s, taps), count = silk_ir_subgroups(s->b);
   const bool can_pick = s->key->shortcuts && s->axes > 1 && silk_texel_B(s) <= 8 &&
                         util_is_power_of_two_nonzero(silk_texel_B(s)) &&
                         (corners > 1 || s->axes == 2);
   if (can_pick && s->b->isa == SILK_ISA_AVX2 && corners == 1)
      return load_by_rows(s, level, taps);
   /* It makes the code longer, so it is for hot code alone. */
   if (can_pick && s->b->isa == SILK_ISA_AVX2 && s->b->lanes > 8 && !silk_ir_length(level->row_B))
      return gather_footprints(s, level, taps);
   if (!can_pick || s->b->isa != SILK_ISA_AVX512)
      return gather_texels(s, level, taps);

   struct silk_builder b = silk_builder_with_lanes(s->b, 16);
   struct silk_sampling narrow = *s;
   struct subgroup parts[2];
   struct silk_texels texels[2] = {0};
   narrow.b = &b;
   for (unsigned i = 0; i < count; i++)
      parts[i] = take_subgroup(&narrow, level, taps, i);
   for (unsigned i = 0; i < count; i++)
      texels[i] = load_subgroup(&narrow, &parts[i]);
   for (unsigned i = 0; i < corners * count_words(s); i++) {
      ir_value *word = &texels[0].words[i % corners][i / corners];
      *word =
         silk_ir_concat(&b, (ir_value[]){*word, texels[1].words[i % corners][i / corners]}, count);
   }
   return texels[0];
}
