/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

#include "jit/shader.h"

#include "compiler/nir/nir_serialize.h"
#include "util/blob.h"
#include "util/mesa-sha1.h"

#include "base/memory.h"
#include "jit/lower.h"

struct silk_shader *
silk_shader_create(const nir_shader *nir)
{
   struct silk_shader *shader = silk_calloc(1, sizeof(*shader));
   if (!shader)
      return NULL;

   pipe_reference_init(&shader->reference, 1);
   shader->nir = nir_shader_clone(NULL, nir);
   silk_scan_resources(shader->nir, &shader->info);
   silk_lower_to_regs(shader->nir, &shader->info);

   nir_index_ssa_defs(nir_shader_get_entrypoint(shader->nir));

   struct blob blob;
   blob_init(&blob);
   nir_serialize(&blob, shader->nir, true);
   blob_write_bytes(&blob, &shader->info, sizeof(shader->info));
   _mesa_sha1_compute(blob.data, blob.size, shader->hash);
   const bool hashed = !blob.out_of_memory;
   blob_finish(&blob);
   if (hashed)
      return shader;
   silk_shader_unref(shader);
   return NULL;
}

void
silk_shader_unref(struct silk_shader *shader)
{
   if (!shader || !pipe_reference(&shader->reference, NULL))
      return;
   for (struct silk_variant *next, *variant = shader->variants; variant; variant = next) {
      next = variant->next;
      silk_code_finish(&variant->code);
      free(variant);
   }
   ralloc_free(shader->nir);
   free(shader);
}
