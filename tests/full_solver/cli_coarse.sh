#!/usr/bin/env bash
# The solve on a macro mesh that is large enough for the ranks to share it.
# shellcheck source=tests/lib.sh disable=SC2016 # jq's variables are in single quotes
source "$(dirname "$0")/../lib.sh"

test_a_cycle_is_the_same_on_any_ranks_and_as_good_as_with_a_whole_solve() {
  local large=(solve --divisions 8 --layers 6 --level 0 --operator ifem --cycles 2 --json)
  twoscale "${large[@]}" >one.json
  on_ranks 3 "${large[@]}" >three.json
  # Version 1 solved it whole, and its residual was this.
  json_holds three.json '.coarse_solver == $one[0].coarse_solver
    and (.coarse_solver | .shared_levels == 2 and .whole_unknowns <= 200 and .mean_steps <= 5)
    and (.residuals[2] | near($one[0].residuals[2]; 1e-11) and near(1.046749e-02; 1e-3))' --slurpfile one one.json
}

# Only the coarse solve carries the boundary's level of u into the middle of the domain.
test_a_weak_robin_boundary_and_a_jump_in_k() {
  on_ranks 2 solve --divisions 7 --layers 6 --level 0 --k 'z > 0 ? 1e4 : 1' --robin inner=1e-3 \
    --neumann inner=2e-3 --neumann outer=0 --tol 1e-7 --json >out.json
  json_holds out.json '.converged and .coarse_solver.shared_levels >= 1 and (.residuals | length) < 25
    and (.solution_min | near(2; 1e-5)) and (.solution_max | near(2; 1e-5))'
}

run_tests
