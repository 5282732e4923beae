/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* The passes of jit/nir, alone, on small shaders in the form that silk_lower_shader() gives. */
#include "compiler/nir/nir_builder.h"

#include "base/bits.h"
#include "check.h"
#include "jit/nir/inputs.h"
#include "jit/nir/optimize.h"
#include "jit/nir/options.h"
#include "jit/nir/resolve.h"
#include "jit/nir/sites.h"

/* Building shaders. */

static nir_builder
begin_shader(gl_shader_stage stage)
{
   return nir_builder_init_simple_shader(stage, &silk_nir_options, "test");
}

static nir_def *
input(nir_builder *b, unsigned number)
{
   return silk_load_reg(b, SILK_IN_USER + number);
}

static nir_def *
input_pair(nir_builder *b, unsigned first)
{
   return nir_vec2(b, input(b, first), input(b, first + 1));
}

static nir_def *
uniform(nir_builder *b, int number)
{
   return nir_load_push_constant(b, 1, 32, nir_imm_int(b, 4 * number));
}

static void
output(nir_builder *b, nir_def *value)
{
   nir_store_output(b, value, nir_imm_int(b, 0), .write_mask = 1, .src_type = nir_type_uint32,
                    .io_semantics.location = VARYING_SLOT_VAR0, .io_semantics.num_slots = 1);
}

/* A look-up in a 2D texture. `extra` is the level of a txl, or the sample of a txf_ms. */
static nir_tex_instr *
look_up(nir_builder *b, nir_texop op, unsigned unit, nir_def *coord, nir_def *extra)
{
   const bool is_multisample = op == nir_texop_txf_ms;
   nir_tex_instr *tex = nir_tex_instr_create(b->shader, extra ? 2 : 1);
   tex->op = op;
   tex->sampler_dim = is_multisample ? GLSL_SAMPLER_DIM_MS : GLSL_SAMPLER_DIM_2D;
   tex->dest_type = nir_type_float32;
   tex->coord_components = 2;
   tex->texture_index = tex->sampler_index = unit;
   tex->src[0] = nir_tex_src_for_ssa(nir_tex_src_coord, coord);
   if (extra)
      tex->src[1] =
         nir_tex_src_for_ssa(is_multisample ? nir_tex_src_ms_index : nir_tex_src_lod, extra);
   nir_def_init(&tex->instr, &tex->def, 4, 32);
   nir_builder_instr_insert(b, &tex->instr);
   return tex;
}

static nir_tex_instr *
output_channel(nir_builder *b, nir_tex_instr *tex, unsigned channel)
{
   output(b, nir_channel(b, &tex->def, channel));
   return tex;
}

static nir_def *
fetch_red(nir_builder *b, unsigned unit, nir_def *coord, nir_def *sample)
{
   return nir_channel(b, &look_up(b, nir_texop_txf_ms, unit, coord, sample)->def, 0);
}

/* Looking at the results. */

struct census {
   unsigned alu[nir_num_opcodes], intrinsics[nir_num_intrinsics];
   unsigned look_ups, sample_fetches, first_sample_fetches, sample_comparisons;
};

static void
count_look_up(struct census *census, const nir_tex_instr *tex)
{
   const int sample = nir_tex_instr_src_index(tex, nir_tex_src_ms_index);
   census->look_ups++;
   census->sample_comparisons += tex->op == nir_texop_samples_identical;
   census->sample_fetches += sample >= 0;
   census->first_sample_fetches += sample >= 0 && nir_src_is_const(tex->src[sample].src) &&
                                   nir_src_as_uint(tex->src[sample].src) == 0;
}

static void
count_node(struct census *census, nir_cf_node *node)
{
   nir_foreach_block_in_cf_node(block, node)
   {
      nir_foreach_instr (instr, block) {
         if (instr->type == nir_instr_type_alu)
            census->alu[nir_instr_as_alu(instr)->op]++;
         else if (instr->type == nir_instr_type_intrinsic)
            census->intrinsics[nir_instr_as_intrinsic(instr)->intrinsic]++;
         else if (instr->type == nir_instr_type_tex)
            count_look_up(census, nir_instr_as_tex(instr));
      }
   }
}

/* The instructions of a function's body or of a branch's side, with all that is nested in it. */
static struct census
count(struct exec_list *list)
{
   struct census census = {0};
   foreach_list_typed(nir_cf_node, node, node, list) count_node(&census, node);
   return census;
}

/* The first node of a type that is directly in the list. */
static nir_cf_node *
find_node(struct exec_list *list, nir_cf_node_type type)
{
   nir_cf_node *node = exec_node_data(nir_cf_node, exec_list_get_head(list), node);
   while (node && node->type != type)
      node = nir_cf_node_next(node);
   CHECK(node, "no control flow of type %d", type);
   return node;
}

static struct census
optimize(nir_builder *b, bool shortcuts)
{
   silk_optimize_shader(b->shader, shortcuts, false);
   nir_validate_shader(b->shader, "after optimising");
   return count(&b->impl->body);
}

/* The output of a shader without branches, by folding constants, when every input is `value`. */
static float
evaluate(nir_builder *b, float value)
{
   nir_block *block = nir_start_block(b->impl);
   nir_intrinsic_instr *store = NULL;
   nir_foreach_instr_safe (instr, block) {
      nir_intrinsic_instr *intr =
         instr->type == nir_instr_type_intrinsic ? nir_instr_as_intrinsic(instr) : NULL;
      b->cursor = nir_before_instr(instr);
      if (intr && intr->intrinsic == nir_intrinsic_load_input)
         nir_def_replace(&intr->def, nir_imm_float(b, value));
      else if (intr)
         store = intr;
   }
   nir_opt_constant_folding(b->shader);
   CHECK(store && nir_src_is_const(store->src[0]), "the output is not a constant");
   return (float)nir_src_as_float(store->src[0]);
}

/* silk_optimize_shader(). */

static void
test_constant_powers(void)
{
   /* clang-format off */
   static const struct {
      float base, exponent, result;
      bool is_expanded;
   } cases[] = {
      {3,  2,    9,        true},
      {3,  5,    243,      true},
      {2,  13,   8192,     true},
      {2,  100,  0x1p100f, true},
      {1,  1024, 1,        true},
      {-3, 5,    0,        true},
      {1,  1025, 1,        false},
      {4,  2.5f, 32,       false},
      {2,  -3,   0.125f,   false},
   };
   /* clang-format on */
   for (unsigned i = 0; i < SILK_COUNT(cases); i++) {
      nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
      output(&b, nir_fpow(&b, input(&b, 0), nir_imm_float(&b, cases[i].exponent)));
      const struct census body = optimize(&b, false);
      CHECK(body.alu[nir_op_fpow] == !cases[i].is_expanded, "exponent %g", cases[i].exponent);
      CHECK(!cases[i].is_expanded ||
               body.alu[nir_op_fmul] <= 2 * util_logbase2((unsigned)cases[i].exponent),
            "exponent %g takes %u multiplies", cases[i].exponent, body.alu[nir_op_fmul]);
      const float result = evaluate(&b, cases[i].base);
      CHECK(result == cases[i].result, "pow(%g, %g) is %g", cases[i].base, cases[i].exponent,
            result);
      ralloc_free(b.shader);
   }
}

static void
test_a_variable_power_stays(void)
{
   nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
   output(&b, nir_fpow(&b, input(&b, 0), uniform(&b, 0)));
   CHECK(optimize(&b, true).alu[nir_op_fpow] == 1, "a uniform exponent");
   ralloc_free(b.shader);
}

static void
test_fusing(gl_shader_stage stage, bool fuses)
{
   nir_builder b = begin_shader(stage);
   output(&b, nir_fadd(&b, nir_fmul(&b, input(&b, 0), input(&b, 1)), input(&b, 2)));
   const struct census body = optimize(&b, true);
   CHECK(body.alu[nir_op_ffma] == fuses && body.alu[nir_op_fmul] == !fuses &&
            body.alu[nir_op_fadd] == !fuses,
         "in a %s shader", _mesa_shader_stage_to_string(stage));
   CHECK(b.shader->options == &silk_nir_options, "the shader keeps its options");
   ralloc_free(b.shader);
}

static void
test_precise_arithmetic_is_not_fused(void)
{
   nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
   b.exact = true;
   output(&b, nir_fadd(&b, nir_fmul(&b, input(&b, 0), input(&b, 1)), input(&b, 2)));
   CHECK(!optimize(&b, true).alu[nir_op_ffma], "precise");
   ralloc_free(b.shader);
}

static void
test_preamble(gl_shader_stage stage, bool shortcuts)
{
   nir_builder b = begin_shader(stage);
   nir_def *scale = nir_fsin(&b, nir_fadd(&b, uniform(&b, 0), uniform(&b, 1)));
   output(&b, nir_fmul(&b, nir_fcos(&b, input(&b, 0)), scale));
   const struct census body = optimize(&b, shortcuts);
   CHECK(!!b.impl->preamble == shortcuts, "shortcuts %d", shortcuts);
   CHECK(body.alu[nir_op_fsin] == !shortcuts && body.alu[nir_op_fadd] == !shortcuts &&
            body.intrinsics[nir_intrinsic_load_preamble] == shortcuts,
         "uniform arithmetic, with shortcuts %d", shortcuts);
   CHECK(body.alu[nir_op_fcos] == 1 && body.alu[nir_op_fmul] == 1, "divergent arithmetic stays");
   if (shortcuts) {
      const struct census preamble = count(&nir_shader_get_preamble(b.shader)->body);
      CHECK(preamble.alu[nir_op_fsin] == 1 && preamble.alu[nir_op_fadd] == 1 &&
               preamble.intrinsics[nir_intrinsic_store_preamble] == 1,
            "the preamble computes and stores the scale");
   }
   ralloc_free(b.shader);
}

/* Its coordinates are uniform, and its result goes straight into divergent arithmetic. */
static void
test_a_uniform_look_up_moves_to_the_preamble(void)
{
   nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
   nir_def *coord = nir_vec2(&b, nir_fsin(&b, uniform(&b, 0)), nir_fsin(&b, uniform(&b, 1)));
   nir_tex_instr *tex = look_up(&b, nir_texop_txl, 0, coord, nir_imm_float(&b, 0));
   output(&b, nir_fmul(&b, nir_channel(&b, &tex->def, 0), input(&b, 0)));
   CHECK(optimize(&b, true).look_ups == 0, "the body has no look-up");
   CHECK(b.impl->preamble && count(&nir_shader_get_preamble(b.shader)->body).look_ups == 1,
         "the preamble has it");
   ralloc_free(b.shader);
}

/* silk_share_equal_samples(). */

static void
test_equal_samples_get_a_second_version(void)
{
   nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
   nir_def *coord = input_pair(&b, 0);
   for (int i = 0; i < 8; i++)
      output(&b, fetch_red(&b, i / 4, coord, nir_imm_int(&b, i % 4)));
   CHECK(silk_share_equal_samples(b.shader), "four samples of two textures");
   nir_validate_shader(b.shader, "after sharing");

   nir_if *versions = nir_cf_node_as_if(find_node(&b.impl->body, nir_cf_node_if));
   const struct census all = count(&b.impl->body), equal = count(&versions->then_list),
                       general = count(&versions->else_list);
   CHECK(all.sample_comparisons == 2 && all.intrinsics[nir_intrinsic_vote_all] == 1,
         "the whole vector must have equal samples in both textures");
   CHECK(equal.sample_fetches == 8 && equal.first_sample_fetches == 8, "all fetch sample 0");
   CHECK(general.sample_fetches == 8 && general.first_sample_fetches == 2, "they are unchanged");
   CHECK(equal.intrinsics[nir_intrinsic_store_output] == 8 &&
            general.intrinsics[nir_intrinsic_store_output] == 8,
         "both versions have the rest of the shader");
   ralloc_free(b.shader);
}

static void
test_what_is_not_a_resolve(void)
{
   enum { ONE_FETCH, TWO_PIXELS, TWO_TEXTURES, PLACE_IN_BRANCH, LONG_SHADER, CASES };
   for (int i = 0; i < CASES; i++) {
      nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
      nir_if *branch =
         i == PLACE_IN_BRANCH ? nir_push_if(&b, nir_ine_imm(&b, input(&b, 4), 0)) : NULL;
      nir_def *coord = input_pair(&b, 0), *value = fetch_red(&b, 0, coord, nir_imm_int(&b, 0));
      if (i != ONE_FETCH)
         output(&b, fetch_red(&b, i == TWO_TEXTURES, i == TWO_PIXELS ? input_pair(&b, 2) : coord,
                              nir_imm_int(&b, 1)));
      for (int step = 0; i == LONG_SHADER && step < 10000; step++)
         value = nir_fsin(&b, value);
      output(&b, value);
      if (branch)
         nir_pop_if(&b, branch);
      CHECK(!silk_share_equal_samples(b.shader) && !count(&b.impl->body).sample_comparisons,
            "case %d", i);
      ralloc_free(b.shader);
   }
}

/* Adds up a power of each sample, as a resolve with gamma correction does. */
static void
build_resolve_loop(nir_builder *b, bool tests_first)
{
   nir_variable *sample = nir_local_variable_create(b->impl, glsl_int_type(), "sample"),
                *sum = nir_local_variable_create(b->impl, glsl_float_type(), "sum");
   nir_def *coord = input_pair(b, 0), *samples = uniform(b, 0), *gamma = uniform(b, 1);
   nir_store_var(b, sample, nir_imm_int(b, 0), 1);
   nir_store_var(b, sum, nir_imm_float(b, 0), 1);

   nir_loop *loop = nir_push_loop(b);
   nir_def *number = nir_load_var(b, sample);
   if (tests_first)
      nir_break_if(b, nir_ige(b, number, samples));
   nir_def *linear = nir_fpow(b, fetch_red(b, 0, coord, number), gamma);
   nir_store_var(b, sum, nir_fadd(b, nir_load_var(b, sum), linear), 1);
   nir_store_var(b, sample, nir_iadd_imm(b, number, 1), 1);
   if (!tests_first)
      nir_break_if(b, nir_ige(b, nir_load_var(b, sample), samples));
   nir_pop_loop(b, loop);
   output(b, nir_load_var(b, sum));
}

static struct census
count_loop(struct exec_list *list)
{
   return count(&nir_cf_node_as_loop(find_node(list, nir_cf_node_loop))->body);
}

static void
test_resolve_loop(bool shortcuts, bool tests_first)
{
   nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
   build_resolve_loop(&b, tests_first);
   CHECK(optimize(&b, shortcuts).sample_comparisons == shortcuts, "shortcuts %d", shortcuts);

   struct exec_list *general = &b.impl->body;
   if (shortcuts) {
      nir_if *versions = nir_cf_node_as_if(find_node(&b.impl->body, nir_cf_node_if));
      const struct census equal = count(&versions->then_list),
                          loop = count_loop(&versions->then_list);
      CHECK(!nir_src_is_divergent(&versions->condition), "a vector runs one version");
      CHECK(equal.first_sample_fetches == 1 && !loop.sample_fetches, "the fetch leaves the loop");
      CHECK(equal.alu[nir_op_fpow] == 1 && !loop.alu[nir_op_fpow], "the power leaves the loop");
      general = &versions->else_list;
   }
   const struct census loop = count_loop(general);
   CHECK(loop.sample_fetches == 1 && !loop.first_sample_fetches && loop.alu[nir_op_fpow] == 1,
         "the general loop takes each sample");
   ralloc_free(b.shader);
}

/* silk_find_sites(). */

static void
test_sites_merge_only_across_channels(void)
{
   nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
   nir_def *here = input_pair(&b, 0), *there = input_pair(&b, 2);
   const nir_tex_instr *red = output_channel(&b, look_up(&b, nir_texop_tex, 0, here, NULL), 0);
   const nir_tex_instr *unit = output_channel(&b, look_up(&b, nir_texop_tex, 3, here, NULL), 1);
   const nir_tex_instr *blue = output_channel(&b, look_up(&b, nir_texop_tex, 0, there, NULL), 2);
   const nir_tex_instr *level =
      output_channel(&b, look_up(&b, nir_texop_txl, 0, here, input(&b, 4)), 3);

   struct silk_shader_info info = {0};
   CHECK(silk_find_sites(b.shader, &info, b.shader), "out of memory");
   CHECK(info.site_count == 3 && info.lookup_functions == 3 && info.textures == 4, "%u sites",
         info.site_count);
   CHECK(red->backend_flags == blue->backend_flags, "red and blue share a site");

   const struct {
      const nir_tex_instr *tex;
      unsigned op, unit, channels;
   } wanted[] = {
      {red, SILK_LOOKUP_IMPLICIT, 0, 0x5},
      {unit, SILK_LOOKUP_IMPLICIT, 3, 0x2},
      {level, SILK_LOOKUP_LOD, 0, 0x8},
   };
   for (unsigned i = 0; i < SILK_COUNT(wanted); i++) {
      const struct silk_site *site = &info.sites[i];
      CHECK(wanted[i].tex->backend_flags == i && site->first_function == i && site->count == 1,
            "site %u", i);
      CHECK(site->lookup.op == wanted[i].op && site->unit == wanted[i].unit &&
               site->lookup.channels == wanted[i].channels && site->lookup.axes == 2,
            "site %u", i);
   }
   ralloc_free(b.shader);
}

static void
test_an_indexed_site_has_a_function_for_each_unit(void)
{
   nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
   nir_def *coord = input_pair(&b, 0), *index = uniform(&b, 0);
   BITSET_SET_RANGE(b.shader->info.textures_used, 1, 4);
   nir_tex_instr_add_src(output_channel(&b, look_up(&b, nir_texop_tex, 1, coord, NULL), 0),
                         nir_tex_src_texture_offset, index);
   output_channel(&b, look_up(&b, nir_texop_tex, 1, coord, NULL), 0);

   struct silk_shader_info info = {0};
   CHECK(silk_find_sites(b.shader, &info, b.shader), "out of memory");
   CHECK(info.site_count == 2 && info.lookup_functions == 5, "%u sites, %u functions",
         info.site_count, info.lookup_functions);
   CHECK(info.sites[0].unit == 1 && info.sites[0].count == 4, "the array has units 1 to 4");
   CHECK(info.sites[1].count == 1 && info.sites[1].first_function == 4, "the other follows it");
   ralloc_free(b.shader);
}

/* silk_reason_to_refuse(). */

static void
nest_branches(nir_builder *b, unsigned depth)
{
   nir_def *condition = nir_ine_imm(b, input(b, 0), 0);
   for (unsigned i = 0; i < depth; i++)
      nir_push_if(b, condition);
   for (unsigned i = 0; i < depth; i++)
      nir_pop_if(b, NULL);
}

static void
add_instructions(nir_builder *b, unsigned instructions)
{
   for (unsigned i = 0; i < instructions; i++)
      nir_imm_int(b, 0);
}

/* Two arrays, since the limit is on their sum. */
static void
declare_arrays(nir_builder *b, unsigned words)
{
   nir_local_variable_create(b->impl, glsl_array_type(glsl_vec4_type(), 1000, 0), "vectors");
   nir_local_variable_create(b->impl, glsl_array_type(glsl_float_type(), words - 4000, 0), "rest");
}

static void
test_refusals(void)
{
   static const struct {
      void (*build)(nir_builder *b, unsigned amount);
      unsigned limit;
      const char *message; /* for one more */
   } cases[] = {
      {nest_branches, 256, "nest 257 times, and silkpipe allows 256"},
      {add_instructions, 250000, "250001 instructions, and silkpipe allows 250000"},
      {declare_arrays, 1 << 20, "4194308 bytes, and silkpipe allows 4194304"},
   };
   for (unsigned i = 0; i < SILK_COUNT(cases); i++) {
      for (unsigned excess = 0; excess < 2; excess++) {
         nir_builder b = begin_shader(MESA_SHADER_FRAGMENT);
         cases[i].build(&b, cases[i].limit + excess);
         char *reason = silk_reason_to_refuse(b.shader);
         CHECK(excess ? reason && strstr(reason, cases[i].message) : !reason, "at %u: %s",
               cases[i].limit + excess, reason ? reason : "accepted");
         free(reason);
         ralloc_free(b.shader);
      }
   }
}

int
main(void)
{
   glsl_type_singleton_init_or_ref();
   test_constant_powers();
   test_a_variable_power_stays();
   test_fusing(MESA_SHADER_FRAGMENT, true);
   test_fusing(MESA_SHADER_COMPUTE, true);
   test_fusing(MESA_SHADER_VERTEX, false);
   test_fusing(MESA_SHADER_TESS_EVAL, false);
   test_fusing(MESA_SHADER_GEOMETRY, false);
   test_precise_arithmetic_is_not_fused();
   for (int shortcuts = 0; shortcuts < 2; shortcuts++) {
      test_preamble(MESA_SHADER_VERTEX, shortcuts);
      test_preamble(MESA_SHADER_FRAGMENT, shortcuts);
      test_resolve_loop(shortcuts, true);
      test_resolve_loop(shortcuts, false);
   }
   test_a_uniform_look_up_moves_to_the_preamble();
   test_equal_samples_get_a_second_version();
   test_what_is_not_a_resolve();
   test_sites_merge_only_across_channels();
   test_an_indexed_site_has_a_function_for_each_unit();
   test_refusals();
   glsl_type_singleton_decref();
   return 0;
}
