# shellcheck shell=bash source=tests/lib.sh disable=SC2016 # jq's variables are in single quotes
# `solve` with the user's own equation.
source "$(dirname "$0")/../lib.sh"

MESHES=$ROOT/tests/data/meshes
# The boxes 'left' and 7 meet at x = 1. The face 'hot' is x = 0, and 'ends' has x = 2 too.
BOXES=(--mesh "$MESHES/two-boxes.msh")

# second_order LEVEL OPTION...: the next level, on three ranks, has a quarter of the error that this
# one has on one rank. The fluxes balance on both.
second_order() {
  twoscale solve --level "$1" "${@:2}" --tol 1e-8 --json >coarse.json
  on_ranks 3 solve --level $(($1 + 1)) "${@:2}" --tol 1e-8 --json >fine.json
  jq -s . coarse.json fine.json >both.json
  json_holds both.json '(.[0].error_l2 / .[1].error_l2 | near(4; 0.1)) and
    all(.flux_total - .source_total + .reaction_total | fabs < 1e-5)'
}

HARMONIC='exp(x)*sin(y) + z'
RADIAL_SLOPE='(exp(x)*(x*sin(y) + y*cos(y)) + z) / sqrt(x^2 + y^2 + z^2)'

test_neumann_is_of_second_order() {
  local u="$HARMONIC + x^2 + y^2 + z^2"
  second_order 1 --f -6 --dirichlet "inner=$u" --neumann "outer=$RADIAL_SLOPE + 2" --exact "$u" \
    --at 0,0,0.75 --at -0.6,0,0
  json_holds fine.json '(1 | atan * 4) as $pi | (.fluxes | map(.name)) == ["inner", "outer"] and
    (.fluxes[0].flux | near($pi; 0.01)) and (.fluxes[1].flux | near(-8 * $pi; 0.01)) and
    (.values_at[0] | near(1.3125; 0.005)) and (.values_at[1] | near(0.36; 0.005))'
}

test_robin_is_of_second_order() {
  second_order 1 --k 3 --robin '2 + x' --exact "$HARMONIC" \
    --neumann "outer=(2 + x)*($HARMONIC) + 3*$RADIAL_SLOPE" \
    --neumann "inner=(2 + x)*($HARMONIC) - 3*$RADIAL_SLOPE"
}

test_a_reaction_between_insulated_walls_is_of_second_order() {
  local u='cos(pi*x)*cos(pi*y)*cos(pi*z)'
  second_order 2 "${BOXES[@]}" --reaction '5 + x' --f "(3*pi^2 + 5 + x)*$u" --neumann 0 --exact "$u"
}

test_two_materials_are_of_second_order() {
  local s='sin(pi*x)*sin(pi*y)*sin(pi*z)'
  second_order 1 "${BOXES[@]}" --k 7=10 --f "3*pi^2*$s" --exact "$s / (x<=1 ? 1 : 10)"
}

test_results_record_the_formulas_and_have_errors_only_with_exact() {
  twoscale solve "${BOXES[@]}" --level 0 --f -x^2 --k 'both boxes = x>=1 ? 2 : 1' --k '7=1+(x!=9)' \
    --json >out.json
  json_holds out.json '.options.f == ["-x^2"] and .options.k[1] == "7=1+(x!=9)" and
    .options.method == "auto" and .converged and (has("error_l2") | not)'
}

test_a_curved_ball() {
  twoscale solve --mesh "$MESHES/ball-order2.msh" --blend mesh --f 6 --level 2 --at 0,0,0 --json >out.json
  json_holds out.json '(.values_at[0] | near(1; 0.005)) and (.solution_max | near(1; 0.005)) and
    .solution_min == 0'
}

# All 16 W leave through the pin's top, whose mean temperature is thus 20 + 16 / (2000 pi 0.01^2).
test_the_cooling_pin() {
  TWOSCALE=$TWOSCALE "$ROOT/examples/cooling_pin.sh" --level 0 --tol 1e-6 --at 0,0,0.03 --json >out.json
  json_holds out.json '(.fluxes | map({(.name): .flux}) | add) as $flux |
    ($flux.heated | near(-16; 1e-9)) and ($flux.cooled | near(16; 1e-3)) and
    (.values_at[0] | near(45.46; 0.02))'
}

test_the_table_and_a_slice() {
  command -v gnuplot >/dev/null || skip 'no gnuplot'
  twoscale solve "${BOXES[@]}" --level 0 --dirichlet '700 + 100*z' --slice u.svg --slice-plane y >out.txt
  grep -qF -- "--dirichlet '700 + 100*z'" out.txt
  if grep -i '^error:\|error norms' out.txt; then fail 'there is nothing to compare with'; fi
  grep -qF 'u from 700 to 800' out.txt
  grep -qF 'The solution u at y = 0.5' u.svg
  grep -q '> *750<' u.svg
}

refuses() { exits_with 2 "$1" twoscale solve "${BOXES[@]}" --level 0 "${@:2}"; }

# Only the corner (0, 0, 0) is at fault.
test_a_value_out_of_range_is_named_with_its_point() {
  local pole='1/(x + y + z)' place='at (0, 0, 0)'
  refuses "source f is not finite at every node: inf $place" --f "$pole"
  refuses "boundary values are not finite at every node: inf $place" --dirichlet "$pole"
  refuses "boundary is not finite at every node: inf $place" --robin 1 --neumann "$pole"
  refuses "not negative: -0.01 $place" --robin 'x + y + z - 0.01'
  refuses "error is not finite at every node: inf $place" --robin 1 --f 1 --exact "$pole"
}

test_mistakes_are_named() {
  refuses "--f: in the formula '2*w', at character 3: 'w' is unknown" --f 'left=2*w'
  refuses 'character 2: an assignment' --k 'x=1 ? 2 : 3'
  refuses "no volume group 'hot' (that is a boundary group); it has 1 'left'" --k hot=2
  refuses 'positive' --k '1 - x'
  refuses 'unique' --neumann 0 --f 1
  refuses '--at: ' --at 1,0.5,0.5 --at 3,0,0
  refuses 'both claim' --dirichlet 1 --robin 1
  refuses '--problem has its own' --f 1 --problem sine
  refuses '--f needs --method auto' --f 1 --method cycles
}

run_tests
