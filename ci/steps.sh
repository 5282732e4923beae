# Copyright 2026 The silkpipe authors
# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Sourced by ci/test and ci/sanitize: runs steps side by side, and adds up their results.

# nproc would obey a limit that is meant for numpy.
cores=$(env -u OMP_NUM_THREADS nproc)

# Lists the files of tests. Each names its step and its log, so no two may share a base name.
test_files() { find tests -name 'test_*.py' | sort; }

# Takes the folder for the steps' logs.
begin_steps() {
   logs=$1
   rm -rf "$logs"
   mkdir "$logs"
}

# Starts a named step once a core is free. Its log ends up with a status file beside it.
start() {
   local name=$1
   shift
   while [ "$(jobs -rp | wc -l)" -ge "$cores" ]; do wait -n || true; done
   {
      local status=0 begun=$SECONDS
      "$@" >"$logs/$name.log" 2>&1 || status=$?
      echo "$status" >"$logs/$name.status"
      printf '%-28s %4d s  %s\n' "$name" $((SECONDS - begun)) "$(tail -n 1 "$logs/$name.log")"
   } &
}

# Waits for the steps, and prints the logs of those that failed. A step's counts are on its last
# line. One that prints none counts as one test.
finish_steps() {
   local log status good bad passed=0 failed=0
   wait
   for log in "$logs"/*.log; do
      status=$(cat "${log%.log}.status")
      good=$(tail -n 1 "$log" | grep -oE '[0-9]+ passed' | cut -d ' ' -f 1) || good=$((!status))
      bad=$(tail -n 1 "$log" | grep -oE '[0-9]+ failed' | cut -d ' ' -f 1) || bad=0
      passed=$((passed + good))
      failed=$((failed + (status && !bad ? 1 : bad)))
      [ "$status" = 0 ] || cat "$log"
   done

   printf '\n%d passed, %d failed\n' "$passed" "$failed"
   [ "$failed" = 0 ]
}
