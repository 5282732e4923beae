/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Views of resources, and the slots that they are bound to. */
#include "util/u_helpers.h"

#include "gallium/resource/resource.h"
#include "gallium/state/init.h"

static struct silk_stage *
changed(struct pipe_context *pipe, enum pipe_shader_type type, enum silk_stage_dirty what)
{
   struct silk_stage *stage = &silk_context(pipe)->stages[type];
   stage->dirty |= what;
   return stage;
}

/* Buffer 0 has live values, which are copied before they change. */
static void
copy_uniforms(struct pipe_context *pipe, struct silk_array *to,
              const struct pipe_constant_buffer *from)
{
   to->size_B = 0;
   if (!from || !(from->user_buffer || from->buffer))
      return;
   void *copy = silk_array_append(to, from->buffer_size);
   if (!copy)
      silk_report_no_memory(silk_context(pipe));
   else if (from->user_buffer)
      memcpy(copy, from->user_buffer, from->buffer_size);
   else
      pipe_buffer_read(pipe, from->buffer, from->buffer_offset, from->buffer_size, copy);
}

static void
set_constant_buffer(struct pipe_context *pipe, enum pipe_shader_type type, unsigned index,
                    bool take_ownership, const struct pipe_constant_buffer *buffer)
{
   struct silk_stage *stage = changed(pipe, type, index ? SILK_DIRTY_BUFFERS : SILK_DIRTY_UNIFORMS);
   assert(!index || !buffer || !buffer->user_buffer);
   if (!index)
      copy_uniforms(pipe, &stage->uniforms, buffer);
   util_copy_constant_buffer(&stage->constants[index], buffer, take_ownership);
}

static void
expose_to_shaders(struct pipe_resource *resource)
{
   if (resource)
      silk_resource(resource)->changes_unseen = true;
}

static void
set_shader_buffers(struct pipe_context *pipe, enum pipe_shader_type type, unsigned first,
                   unsigned count, const struct pipe_shader_buffer *buffers,
                   UNUSED unsigned writable)
{
   struct silk_stage *stage = changed(pipe, type, SILK_DIRTY_BUFFERS);
   for (unsigned i = 0; i < count; i++) {
      util_copy_shader_buffer(&stage->storage[first + i], buffers ? &buffers[i] : NULL);
      expose_to_shaders(stage->storage[first + i].buffer);
   }
}

static void
set_shader_images(struct pipe_context *pipe, enum pipe_shader_type type, unsigned first,
                  unsigned count, unsigned unbind, const struct pipe_image_view *images)
{
   struct silk_stage *stage = changed(pipe, type, SILK_DIRTY_TEXTURES);
   for (unsigned i = 0; i < count + unbind && first + i < SILK_MAX_IMAGES; i++) {
      util_copy_image_view(&stage->images[first + i], images && i < count ? &images[i] : NULL);
      expose_to_shaders(stage->images[first + i].resource);
   }
}

static void
set_sampler_views(struct pipe_context *pipe, enum pipe_shader_type type, unsigned first,
                  unsigned count, unsigned unbind, bool take_ownership,
                  struct pipe_sampler_view **views)
{
   struct silk_stage *stage = changed(pipe, type, SILK_DIRTY_TEXTURES);
   for (unsigned i = 0; i < count + unbind && first + i < SILK_MAX_TEXTURES; i++) {
      struct pipe_sampler_view *view = views && i < count ? views[i] : NULL;
      pipe_sampler_view_reference(&stage->views[first + i], take_ownership ? NULL : view);
      stage->views[first + i] = view;
   }
}

static void
bind_samplers(struct pipe_context *pipe, enum pipe_shader_type type, unsigned first, unsigned count,
              void **samplers)
{
   struct silk_stage *stage = changed(pipe, type, SILK_DIRTY_TEXTURES);
   for (unsigned i = 0; i < count; i++)
      stage->samplers[first + i] = samplers ? samplers[i] : NULL;
}

static void
set_vertex_buffers(struct pipe_context *pipe, unsigned count,
                   const struct pipe_vertex_buffer *buffers)
{
   struct silk_context *ctx = silk_context(pipe);
   util_set_vertex_buffers_count(ctx->vertex_buffers, &ctx->vertex_buffer_count, buffers, count,
                                 true);
   ctx->dirty |= SILK_DIRTY_ATTRIBUTES;
}

static struct pipe_sampler_view *
create_sampler_view(struct pipe_context *pipe, struct pipe_resource *texture,
                    const struct pipe_sampler_view *template)
{
   struct pipe_sampler_view *view = silk_create_object(pipe, template, sizeof(*template));
   if (view) {
      pipe_reference_init(&view->reference, 1);
      pipe_reference(NULL, &texture->reference);
      view->texture = texture;
      view->context = pipe;
      silk_resource(texture)->is_viewed = true;
   }
   return view;
}

static void
destroy_sampler_view(UNUSED struct pipe_context *pipe, struct pipe_sampler_view *view)
{
   pipe_resource_reference(&view->texture, NULL);
   silk_free_small(view);
}

static struct pipe_surface *
create_surface(struct pipe_context *pipe, struct pipe_resource *texture,
               const struct pipe_surface *template)
{
   struct pipe_surface *surface = silk_create_object(pipe, NULL, sizeof(*surface));
   if (surface) {
      pipe_surface_init(pipe, surface, texture, template->u.tex.level, template->u.tex.first_layer);
      surface->format = template->format;
      surface->nr_samples = template->nr_samples;
      surface->u = template->u;
   }
   return surface;
}

static void
destroy_surface(UNUSED struct pipe_context *pipe, struct pipe_surface *surface)
{
   pipe_resource_reference(&surface->texture, NULL);
   silk_free_small(surface);
}

static struct pipe_stream_output_target *
create_stream_target(struct pipe_context *pipe, struct pipe_resource *buffer, unsigned offset_B,
                     unsigned size_B)
{
   struct silk_stream_target *stream = silk_create_object(pipe, NULL, sizeof(*stream));
   if (!stream)
      return NULL;
   stream->base = (struct pipe_stream_output_target){{1}, NULL, pipe, offset_B, size_B};
   pipe_resource_reference(&stream->base.buffer, buffer);
   return &stream->base;
}

static void
destroy_stream_target(UNUSED struct pipe_context *pipe, struct pipe_stream_output_target *target)
{
   pipe_resource_reference(&target->buffer, NULL);
   silk_free_small(target);
}

static uint32_t
stream_target_offset(struct pipe_stream_output_target *target)
{
   return ((struct silk_stream_target *)target)->offset_B;
}

static void
set_stream_targets(struct pipe_context *pipe, unsigned count,
                   struct pipe_stream_output_target **targets, const unsigned *offsets,
                   enum mesa_prim primitive)
{
   struct silk_context *ctx = silk_context(pipe);
   for (unsigned i = 0; i < PIPE_MAX_SO_BUFFERS; i++) {
      struct pipe_stream_output_target *target = i < count ? targets[i] : NULL;
      pipe_so_target_reference(&ctx->stream_targets[i], target);
      if (target && offsets[i] != UINT_MAX)
         ((struct silk_stream_target *)target)->offset_B = offsets[i];
   }
   ctx->dirty |= count || ctx->stream_target_count ? SILK_DIRTY_PIPELINE : 0;
   ctx->stream_target_count = count;
   ctx->stream_primitive = primitive;
}

void
silk_unbind_all(struct silk_context *ctx)
{
   struct pipe_context *pipe = &ctx->base;
   for (enum pipe_shader_type type = 0; type < SILK_STAGES; type++) {
      for (unsigned i = 0; i < SILK_MAX_CONSTANT_BUFFERS; i++)
         set_constant_buffer(pipe, type, i, false, NULL);
      set_shader_buffers(pipe, type, 0, SILK_MAX_STORAGE_BUFFERS, NULL, 0);
      set_shader_images(pipe, type, 0, 0, SILK_MAX_IMAGES, NULL);
      set_sampler_views(pipe, type, 0, 0, SILK_MAX_TEXTURES, false, NULL);
      silk_array_free(&ctx->stages[type].uniforms);
   }
   set_vertex_buffers(pipe, 0, NULL);
   set_stream_targets(pipe, 0, NULL, NULL, MESA_PRIM_POINTS);
}

void
silk_init_bindings(struct pipe_context *pipe)
{
   pipe->set_constant_buffer = set_constant_buffer;
   pipe->set_shader_buffers = set_shader_buffers;
   pipe->set_shader_images = set_shader_images;
   pipe->set_sampler_views = set_sampler_views;
   pipe->bind_sampler_states = bind_samplers;
   pipe->set_vertex_buffers = set_vertex_buffers;
   pipe->create_sampler_view = create_sampler_view;
   pipe->sampler_view_destroy = destroy_sampler_view;
   pipe->create_surface = create_surface;
   pipe->surface_destroy = destroy_surface;
   pipe->create_stream_output_target = create_stream_target;
   pipe->stream_output_target_destroy = destroy_stream_target;
   pipe->stream_output_target_offset = stream_target_offset;
   pipe->set_stream_output_targets = set_stream_targets;
}
