# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
# shellcheck shell=bash

_silkpipe() {
   local word=${COMP_WORDS[COMP_CWORD]} flag='' choices i

   # Bash splits --flag=value into three words. The first word left over is the program.
   for ((i = 1; i < COMP_CWORD; i++)); do
      case $flag:${COMP_WORDS[i]} in
      ?*:=) ;;
      ?*:*) flag= ;;
      :--headless | :--check | :--help | :--version) ;;
      :--env) [ "${COMP_WORDS[i + 1]}" != = ] || flag=--env ;;
      :--*) flag=${COMP_WORDS[i]} ;;
      *)
         if declare -F _command_offset >/dev/null; then _command_offset "$i"; fi
         return
         ;;
      esac
   done
   [ "$word" = = ] && word=

   case $flag:$word in
   --samples:*) choices=(-W "1 2 4 8 16 64 256") ;;
   --force:*) choices=(-W "all always window") ;;
   --min-samples:*) choices=(-W "2 4 8 16") ;;
   --cutouts:*) choices=(-W "sharp smooth") ;;
   --aa:*) choices=(-W "msaa ssaa adaptive bounded") ;;
   --budget-ms:*) choices=(-W "0 2 5 10") ;;
   --table:*) choices=(-W "1 2 3 4 8 16") ;;
   --pattern:*) choices=(-W "rotated ordered sheared net jittered poisson") ;;
   --transparency:*) choices=(-W "blend screen object") ;;
   --fov:*) choices=(-W "30 45 60 90") ;;
   --threads:*) choices=(-W "0 1 2 4 8 16") ;;
   --simd:*) choices=(-W "avx512 avx2 neon generic") ;;
   --env:*) choices=(-W "sh plain docker json") ;;
   --stats:*) choices=(-f) ;;
   --debug:*) choices=(-W "$("${COMP_WORDS[0]}" --debug help 2>&1 | sed 's/.*=\([a-z]*\) .*/\1/')") ;;
   :-*) choices=(-W "$("${COMP_WORDS[0]}" --help | grep -oE -- '--[a-z][a-z-]*' | sort -u)") ;;
   *) choices=(-c) ;;
   esac
   mapfile -t COMPREPLY < <(compgen "${choices[@]}" -- "$word")
}

complete -o default -F _silkpipe silkpipe
