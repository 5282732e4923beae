/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "gallium/screen/caps.h"

#include "util/os_misc.h"
#include "util/u_screen.h"

#include "gallium/objects/technique.h"

/* A CPU gains nothing from half precision, so mediump is 32 bits. */
static int
get_shader_param(UNUSED struct pipe_screen *screen, enum pipe_shader_type stage,
                 enum pipe_shader_cap cap)
{
   static const int limits[] = {
      [PIPE_SHADER_CAP_MAX_INSTRUCTIONS] = 1 << 20,
      [PIPE_SHADER_CAP_MAX_ALU_INSTRUCTIONS] = 1 << 20,
      [PIPE_SHADER_CAP_MAX_TEX_INSTRUCTIONS] = 1 << 20,
      [PIPE_SHADER_CAP_MAX_TEX_INDIRECTIONS] = 1 << 20,
      [PIPE_SHADER_CAP_MAX_CONTROL_FLOW_DEPTH] = 256,
      [PIPE_SHADER_CAP_MAX_TEMPS] = 4096,
      [PIPE_SHADER_CAP_MAX_INPUTS] = SILK_MAX_ATTRIBUTES,
      [PIPE_SHADER_CAP_MAX_OUTPUTS] = SILK_MAX_ATTRIBUTES,
      [PIPE_SHADER_CAP_MAX_CONST_BUFFER0_SIZE] = 65536,
      [PIPE_SHADER_CAP_MAX_CONST_BUFFERS] = SILK_MAX_CONSTANT_BUFFERS,
      [PIPE_SHADER_CAP_MAX_SHADER_BUFFERS] = SILK_MAX_STORAGE_BUFFERS,
      [PIPE_SHADER_CAP_MAX_TEXTURE_SAMPLERS] = SILK_MAX_TEXTURES,
      [PIPE_SHADER_CAP_MAX_SAMPLER_VIEWS] = SILK_MAX_TEXTURES,
      [PIPE_SHADER_CAP_MAX_SHADER_IMAGES] = SILK_MAX_IMAGES,
      [PIPE_SHADER_CAP_SUPPORTED_IRS] = 1 << PIPE_SHADER_IR_NIR | 1 << PIPE_SHADER_IR_TGSI,
      [PIPE_SHADER_CAP_CONT_SUPPORTED] = true,
      [PIPE_SHADER_CAP_INDIRECT_TEMP_ADDR] = true,
      [PIPE_SHADER_CAP_INDIRECT_CONST_ADDR] = true,
      [PIPE_SHADER_CAP_SUBROUTINES] = true,
      [PIPE_SHADER_CAP_INTEGERS] = true,
      [PIPE_SHADER_CAP_TGSI_SQRT_SUPPORTED] = true,
      [PIPE_SHADER_CAP_TGSI_ANY_INOUT_DECL_RANGE] = true,
   };
   return stage <= PIPE_SHADER_COMPUTE && cap < ARRAY_SIZE(limits) ? limits[cap] : 0;
}

static int
get_compute_param(UNUSED struct pipe_screen *screen, UNUSED enum pipe_shader_ir ir,
                  enum pipe_compute_cap cap, void *out)
{
   static const struct {
      uint64_t value;
      unsigned count;
   } limits[] = {
      [PIPE_COMPUTE_CAP_MAX_GRID_SIZE] = {UINT16_MAX, 3},
      [PIPE_COMPUTE_CAP_MAX_BLOCK_SIZE] = {SILK_MAX_INVOCATIONS, 3},
      [PIPE_COMPUTE_CAP_MAX_THREADS_PER_BLOCK] = {SILK_MAX_INVOCATIONS, 1},
      [PIPE_COMPUTE_CAP_MAX_LOCAL_SIZE] = {SILK_MAX_SHARED_B, 1},
   };
   if (cap >= ARRAY_SIZE(limits))
      return 0;
   for (unsigned i = 0; out && i < limits[cap].count; i++)
      ((uint64_t *)out)[i] = limits[cap].value;
   return (int)(limits[cap].count * sizeof(uint64_t));
}

static void
describe_device(struct pipe_caps *caps)
{
   uint64_t memory_B = 0;
   os_get_total_physical_memory(&memory_B);
   caps->video_memory = memory_B >> 20;
   caps->uma = caps->query_memory_info = true;
   caps->device_reset_status_query = caps->robust_buffer_access_behavior = true;
   caps->texture_transfer_modes = 0;
   caps->throttle = false;
   caps->invalidate_buffer = true;

   /* A shader object remembers its latest look-ups, with no lock. */
   caps->shareable_shaders = false;
}

static void
describe_geometry(struct pipe_caps *caps)
{
   caps->primitive_restart = caps->primitive_restart_fixed_index = true;
   caps->vs_instanceid = caps->vertex_element_instance_divisor = caps->start_instance = true;
   caps->draw_indirect = caps->multi_draw_indirect = caps->multi_draw_indirect_params = true;
   caps->draw_parameters = true;
   caps->max_vertex_buffers = SILK_MAX_ATTRIBUTES;

   caps->max_stream_output_buffers = PIPE_MAX_SO_BUFFERS;
   caps->max_stream_output_separate_components = 64;
   caps->stream_output_pause_resume = caps->stream_output_interleave_buffers = true;
   caps->max_vertex_streams = PIPE_MAX_VERTEX_STREAMS;
   caps->max_geometry_output_vertices = caps->max_geometry_total_output_components = 1024;
   caps->max_shader_patch_varyings = 32;

   caps->max_viewports = PIPE_MAX_VIEWPORTS;
   caps->vs_layer_viewport = caps->tes_layer_viewport = true;
   caps->clip_halfz = caps->cull_distance = true;
   caps->depth_clip_disable = caps->depth_clip_disable_separate = true;
   caps->quads_follow_provoking_vertex_convention = true;

   /* Mesa builds these into the shaders. */
   caps->clip_planes = 0;
   caps->alpha_test = caps->two_sided_color = false;
   caps->vertex_color_unclamped = true;
}

static void
describe_rasterizer(struct pipe_caps *caps)
{
   caps->rasterizer_subpixel_bits = caps->viewport_subpixel_bits = SILK_SUBPIXEL_BITS;
   caps->min_line_width = caps->min_line_width_aa = 1;
   caps->min_point_size = caps->min_point_size_aa = 1;
   caps->max_line_width = caps->max_line_width_aa = SILK_MAX_WIDTH_PX;
   caps->max_point_size = caps->max_point_size_aa = SILK_MAX_WIDTH_PX;
   caps->line_width_granularity = caps->point_size_granularity = 0.1f;
   caps->polygon_offset_clamp = true;

   caps->texture_multisample = caps->sample_shading = caps->force_persample_interp = true;
   caps->string_marker = true;
   caps->programmable_sample_locations = caps->post_depth_coverage = true;
   caps->surface_sample_count = true;

   caps->max_render_targets = SILK_MAX_COLORS;
   caps->max_dual_source_render_targets = 1;
   caps->mixed_framebuffer_sizes = true;
   caps->mixed_color_depth_bits = true;
   caps->framebuffer_no_attachment = true;
   caps->blend_equation_separate = caps->indep_blend_enable = caps->indep_blend_func = true;
   caps->fbfetch = SILK_MAX_COLORS;
   caps->dithering = false;

   caps->occlusion_query = caps->query_timestamp = caps->query_time_elapsed = true;
   caps->query_pipeline_statistics = caps->query_so_overflow = caps->query_buffer_object = true;
   caps->conditional_render = caps->conditional_render_inverted = true;
   caps->timer_resolution = 1;
}

static void
describe_textures(struct pipe_caps *caps)
{
   caps->max_texture_2d_size = SILK_MAX_SIZE_PX;
   caps->max_texture_cube_levels = util_logbase2(SILK_MAX_SIZE_PX) + 1;
   caps->max_texture_3d_levels = util_logbase2(SILK_MAX_LAYERS) + 1;
   caps->max_texture_array_layers = SILK_MAX_LAYERS;
   caps->max_texel_buffer_elements = 1 << 27;
   caps->texture_buffer_offset_alignment = 16;
   caps->min_texel_offset = caps->min_texture_gather_offset = -32;
   caps->max_texel_offset = caps->max_texture_gather_offset = 31;
   caps->max_texture_gather_components = 4;
   caps->max_texture_anisotropy = caps->max_texture_lod_bias = 16;

   caps->npot_textures = caps->texture_buffer_objects = caps->cube_map_array = true;
   caps->seamless_cube_map = caps->seamless_cube_map_per_texture = true;
   caps->texture_mirror_clamp = caps->texture_mirror_clamp_to_edge = true;
   caps->texture_float_linear = caps->texture_half_float_linear = true;
   caps->anisotropic_filter = caps->sampler_reduction_minmax = caps->texture_shadow_lod = true;
   caps->texture_swizzle = caps->sampler_view_target = caps->texture_barrier = true;
   caps->texture_query_lod = caps->texture_query_samples = true;
   caps->copy_between_compressed_and_plain_formats = true;
   caps->image_load_formatted = caps->image_store_formatted = caps->image_atomic_float_add = true;
}

static void
describe_shaders(struct pipe_caps *caps)
{
   caps->call_finalize_nir_in_linker = true; /* so that a refusal is a link error */
   caps->glsl_feature_level = caps->glsl_feature_level_compatibility = 460;
   caps->compute = caps->gl_spirv = caps->doubles = caps->int64 = true;
   caps->shader_group_vote = caps->shader_ballot = true;
   caps->shader_clock = caps->shader_array_components = true;
   caps->max_varyings = 32;
   caps->constant_buffer_offset_alignment = caps->shader_buffer_offset_alignment = 16;
   caps->packed_uniforms = caps->load_constbuf = true;
   caps->nir_images_as_deref = false;
   caps->tgsi_texcoord = caps->tgsi_tex_txf_lz = caps->tgsi_div = true;

   caps->fragment_shader_texture_lod = caps->fragment_shader_derivatives = true;
   caps->fs_fine_derivative = caps->fs_face_is_integer_sysval = true;
   caps->fs_coord_origin_upper_left = caps->fs_coord_pixel_center_half_integer = true;
   caps->shader_stencil_export = true;
}

void
silk_init_caps(struct pipe_screen *screen)
{
   struct pipe_caps *caps = (struct pipe_caps *)&screen->caps;
   screen->get_shader_param = get_shader_param;
   screen->get_compute_param = get_compute_param;
   u_init_pipe_screen_caps(screen, 0);
   describe_device(caps);
   describe_geometry(caps);
   describe_rasterizer(caps);
   describe_textures(caps);
   describe_shaders(caps);
   silk_foreach_technique (screen, technique, add_caps)
      technique->add_caps(caps);
}
