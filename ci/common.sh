# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Sourced by the scripts in this folder: moves to the root, and installs packages.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1
root=$PWD
build=${SILK_BUILD_DIR:-$root/build}
export stage=$build/stage
# shellcheck disable=SC2034
downloads=${XDG_CACHE_HOME:-$HOME/.cache}/silkpipe
# shellcheck disable=SC2034
wayland_protocols=$downloads/wayland-protocols-1.44

say() { printf '\n== %s\n' "$*"; }

fail() {
   printf '%s: %s\n' "$0" "$*" >&2
   exit 1
}

is_debian() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

as_root() {
   if [ "$(id -u)" = 0 ]; then
      "$@"
   elif command -v sudo >/dev/null; then
      sudo "$@"
   else
      fail "run this as root first: $*"
   fi
}

# Whether a probe holds: bin/NAME, pc/MODULE, py/MODULE or an absolute path.
probe() {
   case $1 in
   bin/*) command -v "${1#bin/}" ;;
   pc/*) pkg-config --exists "${1#pc/}" ;;
   py/*) "$python" -c "import ${1#py/}" ;;
   *) test -e "$1" ;;
   esac >/dev/null 2>&1
}

# Another python3 may come first on PATH, without the system's modules.
python=/usr/bin/python3
is_debian || python=$(command -v python3 || echo python3)

# Takes PACKAGE=PROBE pairs. Installs what Debian lacks; lists it on other systems.
need() {
   local pair missing=()
   for pair in "$@"; do
      if is_debian; then
         [ "$(dpkg-query -W -f '${db:Status-Status}' "${pair%%=*}" 2>/dev/null)" = installed ] ||
            missing+=("${pair%%=*}")
      else
         probe "${pair#*=}" || missing+=("${pair#*=} (Debian calls it ${pair%%=*})")
      fi
   done
   [ ${#missing[@]} = 0 ] && return
   is_debian || fail "install these and run again:$(printf '\n  %s' "${missing[@]}")"
   say "Installing ${missing[*]}"
   as_root apt-get update -q
   as_root env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -q --no-install-recommends "${missing[@]}"
}
