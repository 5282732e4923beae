# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The check of the source's shape finds each kind of fault."""

import subprocess

import pytest

import gl

GOOD = {"base/a.h": "", "tile/one/b.h": "base/a.h", "tile/two/c.h": "tile/one/b.h", "tile/two/c.c": "tile/two/d.h",
        "tile/two/d.h": "", "techniques/x/x.h": "tile/two/c.h", "techniques/y/y.h": ""}


def check(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f'#include "{text}"\n' if text.endswith(".h") else text)
    return subprocess.run([gl.ROOT / "ci/includes", root], capture_output=True, text=True)


def test_a_good_tree_passes(tmp_path):
    assert check(tmp_path, GOOD).returncode == 0


@pytest.mark.parametrize("name, text, message", [
    ("tile/one/e.c", "techniques/y/y.h", "later layer"),
    ("techniques/y/y.c", "techniques/x/x.h", "another technique"),
    ("tile/one/e.c", "tile/two/d.h", "folders include each other"),
    ("tile/two/d.c", "tile/two/c.h", "modules include each other"),
    ("tile/one/e.c", "bool is_screen_door;", "names a technique"),
])
def test_a_fault_is_found(tmp_path, name, text, message):
    done = check(tmp_path, GOOD | {name: text})
    assert done.returncode == 1 and message in done.stderr
