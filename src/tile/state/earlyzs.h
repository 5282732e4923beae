/* Copyright 2026 The silkpipe authors
 * SPDX-License-Identifier: MIT */

/* Decides when a draw's depth and stencil tests run, and whether its shading can be skipped. */
#pragma once

#include <stdbool.h>

struct silk_earlyzs_facts {
   bool forces_early_tests, side_effects;
   bool exports_depth_stencil; /* the shader gives the values to be tested */
   bool kills;                 /* discard, a sample mask, alpha to coverage or smooth edges */
   bool writes_depth, uses_stencil, writes_stencil, counts_samples;
   bool tests_shape_layout;      /* how a pixel is stored depends on which samples pass */
   bool depth_test_is_monotonic; /* what fails now also fails after this draw's own writes */
   bool replaces_every_color;    /* all channels of all targets, whatever was there */
};

struct silk_earlyzs {
   bool late;      /* the tests run after the shader */
   bool pretest;   /* and a depth test that writes nothing runs before it */
   bool hides;     /* earlier fragments under this draw's need no shading */
   bool skippable; /* its own fragments need none if they are hidden */
};

struct silk_earlyzs silk_choose_earlyzs(struct silk_earlyzs_facts facts);
