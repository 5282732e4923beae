/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "geometry/stages/records.h"

struct silk_record_links
silk_link_record(struct silk_record_layout layout, const struct silk_outputs *outputs)
{
   struct silk_record_links links;
   links.count = 0;
   for (uint64_t slots = layout.slots; slots; slots &= slots - 1, links.count += 4)
      memcpy(&links.regs[links.count], &outputs->reg[(size_t)4 * __builtin_ctzll(slots)],
             4 * sizeof(links.regs[0]));
   return links;
}

uint32_t *
silk_fill_record(uint32_t *out, const struct silk_record_links *links, const uint32_t *vertex)
{
   const uint32_t one = 0x3f800000;
   for (unsigned i = 0; i < links->count; i++)
      *out++ = links->regs[i] >= 0 ? vertex[links->regs[i]] : i % 4 == 3 ? one : 0;
   return out;
}

uint32_t *
silk_fill_corners(uint32_t *out, const struct silk_record_links *links,
                  const struct silk_shaded *shaded, uint32_t primitive)
{
   const uint32_t *corners = shaded->corners + (size_t)primitive * shaded->corner_count;
   for (unsigned k = 0; k < shaded->corner_count; k++)
      out =
         silk_fill_record(out, links, shaded->vertices + (size_t)corners[k] * shaded->vertex_words);
   return out;
}

void
silk_run_stage(struct silk_geometry_worker *g, enum silk_later_stage stage, unsigned lanes,
               void *records, size_t size_B)
{
   g->shader_scratch.has_preamble = false;
   silk_run_shade_call(g->state->stages->shaders[stage].funcs,
                       &(struct silk_shade_call){g->range->draw->stage_bindings[stage],
                                                 &g->shader_scratch, g->in, g->out, lanes, size_B,
                                                 .memory = records});
}
