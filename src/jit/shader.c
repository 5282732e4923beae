/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/shader.h"

#include "compiler/nir/nir_builder.h"
#include "compiler/nir/nir_serialize.h"
#include "util/blob.h"
#include "util/mesa-sha1.h"
#include "util/u_inlines.h"

#include "config/settings.h"
#include "jit/code/queue.h"
#include "jit/emit/entry.h"
#include "jit/nir/lower.h"
#include "jit/nir/optimize.h"

/* What makes a program. `nir` is NULL once one has taken it. */
struct source {
   nir_shader *nir;
   const struct silk_shader_info *info;
   const struct silk_site *sites; /* a copy that belongs to the NIR */
};

nir_shader *
silk_optimized_nir(const struct silk_program *program, const char *title)
{
   nir_shader *nir = nir_shader_clone(NULL, program->nir);
   silk_optimize_shader(nir, !silk_debug(SILK_DEBUG_NO_BLOCKS), !silk_debug(SILK_DEBUG_NO_PALETTE));
   nir_validate_shader(nir, "after optimising");
   if (silk_debug(SILK_DEBUG_NIR))
      fprintf(stderr, "silkpipe: the NIR of %s:\n%s", title, nir_shader_as_str(nir, nir));
   return nir;
}

static void
init_program(struct silk_code *code, void *data)
{
   struct silk_program *program = (struct silk_program *)code;
   struct source *source = data;
   const struct silk_shader_info *info = source->info;
   program->nir = source->nir;
   program->size = nir_shader_get_entrypoint(source->nir)->ssa_alloc;
   nir_foreach_block (block, nir_shader_get_entrypoint(source->nir))
      program->has_loop |= block->cf_node.parent->type == nir_cf_node_loop;

   program->facts = (struct silk_emit_facts){source->sites,          NULL,
                                             info->textures,         info->images,
                                             info->constant_buffers, info->storage_buffers,
                                             info->masks_lanes,      info->discards};
   const uint8_t *digest = code->key;
   snprintf(code->title, sizeof(code->title), "%s shader %02x%02x%02x",
            _mesa_shader_stage_to_string(source->nir->info.stage), digest[0], digest[1], digest[2]);
   source->nir = NULL;
}

static void
build_program(struct silk_builder *b, const struct silk_code *code, const char *const names[2])
{
   const struct silk_program *program = (const struct silk_program *)code;
   nir_shader *nir = silk_optimized_nir(program, code->title);
   silk_emit_entry(b, names[0], nir, &program->facts);
   ralloc_free(nir);
}

static void
finish_program(struct silk_code *code)
{
   ralloc_free(((struct silk_program *)code)->nir);
}

static const struct silk_code_kind program_kind = {"shader",      sizeof(struct silk_program),
                                                   false,         init_program,
                                                   build_program, finish_program};

static struct silk_program *
find_program(struct silk_compiler *compiler, struct source *source)
{
   const struct silk_shader_info *info = source->info;
   const unsigned facts[] = {info->textures,
                             info->images,
                             info->constant_buffers,
                             info->storage_buffers,
                             info->masks_lanes,
                             info->discards,
                             silk_debug(SILK_DEBUG_NO_BLOCKS),
                             silk_debug(SILK_DEBUG_NO_PALETTE)};
   const size_t sites_B = info->site_count * sizeof(*info->sites);
   source->sites = sites_B ? ralloc_memdup(source->nir, info->sites, sites_B) : NULL;
   nir_index_ssa_defs(nir_shader_get_entrypoint(source->nir));

   struct blob blob;
   unsigned char digest[SHA1_DIGEST_LENGTH];
   blob_init(&blob);
   nir_serialize(&blob, source->nir, true);
   blob_write_bytes(&blob, facts, sizeof(facts));
   blob_write_bytes(&blob, info->sites, sites_B);
   _mesa_sha1_compute(blob.data, blob.size, digest);
   const bool is_whole = !blob.out_of_memory && (source->sites || !sites_B);
   blob_finish(&blob);

   /* A subgroup has the same size on every CPU. */
   const unsigned lanes = info->uses_subgroups ? SILK_SUBGROUP : compiler->lanes;
   return is_whole ? (struct silk_program *)silk_find_code(compiler, &program_kind, lanes, digest,
                                                           sizeof(digest), source)
                   : NULL;
}

struct silk_shader *
silk_shader_create(struct silk_compiler *compiler, nir_shader *nir)
{
   struct silk_shader *shader = rzalloc(NULL, struct silk_shader);
   struct source source = {.nir = nir, .info = shader ? &shader->info : NULL};
   if (shader && silk_lower_shader(nir, &shader->info, shader)) {
      nir_sweep(nir);
      shader->program = find_program(compiler, &source);
   }
   ralloc_free(source.nir);
   if (!shader || !shader->program) {
      ralloc_free(shader);
      return NULL;
   }
   pipe_reference_init(&shader->reference, 1);
   silk_queue_code(&shader->program->code, SILK_MAY_BE_USED);
   return shader;
}

static bool
drop_color(UNUSED nir_builder *b, nir_intrinsic_instr *intr, UNUSED void *data)
{
   if (intr->intrinsic != nir_intrinsic_store_output || nir_intrinsic_base(intr) >= SILK_OUT_DEPTH)
      return false;
   nir_instr_remove(&intr->instr);
   return true;
}

struct silk_program *
silk_shader_without_colors(struct silk_compiler *compiler, struct silk_shader *shader)
{
   if (shader->without_colors)
      return shader->without_colors;
   struct source source = {nir_shader_clone(NULL, shader->program->nir), .info = &shader->info};
   nir_shader_intrinsics_pass(source.nir, drop_color, nir_metadata_control_flow, NULL);
   shader->without_colors = find_program(compiler, &source);
   ralloc_free(source.nir);
   return shader->without_colors;
}

void
silk_shader_unref(struct silk_shader *shader)
{
   if (!shader || !pipe_reference(&shader->reference, NULL))
      return;
   silk_code_unref(&shader->program->code);
   if (shader->without_colors)
      silk_code_unref(&shader->without_colors->code);
   ralloc_free(shader);
}
