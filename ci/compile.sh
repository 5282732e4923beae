# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# shellcheck disable=SC2154
# Sourced after common.sh by the scripts that build: gets the pinned sources and tools, and runs Meson.

# The libraries that the driver and its tools link, apart from LLVM, as `need` takes them.
# shellcheck disable=SC2034
libraries=(
   libdrm-dev=pc/libdrm zlib1g-dev=pc/zlib libzstd-dev=pc/libzstd libglvnd-dev=pc/libglvnd
   libx11-dev=pc/x11 libxext-dev=pc/xext libxfixes-dev=pc/xfixes libx11-xcb-dev=pc/x11-xcb
   libxcb-glx0-dev=pc/xcb-glx libxcb-shm0-dev=pc/xcb-shm libxcb-dri2-0-dev=pc/xcb-dri2
   libxcb-dri3-dev=pc/xcb-dri3 libxcb-present-dev=pc/xcb-present libxcb-randr0-dev=pc/xcb-randr
   libxcb-sync-dev=pc/xcb-sync libxcb-xfixes0-dev=pc/xcb-xfixes libxshmfence-dev=pc/xshmfence
   libxxf86vm-dev=pc/xxf86vm libxrandr-dev=pc/xrandr libwayland-dev=pc/wayland-client
   libwayland-egl-backend-dev=pc/wayland-egl-backend libegl-dev=pc/egl libopengl-dev=pc/opengl
   libgl-dev=pc/gl
)

wrap() { sed -n "s/^$1 = //p" subprojects/mesa.wrap; }
has_sum() { [ -f "$1" ] && [ "$(sha256sum <"$1")" = "$2  -" ]; }

debian_mirror() {
   is_debian || return 0
   apt-get download --print-uris coreutils 2>/dev/null | sed -n "s,^'\(.*\)/pool/.*,\1,p"
}

# fetch FILE SHA256 POOL-PATH [URL]: tries this machine's Debian mirror, then the URL.
fetch() {
   local file=$1 sum=$2 mirror
   has_sum "$file" "$sum" && return
   say "Downloading $(basename "$file")"
   mkdir -p "$(dirname "$file")"
   mirror=$(debian_mirror)
   if [ -z "$mirror" ] && is_debian; then
      as_root apt-get update -q
      mirror=$(debian_mirror)
   fi
   # apt's own downloader knows this machine's proxies and mirror lists.
   if [ -n "$mirror" ]; then
      /usr/lib/apt/apt-helper -o APT::Sandbox::User="$(id -un)" \
         download-file "$mirror/$3" "$file" "SHA256:$sum" || true
   fi
   if ! has_sum "$file" "$sum" && [ $# = 4 ]; then
      curl -fL -o "$file" "$4" || true
   fi
   has_sum "$file" "$sum" || fail "could not download $file with SHA-256 $sum"
}

choose_meson() {
   meson=(meson)
   local version deb=$downloads/meson_1.7.0-1_all.deb
   version=$(meson --version)
   printf '1.1.0\n%s\n' "$version" | sort -VC && return
   is_debian || fail "Meson $version is too old: Mesa needs 1.1"
   fetch "$deb" e92d04e60e784336883d537755d09b7dcb856809fa318a0931df3898e84ded95 \
      pool/main/m/meson/meson_1.7.0-1_all.deb
   [ -d "$build/meson" ] || dpkg -x "$deb" "$build/meson"
   export PYTHONPATH=$build/meson/usr/lib/python3/dist-packages
   meson=("$python" "$build/meson/usr/bin/meson")
}

# Meson patches a subproject only as it unpacks it, so changed patches need a new tree.
unpack_mesa() {
   local tree stamp tarball
   tree=subprojects/$(wrap directory)
   stamp=$(cat subprojects/mesa.wrap subprojects/packagefiles/*.patch | sha256sum)
   [ -f "$tree/.patches" ] && [ "$(cat "$tree/.patches")" = "$stamp" ] && return
   tarball=${SILK_MESA_TARBALL:-$downloads/mesa_25.0.7.orig.tar.xz}
   if [ -z "${SILK_MESA_TARBALL:-}" ]; then
      fetch "$tarball" "$(wrap source_hash)" pool/main/m/mesa/mesa_25.0.7.orig.tar.xz \
         "$(wrap source_url)"
   fi
   has_sum "$tarball" "$(wrap source_hash)" || fail "$tarball is not Mesa's 25.0.7 release"
   say "Unpacking and patching Mesa"
   mkdir -p subprojects/packagecache
   cp "$tarball" "subprojects/packagecache/$(wrap source_filename)"
   rm -rf "$tree"
   "${meson[@]}" subprojects download mesa
   echo "$stamp" >"$tree/.patches"
   rm -f "$build/build.ninja"
}

# Mesa wants newer protocol descriptions than Debian 12 has. Meson would refuse them inside the
# source tree.
choose_wayland_protocols() {
   local deb=$downloads/wayland-protocols_1.44-1_all.deb folder=$wayland_protocols
   pkg_config_path=$folder/usr/share/pkgconfig
   if ! is_debian; then
      pkg-config --atleast-version 1.38 wayland-protocols || fail "Mesa needs wayland-protocols 1.38"
   elif [ ! -d "$folder" ]; then
      fetch "$deb" 3bbe8044f92fbf6822039064764d1d4b3a1dbb931083ab40ea189c9fd1d7a04f \
         pool/main/w/wayland-protocols/wayland-protocols_1.44-1_all.deb
      dpkg -x "$deb" "$folder"
      sed -i -e "s,^prefix=.*,prefix=$folder/usr," -e 's,[$]{pc_sysrootdir},,' "$pkg_config_path"/*.pc
   fi
}

# Installs the tools that every build runs, and unpacks what it compiles.
prepare_build() {
   need build-essential=bin/c++ ccache=bin/ccache ninja-build=bin/ninja meson=bin/meson \
      pkg-config=bin/pkg-config bison=bin/bison flex=bin/flex patch=bin/patch curl=bin/curl \
      xz-utils=bin/xz python3-mako=py/mako python3-yaml=py/yaml python3-packaging=py/packaging
   mkdir -p "$build"
   choose_meson
   unpack_mesa
   # With a base directory, a second clone finds the first one's objects.
   export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1
}

# Takes the arguments of `meson setup`.
configure() {
   local again=()
   say "Configuring"
   [ -f "$build/meson-private/coredata.dat" ] && again=(--reconfigure)
   "${meson[@]}" setup "${again[@]}" "$build" \
      --prefix /stage --libdir lib --datadir share --includedir include "$@"
}

# Leaves a relocatable install in $stage.
compile() {
   say "Compiling (about ten minutes on two cores, the first time)"
   ninja -C "$build"
   "${meson[@]}" install -C "$build" --destdir "$build" --no-rebuild --quiet --only-changed
}
