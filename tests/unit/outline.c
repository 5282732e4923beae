/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* An outline has every tile that its primitive touches, and few others. */
#include "geometry/outline.h"
#include "check.h"
#include "geometry/draw.h"
#include "surface/pixels.h"

#define TILE_SUB (SILK_TILE_SIZE * SILK_SUBPIXELS)
#define TILES    (SILK_MAX_SIZE_PX / SILK_TILE_SIZE)

static struct silk_outline
trace(const struct silk_vertex v[3], bool parallelogram)
{
   struct silk_outline outline = silk_box_outline(0, 0, TILES - 1, TILES - 1);
   const bool turns = (int64_t)(v[1].x_sub - v[0].x_sub) * (v[2].y_sub - v[0].y_sub) >
                      (int64_t)(v[1].y_sub - v[0].y_sub) * (v[2].x_sub - v[0].x_sub);
   silk_trace_outline(&outline, (const struct silk_vertex *[]){&v[0], &v[2 - turns], &v[1 + turns]},
                      parallelogram);
   return outline;
}

/* Most points are on an edge, where a tile is easiest to lose. */
static void
check_random_primitive(uint64_t *state)
{
   const int size = 1 << (10 + random_below(state, 12)), room = TILES * TILE_SUB - 3 * size / 2;
   const int x = size / 2 + random_below(state, room), y = size / 2 + random_below(state, room);
   struct silk_vertex v[3];
   for (unsigned k = 0; k < 3; k++) {
      v[k] = (struct silk_vertex){.x_sub = x + random_below(state, size / 2),
                                  .y_sub = y + random_below(state, size / 2)};
   }
   const bool parallelogram = random_below(state, 2);
   const struct silk_outline outline = trace(v, parallelogram);

   for (unsigned i = 0; i < 200; i++) {
      const double along = random_between(state, 0, 1), most = parallelogram ? 1 : 1 - along,
                   across = most * random_below(state, 3) / 2;
      const double s = i & 1 ? along : across, t = i & 1 ? across : along;
      const int px = v[0].x_sub +
                     (int)(s * (v[1].x_sub - v[0].x_sub) + t * (v[2].x_sub - v[0].x_sub)),
                py = v[0].y_sub +
                     (int)(s * (v[1].y_sub - v[0].y_sub) + t * (v[2].y_sub - v[0].y_sub));
      const struct silk_span span = silk_outline_span(&outline, py / TILE_SUB);
      CHECK(span.first <= px / TILE_SUB && px / TILE_SUB <= span.last, "%d, %d is lost", px, py);
   }
}

static void
check_diagonal_sliver(void)
{
   const int end = TILES * TILE_SUB - 1;
   const struct silk_outline outline =
      trace((struct silk_vertex[]){{.x_sub = 0}, {.x_sub = end, .y_sub = end}, {.y_sub = 9}},
            false);
   for (int row = 0; row < TILES; row++) {
      const struct silk_span span = silk_outline_span(&outline, row);
      CHECK(span.first >= row - 1 && span.last <= row + 1, "row %d: %d to %d", row, span.first,
            span.last);
   }
}

int
main(void)
{
   uint64_t state = 1;
   for (unsigned i = 0; i < 5000; i++)
      check_random_primitive(&state);
   check_diagonal_sliver();
   return 0;
}
