# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""Compares the fast paths with the plain one on seeded random cases, bit for bit."""

import argparse
import copy
import itertools
import json
import sys
import time
import zlib
from pathlib import Path

import numpy as np

import fuzz_cases
import fuzz_chains
import fuzz_player
import gl

OPTIONAL = ["mode", "snap", "w", "wild", "deep", "z", "index_bits", "alpha", "colors", "restart", "instances",
            "ranges", "buffer", "query", "conditional", "timed", "texture", "tint", "shape", "flip", "linear"]


def sides(settings, reference):
    """The settings of the fast run and of the plain one. Merged shading is meant to differ, so neither has it."""
    flags = [settings["SILK_DEBUG"]] if "SILK_DEBUG" in settings else []
    flags += ["nomerge"] * (settings.get("SILK_AA") == "adaptive")
    fast = settings | (dict(SILK_DEBUG=",".join(flags)) if flags else {})
    return fast, settings | dict(SILK_DEBUG=",".join(flags + [reference]), SILK_THREADS=0)


def checksums(cases):
    return [{label: zlib.crc32(np.ascontiguousarray(array)) for label, array in fuzz_player.play(case).items()}
            for case in cases]


def everything(cases):
    return [fuzz_player.play(case) for case in cases]


def unqueued(case):
    """With nothing queued, no hazard can be missed. Flushes may change screen doors and bounded entries."""
    has_screen_doors = any("transparency" in step["state"] for step in case["steps"])
    return case | dict(finishes_each_step=not has_screen_doors and case["settings"].get("SILK_AA") != "bounded")


def both(function, cases, reference):
    fast, plain = sides(cases[0]["settings"], reference)
    slow_cases = list(map(unqueued, cases)) if reference == "plain" else cases
    return gl.run_logged(function, cases, **fast)[0], gl.run_logged(function, slow_cases, **plain)[0]


def describe(label, fast, plain):
    places = np.argwhere(fast.view(f"u{fast.itemsize}") != plain.view(f"u{plain.itemsize}"))
    at = tuple(places[0])
    return f"{label}: {len(places)} of {fast.size} differ, first at {at}: fast {fast[at]!r}, plain {plain[at]!r}"


def fault(case, reference="plain"):
    """Says how a case fails, or returns None. Places are (y, x, sample, component)."""
    try:
        (fast,), (plain,) = both(everything, [case], reference)
    except AssertionError as error:
        return f"died with {error}"
    return "\n".join(describe(label, fast[label], plain[label]) for label in fast
                     if fast[label].tobytes() != plain[label].tobytes()) or None


def failures(seeds, reference="plain"):
    """Takes seeds of one batch. Returns what went wrong with each that fails."""
    cases = [fuzz_cases.case(seed) for seed in seeds]
    try:
        fast, plain = both(checksums, cases, reference)
    except AssertionError as error:
        found = {seed: text for seed, case in zip(seeds, cases) if (text := fault(case, reference))}
        return found or {seeds[0]: f"no seed fails alone, but the {len(seeds)} from here died with {error}"}
    return {seed: fault(case, reference) or f"differed after the seeds from {seeds[0]}, but not alone"
            for seed, case, a, b in zip(seeds, cases, fast, plain) if a != b}


def batches(seeds):
    return (list(group) for _, group in itertools.groupby(seeds, lambda seed: seed // fuzz_cases.BATCH))


def drop_steps(case, fails):
    length = len(case["steps"])
    while length := length // 2:
        for start in reversed(range(0, len(case["steps"]), length)):
            trial = case | dict(steps=case["steps"][:start] + case["steps"][start + length:])
            case = trial if fails(trial) else case
    return case


def simplifications(case):
    """Yields the path to an item, and a simpler value for it or None to leave it out."""
    for name in case["settings"]:
        # Without forced samples more is compared, which could turn up another failure.
        if name != "SILK_SAMPLES" or all(target["samples"] for target in case["targets"]):
            yield ("settings", name), None
    for i, step in enumerate(case["steps"]):
        yield from ((("steps", i, "state", name), None) for name in step["state"])
        yield from ((("steps", i, name), None) for name in OPTIONAL if name in step)
        yield from ((("steps", i, "count"), count) for count in (256, 32, 4, 1) if count < step.get("count", 0))


def changed(case, path, value):
    case = item = copy.deepcopy(case)
    for key in path[:-1]:
        item = item[key]
    if value is None:
        del item[path[-1]]
    else:
        item[path[-1]] = value
    return case


def reduce(case, reference="plain"):
    """Returns a case that still fails, and does not without any one of its steps or options."""
    def fails(trial):
        return fault(trial, reference) is not None

    while True:
        before, case = case, drop_steps(case, fails)
        for path, value in list(simplifications(case)):
            trial = changed(case, path, value)
            case = trial if fails(trial) else case
        if case == before:
            return case


def as_json(case):
    """A line for each target and step."""
    def lines(items):
        return "[\n  " + ",\n  ".join(map(json.dumps, items)) + "]"

    return (f'{{"settings": {json.dumps(case["settings"])}, "filter": {json.dumps(case["filter"])},\n'
            f' "targets": {lines(case["targets"])},\n "steps": {lines(case["steps"])}}}')


def report(name, case, text, options):
    print(f"{name} fails: {text}", flush=True)
    if options.reduce and fault(case, options.against):
        case = reduce(case, options.against)
        print(f"{name} reduces to:\n{as_json(case)}\n{fault(case, options.against)}\n", flush=True)


def parse_arguments():
    parser = argparse.ArgumentParser(prog="ci/fuzz", description=__doc__)
    parser.add_argument("--seed", type=int, default=int(time.time()) * 1000,
                        help="the first seed (default: from the clock)")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--seconds", type=float, default=60, help="start no more seeds after this long (default: 60)")
    extent.add_argument("--count", type=int, help="run this many seeds")
    extent.add_argument("--replay", type=Path, metavar="FILE", help="run a case that --reduce printed")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--reduce", action="store_true", help="cut each failure down, and print it as JSON")
    kind.add_argument("--chains", action="store_true",
                      help="draw chains of passes with forced samples, and compare them with none")
    parser.add_argument("--against", default="plain", metavar="FLAGS",
                        help="SILK_DEBUG for the reference, to find which optimisation is at fault (default: plain)")
    return parser.parse_args()


def main():
    options = parse_arguments()
    if options.replay:
        case = json.loads(options.replay.read_text())
        text = fault(case, options.against)
        if text:
            report(options.replay, case, text, options)
        print(f"{int(not text)} passed, {int(bool(text))} failed")
        return bool(text)

    print(f"Starting at seed {options.seed}", flush=True)
    deadline, done, failed = time.monotonic() + options.seconds, 0, 0
    for seeds in batches(itertools.islice(itertools.count(options.seed), options.count)):
        found = fuzz_chains.failures(seeds) if options.chains else failures(seeds, options.against)
        for seed, text in found.items():
            report(f"Seed {seed}", fuzz_cases.case(seed), text, options)
        failed += len(found)
        done += len(seeds)
        if options.count is None and time.monotonic() > deadline:
            break
    if failed and not options.reduce and not options.chains:
        print("To cut one down: ci/fuzz --count 1 --reduce --seed SEED")
    print(f"{done - failed} passed, {failed} failed")
    return failed > 0


if __name__ == "__main__":
    sys.exit(main())
