/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/hot/interpolate.h"

#include "surface/pattern.h"

#define FLOAT_OF(member, index)     \
   silk_ir_load(b, b->f32, p->call, \
                offsetof(struct silk_block_call, member) + sizeof(float) * (index))

static struct silk_corners
find_corners(struct silk_builder *b, const ir_value at[3])
{
   ir_value infinity = ir_float(b, INFINITY), lowest = ir_float(b, -INFINITY);
   struct silk_corners corners = {.first = at[0], .low = at[0], .high = at[0]};
   for (unsigned k = 1; k < 3; k++) {
      corners.rises[k - 1] = ir_sub(b, at[k], at[0]);
      corners.low = ir_min(b, ir_max(b, corners.low, lowest), at[k]);
      corners.high = ir_min(b, ir_max(b, corners.high, at[k]), infinity);
   }
   return corners;
}

static void
load_varyings(struct silk_builder *b, const struct silk_hot_key *key,
              struct silk_primitive_values *p)
{
   ir_value vertices[3], flat = ir_member(b, pointer, p->call, silk_block_call, flat_varyings);
   for (size_t k = 0; k < 3; k++)
      vertices[k] = silk_ir_load(b, b->pointer, p->call,
                                 offsetof(struct silk_block_call, varyings) + sizeof(void *) * k);
   for (size_t i = 0; i < key->varying_count; i++) {
      for (size_t c = 0; c < key->varyings[i].count; c++) {
         ir_value at[3];
         for (unsigned k = 0; k < 3; k++)
            at[k] = silk_ir_load(b, b->f32,
                                 key->varyings[i].interpolation == SILK_FLAT ? flat : vertices[k],
                                 sizeof(float) * (4 * i + c));
         p->varyings[i][c] = find_corners(b, at);
      }
   }
}

static ir_value
weigh(struct silk_builder *b, const struct silk_corners *corners, const ir_value weights[2])
{
   return ir_add(b, ir_mul(b, weights[0], corners->rises[0]),
                 ir_mul(b, weights[1], corners->rises[1]));
}

static ir_value
mix(struct silk_builder *b, const struct silk_corners *corners, const ir_value weights[2])
{
   return ir_add(b, ir_add(b, corners->first, ir_mul(b, weights[0], corners->rises[0])),
                 ir_mul(b, weights[1], corners->rises[1]));
}

void
silk_load_primitive(struct silk_builder *b, const struct silk_hot_key *key, ir_value call,
                    struct silk_primitive_values *p)
{
   p->call = call;
   p->inverse_area = FLOAT_OF(inverse_area, 0);
   for (size_t i = 0; i < 4; i++)
      p->edges[i / 2][i % 2] = FLOAT_OF(edges_sub, i);
   for (size_t k = 0; k < 3; k++)
      p->vertex_inverse_w[k] = FLOAT_OF(inverse_w, k);
   p->inverse_w = find_corners(b, p->vertex_inverse_w);

   ir_value step = ir_mul_imm(b, p->inverse_area, SILK_SUBPIXELS);
   for (unsigned axis = 0; axis < 2; axis++) {
      for (unsigned k = 0; k < 2; k++) {
         ir_value side = p->edges[!k][!axis];
         p->steps[axis][k] = ir_mul(b, k == axis ? side : LLVMBuildFNeg(b->ir, side, ""), step);
      }
      p->inverse_w_steps[axis] = weigh(b, &p->inverse_w, p->steps[axis]);
   }
   load_varyings(b, key, p);
}

/* A vector's barycentrics, with perspective and without, and their change along x and y. */
struct weights {
   ir_value at[2][2], derivs[2][2][2];
   ir_value inverse_w;
};

static struct weights
find_weights(struct silk_builder *b, const struct silk_primitive_values *p, const ir_value pixel[2])
{
   ir_value at[2];
   for (size_t axis = 0; axis < 2; axis++) {
      ir_value origin =
         silk_ir_load(b, b->i32, p->call,
                      offsetof(struct silk_block_call, origin_sub) + sizeof(int32_t) * axis);
      at[axis] = ir_to_float(b, ir_sub(b, ir_shl_imm(b, pixel[axis], SILK_SUBPIXEL_BITS), origin));
   }

   struct weights w;
   for (unsigned k = 0; k < 2; k++) {
      ir_value area =
         ir_sub(b, ir_mul(b, at[k], p->edges[!k][!k]), ir_mul(b, at[!k], p->edges[!k][k]));
      w.at[SILK_LINEAR][k] = ir_mul(b, area, p->inverse_area);
   }
   w.inverse_w = mix(b, &p->inverse_w, w.at[SILK_LINEAR]);
   ir_value clip_w = ir_div(b, ir_float(b, 1), w.inverse_w);
   for (unsigned k = 0; k < 2; k++) {
      ir_value inverse_w = p->vertex_inverse_w[k + 1];
      w.at[SILK_PERSPECTIVE][k] = ir_mul(b, w.at[SILK_LINEAR][k], ir_mul(b, inverse_w, clip_w));
      for (unsigned axis = 0; axis < 2; axis++) {
         ir_value change = ir_sub(b, ir_mul(b, p->steps[axis][k], inverse_w),
                                  ir_mul(b, w.at[SILK_PERSPECTIVE][k], p->inverse_w_steps[axis]));
         w.derivs[SILK_LINEAR][axis][k] = p->steps[axis][k];
         w.derivs[SILK_PERSPECTIVE][axis][k] = ir_mul(b, change, clip_w);
      }
   }
   return w;
}

static ir_value
as_register(struct silk_builder *b, ir_value value)
{
   return silk_ir_variable(b, ir_vector(b, value));
}

static void
set_position(struct silk_builder *b, const struct silk_primitive_values *p, const ir_value pixel[2],
             ir_value *regs)
{
   ir_value rises[2];
   for (size_t axis = 0; axis < 2; axis++) {
      ir_value at = ir_to_float(b, pixel[axis]);
      regs[SILK_IN_FRAG_X + axis] = as_register(b, ir_add(b, at, FLOAT_OF(first_center, axis)));
      rises[axis] = ir_mul(b, FLOAT_OF(depth_plane, 1 + axis), at);
   }
   ir_value z = ir_add(b, FLOAT_OF(depth_plane, 0), ir_add(b, rises[0], rises[1]));
   regs[SILK_IN_FRAG_Z] = as_register(b, ir_div(b, z, FLOAT_OF(depth_scale, 0)));
}

/* Gathers every other bit of a pixel's number, as SILK_PIXEL_X() and SILK_PIXEL_Y() do. */
static ir_value
coordinate_of(struct silk_builder *b, ir_value pixel, unsigned axis)
{
   ir_value low = ir_or(b, ir_and_imm(b, ir_shr_imm(b, pixel, axis), 1),
                        ir_and_imm(b, ir_shr_imm(b, pixel, 1 + axis), 2));
   return ir_or(b, low, ir_and_imm(b, ir_shr_imm(b, pixel, 2 + 3 * axis), 28));
}

void
silk_interpolate_vector(struct silk_builder *b, const struct silk_hot_key *key,
                        const struct silk_primitive_values *p, const ir_value *first_pixels,
                        ir_value regs[SILK_MAX_INPUT_REGS])
{
   ir_value unread = as_register(b, ir_float(b, 0)), pixel[2];
   for (unsigned i = 0; i < SILK_MAX_INPUT_REGS; i++)
      regs[i] = unread;
   for (unsigned axis = 0; axis < 2; axis++) {
      const unsigned count = silk_ir_subgroups(b);
      ir_value within = coordinate_of(b, silk_ir_sequence(b, 0, 1, b->lanes / count), axis),
               parts[2];
      for (unsigned i = 0; i < count; i++)
         parts[i] = ir_add(b, coordinate_of(b, first_pixels[i], axis), within);
      pixel[axis] = silk_ir_concat(b, parts, count);
   }

   const struct weights w = find_weights(b, p, pixel);
   set_position(b, p, pixel, regs);
   regs[SILK_IN_FRAG_W] = as_register(b, w.inverse_w);
   regs[SILK_IN_FRONT] = as_register(b, ir_member(b, i32, p->call, silk_block_call, front));
   for (unsigned i = 0; i < key->varying_count; i++) {
      const struct silk_block_varying varying = key->varyings[i];
      for (unsigned c = 0; c < varying.count; c++) {
         const struct silk_corners *corners = &p->varyings[i][c];
         if (varying.interpolation == SILK_FLAT) {
            regs[varying.reg + c] = as_register(b, corners->first);
            continue;
         }
         ir_value value = mix(b, corners, w.at[varying.interpolation]);
         regs[varying.reg + c] =
            as_register(b, varying.clamps ? ir_min(b, ir_max(b, value, corners->low), corners->high)
                                          : value);
         for (unsigned axis = 0; varying.deriv_reg && axis < 2; axis++)
            regs[varying.deriv_reg + 4 * axis + c] =
               as_register(b, weigh(b, corners, w.derivs[varying.interpolation][axis]));
      }
   }
}
