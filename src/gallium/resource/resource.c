/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/resource/resource.h"

#include "util/u_inlines.h"

#include "base/float_mode.h"
#include "base/locks.h"
#include "base/memory.h"
#include "gallium/objects/screen.h"

/* Compiled code addresses texels with signed 32-bit offsets. */
#define MAX_LINEAR_B ((uint64_t)INT32_MAX + 1)
#define ALIGNMENT_B  64

#define STAGGERED_MULTIPLE_B 512

struct silk_field
silk_aspect_field(enum pipe_format format, enum silk_aspect aspect)
{
   const struct silk_depth_stencil_layout *layout = silk_depth_stencil_layout(format);
   if (layout)
      return aspect == SILK_ASPECT_STENCIL ? layout->stencil : layout->depth;
   const uint8_t size_B = aspect == SILK_ASPECT_MAIN ? util_format_get_blocksize(format) : 0;
   return (struct silk_field){size_B, 0, size_B};
}

struct silk_image
silk_resource_image(const struct silk_resource *resource, enum silk_aspect aspect, unsigned level,
                    unsigned layer)
{
   struct silk_storage *linear = resource->linear;
   const struct silk_linear texels = {
      .data = linear->data + resource->level_offset_B[level] +
              (size_t)layer * resource->layer_stride_B[level],
      .row_stride_B = resource->row_stride_B[level],
      .layer_stride_B = resource->layer_stride_B[level],
      .field = silk_aspect_field(resource->base.format, aspect),
      .bounds = {0, 0, (int)u_minify(resource->base.width0, level),
                 (int)u_minify(resource->base.height0, level)},
   };
   return (struct silk_image){linear, texels};
}

struct silk_image
silk_take_image(const struct silk_resource *resource, enum silk_aspect aspect, unsigned level,
                unsigned layer)
{
   silk_lock_resources();
   const struct silk_image image = silk_resource_image(resource, aspect, level, layer);
   silk_storage_ref(image.storage);
   silk_unlock_resources();
   return image;
}

struct silk_rows
silk_resource_rows(const struct silk_resource *resource, unsigned level, const struct pipe_box *box)
{
   const enum pipe_format format = resource->base.format;
   struct silk_rows rows = {resource->linear, NULL, resource->row_stride_B[level],
                            resource->layer_stride_B[level], format};
   rows.data =
      rows.storage->data + resource->level_offset_B[level] + box->z * rows.layer_stride_B +
      (size_t)(box->y / util_format_get_blockheight(format)) * rows.row_stride_B +
      (size_t)(box->x / util_format_get_blockwidth(format)) * util_format_get_blocksize(format);
   return rows;
}

uint64_t
silk_new_version(void)
{
   static uint64_t latest;
   return __atomic_add_fetch(&latest, 1, __ATOMIC_RELAXED);
}

/* Rows or layers that are a power of two apart compete for a few sets of each cache. */
static uint64_t
staggered(uint64_t stride_B, unsigned gap_B)
{
   return stride_B % STAGGERED_MULTIPLE_B ? stride_B : stride_B + gap_B;
}

static bool
lay_out_levels(struct silk_resource *resource, unsigned gap_B)
{
   const struct pipe_resource *base = &resource->base;
   uint64_t size_B = 0;
   for (unsigned level = 0; level <= base->last_level; level++) {
      const unsigned row_B = util_format_get_stride(base->format, u_minify(base->width0, level));
      const uint64_t rows = util_format_get_nblocksy(base->format, u_minify(base->height0, level));
      const unsigned layers = util_num_layers(base, level);
      const uint64_t row_stride_B = staggered(align(row_B, row_B > ALIGNMENT_B ? ALIGNMENT_B : 16),
                                              rows > 1 ? gap_B : 0),
                     layer_B = staggered(rows * row_stride_B, layers > 1 ? 5 * gap_B : 0);
      resource->level_offset_B[level] = size_B;
      resource->row_stride_B[level] = row_stride_B;
      resource->layer_stride_B[level] = layer_B;
      size_B += align64(layer_B * layers, ALIGNMENT_B);
      if (size_B > MAX_LINEAR_B)
         return false;
   }
   resource->sample_stride_B = size_B;
   return true;
}

static bool
lay_out(struct silk_resource *resource)
{
   if (resource->base.target != PIPE_BUFFER)
      return lay_out_levels(resource, ALIGNMENT_B) || lay_out_levels(resource, 0);
   resource->sample_stride_B = resource->base.width0;
   return resource->base.width0 <= MAX_LINEAR_B;
}

bool
silk_resource_allocate_linear(struct silk_resource *resource)
{
   const uint64_t size_B = resource->sample_stride_B * MAX2(resource->base.nr_samples, 1);
   resource->linear = size_B <= MAX_LINEAR_B ? silk_storage_create(size_B, true) : NULL;
   return resource->linear;
}

/* A backing may be shared with other surfaces, which take their tiles back. */
static void
destroy_joined_surface(struct silk_storage *storage)
{
   silk_lock_resources();
   silk_graph_drain();
   silk_msaa_destroy(storage);
   silk_unlock_resources();
}

struct silk_msaa_surface *
silk_create_msaa_surface(const struct silk_resource *resource, unsigned level, unsigned words,
                         const struct silk_pattern *pattern, struct silk_depth_format depth)
{
   const struct pipe_resource *base = &resource->base;
   struct silk_msaa_surface *msaa =
      silk_msaa_create(u_minify(base->width0, level), u_minify(base->height0, level),
                       util_num_layers(base, level), words, pattern, depth);
   if (msaa && silk_screen(base->screen)->joins_surfaces)
      msaa->storage.destroy = destroy_joined_surface;
   return msaa;
}

static void
free_msaa_surfaces(struct silk_resource *resource)
{
   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      silk_storage_orphan(silk_msaa_storage(resource->msaa_surfaces[aspect]));
      resource->msaa_surfaces[aspect] = NULL;
   }
   silk_storage_orphan(silk_msaa_storage(resource->auxiliary));
   resource->auxiliary = NULL;
   resource->content_tag = 0;
   resource->stored_samples = 0;
   resource->stored_pattern = NULL;
}

bool
silk_resource_allocate_msaa_surfaces(struct silk_resource *resource, unsigned level,
                                     const struct silk_pattern *pattern)
{
   const struct pipe_resource *base = &resource->base;
   const struct silk_depth_stencil_layout *layout = silk_depth_stencil_layout(base->format);
   free_msaa_surfaces(resource);
   if (!pattern)
      return false;

   for (unsigned aspect = 0; aspect < SILK_ASPECTS; aspect++) {
      const unsigned words = silk_field_words(silk_aspect_field(base->format, aspect));
      if (!words)
         continue;
      const bool is_depth = layout && aspect == SILK_ASPECT_MAIN;
      resource->msaa_surfaces[aspect] =
         silk_create_msaa_surface(resource, level, words, pattern,
                                  is_depth ? layout->depth_format : (struct silk_depth_format){0});
      if (!resource->msaa_surfaces[aspect]) {
         free_msaa_surfaces(resource);
         return false;
      }
   }
   resource->stored_pattern = pattern;
   resource->stored_samples = pattern->count * pattern->sample_passes;
   resource->stored_level = level;
   return true;
}

struct window_storage {
   struct silk_storage base;
   struct sw_winsys *winsys;
   struct sw_displaytarget *target;
};

static void
destroy_window_storage(struct silk_storage *base)
{
   struct window_storage *storage = (struct window_storage *)base;
   if (base->data)
      storage->winsys->displaytarget_unmap(storage->winsys, storage->target);
   if (storage->target)
      storage->winsys->displaytarget_destroy(storage->winsys, storage->target);
   free(storage);
}

static bool
allocate_display_target(struct silk_resource *resource)
{
   const struct pipe_resource *base = &resource->base;
   struct sw_winsys *winsys = silk_screen(base->screen)->winsys;
   struct window_storage *storage = silk_malloc(sizeof(*storage));
   if (!storage)
      return false;

   /* The extra row is the padding that storage promises. It lies outside the window. */
   resource->display_target =
      winsys->displaytarget_create(winsys, base->bind, base->format, base->width0,
                                   base->height0 + 1, ALIGNMENT_B, NULL,
                                   &resource->row_stride_B[0]);
   resource->layer_stride_B[0] = resource->row_stride_B[0] * base->height0;
   uint8_t *data =
      resource->display_target
         ? winsys->displaytarget_map(winsys, resource->display_target, PIPE_MAP_READ_WRITE)
         : NULL;
   *storage = (struct window_storage){{data, resource->layer_stride_B[0], destroy_window_storage,
                                       .references = 1},
                                      winsys,
                                      resource->display_target};
   resource->linear = &storage->base;
   if (data)
      memset(data, 0, resource->layer_stride_B[0] + resource->row_stride_B[0]);
   return data;
}

static void
destroy_resource(UNUSED struct pipe_screen *screen, struct pipe_resource *base)
{
   struct silk_resource *resource = silk_resource(base);
   free_msaa_surfaces(resource);
   pipe_resource_reference(&resource->decoded, NULL);
   silk_storage_orphan(resource->linear);
   silk_storage_unref(resource->presenter);
   free(resource);
}

static bool
can_create_resource(UNUSED struct pipe_screen *screen, const struct pipe_resource *template)
{
   struct silk_resource resource = {.base = *template};
   return lay_out(&resource);
}

static struct pipe_resource *
allocate_resource(struct pipe_screen *screen, const struct pipe_resource *template)
{
   struct silk_resource *resource = silk_calloc(1, sizeof(*resource));
   if (!resource)
      return NULL;
   resource->base = *template;
   resource->base.screen = screen;
   resource->resolve_format = template->format;
   resource->is_blank = resource->has_blank_stencil = true;
   pipe_reference_init(&resource->base.reference, 1);

   bool created =
      lay_out(resource) && (template->target == PIPE_BUFFER ||
                            MAX2(template->width0, template->height0) <= SILK_MAX_SIZE_PX);
   if (silk_is_multisample(resource)) {
      created = created &&
                silk_resource_allocate_msaa_surfaces(resource, 0,
                                                     silk_pattern_default(template->nr_samples));
      resource->linear_is_stale = true;
   } else if (template->bind & PIPE_BIND_DISPLAY_TARGET) {
      created = created && allocate_display_target(resource);
   } else {
      created = created && silk_resource_allocate_linear(resource);
   }
   if (created)
      return &resource->base;
   destroy_resource(screen, &resource->base);
   return NULL;
}

static _Thread_local bool has_lost_upload;

static struct pipe_resource *
create_resource(struct pipe_screen *screen, const struct pipe_resource *template)
{
   SILK_DEFAULT_FLOAT_MODE();
   struct pipe_resource *resource = allocate_resource(screen, template);
   has_lost_upload |= !resource && (template->flags & PIPE_RESOURCE_FLAG_SINGLE_THREAD_USE);
   return resource;
}

bool
silk_take_lost_upload(void)
{
   const bool lost = has_lost_upload;
   has_lost_upload = false;
   return lost;
}

static bool
get_handle(struct pipe_screen *screen, UNUSED struct pipe_context *pipe,
           struct pipe_resource *resource, struct winsys_handle *handle, UNUSED unsigned usage)
{
   struct sw_winsys *winsys = silk_screen(screen)->winsys;
   struct sw_displaytarget *target = silk_resource(resource)->display_target;
   return target && winsys->displaytarget_get_handle(winsys, target, handle);
}

/* Nothing is imported, but loaders call this without asking first. */
static struct pipe_resource *
refuse_handle(UNUSED struct pipe_screen *screen, UNUSED const struct pipe_resource *template,
              UNUSED struct winsys_handle *handle, UNUSED unsigned usage)
{
   return NULL;
}

void
silk_init_resources(struct pipe_screen *screen)
{
   screen->can_create_resource = can_create_resource;
   screen->resource_create = create_resource;
   screen->resource_destroy = destroy_resource;
   screen->resource_get_handle = get_handle;
   screen->resource_from_handle = refuse_handle;
}
