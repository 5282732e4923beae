/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Measures a triangle in the eye's space, for the object-space screen door. */
#pragma once

#include "geometry/draw.h"

/* The two extra varyings, which the tile stage reads as the registers from
 * SILK_IN_EXTRA. */
enum silk_object_space_value {
   SILK_OBJECT_SPACE_WEIGHT = 0, /* of corners 1 and 2, before clipping */
   SILK_OBJECT_SPACE_TILT = 2, /* two numbers whose length is the tangent of the angle to the eye */
   SILK_OBJECT_SPACE_PIXEL =
      4, /* how much of each weight a pixel spans, were the triangle facing */
};

struct silk_eye_transform {
   /* If Mesa knows the projection: to the eye's space from clip x, y and w, or without perspective
    * from x, y and z. */
   bool is_known, has_perspective;
   float to_eye[3][3];

   /* Otherwise. */
   float half_height;      /* of the view, at a distance of 1 */
   int position_attribute; /* which of the draw's attributes is the position; -1 if none is */
};

/* `projection` is by columns, and may be NULL. */
struct silk_eye_transform silk_describe_eye_transform(const float *projection, double fov_degrees);

/* Its data is a struct silk_eye_transform. */
silk_measure_fn silk_measure_object_space;
