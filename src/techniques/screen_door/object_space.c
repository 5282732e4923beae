/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "techniques/screen_door/object_space.h"

#include <math.h>

#include "geometry/primitive.h"

struct vector {
   double x, y, z;
};

static struct vector
minus(struct vector a, struct vector b)
{
   return (struct vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static double
dot(struct vector a, struct vector b)
{
   return a.x * b.x + a.y * b.y + a.z * b.z;
}

static double
length(struct vector v)
{
   return sqrt(dot(v, v));
}

static struct vector
cross(struct vector a, struct vector b)
{
   return (struct vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static bool
is_identity(const float *matrix)
{
   for (unsigned i = 0; i < 16; i++) {
      if (matrix[i] != (float)(i % 5 == 0))
         return false;
   }
   return true;
}

struct silk_eye_transform
silk_describe_eye_transform(const float *projection, double fov_degrees)
{
   struct silk_eye_transform eye_transform = {.half_height = (float)tan(fov_degrees * M_PI / 360),
                                              .position_attribute = -1};
   if (!projection || is_identity(projection))
      return eye_transform;

   const float *m = projection;
   eye_transform.has_perspective = m[3] != 0 || m[7] != 0 || m[11] != 0;
   const unsigned last = eye_transform.has_perspective ? 3 : 2;
   const struct vector rows[3] = {{m[0], m[4], m[8]},
                                  {m[1], m[5], m[9]},
                                  {m[last], m[4 + last], m[8 + last]}};
   const double volume = dot(rows[0], cross(rows[1], rows[2]));
   eye_transform.is_known = isnormal(volume);
   for (unsigned i = 0; eye_transform.is_known && i < 3; i++) {
      const struct vector column = cross(rows[(i + 1) % 3], rows[(i + 2) % 3]);
      eye_transform.to_eye[0][i] = (float)(column.x / volume);
      eye_transform.to_eye[1][i] = (float)(column.y / volume);
      eye_transform.to_eye[2][i] = (float)(column.z / volume);
   }
   return eye_transform;
}

static struct vector
to_eye(const struct silk_eye_transform *eye_transform, double x, double y, double z)
{
   const float(*m)[3] = eye_transform->to_eye;
   return (struct vector){m[0][0] * x + m[0][1] * y + m[0][2] * z,
                          m[1][0] * x + m[1][1] * y + m[1][2] * z,
                          m[2][0] * x + m[2][1] * y + m[2][2] * z};
}

static const struct silk_eye_transform *
eye_transform_of(const struct silk_primitive *p)
{
   return p->state->measure_data;
}

/* A triangle in a space where lengths and angles are true. */
struct measures {
   struct vector at[3];
   double unit_px; /* a unit of length that faces the eye, where w is 1 */
   double tilt[3][2];
};

/* The eye is at the origin. */
static void
tilt_in_perspective(struct measures *m)
{
   const struct vector along = minus(m->at[1], m->at[0]),
                       normal = cross(along, minus(m->at[2], m->at[0]));
   const struct vector across = cross(normal, along);
   const double distance =
      fmax(fabs(dot(m->at[0], normal)) / length(normal), 1e-9 * length(m->at[0]));
   const double scales[2] = {1 / (length(along) * distance), 1 / (length(across) * distance)};
   for (unsigned k = 0; k < 3; k++) {
      m->tilt[k][0] = dot(m->at[k], along) * scales[0];
      m->tilt[k][1] = dot(m->at[k], across) * scales[1];
   }
}

static void
tilt_evenly(struct measures *m, double cosine)
{
   cosine = fmax(fmin(cosine, 1), 1e-9);
   m->tilt[0][0] = m->tilt[1][0] = m->tilt[2][0] = sqrt(1 - cosine * cosine) / cosine;
}

static void
measure_with_eye_transform(const struct silk_primitive *p, const struct silk_corner corners[3],
                           struct measures *m)
{
   const struct silk_eye_transform *eye_transform = eye_transform_of(p);
   for (unsigned k = 0; k < 3; k++)
      m->at[k] = to_eye(eye_transform, corners[k].at[0], corners[k].at[1],
                        corners[k].at[eye_transform->has_perspective ? 3 : 2]);
   m->unit_px = fabsf(p->viewport->scale[1]) / length(to_eye(eye_transform, 0, 1, 0));
   if (eye_transform->has_perspective) {
      tilt_in_perspective(m);
      return;
   }
   const struct vector sight = to_eye(eye_transform, 0, 0, 1),
                       normal = cross(minus(m->at[1], m->at[0]), minus(m->at[2], m->at[0]));
   tilt_evenly(m, fabs(dot(normal, sight)) / (length(normal) * length(sight)));
}

static void
guess_perspective(const struct silk_primitive *p, const struct silk_corner corners[3],
                  struct measures *m)
{
   const float *scale = p->viewport->scale;
   m->unit_px = fabsf(scale[1]) / eye_transform_of(p)->half_height;
   for (unsigned k = 0; k < 3; k++)
      m->at[k] = (struct vector){corners[k].at[0] * scale[0] / m->unit_px,
                                 corners[k].at[1] * scale[1] / m->unit_px, corners[k].at[3]};
   tilt_in_perspective(m);
}

static struct vector
read_position(const struct silk_geometry_worker *g, const struct silk_attribute *attribute,
              uint32_t slot)
{
   const size_t element = ((const uint32_t *)g->ids.data)[slot] - attribute->first;
   float value[4] = {0};
   if (element < attribute->count && attribute->convert)
      attribute->convert(value, attribute->data + element * attribute->stride_B, 1);
   else if (element < attribute->count)
      memcpy(value, attribute->data + element * attribute->stride_B,
             attribute->words * sizeof(float));
   return (struct vector){value[0], value[1], value[2]};
}

/* A rigid triangle keeps its size on the screen in one direction, and shrinks by the cosine in the
 * other. The squares of those two stretches have this sum and this product. */
static void
guess_orthographic(const struct silk_primitive *p, const uint32_t *slots,
                   const struct silk_corner corners[3], struct measures *m)
{
   const int attribute = eye_transform_of(p)->position_attribute;
   struct vector seen[3];
   for (unsigned k = 0; k < 3; k++) {
      seen[k] = (struct vector){corners[k].at[0] * p->viewport->scale[0],
                                corners[k].at[1] * p->viewport->scale[1], 0};
      m->at[k] = attribute < 0
                    ? seen[k]
                    : read_position(p->g, &p->g->range->draw->attributes[attribute], slots[k]);
   }

   /* A triangle at one depth faces the eye, however it is stretched. */
   if ((corners[0].at[2] == corners[1].at[2] && corners[0].at[2] == corners[2].at[2]) ||
       !isnormal(length(cross(minus(m->at[1], m->at[0]), minus(m->at[2], m->at[0])))))
      memcpy(m->at, seen, sizeof(seen));

   const struct vector a = minus(m->at[1], m->at[0]), b = minus(m->at[2], m->at[0]);
   const struct vector u = minus(seen[1], seen[0]), v = minus(seen[2], seen[0]);
   const double area_squared = dot(cross(a, b), cross(a, b));
   const double sum =
      (dot(b, b) * dot(u, u) - 2 * dot(a, b) * dot(u, v) + dot(a, a) * dot(v, v)) / area_squared;
   const double product = dot(cross(u, v), cross(u, v)) / area_squared;
   const double greater = (sum + sqrt(fmax(sum * sum - 4 * product, 0))) / 2;
   m->unit_px = sqrt(greater);
   tilt_evenly(m, sqrt(product) / greater);
}

void
silk_measure_object_space(const struct silk_primitive *p, const uint32_t *slots,
                          struct silk_corner *corners)
{
   const struct silk_eye_transform *eye_transform = eye_transform_of(p);
   const bool is_flat = corners[0].at[3] == 1 && corners[1].at[3] == 1 && corners[2].at[3] == 1;
   struct measures m = {0};
   if (eye_transform->is_known && (eye_transform->has_perspective || is_flat))
      measure_with_eye_transform(p, corners, &m);
   else if (is_flat)
      guess_orthographic(p, slots, corners, &m);
   else
      guess_perspective(p, corners, &m);

   for (unsigned i = 0; i < 2; i++) {
      const double edge_px = length(minus(m.at[i + 1], m.at[0])) * m.unit_px;
      for (unsigned k = 0; k < 3; k++) {
         float *values = &corners[k].varyings[(size_t)4 * (p->state->linkage->count - 2)];
         values[SILK_OBJECT_SPACE_WEIGHT + i] = (float)(k == i + 1);
         values[SILK_OBJECT_SPACE_TILT + i] = (float)m.tilt[k][i];
         values[SILK_OBJECT_SPACE_PIXEL + i] = (float)(corners[k].at[3] / edge_px);
      }
   }
}
