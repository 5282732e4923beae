# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The benchmark measures what it says, and its tables follow from their own figures. No test depends on speed."""

import json
import os
import re
import shutil
import statistics
from xml.etree import ElementTree

import pytest
from PIL import Image

import gl

BENCH = gl.BUILD / "stage/bin/silkpipe-bench"
DOCS = gl.ROOT / "docs"

# For each group: each ratio, with the columns that it divides.
RATIOS = {
    "exact": {"speed-up over 1x": ("llvmpipe 1x", "silkpipe"), "speed-up over 4x": ("llvmpipe 4x", "silkpipe")},
    "adaptive": {"speed-up over 1x": ("llvmpipe 1x", "silkpipe")},
    "single": {"speed-up over 1x": ("llvmpipe 1x", "silkpipe 1x")},
    "simd": {"generic speed-up": ("llvmpipe 4x", "generic")},
    "overhead": {"speed-up without samples": ("llvmpipe 1x", "silkpipe 1x"),
                 "speed-up with samples": ("llvmpipe 1x", "silkpipe")},
    "start": {"cold speed-up": ("llvmpipe 1x cold", "silkpipe cold"),
              "warm speed-up": ("llvmpipe 1x warm", "silkpipe warm")},
    "threads": {"gain from 2 threads": ("1 thread", "2 threads")},
    "growth": {"time grows": ("tenfold", "base"), "memory grows": ("tenfold MB", "base MB")},
    "transparency": {"screen speed-up": ("llvmpipe 4x", "screen"), "object speed-up": ("llvmpipe 4x", "object")},
}


def parse(text):
    heads, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in re.findall(r"^\|.*", text, re.M))
    return {row[0]: {head: float(cell.rstrip("%")) for head, cell in zip(heads[1:], row[1:]) if cell not in ("", "-")}
            for row in rows}


def table(group, *scenes, time=1, **settings):
    return parse(gl.command(BENCH, "--group", group, "--rounds", 1, "--time", time, "--size", "320x200", *scenes,
                            **settings))


def first_frames(tmp_path, group, *words):
    """The counters of each of silkpipe's runs."""
    table(group, *words, time=0, SILK_STATS=tmp_path / group)
    frames = map(json.loads, (tmp_path / group).read_text().splitlines())
    return [frame for frame in frames if frame["primitives"]]


@pytest.mark.parametrize("group", RATIOS)
def test_ratios_follow_from_the_figures(group):
    row = table(group, "bubbles")["bubbles"]
    for ratio, (over, under) in RATIOS[group].items():
        assert row[ratio] == pytest.approx(row[over] / row[under], rel=0.06, abs=0.01)


def test_the_default_is_the_exact_group_with_its_means():
    rows = parse(gl.command(BENCH, "--size", "64x64", "--time", 1, "thumbnail", "bubbles"))
    assert list(rows) == ["thumbnail", "bubbles", "geo. mean"]
    for ratio in RATIOS["exact"]:
        wanted = statistics.geometric_mean([max(rows[scene][ratio], 0.005) for scene in ("thumbnail", "bubbles")])
        assert rows["geo. mean"][ratio] == pytest.approx(wanted, rel=0.06, abs=0.1)


def test_groups_set_the_samples_and_the_mode(tmp_path):
    assert [frame["samples"] for frame in first_frames(tmp_path, "overhead", "thumbnail")] == [1, 16]
    assert first_frames(tmp_path, "adaptive", "thumbnail")[0]["adaptive_draws"] == 1
    assert [frame["door_draws"] for frame in first_frames(tmp_path, "transparency", "bubbles")] == [20, 20]


def test_tables_of_one_run_share_their_figures(tmp_path):
    printed = gl.command(BENCH, "--group=exact", "--group=single", "--group=overhead", "--rounds=1", "--time=0",
                         "thumbnail", SILK_STATS=tmp_path / "stats")
    exact, single, overhead = (parse(part)["thumbnail"] for part in re.split(r"\n\n(?=\w)", printed))
    assert overhead["llvmpipe 1x"] == exact["llvmpipe 1x"] == single["llvmpipe 1x"]
    assert (overhead["silkpipe"], overhead["silkpipe 1x"]) == (exact["silkpipe"], single["silkpipe 1x"])
    frames = map(json.loads, (tmp_path / "stats").read_text().splitlines())
    assert [frame["samples"] for frame in frames if frame["primitives"]] == [16, 1]


def test_a_cold_start_compiles_and_a_warm_one_does_not(tmp_path):
    cold, warm = first_frames(tmp_path, "start", "thumbnail")
    assert cold["compiled"] == warm["cache_hits"] > 0 == cold["cache_hits"] == warm["compiled"]


@pytest.mark.parametrize("scene, counter", [("triangles", "primitives"), ("draws", "draws"), ("pixels", "shaded")])
def test_growth_is_tenfold(scene, counter, tmp_path):
    base, tenfold = first_frames(tmp_path, "growth", "--samples", 0, scene)
    assert tenfold[counter] / base[counter] == pytest.approx(10, rel=0.01)


def test_both_ways_to_scatter_give_the_right_result():
    """The benchmark compares each with the CPU's, and fails if they differ."""
    rows = table("scatter", time=0)
    for row in rows["histogram"], rows["shuffle"]:
        assert row["speed-up over points"] == pytest.approx(row["llvmpipe points"] / row["silkpipe 1x"],
                                                            rel=0.06, abs=0.01)


def test_stages_add_up():
    row = table("stages", "bubbles", SILK_THREADS=2)["bubbles"]
    shares = [row[stage] for stage in ("serial", "geometry", "coverage", "shading", "store")]
    assert sum(shares) == pytest.approx(100, abs=0.3) and min(shares) >= 0 < row["shading"]
    assert 0 < row["geometry balance"] <= 100 >= row["tile balance"] > 0


def test_a_setting_that_cannot_hold_is_not_timed():
    assert set(table("single", "thumbnail", SILK_SIMD="none")["thumbnail"]) == set()


@pytest.mark.parametrize("words", [
    "--group none", "--rounds 0", "--time x", "--samples 3", "--size 9", "--load 2 draws", "nothing",
    "--driver silkpipe", "--driver silkpipe --group exact video", "--driver silkpipe --picture a histogram"])
def test_bad_arguments_get_one_line(words):
    assert re.fullmatch("silkpipe-bench: .*\n", gl.command(BENCH, *words.split(), status=2))


def test_a_program_is_timed_in_each_set_up_and_its_pictures_are_kept():
    printed = gl.command(DOCS / "make-performance", "--print", "--rounds", 1, "--program", "orbit",
                         SILK_BUILD_DIR=gl.BUILD)
    row = parse(printed)["VTK, lines"]
    # Each of the three numbers has two digits, and so may be off by a twentieth.
    for ratio, over, under in (("1 over 1x", "llvmpipe 1x", "silkpipe 1x"), ("16 over 1x", "llvmpipe 1x", "silkpipe"),
                               ("16 over 4x", "llvmpipe 4x", "silkpipe")):
        assert row[ratio] == pytest.approx(row[over] / row[under], rel=0.16)
    four, sixteen = (Image.open(gl.BUILD / f"performance/orbit-{name}.png") for name in ("llvmpipe-4", "silkpipe-16"))
    assert len(sixteen.getcolors()) > 2 * len(four.getcolors())


def test_a_program_that_gets_no_samples_is_not_timed():
    printed = gl.command(DOCS / "make-performance", "--print", "--rounds", 1, "--program", "openscad",
                         SILK_FORCE="window", SILK_BUILD_DIR=gl.BUILD, status=1)
    assert "openscad-silkpipe-16.png has no antialiasing" in printed


def test_the_readme_repeats_the_pages_means_and_slowest_rows():
    def section(page, name):
        return re.search(f"<!-- {name} -->\n\n(.*?\n)\n", page.read_text(), re.S)[1]

    rows, headline = parse(section(DOCS / "performance.md", "programs")), section(gl.ROOT / "README.md", "headline")
    means = rows.pop("geo. mean")
    for ratio, mean in means.items():
        least = min(row[ratio] for row in rows.values() if ratio in row)
        ours, theirs = re.findall(r"\d+", ratio)
        found = re.search(rf"^\| {ours} \| {theirs} \| ([\d.]+) times \| ([\d.]+) times \((.*)\)", headline, re.M)
        assert (float(found[1]), float(found[2]), rows[found[3]][ratio]) == (mean, least, least)
    assert len(means) == 3


def test_the_page_is_remade_a_group_at_a_time(tmp_path):
    """In a copy of the tree, and through the link in docs, which must find the program's own modules."""
    docs = shutil.copytree(DOCS, tmp_path / "docs", symlinks=True)
    shutil.copytree(gl.ROOT / "src/tools/docgen", tmp_path / "src/tools/docgen")
    (tmp_path / "ci").symlink_to(gl.ROOT / "ci")

    def make(*flags):
        printed = gl.command(docs / "make-performance", "--rounds", 1, *flags, "start", SILK_BUILD_DIR=gl.BUILD)
        parts = re.split(r"<!-- (\w+) -->\n", (docs / "performance.md").read_text())
        return parse(printed), dict(zip(parts[1::2], parts[2::2]))

    _, before = make("--print")
    assert (docs / "performance.md").read_text() == (DOCS / "performance.md").read_text()
    printed, after = make()
    assert parse(after["start"]) == printed and f" {len(os.sched_getaffinity(0))} " in after["hardware"]
    assert {name for name in before if before[name] != after[name]} <= {"start", "hardware"}
    groups = re.search("The groups:\n(.*)The scenes:", gl.command(BENCH, "--help"), re.S)[1]
    assert {line.split()[0] for line in groups.splitlines()} < set(after)

    labels = [node.text for node in ElementTree.parse(docs / "pictures/performance.svg").iter() if node.text]
    drawn = float(labels[labels.index("First frame, cold cache: 16 against 1") + 1])
    assert drawn == printed["geo. mean"]["cold speed-up"]
