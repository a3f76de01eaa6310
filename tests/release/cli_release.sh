#!/usr/bin/env bash
# Today's build against what version 1 wrote and promised. The README beside this file says more.
# shellcheck source=tests/lib.sh disable=SC2016 # jq's variables are in single quotes
source "$(dirname "$0")/../lib.sh"

V1=$ROOT/tests/release/v1

# keeps_keys NEW.json OLD.json: each path of the old result is in the new one. The kernels that a
# solve takes depend on the CPU.
keeps_keys() {
  json_holds "$1" 'def names: [del(.cells_of_kernel[]?) | paths | map(strings)] | unique;
    ($old[0] | names) - names == []' --slurpfile old "$2"
}

test_an_old_program_runs_with_the_shared_library() {
  "$BUILD/tests/release/old_program"
}

test_the_released_types_are_unchanged() {
  local type
  # definition HEADER TYPE: the struct or enum that ends in this name, without comments and spaces.
  definition() {
    sed 's|/\*.*\*/||' "$1" | tr -d ' \n' | grep -oE "typedef(struct|enum)\{[^}]*\}$2;"
  }
  for type in twoscale_{status,error,problem,options,result,quality,norms}; do
    definition "$V1/include/twoscale.h" "$type" >old.txt
    definition "$ROOT/include/twoscale.h" "$type" | diff old.txt -
  done
}

test_the_histories_and_keys_are_the_released_ones() {
  local name options
  while read -r name options; do
    read -ra options <<<"$options"
    twoscale solve "${options[@]}" --json >new.json </dev/null
    keeps_keys new.json "$V1/histories/$name.json"
    json_holds new.json '$old[0] as $o | (.residuals | length) == ($o.residuals | length)
      and ([.residuals, $o.residuals] | transpose | all(.[1] as $r | .[0] | near($r; 1e-7)))
      and (.error_rms | near($o.error_rms; 1e-8))' --slurpfile old "$V1/histories/$name.json"
  done <"$V1/histories/runs.txt"
}

# At level 3 a pass takes several steps, and the faces leave early.
test_the_iterates_are_the_released_ones_on_any_number_of_ranks() {
  local residuals options ranks=1
  while read -r residuals options; do
    read -ra options <<<"$options"
    on_ranks $((ranks++ % 3 + 1)) solve "${options[@]}" --cycles 2 --json >new.json
    json_holds new.json '[.residuals, $old] | transpose | all(.[1] as $r | .[0] | near($r; 1e-10))' \
      --argjson old "$residuals"
  done <"$V1/residuals.txt"
}

test_bench_and_ecm_keep_their_keys() {
  twoscale bench --kernel constant,batched --level 2 --cells 8 --repeats 1 --json >bench.json
  keeps_keys bench.json "$V1/results/bench.json"
  twoscale ecm --machine haswell-ep --kernel paper --json >ecm.json
  keeps_keys ecm.json "$V1/results/ecm.json"
}

run_tests
