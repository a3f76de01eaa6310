#!/usr/bin/env bash
# shellcheck source=tests/lib.sh disable=SC2016 # jq's variables are in single quotes
source "$(dirname "$0")/../lib.sh"

# IFEM's converged error_rms on 60 cells at level 2, and on 480 at levels 1 and 2.
IFEM_60_2=9.739915e-04 IFEM_480_1=8.940874e-04 IFEM_480_2=2.270559e-04

# same_history A.json B.json
same_history() {
  json_holds "$1" '(.residuals | length) == ($other[0].residuals | length)
    and ([.residuals, $other[0].residuals] | transpose | all(.[1] as $r | .[0] | near($r; 1e-8)))
    and (.error_rms | near($other[0].error_rms; 1e-9))' --slurpfile other "$2"
}

test_the_history_is_the_same_on_any_number_of_ranks() {
  local options ranks
  for options in '--divisions 2 --layers 2 --level 1 --cycles 4' '--level 2 --fmg --problem sine' \
    '--level 1 --operator cons --dd --cycles 3'; do
    read -ra options <<<"$options"
    twoscale solve "${options[@]}" --json >one.json
    for ranks in 2 7; do
      on_ranks "$ranks" solve "${options[@]}" --json >many.json
      json_holds many.json ".ranks == $ranks"
      same_history many.json one.json
    done
  done
}

test_more_ranks_than_cells() {
  printf '%s\n' '$MeshFormat' '2.2 0 8' '$EndMeshFormat' '$Nodes' 5 '1 1 0 0' '2 0 1 0' '3 0 0 1' \
    '4 1 1 1' '5 0.1 0.1 0.1' '$EndNodes' '$Elements' 2 '1 4 0 1 2 3 4' '2 4 0 1 2 3 5' '$EndElements' >two.msh
  twoscale solve --mesh two.msh --level 2 --cycles 4 --json >one.json
  on_ranks 5 solve --mesh two.msh --level 2 --cycles 4 --profile --json >five.json
  same_history five.json one.json
  json_holds five.json '.cells_of_kernel == {constant: 2}'
}

test_all_kernels_and_instruction_sets_give_one_history() {
  local kernel isa
  twoscale solve --level 2 --cycles 3 --json >default.json
  for kernel in naive incremental optimized scan batched; do
    twoscale solve --level 2 --cycles 3 --kernel "$kernel" --json >other.json
    json_holds other.json ".cells_of_kernel == {$kernel: 60}"
    same_history other.json default.json
  done
  isas=$(twoscale --version | sed -n 's/^instruction sets on this CPU://p')
  [ -n "$isas" ]
  for isa in $isas; do
    twoscale solve --level 2 --cycles 3 --isa "$isa" --json >other.json
    json_holds other.json ".provenance.isa == \"$isa\""
    same_history other.json default.json
  done
  twoscale solve --level 1 --cycles 3 --operator ifem --json >default.json
  for kernel in ifem stored stored-batched; do
    twoscale solve --level 1 --cycles 3 --operator ifem --kernel "$kernel" --json >other.json
    same_history other.json default.json
  done
}

test_the_rate_holds_as_the_cells_grow() {
  twoscale solve --divisions 5 --layers 5 --level 0 --json >out.json
  json_holds out.json '(.residuals | length) == 11 and (.cycle_seconds | length) == 10
    and .residuals[10] / .residuals[9] < 0.2'
}

test_the_seed_decides_the_start() {
  twoscale solve --level 1 --cycles 0 --seed 18446744073709551615 --json >a.json
  twoscale solve --level 1 --cycles 0 --seed 2 --problem shell --json >b.json
  # Uniform values in [0,1) have a root mean square of 0.577, and the solution is far smaller.
  json_holds a.json '.residuals[0] != $b[0].residuals[0] and (.error_rms | near(0.577; 0.03))' --slurpfile b b.json
}

test_double_discretisation_recovers_ifem_and_stops_on_the_update() {
  twoscale solve --level 2 --degree 1 --dd --tol 1e-7 --cycles 40 --json >fast.json
  json_holds fast.json "(.error_rms | near($IFEM_60_2; 0.05)) and .converged and .updates[-1] <= 1e-7
    and .updates[-2] > 1e-7 and .residuals[-1] > 1e-6 * .residuals[0]"
  twoscale solve --level 2 --degree 1 --dd --residual-kernel ifem --tol 1e-7 --cycles 40 --json >nodewise.json
  same_history nodewise.json fast.json
  twoscale solve --level 2 --degree 1 --dd-last 3 --json >last.json
  json_holds last.json '.error_rms | near($dd[0].error_rms; 0.01)' --slurpfile dd fast.json
  twoscale solve --level 1 --dd-last 2 --tol 1e-3 --cycles 50 --json >early.json
  json_holds early.json '.converged and (.updates | length) < 10'
}

test_the_switch_to_exact_residuals_is_no_divergence() {
  # The cheap cycles end in rounding noise, which for some seeds has just risen twice.
  for seed in $(seq 12); do
    twoscale solve --level 1 --cycles 40 --dd-last 1 --seed "$seed" >/dev/null
  done
}

test_full_multigrid_reaches_the_discretisation_error() {
  twoscale solve --divisions 2 --layers 2 --level 2 --fmg --json >out.json
  json_holds out.json "(.error_rms | near($IFEM_480_2; 0.2)) and (.residuals | length) == 2"
  twoscale solve --divisions 2 --layers 2 --level 1 --fmg --operator ifem --tol 1e-8 --cycles 30 --json >out.json
  json_holds out.json ".error_rms | near($IFEM_480_1; 1e-5)"
  # Flat cells, on which one cycle a level is far from enough.
  twoscale solve --divisions 4 --level 1 --fmg --json >out.json
  json_holds out.json '(.error_rms | near(1.273592e-03; 0.2)) and .fmg_cycles > 1'
}

test_the_automatic_degree_is_enough_or_warns() {
  twoscale solve --divisions 2 --layers 2 --level 2 --degree auto --cycles 7 --json >out.json 2>err.txt
  json_holds out.json "(.error_rms | near($IFEM_480_2; 0.1)) and .surrogate_sufficient and .cells_of_degree[2] == 480"
  [ ! -s err.txt ]
  exits_with 0 'refine the macro mesh' twoscale solve --level 4 --degree auto --cycles 0 --json
  json_holds stdout.txt '.cells_of_degree[4] == 60 and .fit_error > .fit_error_limit'
}

test_ifem_is_exact_for_a_linear_solution_on_the_blended_shell() {
  on_ranks 3 solve --problem linear --operator ifem --radii 0.3,2 --level 1 --tol 1e-12 --cycles 90 --json >out.json
  json_holds out.json '.error_max < 1e-9'
}

test_sampling_choices_follow_the_level() {
  twoscale solve --level 2 --cycles 2 --samples level-1 --json >a.json
  twoscale solve --level 2 --cycles 2 --samples 1 --json >b.json
  same_history a.json b.json
  twoscale solve --level 2 --cycles 2 --samples level --json >b.json
  json_holds a.json '.error_rms != $b[0].error_rms' --slurpfile b b.json
}

test_the_profile_adds_up() {
  on_ranks 2 solve --level 2 --cycles 3 --profile --errors-by-cycle --json >out.json
  json_holds out.json '(.profile | all(.min_seconds <= .mean_seconds and .mean_seconds <= .max_seconds))
    and (["smooth_cells", "smooth_interfaces", "exchange", "residual", "transfer"] - [.profile[].phase] == [])
    and ([.profile[].mean_seconds] | add) <= .solve_seconds and .errors_rms[3] == .error_rms'
  twoscale solve --level 1 --cycles 1 --profile >table.txt
  grep -q '^smooth_cells  *1 ' table.txt
}

test_a_missed_tolerance_fails_after_reporting() {
  exits_with 1 'not converged' twoscale solve --level 1 --cycles 2 --tol 1e-12 --json
  json_holds stdout.txt '.converged == false'
}

test_bad_requests_exit_2_with_their_cause() {
  local cause options
  while IFS='|' read -r cause options; do
    read -ra options <<<"$options"
    exits_with 2 "$cause" twoscale solve "${options[@]}" </dev/null
    [ ! -s stdout.txt ]
  done <<'END'
unknown option '--levle'|--levle 3
not '3x'|--level 3x
--level needs a value|--level
0 < R1 < R2|--radii 1,0.5
PRE,POST|--smooth 3
at least one smoothing sweep|--smooth 0,0
degree of ipoly|--operator ipoly --degree 4
degree 2 only|--kernel optimized --degree 3
cannot run the operator ifem|--operator ifem --kernel naive
finite|--tol nan
do not go with --mesh|--mesh a.msh --layers 2
GiB of memory|--level 12
GiB of memory|--divisions 100000 --layers 100000
END
  exits_with 2 'GiB of memory' on_ranks 3 solve --level 12
  [ "$(grep -c 'GiB of memory' stderr.txt)" = 1 ]
}

run_tests
