/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/descriptors.h"

#include "gallium/objects/technique.h"
#include "gallium/record/access.h"
#include "gallium/record/textures.h"

bool
silk_access_stage(struct silk_context *ctx, enum pipe_shader_type type)
{
   const struct silk_stage *stage = &ctx->stages[type];
   if (!stage->state)
      return true;

   const struct silk_shader_info *info = &stage->state->shader->info;
   bool ready = true;
   silk_foreach_technique (ctx->base.screen, technique, prepare_textures)
      technique->prepare_textures(ctx, stage);
   for (unsigned i = 0; i < info->textures; i++) {
      struct silk_resource *texture =
         stage->views[i] ? silk_resource(stage->views[i]->texture) : NULL;
      if (texture && silk_is_multisample(texture))
         ready &=
            silk_access_msaa_surfaces(ctx, texture, 0, silk_stored_pattern(texture), SILK_READ);
      else if (texture)
         ready &= silk_access_linear(ctx, texture, SILK_READ);
   }
   for (unsigned i = 0; i < info->images; i++) {
      const struct pipe_image_view *image = &stage->images[i];
      const bool writes = info->side_effects && (image->shader_access & PIPE_IMAGE_ACCESS_WRITE);
      if (image->resource)
         ready &= silk_access_level(ctx, silk_resource(image->resource), image->u.tex.level,
                                    writes ? SILK_WRITE : SILK_READ);
   }
   return ready;
}

struct silk_buffer
silk_describe_uniforms(const struct silk_stage *stage)
{
   return (struct silk_buffer){stage->uniforms.data, stage->uniforms.size_B};
}

static void
record_uniforms(struct silk_scene *scene, struct silk_stage *stage)
{
   const struct silk_shader_info *info = &stage->state->shader->info;
   const struct silk_buffer source = silk_describe_uniforms(stage);
   const size_t size_B = MAX2(info->uniform_B, info->constant_buffers ? source.size_B + 64 : 0);
   const size_t copied_B = MIN2(size_B, source.size_B);
   char *copy = silk_scene_alloc(scene, size_B);
   if (copy) {
      if (copied_B)
         memcpy(copy, source.data, copied_B);
      memset(copy + copied_B, 0, size_B - copied_B);
   }
   stage->bindings.uniforms = copy;
}

static void
record_buffers(struct silk_context *ctx, struct silk_stage *stage)
{
   const struct silk_shader_info *info = &stage->state->shader->info;
   struct silk_buffer *buffers =
      silk_scene_alloc(ctx->scene,
                       (info->constant_buffers + info->storage_buffers) * sizeof(*buffers));
   stage->bindings.buffers = buffers;
   for (unsigned i = 0; buffers && i < info->constant_buffers; i++) {
      const struct pipe_constant_buffer *bound = &stage->constants[i];
      buffers[i] = i ? silk_use_range(ctx, bound->buffer, bound->buffer_offset, bound->buffer_size,
                                      silk_stage_use(stage, false))
                     : (struct silk_buffer){stage->bindings.uniforms, stage->uniforms.size_B};
   }
   for (unsigned i = 0; buffers && i < info->storage_buffers; i++) {
      const struct pipe_shader_buffer *bound = &stage->storage[i];
      buffers[info->constant_buffers + i] =
         silk_use_range(ctx, bound->buffer, bound->buffer_offset, bound->buffer_size,
                        silk_stage_use(stage, true));
   }
}

void
silk_record_stage(struct silk_context *ctx, enum pipe_shader_type type)
{
   struct silk_stage *stage = &ctx->stages[type];
   if (!stage->dirty)
      return;

   if (!stage->state) {
      stage->needs = (struct silk_lookup_needs){0};
   } else {
      if (stage->dirty & SILK_DIRTY_UNIFORMS)
         record_uniforms(ctx->scene, stage);
      if (stage->dirty & (SILK_DIRTY_UNIFORMS | SILK_DIRTY_BUFFERS))
         record_buffers(ctx, stage);
      if (stage->dirty & SILK_DIRTY_TEXTURES)
         silk_record_textures(ctx, stage);
   }
   stage->dirty = 0;
   ctx->dirty |= type == PIPE_SHADER_FRAGMENT ? SILK_DIRTY_FRAGMENT_DRAW
                 : type != PIPE_SHADER_VERTEX ? SILK_DIRTY_STAGE_BINDINGS
                                              : 0;
}
