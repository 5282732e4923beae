/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Shader objects. */
#include "compiler/nir/nir.h"
#include "nir/tgsi_to_nir.h"

#include "base/memory.h"
#include "gallium/objects/technique.h"
#include "gallium/state/init.h"

static void
delete_shader(struct pipe_context *pipe, void *object)
{
   struct silk_context *ctx = silk_context(pipe);
   struct silk_shader_state *state = object;
   if (ctx->stages[state->stage].state == state)
      ctx->stages[state->stage].state = NULL;
   for (unsigned i = 0; state->lookups && i < state->shader->info.lookup_functions; i++)
      silk_code_unref(state->lookups[i]);
   free(state->lookups);
   for (unsigned form = 0; form < SILK_HOT_FORMS; form++)
      silk_code_unref(state->hot_code[form]);
   silk_shader_unref(state->shader);
   silk_free_small(state);
}

/* Gallium numbers a shader's outputs through the slots that it writes. */
static void
take_stream_output(struct pipe_stream_output_info *to, const struct pipe_stream_output_info *from,
                   uint64_t written)
{
   *to = *from;
   for (unsigned i = 0; i < to->num_outputs; i++) {
      uint64_t rest = written;
      for (unsigned skipped = 0; skipped < from->output[i].register_index; skipped++)
         rest &= rest - 1;
      to->output[i].register_index = rest ? ffsll((long long)rest) - 1 : 0;
   }
}

/* Takes the NIR. `layout` may be NULL. */
static struct silk_shader_state *
create_from_nir(struct pipe_context *pipe, nir_shader *nir,
                const struct pipe_stream_output_info *layout)
{
   SILK_DEFAULT_FLOAT_MODE();
   struct silk_shader_state *state = silk_create_object(pipe, NULL, sizeof(*state));
   if (!state) {
      ralloc_free(nir);
      return NULL;
   }
   state->stage = nir->info.stage;
   if (layout)
      take_stream_output(&state->stream_output, layout, nir->info.outputs_written);

   state->shader = silk_shader_create(&silk_screen(pipe->screen)->compiler, nir);
   const unsigned functions = state->shader ? state->shader->info.lookup_functions : 0;
   state->lookups = functions ? silk_calloc(functions, sizeof(void *)) : NULL;
   if (!state->shader || (functions && !state->lookups)) {
      silk_report_no_memory(silk_context(pipe));
      delete_shader(pipe, state);
      return NULL;
   }
   silk_foreach_technique (pipe->screen, technique, scan_shader)
      technique->scan_shader(state->shader, state->notes[technique->slot]);
   return state;
}

static void *
create_shader(struct pipe_context *pipe, const struct pipe_shader_state *template)
{
   return create_from_nir(pipe,
                          template->type == PIPE_SHADER_IR_NIR
                             ? template->ir.nir
                             : tgsi_to_nir(template->tokens, pipe->screen, false),
                          &template->stream_output);
}

static void *
create_compute_shader(struct pipe_context *pipe, const struct pipe_compute_state *template)
{
   return create_from_nir(pipe,
                          template->ir_type == PIPE_SHADER_IR_NIR
                             ? (nir_shader *)template->prog
                             : tgsi_to_nir(template->prog, pipe->screen, false),
                          NULL);
}

static void
bind_shader(struct pipe_context *pipe, enum pipe_shader_type type, void *state)
{
   struct silk_context *ctx = silk_context(pipe);
   ctx->stages[type].state = state;
   ctx->stages[type].dirty = SILK_DIRTY_STAGE;
   ctx->dirty = SILK_DIRTY_ALL;
}

#define DEFINE_BIND(name, type)                                    \
   static void bind_##name(struct pipe_context *pipe, void *state) \
   {                                                               \
      bind_shader(pipe, type, state);                              \
   }

DEFINE_BIND(vs, PIPE_SHADER_VERTEX)
DEFINE_BIND(tcs, PIPE_SHADER_TESS_CTRL)
DEFINE_BIND(tes, PIPE_SHADER_TESS_EVAL)
DEFINE_BIND(gs, PIPE_SHADER_GEOMETRY)
DEFINE_BIND(fs, PIPE_SHADER_FRAGMENT)
DEFINE_BIND(cs, PIPE_SHADER_COMPUTE)

void
silk_init_shaders(struct pipe_context *pipe)
{
   pipe->create_vs_state = pipe->create_tcs_state = pipe->create_tes_state = create_shader;
   pipe->create_gs_state = pipe->create_fs_state = create_shader;
   pipe->create_compute_state = create_compute_shader;
   pipe->delete_vs_state = pipe->delete_tcs_state = pipe->delete_tes_state = delete_shader;
   pipe->delete_gs_state = pipe->delete_fs_state = pipe->delete_compute_state = delete_shader;
   pipe->bind_vs_state = bind_vs;
   pipe->bind_tcs_state = bind_tcs;
   pipe->bind_tes_state = bind_tes;
   pipe->bind_gs_state = bind_gs;
   pipe->bind_fs_state = bind_fs;
   pipe->bind_compute_state = bind_cs;
}
