/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "scene/moves.h"

#include "util/format/u_format.h"

#define TASK_B ((size_t)128 << 10)

size_t
silk_rows_in_task(size_t row_B)
{
   return MAX2(TASK_B / MAX2(row_B, 1), 1);
}

static bool
has_plain_bytes(enum pipe_format format)
{
   const struct util_format_description *desc = util_format_description(format);
   return util_format_is_unorm8(desc) && desc->colorspace == UTIL_FORMAT_COLORSPACE_RGB;
}

bool
silk_can_convert(enum pipe_format to, enum pipe_format from)
{
   if (util_format_is_depth_or_stencil(from))
      return to == PIPE_FORMAT_Z32_FLOAT && util_format_has_depth(util_format_description(from));
   return to == from || (has_plain_bytes(from) && has_plain_bytes(to)) ||
          (to == PIPE_FORMAT_R32G32B32A32_FLOAT && util_format_is_float(from));
}

/* False if memory runs out. */
static bool
convert_row(enum pipe_format to_format, uint8_t *to, enum pipe_format format, const uint8_t *from,
            size_t count)
{
   if (to_format == format)
      memmove(to, from, count * util_format_get_blocksize(format));
   else if (to_format == PIPE_FORMAT_Z32_FLOAT)
      util_format_unpack_z_float(format, (float *)to, from, count);
   else if (to_format == PIPE_FORMAT_R32G32B32A32_FLOAT)
      util_format_unpack_rgba(format, to, from, count);
   else if (to_format == PIPE_FORMAT_R8G8B8A8_UNORM)
      util_format_unpack_description(format)->unpack_rgba_8unorm(to, from, count);
   else if (format == PIPE_FORMAT_R8G8B8A8_UNORM)
      util_format_pack_description(to_format)->pack_rgba_8unorm(to, 0, from, 0, count, 1);
   else
      return util_format_translate(to_format, to, 0, 0, 0, format, from, 0, 0, 0, count, 1);
   return true;
}

/* A task has some rows, through the layers, or part of one that is very long. */
struct copy {
   struct silk_simple_command simple;
   struct silk_rows to, from;
   size_t columns, rows, layers, columns_in_task, rows_in_task;
};

static uint8_t *
block_at(const struct silk_rows *side, size_t column, size_t row, size_t layer)
{
   return side->data + layer * side->layer_stride_B + (ptrdiff_t)row * side->row_stride_B +
          column * util_format_get_blocksize(side->format);
}

static void
copy_task(void *data, size_t index, struct silk_scratch *scratch)
{
   const struct copy *copy = data;
   const size_t pieces = DIV_ROUND_UP(copy->columns, copy->columns_in_task);
   const size_t column = index % pieces * copy->columns_in_task,
                first = index / pieces * copy->rows_in_task;
   for (size_t i = first; i < MIN2(first + copy->rows_in_task, copy->rows * copy->layers); i++) {
      const size_t row = i % copy->rows, layer = i / copy->rows;
      if (!convert_row(copy->to.format, block_at(&copy->to, column, row, layer), copy->from.format,
                       block_at(&copy->from, column, row, layer),
                       MIN2(copy->columns_in_task, copy->columns - column)))
         silk_scratch_fail(scratch);
   }
}

void
silk_submit_copy(struct silk_timeline *timeline, struct silk_rows to, struct silk_rows from,
                 size_t columns, size_t rows, size_t layers)
{
   const size_t block_B = util_format_get_blocksize(to.format), columns_in_task = TASK_B / block_B,
                rows_in_task = silk_rows_in_task(columns * block_B);
   struct copy *copy = silk_simple_command_create(timeline, sizeof(*copy), copy_task,
                                                  DIV_ROUND_UP(columns, columns_in_task) *
                                                     DIV_ROUND_UP(rows * layers, rows_in_task));
   if (!copy)
      return;
   *copy =
      (struct copy){copy->simple, to, from, columns, rows, layers, columns_in_task, rows_in_task};
   silk_submit_simple_command(timeline, &copy->simple, to.storage, from.storage);
}

struct tile_transfer {
   struct silk_simple_command simple;
   struct silk_tile_transfer transfer;
};

static void
transfer_task(void *data, size_t index, struct silk_scratch *scratch)
{
   const struct tile_transfer *command = data;
   if (!silk_transfer_tile_row(&command->transfer, index, scratch->tile.buffers.tiles))
      silk_scratch_fail(scratch);
}

static struct silk_next
step_transfer(struct silk_command *base, struct silk_scratch *scratch)
{
   const struct tile_transfer *command = (const struct tile_transfer *)base;
   base->failed |= !command->simple.is_begun && !silk_begin_tile_transfer(&command->transfer);
   return base->failed ? (struct silk_next){0} : silk_run_simple_command(base, scratch);
}

void
silk_submit_tile_transfer(struct silk_timeline *timeline, const struct silk_tile_transfer *transfer,
                          struct silk_storage *linear)
{
   if (silk_rect_is_empty(transfer->area))
      return;
   struct tile_transfer *command =
      silk_simple_command_create(timeline, sizeof(*command), transfer_task,
                                 silk_count_tile_rows(transfer));
   if (!command)
      return;
   command->transfer = *transfer;
   command->simple.base.step = step_transfer;
   command->simple.tasks.threads = transfer->source == transfer->msaa;

   struct silk_storage *own = silk_msaa_storage(transfer->msaa);
   if (transfer->kind == SILK_EXPAND_SAMPLES)
      silk_submit_simple_command(timeline, &command->simple, linear, own);
   else
      silk_submit_simple_command(timeline, &command->simple, own,
                                 transfer->source ? silk_msaa_storage(transfer->source) : linear);
}

struct msaa_clear {
   struct silk_simple_command simple;
   struct silk_msaa_surface *msaa;
};

static void
clear_task(void *data, UNUSED size_t index, UNUSED struct silk_scratch *scratch)
{
   silk_msaa_clear_all(((struct msaa_clear *)data)->msaa, (const uint32_t[SILK_MAX_WORDS]){0});
}

void
silk_submit_msaa_clear(struct silk_timeline *timeline, struct silk_msaa_surface *msaa)
{
   struct msaa_clear *command =
      silk_simple_command_create(timeline, sizeof(*command), clear_task, 1);
   if (!command)
      return;
   command->msaa = msaa;
   silk_submit_simple_command(timeline, &command->simple, silk_msaa_storage(msaa), NULL);
}
