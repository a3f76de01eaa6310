#!/usr/bin/env bash
# Sweeps under mpirun, SimGrid and the model, and the report that sets them side by side.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

small=(--level 1 --cycles 2 --variant batched)

test_mpirun_measures_resumes_and_refuses_to_mix() {
  local core sweep=(scale strong --launcher mpirun --cells 60 "${small[@]}" --output r)
  core=$(sed -n 's/^Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status)
  twoscale "${sweep[@]}" --ranks 1 --json >first.json
  # Without the settings of these tests: a user has none either.
  env -u OMPI_ALLOW_RUN_AS_ROOT -u OMPI_MCA_rmaps_base_oversubscribe \
    taskset -c "$core" "$TWOSCALE" "${sweep[@]}" --ranks 1,2 --json >result.json 2>errors.txt
  grep -q '2 ranks oversubscribe' errors.txt
  # shellcheck disable=SC2016 # jq's variables
  json_holds result.json '.points as [$one, $two] | $one == $first[0].points[0] and $two.oversubscribed
    and ($two.efficiency | near($one.cycle_seconds / $two.cycle_seconds / 2; 1e-9))
    and ($two.residuals[2] | near($one.residuals[2]; 1e-9))' --slurpfile first first.json
  [ "$(grep -c ',done,measured,' r/scale-strong-mpirun-level1.csv)" = 2 ]
  exits_with 2 "cycles is '2' there and '3' here" twoscale "${sweep[@]}" --ranks 1 --cycles 3
}

test_auto_is_timed_to_its_solution() {
  twoscale solve --method auto --level 2 --json >alone.json
  twoscale scale strong --launcher mpirun --cells 60 --level 2 --cycles 1 --variant auto --ranks 1,2 --output r >out.txt
  grep -q 'to solution' out.txt
  # shellcheck disable=SC2016 # jq's variables
  json_holds r/scale-strong-mpirun-level2.json '.points as [$one, $two] | $one.cycle_seconds == null
    and $one.iterations == ($alone[0].cycle_seconds | length)
    and ($two.error_rms | near($alone[0].error_rms; 0.02))
    and ($one.solution_seconds | near($one.setup_seconds + $one.solve_seconds; 1e-9))
    and ($two.efficiency | near($one.solution_seconds / $two.solution_seconds / 2; 1e-9))' --slurpfile alone alone.json
  exits_with 2 'auto is for mpirun and slurm' twoscale scale weak --launcher model --variant auto --output r
}

test_a_sweep_goes_on_past_a_launcher_that_does_not_fit() {
  printf '#!/bin/sh\nshift 2\nexec "$@"\n' >'my mpirun'
  chmod +x 'my mpirun'
  exits_with 1 'saw 1 rank, not 3' twoscale scale weak --launcher mpirun --mpirun './my mpirun' \
    --ranks 3,1 "${small[@]}" --output r
  json_holds r/scale-weak-mpirun-level1.json '[.points[].status] == ["failed", "done"]'
}

test_a_result_outlives_a_shutdown_that_hangs() {
  # In place of a wait for the alarm, which is set only if the solver limits its shutdown.
  printf '%s\n' '#include <signal.h>' '#include <unistd.h>' \
    'int MPI_Finalize(void) { return alarm(0) ? raise(SIGALRM) : (int)sleep(20); }' >hang.c
  cc -shared -fPIC hang.c -o hang.so
  printf '#!/bin/sh\nshift 2\nLD_PRELOAD=./hang.so ASAN_OPTIONS=verify_asan_link_order=0 exec "$@"\n' >launcher
  chmod +x launcher
  exits_with 0 'the result is complete, but then it ended with status 142' \
    twoscale scale weak --launcher mpirun --mpirun ./launcher --ranks 1 "${small[@]}" --output r
  json_holds r/scale-weak-mpirun-level1.json '.points[0] | .status == "done" and .note != null'
}

is_running() { [[ $(cat "/proc/$1/stat" 2>/dev/null) == *') '[RSD]* ]]; }

test_the_ranks_end_when_the_sweep_is_killed() {
  cat >launcher <<'END'
#!/bin/sh
exec ${MPIRUN:-mpirun} "$1" "$2" sh -c 'echo $$ >>ranks; exec sleep 60'
END
  chmod +x launcher
  : >ranks
  "$TWOSCALE" scale weak --launcher mpirun --mpirun ./launcher --ranks 2 "${small[@]}" --output r &
  local rank deadline=$((SECONDS + 30))
  while (($(wc -l <ranks) < 2 && SECONDS < deadline)); do sleep 0.1; done
  kill -KILL $!
  [ "$(wc -l <ranks)" = 2 ]
  while read -r rank; do
    while is_running "$rank" && ((SECONDS < deadline)); do sleep 0.1; done
    ! is_running "$rank" || fail "rank $rank runs on"
  done <ranks
}

test_the_model_reaches_one_cell_a_rank() {
  twoscale scale strong --launcher model --cells 480 --ranks 1,480 --level 1 --variant ifem \
    --latency 1e6 --output r --json >result.json
  # With a second's latency, the cycle's 48 exchanges and the reduction are all that counts.
  # The timed runs, by divisions, layers and level: one node of 18, the coarse solve, the lone rank.
  json_holds result.json '.origin == "predicted" and (.calibration | keys | map([scan("[0-9]+")][:3] | add))
      == ["111", "220", "221"]
    and (.points[0] | .unknowns == 38430 and .most_messages == 0)
    and (.points[1] | .cycle_seconds > 48 and .cycle_seconds < 60 and .most_bytes > 0)'
}

test_the_model_takes_a_machine_and_says_which_cells_it_took() {
  twoscale --version | grep -qw avx2 || skip 'no AVX2'
  # A Haswell whose caches hold nothing, and whose memory one core saturates.
  sed -E 's/bandwidth: [0-9.]+ Gi?B/bandwidth: 0.01 GB/; s/size: [0-9.]+ [KM]iB/size: 1 KiB/' \
    "$ROOT/data/machines/haswell-ep.yml" >starved.yml
  local sweep=(scale weak --launcher model --ranks '4,28' --level 1 --variant batched --output r)
  exits_with 0 'on 28 ranks, the shell of 480 cells gives a rank up to 18, not 16' \
    twoscale "${sweep[@]}" --machine starved.yml
  grep -q '(~[0-9][0-9]%)' stdout.txt || fail "$(cat stdout.txt)"
  json_holds r/scale-weak-model-level1.json '(.calibration | keys | all(test("avx512") | not))
    and [.points[].most_cells_on_a_rank] == [15, 18] and .points[0].memory_slowdown < 1.5
    and (.points[1].memory_slowdown | . > 2 and . < 8)'
  exits_with 2 'other options' twoscale "${sweep[@]}" --machine haswell-ep
  exits_with 2 'has 28 cores' twoscale "${sweep[@]}" --machine haswell-ep --ranks-per-node 29
  exits_with 2 'for --launcher model' twoscale "${sweep[@]}" --machine haswell-ep --launcher mpirun
}

test_simgrid_gives_one_ranks_residuals_and_simulated_times() {
  [ -e "$TWOSCALE-smpi" ] || skip 'no build for SimGrid'
  # shellcheck disable=SC2016 # the name must stay as it is
  local folder='a "b" <$c>' launcher
  for launcher in simgrid model; do
    twoscale scale weak --launcher $launcher --ranks 4 --ranks-per-node 1 --latency 1e6 \
      "${small[@]}" --output "$folder" --json >$launcher.json
  done
  # shellcheck disable=SC2016 # jq's variable
  json_holds simgrid.json '.origin == "simulated" and (.points[0] | .residual_deviation < 1e-9
    and .cycle_seconds > 20 and (.cycle_seconds | near($model[0].points[0].cycle_seconds; 0.05)))' \
    --slurpfile model model.json
  command -v gnuplot >/dev/null || skip 'no gnuplot'
  twoscale report "$folder"
  grep -q 'The model against these simulated times' "$folder/report.html"
  grep -q 'batched, predicted' "$folder"/figures/*simgrid*-model.svg
}

# Here faces leave early, and those from another node are taken last.
test_simulated_nodes_of_several_ranks_give_one_ranks_residuals() {
  [ -e "$TWOSCALE-smpi" ] || skip 'no build for SimGrid'
  twoscale scale strong --launcher simgrid --ranks 6 --ranks-per-node 2 --cells 60 --level 3 \
    --cycles 2 --variant batched --output r --json >out.json
  json_holds out.json '.points[0].residual_deviation < 1e-11'
}

test_bad_usage() {
  exits_with 2 '--launcher is missing' twoscale scale weak --ranks 1 --output r
  exits_with 2 '--ranks is missing' twoscale scale weak --launcher mpirun --output r
  exits_with 2 'for --launcher slurm' twoscale scale weak --launcher model --submit --output r
  exits_with 2 'weak takes --cells-per-rank' twoscale scale weak --launcher model --cells 60 --output r
  exits_with 2 'limit' twoscale scale weak --launcher model --ranks 1000000 --cells-per-rank 99 --output r
  exits_with 2 'cannot find nowhere' twoscale scale weak --launcher mpirun --mpirun nowhere --ranks 1 --output r
  [ ! -e r ]
}

run_tests
