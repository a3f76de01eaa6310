# shellcheck shell=bash source=tests/lib.sh disable=SC2016,SC2030,SC2031 # jq's variables; a subshell for each test
# Times vary, so these check what holds on any host; `twoscale compare` itself shows the errors.
source "$(dirname "$0")/../lib.sh"
MOCKS=$ROOT/tests/support/mock

# A small last cache keeps the benchmarks short.
small_machine() {
  [ -d "$BUILD/share/twoscale/asm/avx2" ] || skip "no x86 assembly"
  sed 's/9 MiB/512 KiB/' "$ROOT/tests/release/v1/machines/haswell-ep.yml" >small.yml
}

# The same for the host, as hwloc and the mock see it: two sockets of two NUMA domains.
small_host() {
  twoscale --version | grep 'features:.*likwid' >/dev/null || skip 'built without likwid'
  export HWLOC_SYNTHETIC="pack:2 l3:2(size=512KiB) [numa] core:${1:-1} pu:${2:-1}" MOCK_L3=512
  export PATH=$MOCKS:$PATH MOCK_LOG=$PWD/calls
}

compare_small() { twoscale compare --machine small.yml --quick "$@"; }

test_a_probed_host_is_calibrated_above_the_calibration_level_only() {
  small_machine
  command -v gnuplot >/dev/null || skip "no gnuplot"
  [[ $(twoscale --version) != *sanitize* ]] || skip "probing takes a minute under the sanitisers"
  exits_with 2 '--output is missing' twoscale probe
  twoscale probe --quick --output 'my host.yml' --json >probe.json
  json_holds probe.json '.machine | .clock_ghz > 0.2 and .core_gb_per_s > 0.1'
  json_holds probe.json '.disturbed == false'
  grep -q 'kind: div, bits: 64' 'my host.yml' || skip "the host lacks AVX2"
  twoscale ecm --machine 'my host.yml' --kernel constant --level 2 --json >two.json
  json_holds two.json '.calibration == 1 and (.in_core_source | test("timings from loops in L1"))'
  sed -i '/name: constant,/s/cycles: [0-9.e+]*/cycles: 9000/' 'my host.yml'
  twoscale ecm --machine 'my host.yml' --kernel constant --level 3 --json >three.json
  # Longer lines have fewer instructions an update, so a part of the 9000 cycles remains.
  json_holds three.json '.cycles_per_8 > 4000 and .cycles_per_8 < 9100 and .uncalibrated_cycles_per_8 < 2000'
  # The headline of compare is the prediction that this timing has no part in.
  HWLOC_SYNTHETIC='pack:1 core:1 pu:1' MOCK_CPU=unknown PATH=$MOCKS:$PATH \
    twoscale compare --quick --kernel constant --level 3 --machine 'my host.yml' --output out >table.txt
  json_holds out/compare.json '.rows[0] | .predicted_cycles_per_8 > 4000 and .uncalibrated_cycles_per_8 < 2000'
  grep -qE "^constant +3 +$(LC_ALL=C printf %.1f "$(jq .rows[0].uncalibrated_cycles_per_8 out/compare.json)") " table.txt
  sed -i 's/checksum: [0-9]*/checksum: 1/' 'my host.yml'
  exits_with 0 'timed another build of constant' twoscale ecm --machine 'my host.yml' --kernel constant --level 3 --json
  json_holds stdout.txt '.calibration == 1'
}

test_output_holds_the_predictions_of_ecm_and_four_figures() {
  small_machine
  command -v gnuplot >/dev/null || skip "no gnuplot"
  MOCK_LOG=$PWD/calls MOCK_CPU=locked PATH=$MOCKS:$PATH exits_with 0 'timers alone' \
    compare_small --kernel batched,constant --level 3,2,3 --output "a 'b' \$c" --json
  # likwid is started on the one processor that it is to count.
  grep -qE -- '-g L2 .* on [0-9]+$' calls || [[ $(twoscale --version) != *likwid* ]]
  grep -q 'warning: the model is of Intel' stderr.txt || grep -q 'E5-2695 v3' /proc/cpuinfo
  cmp <(jq -S . stdout.txt) <(jq -S . ./*/compare.json)
  twoscale ecm --machine small.yml --kernel batched --level 3 --isa "$(jq -r .provenance.isa stdout.txt)" --json >ecm.json
  json_holds stdout.txt "(.rows | map([.kernel, .level]) == [[\"constant\", 2], [\"constant\", 3], [\"batched\", 2], [\"batched\", 3]]
    and all(.measured_cycles_per_8 > 0 and .measured_bytes_memory == null and
            ((.error + 1) * .measured_cycles_per_8 / .predicted_cycles_per_8 | near(1; 1e-9)))
    and .[3].predicted_cycles_per_8 == $(jq .cycles_per_8 ecm.json))
    and .worst_error == (.rows | map(.error | fabs) | max)"
  [ "$(wc -l <./*/compare.csv)" = 5 ]
  for figure in loops cores levels roofline; do
    grep -q batched ./*/compare-$figure.svg
    grep -q %PDF ./*/compare-$figure.pdf
  done
}

test_likwid_counts_data_that_no_cache_holds() {
  small_machine
  small_host
  local bytes='.rows[0] | [.measured_bytes_l2, .measured_bytes_l3, .measured_bytes_memory] | map(round)'
  compare_small --kernel constant --level 2 --json >run.json
  json_holds run.json "$bytes == [88, 40, 24]"
  # The host's L3 is larger than the machine file's, and then the other way round.
  HWLOC_SYNTHETIC='pack:1 l3:1(size=4MiB) core:1 pu:1' MOCK_L3=4096 \
    compare_small --kernel optimized --level 3 --json >host.json
  json_holds host.json "$bytes == [88, 40, 24]"
  sed -i 's/512 KiB/4 MiB/' small.yml
  HWLOC_SYNTHETIC='pack:1 l3:1(size=512KiB) core:1 pu:1' MOCK_L3=4096 \
    compare_small --kernel optimized --level 3 --json >file.json
  json_holds file.json "$bytes == [88, 40, 24]"
}

test_a_group_that_counts_nothing_is_named_and_tried_once() {
  small_machine
  small_host
  MOCK_FAULT=dead-mem exits_with 0 'missing for memory: group MEM: CAS_COUNT_RD counted 0' \
    compare_small --kernel constant,batched --level 2 --json
  json_holds stdout.txt 'all(.rows[]; .measured_bytes_l3 > 0 and .measured_bytes_memory == null and
    (.counter_note_memory | contains("counted 0")))'
  [ "$(grep -c 'g MEM' calls)" = 1 ]
}

test_saved_counts_must_be_of_the_predicted_run() {
  small_machine
  small_host
  ln -s "$TWOSCALE" program
  # saved GROUP OPTION...
  saved() {
    MOCK_CPU=zen3 likwid-perfctr -C 0 -g "$1" -m ./program bench --kernel constant --level 2 --cells 8 \
      --repeats 1 --min-seconds 0 --isa portable --json "${@:2}"
  }
  local compare=(compare_small --kernel constant --level 2 --isa portable --counters)
  saved L2 >l2.csv
  saved L3 >l3.csv
  "${compare[@]}" l2.csv l3.csv >table.txt
  grep -qE '/(79|80)\.[0-9]\* ' table.txt
  grep -q 'data stayed in L2' table.txt
  local misfit
  for misfit in '--degree=3:degree 2' '--residual:the residual' '--threads=2:2 threads'; do
    saved L2 "${misfit%:*}" >other.csv
    exits_with 0 "${misfit#*:}" "${compare[@]}" other.csv --json
    json_holds stdout.txt '.rows[0].measured_bytes_l2 == null'
  done
  echo 'likwid could not start' >counts.csv
  exits_with 2 counts.csv compare_small --counters counts.csv
}

test_saved_counts_need_the_instruction_set_of_the_model() {
  small_machine
  grep -qw avx2 /proc/cpuinfo || skip 'the host lacks AVX2'
  local isa
  for isa in avx2 avx512; do
    sed 's/"level": 5/"level": 2/' "$ROOT/tests/data/counter-cases/mem-$isa.txt" >$isa.txt
    HWLOC_SYNTHETIC='pack:1 core:1 pu:1' compare_small --kernel batched --level 2 --counters $isa.txt --json >$isa.json
  done
  json_holds avx2.json '.rows[0].measured_bytes_memory == 24'
  json_holds avx512.json '.rows[0].measured_bytes_memory == null and (.counters | contains("avx512"))'
}

test_the_machine_file_brings_its_victim_cache_and_its_disturbance() {
  small_machine
  sed -i 's/shared_by: 7/&, victim: true/; $a disturbed: true' small.yml
  twoscale ecm --machine small.yml --kernel constant --level 3 --isa portable --json >ecm.json
  HWLOC_SYNTHETIC='pack:1 core:1 pu:1' exits_with 0 'wrote the machine file was disturbed' compare_small \
    --kernel constant --level 3 --isa portable --counters "$ROOT/tests/data/counters/markers.csv" --json
  json_holds stdout.txt '.disturbed and (.rows[0].predicted_load_bytes_l3 |
    near($ecm[0].bytes_per_update | .l3.load + .memory.load; 1e-9))' --slurpfile ecm ecm.json
}

test_a_socket_is_filled_core_by_core_and_then_with_smt() {
  small_machine
  small_host 4 2
  command -v gnuplot >/dev/null || skip "no gnuplot"
  sed -i 's/cores_per_domain: 7/cores_per_domain: 4/; s/shared_by: 7/shared_by: 4/' small.yml
  MOCK_CPU=zen5 OMP_WAIT_POLICY=passive twoscale compare --socket --machine small.yml --kernel optimized \
    --level 2 --output out >table.txt
  json_holds out/compare.json '[.scaling[], .smt_scaling[] | select(.measured_msups)]
    | map([.cores, .threads_per_core]) == [[1, 1], [2, 1], [3, 1], [4, 1], [8, 1], [4, 2], [8, 2]] and
      all((.measured_bytes_memory | near(24; 0.01)) and .predicted_bytes_memory > 20)'
  json_holds out/compare.json '.smt_scaling[0].uncalibrated_msups != .scaling[3].uncalibrated_msups and
    (.scaling[3].roof_msups as $domain | .scaling[7].roof_msups | near(2 * $domain; 1e-6))'
  [ "$(sed -n 's/^-C \([^ ]*\) -g MEM.*/\1/p' calls | xargs)" = 'N:0 N:0-1 N:0-2 N:0-3 N:0-7 N:0-7 N:0-15' ]
  grep -qE '^optimized +8 +16 ' table.txt
  grep -q 'measured, SMT' out/compare-cores.svg
  [ "$(wc -l <out/compare-cores.csv)" = 11 ]
}

test_openmps_binding_hides_no_core() {
  small_machine
  MOCK_CPU=unknown PATH=$MOCKS:$PATH compare_small --kernel constant --level 2 --json >free.json
  OMP_PROC_BIND=close MOCK_CPU=unknown PATH=$MOCKS:$PATH TWOSCALE_DISTURBANCE_LIMIT=0 \
    exits_with 0 'the comparison was disturbed' compare_small --kernel constant --level 2 --json
  json_holds stdout.txt "(.scaling | length) == $(jq '.scaling | length' free.json) and .disturbed and .rows[0].disturbed"
  json_holds free.json '.disturbed == false'
}

test_numbers_survive_a_missing_gnuplot() {
  small_machine
  exits_with 1 'the numbers are saved in out' env PATH=/nonexistent "$TWOSCALE" compare --quick \
    --machine small.yml --kernel constant --level 2 --output out
  json_holds out/compare.json '.rows | length == 1'
  exits_with 2 'other options' compare_small --kernel batched --level 2 --output out
  json_holds out/compare.json '.rows[0].kernel == "constant"'
}

run_tests
