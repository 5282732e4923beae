/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/sampler/lod.h"

#include "jit/ir/math.h"

struct face_choice {
   ir_value is_x, is_z, sign; /* the last is the major axis's sign bit */
};

static ir_value
flip(struct silk_builder *b, ir_value value, ir_value sign)
{
   return silk_ir_as_float(b, ir_xor(b, silk_ir_as_int(b, value), sign));
}

static ir_value
major_of(struct silk_builder *b, struct face_choice choice, const ir_value v[3])
{
   return silk_ir_select(b, choice.is_z, v[2], silk_ir_select(b, choice.is_x, v[0], v[1]));
}

/* Ties go to z, and then to y. */
static struct face_choice
choose_face(struct silk_builder *b, const ir_value v[3])
{
   ir_value x = ir_abs(b, v[0]), y = ir_abs(b, v[1]);
   struct face_choice choice = {.is_z = ir_ge(b, ir_abs(b, v[2]), ir_max(b, x, y))};
   choice.is_x = ir_and(b, ir_gt(b, x, y), ir_not(b, choice.is_z));
   choice.sign = ir_and_imm(b, silk_ir_as_int(b, major_of(b, choice, v)), INT32_MIN);
   return choice;
}

/* The table of faces in GL's specification. It is linear, so it serves derivatives too. */
static struct silk_cube_place
on_face(struct silk_builder *b, struct face_choice choice, const ir_value v[3])
{
   ir_value is_y = ir_not(b, ir_or(b, choice.is_x, choice.is_z));
   ir_value across =
      flip(b, silk_ir_select(b, choice.is_x, LLVMBuildFNeg(b->ir, v[2], ""), v[0]), choice.sign);
   ir_value axis = silk_ir_select(b, choice.is_z, ir_int(b, 4),
                                  silk_ir_select(b, choice.is_x, ir_int(b, 0), ir_int(b, 2)));
   return (struct silk_cube_place){
      .face = ir_or(b, axis, ir_shr_imm(b, choice.sign, 31)),
      .at = {silk_ir_select(b, is_y, v[0], across),
             silk_ir_select(b, is_y, flip(b, v[2], choice.sign), LLVMBuildFNeg(b->ir, v[1], ""))},
      .major = flip(b, major_of(b, choice, v), choice.sign),
   };
}

struct silk_cube_place
silk_project_on_cube(struct silk_builder *b, const ir_value direction[3])
{
   return on_face(b, choose_face(b, direction), direction);
}

/* Replaces a direction and its derivatives, which may be NULL, with those in a face. */
static void
place_in_face(struct silk_builder *b, struct silk_place *place, ir_value (*derivs)[3])
{
   const struct face_choice choice = choose_face(b, place->at);
   const struct silk_cube_place cube = on_face(b, choice, place->at);
   ir_value scale = ir_div(b, ir_float(b, 0.5), cube.major);
   place->face = cube.face;
   for (unsigned c = 0; c < 2; c++)
      place->at[c] = silk_ir_fma(b, cube.at[c], scale, ir_float(b, 0.5));

   for (unsigned i = 0; derivs && i < 2; i++) {
      const struct silk_cube_place change = on_face(b, choice, derivs[i]);
      ir_value growth = ir_mul(b, change.major, ir_mul_imm(b, scale, -2));
      for (unsigned c = 0; c < 2; c++)
         derivs[i][c] = ir_mul(b, silk_ir_fma(b, cube.at[c], growth, change.at[c]), scale);
   }
}

/* Without anisotropy, the longer side of the pixel's footprint picks the level. With it, that side
 * is cut into probes. */
static ir_value
lod_from_derivs(const struct silk_sampling *s, ir_value derivs[2][3], struct silk_place *place)
{
   struct silk_builder *b = s->b;
   ir_value squares[2] = {0};
   for (unsigned c = 0; c < s->axes; c++) {
      ir_value size =
         s->key->is_unnormalized ? ir_float(b, 1) : ir_to_float(b, ir_texture_size(s, c));
      for (unsigned i = 0; i < 2; i++) {
         ir_value texels = ir_mul(b, derivs[i][c], size);
         squares[i] = c ? silk_ir_fma(b, texels, texels, squares[i]) : ir_mul(b, texels, texels);
      }
   }

   ir_value longer = ir_max(b, squares[0], squares[1]);
   if (s->key->is_anisotropic) {
      ir_value shorter = ir_max_imm(b, ir_min(b, squares[0], squares[1]), 1);
      ir_value ratio =
         ir_clamp(b, ir_sqrt(b, ir_div(b, longer, shorter)), 1, ir_texture(s, f32, max_anisotropy));
      place->probes = ir_floor(b, ir_add_imm(b, ratio, 0.75));
      longer = ir_div(b, longer, ir_mul(b, ratio, ratio));
      for (unsigned c = 0; c < 2; c++)
         place->major[c] =
            silk_ir_select(b, ir_gt(b, squares[0], squares[1]), derivs[0][c], derivs[1][c]);
   }
   return ir_mul_imm(b, silk_ir_rough_log2(b, longer), 0.5);
}

struct silk_place
silk_find_place(const struct silk_sampling *s)
{
   struct silk_builder *b = s->b;
   const struct silk_lookup lookup = s->key->lookup;
   const bool needs_derivs = silk_sampler_needs_lod(s->key) && lookup.op != SILK_LOOKUP_LOD;
   struct silk_place place = {0};
   ir_value derivs[2][3] = {0};
   for (unsigned c = 0; c < lookup.axes; c++) {
      place.at[c] = s->args[SILK_ARG_COORDS + c];
      for (unsigned i = 0; needs_derivs && i < 2; i++) {
         derivs[i][c] = lookup.op == SILK_LOOKUP_GRAD
                           ? s->args[SILK_ARG_DERIVS + 3 * i + c]
                           : ir_sub(b, silk_ir_swizzle(b, place.at[c], ~(1 + i), 1 + i),
                                    silk_ir_swizzle(b, place.at[c], ~(1 + i), 0));
      }
   }
   if (lookup.is_cube)
      place_in_face(b, &place, needs_derivs ? derivs : NULL);

   if (lookup.is_array) {
      ir_value layers = ir_texture(s, i32, layers);
      ir_value last = ir_sub_imm(b, lookup.is_cube ? ir_div_imm(b, layers, 6) : layers, 1);
      place.layer = silk_ir_round(b, ir_clamp(b, s->args[SILK_ARG_LAYER], 0,
                                              ir_to_float(b, ir_max_imm(b, last, 0))));
      place.layer = lookup.is_cube ? ir_mul_imm(b, place.layer, 6) : place.layer;
   }

   if (!silk_sampler_needs_lod(s->key))
      return place;
   ir_value bias = ir_texture(s, f32, bias);
   if (lookup.op == SILK_LOOKUP_BIAS)
      bias = ir_add(b, bias, s->args[SILK_ARG_LOD]);
   place.lod =
      ir_add(b, needs_derivs ? lod_from_derivs(s, derivs, &place) : s->args[SILK_ARG_LOD], bias);
   return place;
}
