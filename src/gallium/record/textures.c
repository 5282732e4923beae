/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/record/textures.h"

#include "base/locks.h"
#include "gallium/record/access.h"
#include "gallium/resource/decoded.h"
#include "gallium/resource/renew.h"
#include "jit/ir/format.h"
#include "jit/lookup.h"

alignas(16) static const uint8_t nothing[64];

unsigned
silk_stage_use(const struct silk_stage *stage, bool is_writable)
{
   return (stage->state->stage < PIPE_SHADER_FRAGMENT ? SILK_USE_EARLY : SILK_USE_LATE) |
          (is_writable && stage->state->shader->info.side_effects ? SILK_USE_WRITE : 0);
}

struct silk_buffer
silk_use_range(struct silk_context *ctx, struct pipe_resource *buffer, unsigned offset_B,
               unsigned size_B, unsigned flags)
{
   if (!buffer || offset_B >= buffer->width0 || !size_B)
      return (struct silk_buffer){nothing, 0};
   size_B = MIN3(size_B, buffer->width0 - offset_B, INT32_MAX);
   const struct silk_extent extent = {offset_B, (size_t)offset_B + size_B};
   return (struct silk_buffer){silk_use_linear(ctx, silk_resource(buffer), flags, extent) +
                                  offset_B,
                               size_B};
}

static void
describe_buffer(struct silk_texture *to, struct silk_buffer range, enum pipe_format format)
{
   const int32_t texel_B = (int32_t)util_format_get_blocksize(format);
   *to = (struct silk_texture){range.data, .size = {(int32_t)range.size_B / texel_B, 1, 1},
                               .layers = 1, .texel_B = texel_B};
}

/* Some levels and layers of the linear form. */
static void
describe_levels(struct silk_texture *to, const struct silk_resource *resource, const uint8_t *data,
                unsigned first_level, unsigned last_level, unsigned first_layer,
                unsigned last_layer)
{
   const struct pipe_resource *base = &resource->base;
   *to = (struct silk_texture){
      .data = data ? data : nothing,
      .size = {(int32_t)u_minify(base->width0, first_level),
               (int32_t)u_minify(base->height0, first_level),
               (int32_t)u_minify(base->depth0, first_level)},
      .layers = (int32_t)(last_layer - first_layer + 1),
      .last_level = (int32_t)(last_level - first_level),
      .samples = MAX2(base->nr_samples, 1),
      .sample_stride_B = (int32_t)resource->sample_stride_B,
      .texel_B = (int32_t)util_format_get_blocksize(base->format),
   };
   for (unsigned level = first_level, i = 0; level <= last_level; level++, i++) {
      to->row_B[i] = (int32_t)resource->row_stride_B[level];
      to->layer_B[i] = (int32_t)resource->layer_stride_B[level];
      to->offset_B[i] =
         (int32_t)(resource->level_offset_B[level] + first_layer * resource->layer_stride_B[level]);
   }
}

static void
record_image(struct silk_context *ctx, const struct silk_stage *stage, unsigned unit,
             struct silk_texture *to)
{
   const struct pipe_image_view *view = &stage->images[unit];
   const unsigned flags = silk_stage_use(stage, view->shader_access & PIPE_IMAGE_ACCESS_WRITE);
   if (!view->resource || view->resource->target == PIPE_BUFFER) {
      describe_buffer(to,
                      silk_use_range(ctx, view->resource, view->u.buf.offset, view->u.buf.size,
                                     flags),
                      view->resource ? view->format : PIPE_FORMAT_R8_UNORM);
      return;
   }
   struct silk_resource *resource = silk_resource(view->resource);
   describe_levels(to, resource, silk_use_linear(ctx, resource, flags, SILK_WHOLE_EXTENT),
                   view->u.tex.level, view->u.tex.level, view->u.tex.first_layer,
                   view->u.tex.last_layer);
   to->data += to->offset_B[0];
   to->offset_B[0] = 0;
   to->size[2] = to->layers;
}

static uint32_t
clamp_border(const struct util_format_channel_description *channel,
             const union pipe_color_union *color, unsigned c)
{
   const bool is_signed = channel->type == UTIL_FORMAT_TYPE_SIGNED;
   if (channel->pure_integer)
      return is_signed
                ? (uint32_t)CLAMP(color->i[c], u_intN_min(channel->size), u_intN_max(channel->size))
                : MIN2(color->ui[c], u_uintN_max(channel->size));
   if (channel->normalized)
      return fui(CLAMP(color->f[c], is_signed ? -1.0f : 0.0f, 1.0f));
   return channel->size < 16 ? fui(MAX2(color->f[c], 0)) : color->ui[c];
}

static void
describe_sampler(struct silk_texture *to, const struct pipe_sampler_state *sampler,
                 enum pipe_format format)
{
   const struct util_format_description *desc = util_format_description(format);
   to->bias = sampler->lod_bias;
   to->min_lod = sampler->min_lod;
   to->max_lod = sampler->max_lod;
   to->max_anisotropy = (float)MAX2(sampler->max_anisotropy, 1);
   for (unsigned i = 0;
        ((sampler->wrap_s | sampler->wrap_t | sampler->wrap_r) & 1) && i < desc->nr_channels; i++) {
      const int c =
         util_format_is_depth_or_stencil(format) ? 0 : silk_component_of_channel(desc, i);
      to->border[i] = c < 0 ? 0 : clamp_border(&desc->channel[i], &sampler->border_color, c);
   }
}

struct silk_sample_source
silk_use_samples(struct silk_context *ctx, const struct pipe_sampler_view *view, unsigned flags)
{
   struct silk_scene *scene = ctx->scene;
   struct silk_resource *resource = silk_resource(view->texture);
   const unsigned level = view->u.tex.first_level;
   const struct util_format_description *desc = util_format_description(view->format);
   const enum silk_aspect aspect = util_format_has_stencil(desc) && !util_format_has_depth(desc)
                                      ? SILK_ASPECT_STENCIL
                                      : SILK_ASPECT_MAIN;

   /* The scene keeps the MSAA surface, as another context may give the resource's to another level.
    */
   silk_lock_resources();
   if (silk_renew_msaa_surfaces(ctx, resource, level, silk_stored_pattern(resource), SILK_READ))
      silk_scene_use(scene, silk_msaa_storage(resource->msaa_surfaces[aspect]), flags,
                     SILK_WHOLE_EXTENT);
   else
      scene->failed = true;
   const struct silk_sample_source source = {
      .fetch = SILK_PICK_KERNEL(silk_fetch_samples, silk_settings()->isa),
      .find_palettes = SILK_PICK_KERNEL(silk_find_palettes, silk_settings()->isa),
      .remembers = !silk_debug(SILK_DEBUG_NO_BLOCKS),
      .msaa = resource->msaa_surfaces[aspect],
      .field = silk_aspect_field(resource->base.format, aspect),
      .width_px = u_minify(resource->base.width0, level),
      .height_px = u_minify(resource->base.height0, level),
      .first_layer = view->u.tex.first_layer,
      .layers = view->u.tex.last_layer - view->u.tex.first_layer + 1,
   };
   silk_unlock_resources();
   return source;
}

static enum pipe_format
sampled_format(const struct pipe_sampler_view *view)
{
   return util_format_is_compressed(view->format) ? silk_decoded_format(view->format)
                                                  : view->format;
}

/* The resource that is sampled for a view, and its memory. */
static const struct silk_resource *
use_texels(struct silk_context *ctx, const struct pipe_sampler_view *view, unsigned flags,
           const uint8_t **data)
{
   struct silk_resource *resource = silk_resource(view->texture);
   if (!util_format_is_compressed(view->format)) {
      *data = silk_is_multisample(resource)
                 ? NULL
                 : silk_use_linear(ctx, resource, flags, SILK_WHOLE_EXTENT);
      return resource;
   }
   struct silk_resource *decoded = silk_decoded_texture(ctx, view);
   ctx->scene->failed |= !decoded;
   *data = decoded ? silk_use_linear(ctx, decoded, flags, SILK_WHOLE_EXTENT) : NULL;
   return decoded ? decoded : resource;
}

static void
record_texture(struct silk_context *ctx, const struct silk_stage *stage, unsigned unit,
               struct silk_texture *to)
{
   const struct pipe_sampler_view *view = stage->views[unit];
   const unsigned flags = silk_stage_use(stage, false);
   if (!view || view->texture->target == PIPE_BUFFER) {
      describe_buffer(to,
                      view ? silk_use_range(ctx, view->texture, view->u.buf.offset,
                                            view->u.buf.size, flags)
                           : (struct silk_buffer){nothing, 0},
                      view ? view->format : PIPE_FORMAT_R8_UNORM);
      return;
   }

   /* Another context may replace a decoded copy. */
   const bool is_compressed = util_format_is_compressed(view->format),
              is_3d = view->texture->target == PIPE_TEXTURE_3D;
   const uint8_t *data;
   if (is_compressed)
      silk_lock_resources();
   const struct silk_resource *resource = use_texels(ctx, view, flags, &data);
   describe_levels(to, resource, data, view->u.tex.first_level, view->u.tex.last_level,
                   is_3d ? 0 : view->u.tex.first_layer, is_3d ? 0 : view->u.tex.last_layer);
   if (is_compressed)
      silk_unlock_resources();
   if (stage->samplers[unit])
      describe_sampler(to, stage->samplers[unit], sampled_format(view));

   if (view->texture->nr_samples > 1) {
      const struct silk_sample_source source = silk_use_samples(ctx, view, flags);
      to->source = silk_scene_copy(ctx->scene, &source, sizeof(source));
   }
}

/* A look-up that does not suit what is bound reads zero. */
static struct silk_sampler_key
make_key(const struct silk_stage *stage, const struct silk_texture *textures,
         struct silk_lookup lookup, unsigned unit)
{
   if (silk_lookup_is_of_image(lookup)) {
      const struct pipe_image_view *image = &stage->images[unit];
      const bool suits = image->resource && (image->resource->target == PIPE_BUFFER ||
                                             util_format_get_blocksize(image->format) <=
                                                util_format_get_blocksize(image->resource->format));
      return silk_make_sampler_key(lookup, suits ? image->format : PIPE_FORMAT_NONE, NULL, NULL,
                                   false);
   }
   const struct pipe_sampler_view *view = stage->views[unit];
   const bool suits = view &&
                      (view->texture->target != PIPE_BUFFER || lookup.op == SILK_LOOKUP_FETCH) &&
                      (view->texture->nr_samples <= 1 || lookup.is_multisample);
   return silk_make_sampler_key(lookup, suits ? sampled_format(view) : PIPE_FORMAT_NONE, view,
                                stage->samplers[unit], textures[unit].source);
}

static struct silk_lookup_needs
record_lookups(struct silk_context *ctx, struct silk_stage *stage,
               const struct silk_jit_funcs **functions)
{
   const struct silk_shader *shader = stage->state->shader;
   struct silk_lookup_needs needs = {.quads = shader->info.takes_derivatives};
   for (const struct silk_site *site = shader->info.sites;
        site != shader->info.sites + shader->info.site_count; site++) {
      for (unsigned i = 0; i < site->count; i++) {
         const struct silk_sampler_key key =
            make_key(stage, stage->bindings.textures, site->lookup, site->unit + i);
         struct silk_code **code = &stage->state->lookups[site->first_function + i];
         if (!*code || memcmp((*code)->key, &key, sizeof(key)) != 0) {
            silk_code_unref(*code);
            *code = silk_find_lookup(ctx->scenes.compiler, shader->program->code.lanes, &key);
         }
         ctx->scene->failed |= !*code;
         functions[site->first_function + i] =
            *code
               ? silk_scene_use_code(ctx->scene, *code, stage->state->stage < PIPE_SHADER_FRAGMENT)
               : NULL;
         needs.quads |= silk_sampler_needs_lod(&key) && site->lookup.op <= SILK_LOOKUP_QUERY_LOD;
         needs.derivs |= silk_sampler_needs_lod(&key) && site->has_analytic_derivs;
         needs.fetched_textures |= (uint32_t)key.reads_source << (site->unit + i);
      }
   }
   return needs;
}

void
silk_record_textures(struct silk_context *ctx, struct silk_stage *stage)
{
   const struct silk_shader_info *info = &stage->state->shader->info;
   const size_t textures_B = (info->textures + info->images) * sizeof(struct silk_texture);
   struct silk_texture *textures =
      silk_scene_alloc(ctx->scene, textures_B + info->lookup_functions * sizeof(void *));
   if (!textures)
      return;

   for (unsigned i = 0; i < info->textures; i++)
      record_texture(ctx, stage, i, &textures[i]);
   for (unsigned i = 0; i < info->images; i++)
      record_image(ctx, stage, i, &textures[info->textures + i]);

   const struct silk_jit_funcs **functions =
      (const struct silk_jit_funcs **)((char *)textures + textures_B);
   stage->bindings.textures = textures;
   stage->bindings.lookups = functions;
   const struct silk_lookup_needs old = stage->needs;
   stage->needs = record_lookups(ctx, stage, functions);
   if (old.quads != stage->needs.quads || old.derivs != stage->needs.derivs ||
       old.fetched_textures != stage->needs.fetched_textures)
      ctx->dirty |= SILK_DIRTY_PIPELINE;
   ctx->scene->vertices_read_msaa_surfaces |=
      stage->needs.fetched_textures && stage->state->stage < PIPE_SHADER_FRAGMENT;
}

const struct silk_jit_funcs *const *
silk_record_own_lookups(struct silk_context *ctx, uint32_t units)
{
   const struct silk_stage *stage = &ctx->stages[PIPE_SHADER_FRAGMENT];
   const struct silk_shader *shader = stage->state->shader;
   const struct silk_jit_funcs **functions =
      silk_scene_copy(ctx->scene, stage->bindings.lookups,
                      shader->info.lookup_functions * sizeof(void *));
   for (const struct silk_site *site = shader->info.sites;
        functions && site != shader->info.sites + shader->info.site_count; site++) {
      if (!silk_lookup_can_read_own(site->lookup))
         continue;
      u_foreach_bit (i, units >> site->unit & BITFIELD_MASK(site->count)) {
         struct silk_sampler_key key =
            make_key(stage, stage->bindings.textures, site->lookup, site->unit + i);
         key.reads_own = true;
         struct silk_code *code =
            silk_find_lookup(ctx->scenes.compiler, shader->program->code.lanes, &key);
         ctx->scene->failed |= !code;
         if (code)
            functions[site->first_function + i] = silk_scene_use_code(ctx->scene, code, false);
         silk_code_unref(code);
      }
   }
   return functions;
}
