/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/descriptors.h"

#include "gallium/objects/technique.h"
#include "gallium/record/access.h"
#include "jit/fast_sampler.h"
#include "jit/variants.h"
#include "surface/fetch.h"

/* gallivm reads the first element of even an empty buffer. */
alignas(16) static const uint32_t nothing[16];

static struct lp_jit_buffer
describe_range(struct pipe_resource *buffer, unsigned offset_B, unsigned size_B)
{
   if (!buffer || offset_B >= buffer->width0)
      return (struct lp_jit_buffer){.u = nothing};
   return (struct lp_jit_buffer){
      .u = (const uint32_t *)(silk_resource(buffer)->data + offset_B),
      .num_elements = MIN2(size_B, buffer->width0 - offset_B),
   };
}

struct lp_jit_buffer
silk_describe_constants(const struct pipe_constant_buffer *buffer)
{
   if (buffer->user_buffer)
      return (struct lp_jit_buffer){.u = buffer->user_buffer, .num_elements = buffer->buffer_size};
   return describe_range(buffer->buffer, buffer->buffer_offset, buffer->buffer_size);
}

struct lp_jit_buffer
silk_describe_storage(const struct pipe_shader_buffer *buffer)
{
   return describe_range(buffer->buffer, buffer->buffer_offset, buffer->buffer_size);
}

struct lp_jit_texture
silk_describe_texture(const struct pipe_sampler_view *view)
{
   const struct silk_resource *resource = silk_resource(view->texture);
   const struct pipe_resource *base = &resource->base;
   if (base->target == PIPE_BUFFER) {
      const struct lp_jit_buffer range =
         describe_range(view->texture, view->u.buf.offset, view->u.buf.size);
      return (struct lp_jit_texture){
         .base = range.u,
         .width = range.num_elements / util_format_get_blocksize(view->format),
         .height = 1,
         .depth = 1,
      };
   }

   const bool is_3d = base->target == PIPE_TEXTURE_3D;
   struct lp_jit_texture texture = {
      .base = resource->data,
      .width = base->width0,
      .height = base->height0,
      .depth = is_3d ? base->depth0 : view->u.tex.last_layer - view->u.tex.first_layer + 1,
      .first_level = view->u.tex.first_level,
      .last_level = view->u.tex.last_level,
   };
   for (unsigned level = texture.first_level; level <= texture.last_level; level++) {
      texture.row_stride[level] = resource->row_stride_B[level];
      texture.img_stride[level] = resource->layer_stride_B[level];
      texture.mip_offsets[level] =
         resource->level_offset_B[level] +
         (is_3d ? 0 : view->u.tex.first_layer * texture.img_stride[level]);
   }
   if (silk_is_multisample(resource)) {
      texture.last_level = base->nr_samples;
      texture.mip_offsets[LP_JIT_TEXTURE_SAMPLE_STRIDE] = resource->sample_stride_B;
   }
   return texture;
}

struct lp_jit_image
silk_describe_image(const struct pipe_image_view *view)
{
   const struct silk_resource *resource = silk_resource(view->resource);
   if (!resource)
      return (struct lp_jit_image){.base = nothing};
   if (resource->base.target == PIPE_BUFFER) {
      const struct lp_jit_buffer range =
         describe_range(view->resource, view->u.buf.offset, view->u.buf.size);
      return (struct lp_jit_image){
         .base = range.u,
         .width = range.num_elements / util_format_get_blocksize(view->format),
         .height = 1,
         .depth = 1,
      };
   }

   const struct silk_linear image =
      silk_resource_image(resource, SILK_ASPECT_MAIN, view->u.tex.level, view->u.tex.first_layer);
   return (struct lp_jit_image){
      .base = image.data,
      .width = image.bounds.x1,
      .height = image.bounds.y1,
      .depth = view->u.tex.last_layer - view->u.tex.first_layer + 1,
      .num_samples = resource->base.nr_samples,
      .sample_stride = resource->sample_stride_B,
      .row_stride = image.row_stride_B,
      .img_stride = image.layer_stride_B,
   };
}

bool
silk_access_stage(struct silk_context *ctx, enum pipe_shader_type type, bool expanded)
{
   const struct silk_stage *stage = &ctx->stages[type];
   if (!stage->state)
      return true;

   const struct silk_shader_info *info = &stage->state->bindings;
   bool ready = true;
   for (unsigned i = 0; i < info->textures; i++) {
      struct silk_resource *texture =
         stage->views[i] ? silk_resource(stage->views[i]->texture) : NULL;
      if (texture && silk_is_multisample(texture) && !expanded)
         ready &= silk_access_msaa_surfaces(ctx, texture, 0, texture->base.nr_samples, SILK_READ);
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

static const struct silk_sample_source *
record_sample_source(struct silk_context *ctx, const struct pipe_sampler_view *view,
                     const struct silk_sampler_state *sampler, silk_fetch_fn *fetch)
{
   struct silk_scene *scene = &ctx->scene;
   struct silk_resource *resource = silk_resource(view->texture);
   const unsigned level = view->u.tex.first_level;
   const struct util_format_description *desc = util_format_description(view->format);
   const enum silk_aspect aspect = util_format_has_stencil(desc) && !util_format_has_depth(desc)
                                      ? SILK_ASPECT_STENCIL
                                      : SILK_ASPECT_MAIN;

   /* The scene keeps the MSAA surface, as another context may give the resource's to another level.
    */
   const uint32_t taken = silk_lock_surfaces(resource->lock);
   if (silk_renew_msaa_surfaces(ctx, resource, level, MAX2(resource->stored_samples, 1), SILK_READ))
      silk_scene_use_msaa(scene, resource->msaa_surfaces[aspect]);
   else
      scene->failed = true;
   const struct silk_sample_source source = {
      .fetch = fetch,
      .normalized = sampler && !sampler->base.unnormalized_coords,
      .repeats = {sampler && sampler->base.wrap_s == PIPE_TEX_WRAP_REPEAT,
                  sampler && sampler->base.wrap_t == PIPE_TEX_WRAP_REPEAT},
      .remembers = !silk_debug(SILK_DEBUG_NO_BLOCKS),
      .msaa = resource->msaa_surfaces[aspect],
      .field = silk_aspect_field(resource->base.format, aspect),
      .width_px = u_minify(resource->base.width0, level),
      .height_px = u_minify(resource->base.height0, level),
      .first_layer = view->u.tex.first_layer,
      .layers = view->u.tex.last_layer - view->u.tex.first_layer + 1,
   };
   silk_unlock_surfaces(taken);
   scene->surface_locks |= resource->lock;
   return silk_scene_copy(scene, &source, sizeof(source));
}

/* NULL if the texture is read from its linear form. */
static silk_fetch_fn *
choose_fetch(const struct silk_context *ctx, const struct silk_stage *stage, unsigned unit)
{
   silk_fetch_fn *fetch = stage->views[unit]->texture->nr_samples > 1 ? silk_fetch_samples : NULL;
   silk_foreach_technique (ctx->base.screen, technique, choose_fetch)
      fetch = fetch ? fetch : technique->choose_fetch(stage, unit);
   return fetch;
}

static void
record_textures(struct silk_context *ctx, const struct silk_stage *stage,
                struct lp_jit_texture *textures, struct lp_jit_sampler *samplers,
                struct silk_variant_key *key)
{
   const struct silk_shader_info *info = &stage->state->shader->info;
   for (unsigned i = 0; i < silk_info_sampler_states(info); i++) {
      const struct pipe_sampler_view *view = i < info->textures ? stage->views[i] : NULL;
      const struct silk_sampler_state *sampler = stage->samplers[i];
      memset(&key->samplers[i], 0, sizeof(key->samplers[i]));
      textures[i] = view ? silk_describe_texture(view) : (struct lp_jit_texture){.base = nothing};
      if (view) {
         lp_sampler_static_texture_state(&key->samplers[i].texture_state, view);
         silk_scene_use_resource(&ctx->scene, view->texture);
      }
      silk_fetch_fn *fetch = view ? choose_fetch(ctx, stage, i) : NULL;
      if (fetch) {
         key->stored_textures |= BITFIELD_BIT(i);
         textures[i].base = record_sample_source(ctx, view, sampler, fetch);
      }

      samplers[i] = (struct lp_jit_sampler){0};
      if (sampler) {
         memcpy(&key->samplers[i].sampler_state, &sampler->key, sizeof(sampler->key));
         samplers[i].min_lod = sampler->base.min_lod;
         samplers[i].max_lod = sampler->base.max_lod;
         samplers[i].lod_bias = sampler->base.lod_bias;
         memcpy(samplers[i].border_color, &sampler->base.border_color,
                sizeof(samplers[i].border_color));
      }
   }
}

static void
record_descriptors(struct silk_context *ctx, struct silk_stage *stage)
{
   struct silk_shader *shader = stage->state->shader;
   const struct silk_descriptor_offsets offsets = silk_descriptor_offsets(&shader->info);
   char *descriptors = silk_scene_alloc(&ctx->scene, offsets.size_B);
   if (!descriptors)
      return;

   struct silk_variant_key key;
   key.stored_textures = 0;
   record_textures(ctx, stage, (struct lp_jit_texture *)descriptors,
                   (struct lp_jit_sampler *)(descriptors + offsets.samplers_B), &key);
   for (unsigned i = 0; i < shader->info.images; i++) {
      ((struct lp_jit_image *)(descriptors + offsets.images_B))[i] =
         silk_describe_image(&stage->images[i]);
      lp_sampler_static_texture_state_image(&key.images[i].image_state, &stage->images[i]);
      if (stage->images[i].resource)
         silk_scene_use_resource(&ctx->scene, stage->images[i].resource);
   }

   struct silk_variant *variant = silk_shader_variant(shader, &ctx->scene.engine->compiler, &key);
   ctx->scene.failed |= !variant;
   ctx->dirty |= variant != stage->variant ? SILK_DIRTY_PIPELINE : 0;
   stage->variant = variant;
   ctx->scene.vertices_read_msaa_surfaces |=
      key.stored_textures && stage == &ctx->stages[PIPE_SHADER_VERTEX];
   u_foreach_bit (i, variant ? variant->fast_textures : 0) {
      silk_describe_fast_texture((struct silk_texture *)(descriptors + offsets.fast_samplers_B) + i,
                                 (struct lp_jit_texture *)descriptors + i,
                                 &stage->samplers[i]->base, variant, i);
   }
   stage->bindings.descriptors = descriptors;
}

static void
record_uniforms(struct silk_scene *scene, struct silk_stage *stage)
{
   const struct silk_shader_info *info = &stage->state->shader->info;
   const struct lp_jit_buffer source = silk_describe_constants(&stage->constants[0]);
   const size_t size_B =
      MAX2(info->uniform_B, info->constant_buffers ? source.num_elements + 16 : 0);
   const size_t copied_B = MIN2(size_B, source.num_elements);
   char *copy = silk_scene_alloc(scene, size_B);
   if (copy) {
      memcpy(copy, source.u, copied_B);
      memset(copy + copied_B, 0, size_B - copied_B);
   }
   stage->bindings.uniforms = copy;
}

/* gallivm clamps a computed index to its own limit, so both tables have that many entries. */
static void
record_buffers(struct silk_scene *scene, struct silk_stage *stage)
{
   const struct silk_shader_info *info = &stage->state->shader->info;
   const size_t constant_count = MIN2(info->constant_buffers, LP_MAX_TGSI_CONST_BUFFERS);
   const size_t storage_count = info->storage_buffers ? SILK_MAX_STORAGE_BUFFERS : 0;
   struct lp_jit_buffer *constants =
      silk_scene_alloc(scene, (constant_count + storage_count) * sizeof(*constants));
   if (!constants)
      return;

   for (unsigned i = 0; i < constant_count; i++) {
      constants[i] = silk_describe_constants(&stage->constants[i]);
      constants[i].num_elements = DIV_ROUND_UP(constants[i].num_elements, 4);
      if (i == 0)
         constants[i].u = stage->bindings.uniforms;
      else if (stage->constants[i].buffer)
         silk_scene_use_resource(scene, stage->constants[i].buffer);
   }

   struct lp_jit_buffer *storage = constants + constant_count;
   for (unsigned i = 0; i < storage_count; i++) {
      storage[i] = silk_describe_storage(&stage->storage[i]);
      if (stage->storage[i].buffer)
         silk_scene_use_resource(scene, stage->storage[i].buffer);
   }
   stage->bindings.constants = constants;
   stage->bindings.storage = storage;
}

void
silk_record_stage(struct silk_context *ctx, enum pipe_shader_type type)
{
   struct silk_stage *stage = &ctx->stages[type];
   if (!stage->dirty)
      return;

   if (!stage->state) {
      stage->variant = NULL;
   } else {
      if (stage->dirty & SILK_DIRTY_UNIFORMS)
         record_uniforms(&ctx->scene, stage);
      if (stage->dirty & (SILK_DIRTY_UNIFORMS | SILK_DIRTY_BUFFERS))
         record_buffers(&ctx->scene, stage);
      if (stage->dirty & SILK_DIRTY_TEXTURES)
         record_descriptors(ctx, stage);
   }
   stage->dirty = 0;
   ctx->dirty |= type == PIPE_SHADER_FRAGMENT ? SILK_DIRTY_FRAGMENT_DRAW : 0;
}
