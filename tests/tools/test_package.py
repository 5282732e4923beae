# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT

"""The .deb and the tarball, unpacked under a path with a space. Nothing is installed."""

import json
import re
import shutil
from pathlib import Path

import pytest

import gl

VERSION = (gl.ROOT / "src/VERSION").read_text().strip()
needs_dpkg = pytest.mark.skipif(not (shutil.which("dpkg-query") and shutil.which("apt-get")), reason="not Debian")
pytestmark = pytest.mark.skipif(gl.SANITIZED, reason="a sanitized build is not packaged")


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    gl.command(gl.ROOT / "ci/package", "--stage", gl.BUILD / "stage", "--output", "new folder", cwd=folder)
    return folder / "new folder"


@pytest.fixture(scope="module")
def deb(packages):
    [file] = packages.glob(f"silkpipe_{VERSION}_*.deb")
    gl.command("dpkg-deb", "--raw-extract", file, packages / "a root")
    return packages / "a root"


@pytest.fixture(scope="module", params=["tarball", pytest.param("deb", marks=needs_dpkg)])
def prefix(request, packages):
    if request.param == "deb":
        return request.getfixturevalue("deb") / "opt/silkpipe"
    [file] = packages.glob(f"silkpipe-{VERSION}-linux-*.tar.gz")
    (packages / "a b").mkdir()
    gl.command("tar", "-xpf", file, "-C", packages / "a b")
    [folder] = (packages / "a b").iterdir()
    assert file.name == folder.name + ".tar.gz"
    return folder


def binaries(prefix):
    return [file for folder in ("bin", "lib") for file in (prefix / folder).iterdir() if not file.is_symlink()]


@pytest.mark.parametrize("kind", ["glx-window", "egl-surfaceless"])
def test_it_draws_sixteen_samples_with_its_own_libraries(prefix, kind, tmp_path):
    output = gl.command(prefix / "bin/silkpipe", "--samples", 16, gl.BUILD / "tests/edge", kind, 0,
                        LD_LIBRARY_PATH="", LD_DEBUG="libs", LD_DEBUG_OUTPUT=tmp_path / "log")
    assert json.loads(output)["renderer"].startswith("silkpipe") and json.loads(output)["read"] == 17
    log = "".join(file.read_text() for file in tmp_path.iterdir())
    loaded = re.findall(r"calling init: (.*)/lib(?:gallium|GLX_silkpipe|EGL_silkpipe)", log)
    assert len(loaded) >= 2 and set(loaded) == {str(prefix / "lib")}


def test_binaries_are_stripped_and_name_no_folder_of_the_build(prefix):
    assert {"silkpipe", "libOSMesa.so.8.0.0"} < {file.name for file in binaries(prefix)}
    for file in binaries(prefix):
        headers = gl.command("readelf", "--dynamic", "--sections", "--wide", file)
        assert not re.search(r"RPATH|RUNPATH|\.symtab|\.debug_", headers)
        assert ".note.gnu.build-id" in headers  # the shader cache's identity
        assert f"{gl.ROOT}/".encode() not in file.read_bytes()


def test_anyone_can_read_it_and_no_link_leads_out(prefix):
    for path in [prefix, *prefix.rglob("*")]:
        assert path.stat().st_mode & 0o7777 in (0o644, 0o755) and path.resolve().is_relative_to(prefix)


def test_the_licences_are_there(prefix):
    folder = prefix / "share/doc/silkpipe"
    assert (folder / "LICENSE").read_text() == (gl.ROOT / "LICENSE").read_text()
    assert {"MIT", "SGI-B-2.0", "BSL-1.0", "Apache-2.0"} <= {file.name for file in (folder / "mesa/licenses").iterdir()}
    notices = (folder / "mesa/NOTICES").read_text(errors="replace")
    assert all(holder in notices for holder in ("Brian Paul", "VMware", "Silicon Graphics", "Yann Collet"))


@needs_dpkg
def test_the_deb_has_only_our_names_outside_its_prefix(deb):
    outside = {str(path.relative_to(deb)): path for path in deb.rglob("*")
               if not path.is_relative_to(deb / "opt/silkpipe") and (path.is_symlink() or path.is_file())}
    assert sorted(outside) == [
        "DEBIAN/control", "DEBIAN/md5sums", "usr/bin/silkpipe", "usr/bin/silkpipe-bench", "usr/bin/silkpipe-example",
        "usr/share/bash-completion/completions/silkpipe", "usr/share/doc/silkpipe/copyright",
        "usr/share/man/man1/silkpipe.1.gz"]
    for link in filter(Path.is_symlink, outside.values()):
        assert (deb / "opt/silkpipe" / link.readlink().relative_to("/opt/silkpipe")).is_file()
    gl.command("md5sum", "--check", "DEBIAN/md5sums", cwd=deb)


@needs_dpkg
def test_the_deb_depends_on_the_owner_of_each_library_that_it_links(deb):
    control = dict(re.findall(r"^([\w-]+): (.*)", (deb / "DEBIAN/control").read_text(), re.M))
    assert not {"Conflicts", "Replaces", "Provides", "Breaks"} & set(control)
    depends = {item.split()[0] for item in control["Depends"].split(",")}
    prefix = deb / "opt/silkpipe"
    linked = set(re.findall(r"NEEDED.*\[(.*)\]", gl.command("readelf", "--dynamic", *binaries(prefix))))
    linked = linked - {file.name for file in (prefix / "lib").iterdir()} | {"libGL.so.1", "libEGL.so.1"}
    owners = gl.command("dpkg-query", "--search", *[f"*/{name}" for name in linked])
    covered = {line.split("/")[-1] for line in owners.splitlines() if line.split(":")[0] in depends}
    assert covered == linked


@pytest.mark.parametrize("words, message", [
    (["--stage"], "usage"), (["--what", "x"], "usage"), (["--stage", "absent"], "is not a stage")])
def test_a_bad_call_is_explained(words, message, tmp_path):
    assert message in gl.command(gl.ROOT / "ci/package", *words, cwd=tmp_path, status=1)
