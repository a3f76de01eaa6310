# shellcheck shell=bash source=tests/lib.sh
source "$(dirname "$0")/../lib.sh"

MACHINES=$ROOT/tests/data/machines

# predict MACHINE KERNEL [OPTION...]
predict() { twoscale ecm --machine "$1" --kernel "$2" "${@:3}" --json >out.json; }

# The sanitisers' checks would be analysed along with the kernels.
need_plain_x86() {
  [ -d "$BUILD/share/twoscale/asm/avx2" ] || skip "no x86 assembly"
  [[ $(twoscale --version) != *sanitize* ]] || skip "the kernels are sanitised"
}

own_kernel() {
  printf '%s\n' 'format: twoscale-kernel' 'version: 1' 'name: own' "$@" >own.yml
}

test_the_papers_case() {
  predict haswell-ep paper
  json_holds out.json ".options.isa == \"avx2\" and .provenance.isa == \"$(twoscale --version | awk 'END { print $NF }')\""
  json_holds out.json '(.cycles_per_8 | near(131.7; 4e-4)) and (.msups | near(139.7; 4e-4)) and
    (.roof_msups | round) == 1083 and .saturation_cores == 8 and .machine.cores_per_domain == 7 and
    (.loops | map([(.cycles_per_8 * 10 | round), .limit]) ==
      [[357, "loads"], [560, "divider"], [400, "latency"]])'
  twoscale ecm --machine Haswell-EP --kernel paper >table.txt
  grep -q '131.7 cy for 8 updates, or 139.7 MSUP/s' table.txt
  grep -q 'roof is 1083 MSUP/s. It would take 8 cores to reach it; the NUMA domain has 7' table.txt
}

test_results_follow_the_inputs() {
  sed 's|24.2 GiB/s|12.1 GiB/s|' "$ROOT/data/machines/haswell-ep.yml" >slow.yml
  predict slow.yml paper --cores 9
  json_holds out.json '(.cycles_per_8 | near(41.33 + 56 + 40; 1e-3)) and .saturation_cores == 5 and
    .scaling[6].linear_msups == .roof_msups and .scaling[8].roof_msups == 2 * .roof_msups and
    .cores_msups == .scaling[6].msups + .scaling[1].msups and .scaling[0].smt_msups > .msups and
    (.scaling[0:7] | map(.msups) | . == unique) and .scaling[6].msups < .roof_msups and
    .scaling[6].msups > 0.8 * .roof_msups'
}

test_a_victim_cache_takes_every_line_and_is_bypassed() {
  predict skylake-sp paper
  json_holds out.json '.bytes_per_update | .l3 == {load: 16, evict: 32} and .memory == {load: 16, evict: 8}'
}

test_remainders_and_line_set_up_are_summed_over_the_real_lines() {
  # Level 1 has 35 interior nodes in 15 lines; one of them, of length 5, takes two steps of 4.
  own_kernel 'loops: [{name: a, core: 16, step: 4, line_cycles: 10}]' 'streams: []'
  predict haswell-ep own.yml --level 1
  json_holds out.json '(.cycles_per_8 | near(8 * (16 * 8 + 15 * 10) / 35; 1e-9)) and .roof_msups == null'
}

test_layer_conditions_depend_on_level_tiles_and_shared_caches() {
  local body=('lanes: 8' 'loops: [{name: a, core: 1}]'
    'streams: [{name: u, offsets: stencil, written: true}, {name: f}]')
  own_kernel "${body[@]}"
  predict haswell-ep own.yml --level 2
  json_holds out.json '.planes_in_cache.l2 == 1'
  predict haswell-ep own.yml --level 6
  json_holds out.json '.planes_in_cache.l2 < 0.3 and .bytes_per_update.l3.load > 31 and
    .bytes_per_update.memory.load < 17.5 and .scaling[6].roof_msups < 0.75 * .roof_msups'
  own_kernel "${body[@]}" 'tile_lines: 16'
  predict zen4 own.yml --level 5 --cores 1
  json_holds out.json '.bytes_per_update.l3.evict < 20'
}

test_a_planes_data_is_loaded_again_where_the_plane_evicts_it() {
  own_kernel 'loops: [{name: a, core: 1}]' 'plane_doubles: 8192' 'streams: [{name: u, from: l1}]'
  predict haswell-ep own.yml --level 1
  # 64 KiB for each of five planes do not fit in L1, and do in L2.
  json_holds out.json '.bytes_per_update | (.l2.load | near(5 * 65536 / 35; 1e-9)) and (.l3.load | near(65536 / 35; 1e-9))'
}

# own_machine [LINE...]: each link moves a line in two cycles, and nothing overlaps.
own_machine() {
  printf '%s\n' 'format: twoscale-machine' 'version: 1' 'name: own' 'clock: 1 GHz' 'cores_per_domain: 4' \
    'l1: {size: 32 KiB}' 'l2: {size: 1 MiB, load: 32 B/cy}' 'l3: {size: 8 MiB, load: 32 B/cy}' "$@" >machine.yml
}

test_a_written_row_is_evicted_once_over_each_link() {
  own_machine 'memory: {bandwidth: 32 GB/s}'
  own_kernel 'lanes: 8' 'loops: [{name: a, core: 1}]' 'streams: [{name: u, offsets: stencil, written: true}, {name: f}]'
  predict machine.yml own.yml --level 4
  json_holds out.json '[.bytes_per_update[].evict] == [8, 8, 8]'
}

test_stalls_cost_their_penalty_for_each_line_that_l2_fetches() {
  own_kernel 'loops: [{name: a, core: 1}]' 'streams: [{name: a, from: memory}, {name: b, from: l3}, {name: c, from: l2}]'
  own_machine 'memory: {bandwidth: 32 GB/s}'
  predict machine.yml own.yml
  json_holds out.json '.loops[0] | [.l2, .l3, .memory, .cycles_per_8] == [6, 4, 2, 12]'
  own_machine 'memory: {bandwidth: 32 GB/s}' 'stalls: {penalty: 5}'
  predict machine.yml own.yml
  json_holds out.json '.loops[0] | [.l2, .l3, .memory, .cycles_per_8] == [6, 9, 7, 22]'
}

test_a_halt_adds_to_the_core_for_each_line_from_memory() {
  own_machine 'memory: {bandwidth: 32 GB/s}' 'stalls: {halt: 5}'
  own_kernel 'loops: [{name: a, core: 100}]' 'streams: [{name: a, from: memory}, {name: b, from: l3}]'
  predict machine.yml own.yml
  json_holds out.json '.cycles_per_8 | near(105; 1e-9)'
  own_kernel 'loops: [{name: a, core: 1}]' 'streams: [{name: a, from: memory}, {name: b, from: l3}]'
  predict machine.yml own.yml
  json_holds out.json '.cycles_per_8 | near(10; 1e-9)'
}

test_a_long_jump_to_the_next_plane_waits_for_memory() {
  own_kernel 'lanes: 8' 'loops: [{name: a, core: 100}]' 'streams: [{name: u}]'
  own_machine 'memory: {bandwidth: 32 GB/s, latency: 1000 cy}'
  predict machine.yml own.yml --level 3
  # Of 32 intervals, the planes 1 to 15 follow more than 1 KiB of surface. There are 4495 nodes.
  json_holds out.json '.cycles_per_8 | near(100 + 15 * 1000 / 4495; 1e-9)'
}

test_stores_count_in_the_time_of_l1() {
  own_kernel 'loops: [{name: a, core: 6, load: 2, store: 3}]' 'streams: [{name: a, from: l3}]'
  own_machine 'memory: {bandwidth: 32 GB/s}'
  predict machine.yml own.yml
  json_holds out.json '.cycles_per_8 == 3 + 4'
  sed -i 's/32 KiB/&, duplex: half/' machine.yml
  predict machine.yml own.yml
  json_holds out.json '.cycles_per_8 == 2 + 3 + 4'
}

test_memory_keeps_its_speed_at_another_clock() {
  own_kernel 'lanes: 8' 'loops: [{name: a, core: 1}]' 'streams: [{name: a, written: true}]'
  own_machine 'memory: {bandwidth: 32 GB/s, latency: 500 cy}'
  predict machine.yml own.yml --clock 2 --level 4
  mv out.json option.json
  sed -i 's/1 GHz/2 GHz/; s/500 cy/1000 cy/' machine.yml
  predict machine.yml own.yml --level 4
  # shellcheck disable=SC2016 # jq's variable
  json_holds option.json '.options.clock == 2 and del(.options, .provenance) == ($file[0] | del(.options, .provenance))' \
    --slurpfile file out.json
}

test_the_roof_follows_the_mix_of_loads_and_evictions() {
  own_machine 'memory: {bandwidth: 24 GB/s, eviction_cost: 2}'
  own_kernel 'loops: [{name: a, core: 1}]' 'streams: [{name: a, from: memory}]'
  predict machine.yml own.yml
  json_holds out.json '.roof_msups | near(32000 / 8; 1e-9)'
  own_kernel 'loops: [{name: a, core: 1}]' 'streams: [{name: a, from: memory}, {name: b, from: memory, evicted_to: memory}]'
  predict machine.yml own.yml
  json_holds out.json '.roof_msups | near(24000 / 24; 1e-9)'
}

test_cores_keep_below_the_bandwidth_for_their_number() {
  own_kernel 'loops: [{name: a, core: 1}]' 'streams: [{name: a, from: memory}]'
  own_machine 'memory: {bandwidth: [10 GB/s, 12 GB/s, 16 GB/s], load: 16 B/cy}'
  predict machine.yml own.yml
  json_holds out.json '.scaling | map(.msups | round) == [1000, 1500, 2000, 2000]'
}

test_cores_delay_each_others_data_below_the_roof() {
  # Alone, the data takes 2 + 2 + 1 cycles and keeps memory busy for 1.
  own_kernel 'loops: [{name: a, core: 12}]' 'streams: [{name: a, from: memory}]'
  own_machine 'memory: {bandwidth: 64 GB/s, saturation: 1}'
  predict machine.yml own.yml
  json_holds out.json '.scaling[3].msups | near(4 * 8000 / 12; 1e-9)'
  echo 'stalls: {exponent: 2}' >>machine.yml
  predict machine.yml own.yml
  json_holds out.json '(.cycles_per_8 | near(13; 1e-9)) and (.scaling[3].msups | near(4 * 8000 / hypot(12; 5 + 3); 1e-9))'
}

test_only_code_with_prefetches_has_their_stalls() {
  need_plain_x86
  own_machine 'memory: {bandwidth: 64 GB/s}' 'core: {llvm_cpu: haswell}' 'stalls_with_prefetches: {penalty: 100}'
  predict machine.yml batched --level 3 --cores 1
  json_holds out.json '[.loops[].memory] | add > 100'
  predict machine.yml naive --level 2 --cores 1
  json_holds out.json '[.loops[].memory] | add < 10'
}

test_a_box() {
  own_kernel 'loops: [{name: a, core: 10, load: 8, line_cycles: 7}]' 'streams:' '- {name: new, written: true}' \
    '- {name: old, offsets: [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]]}'
  predict haswell-ep own.yml --box 400
  # Haswell's 17.5 MiB hold the planes for one core, and not for seven.
  json_holds out.json '.options.box == [400, 400, 400] and .planes_in_cache == {l1: 0, l2: 0, l3: 1} and
    (.bytes_per_update.memory | .load + .evict | near(24; 0.01)) and (.scaling[6].roof_msups | near(700; 0.02))'
  predict haswell-ep own.yml --box 10,5,4
  json_holds out.json '.cycles_per_8 == 17 and .roof_msups == null'
  twoscale ecm --machine haswell-ep --kernel own.yml --box 10,5,4 | grep 'a box of 10 x 5 x 4 nodes'
  exits_with 2 'at least 3 nodes along k, not 2' predict haswell-ep own.yml --box 9,9,2
  exits_with 2 'one number or three' predict haswell-ep own.yml --box 9,9
  exits_with 2 'does not go with --box' predict haswell-ep own.yml --box 9 --level 2
  exits_with 2 '--box takes' predict haswell-ep own.yml --box 1000000
  echo 'tile_lines: 4' >>own.yml
  exits_with 2 'cut a tetrahedron' predict haswell-ep own.yml --box 9
}

test_numbers_that_are_carried_over_are_marked() {
  predict zen4 paper --cores 1
  json_holds out.json '.machine.carried_over["l3.load"] == "zen3"'
  twoscale ecm --machine zen4 --kernel paper --cores 1 | grep 'l3.load  *from zen3'
  predict haswell-ep paper
  json_holds out.json '.machine.carried_over == {}'
}

test_kerncrafts_penalties_and_missing_names() {
  predict "$MACHINES/kerncraft-avx-only.yml" paper
  json_holds out.json '.loops | map(.memory) == [8, 8, 8]'
  sed 's/load: 50/&, penalty cycles per cacheline store: 20/; s/^model name: .*/model name: null/' \
    "$MACHINES/kerncraft-penalty.yml" >nameless.yml
  predict nameless.yml paper
  json_holds out.json '(.loops | map(.memory | round) == [58, 58, 28]) and .machine.name == "nameless.yml"'
  sed 's|=ivybridge|=../x|' nameless.yml >bad.yml
  exits_with 2 'bad.yml:9: -mcpu= takes a name' predict bad.yml paper
  predict "$MACHINES/latin1-comment.yml" paper
}

test_a_cpu_without_avx2_gets_the_portable_kernels() {
  need_plain_x86
  sed 's/ivybridge/unknown/' "$MACHINES/kerncraft-avx-only.yml" >unknown.yml
  sed 's/llvm_cpu: haswell/llvm_cpu: sandybridge/' "$ROOT/data/machines/haswell-ep.yml" >ours.yml
  local machine
  for machine in "$MACHINES/kerncraft-avx-only.yml" unknown.yml ours.yml; do
    predict "$machine" paper
    json_holds out.json '.options.isa == "portable"'
    exits_with 2 'too few for avx2' predict "$machine" batched --isa avx2
  done
}

test_intels_servers_have_two_units_for_512_bits() {
  need_plain_x86
  local machine one_unit
  sed 's/ivybridge/icelake/; s/total: 8/total: 16, FMA: 16/' "$MACHINES/kerncraft-avx-only.yml" >silver.yml
  predict silver.yml batched --level 3 --cores 1
  one_unit=$(jq '[.loops[].mul] | add' out.json)
  for machine in "$MACHINES/two-fma.yml" sapphire-rapids; do
    predict "$machine" batched --level 3 --cores 1
    json_holds out.json "[.loops[].mul] | add | near($one_unit / 2; 0.15)"
  done
}

test_the_headline_never_uses_a_timing_of_the_kernel() {
  need_plain_x86
  local checksum plain
  predict zen3 constant --level 2 --cores 1
  plain=$(jq '[.loops[].core] | add' out.json)
  checksum=$(sed -n 's/#.*//; s/^[[:space:]]*//; s/[[:space:]]*$//; /^[a-z]/ { /^[^[:space:]]*:/!p }' "$BUILD/share/twoscale/asm/avx2/$(
    awk '/^assembly/ { print $2 }' "$ROOT/data/kernels/constant.yml")" | tr -d '\n' | od -An -v -tu1 |
    awk '{ for (i = 1; i <= NF; i++) sum = (sum * 131 + $i) % 2147483647 } END { printf "%d", sum }')
  { cat "$ROOT/data/machines/zen3.yml"
    echo "kernels: [{name: constant, isa: avx2, checksum: $checksum, cycles: $(jq -n "1.5 * $plain")}]"; } >timed.yml
  predict zen3 constant --level 3 --cores 1
  json_holds out.json '.calibration == 1 and .uncalibrated_cycles_per_8 == .cycles_per_8'
  mv out.json plain.json
  plain=$(jq .cycles_per_8 plain.json)
  predict timed.yml constant --level 3 --cores 1
  json_holds out.json "(.uncalibrated_cycles_per_8 | near($plain; 1e-9)) and (.calibration | near(1.5; 0.1)) and
    ([.cycles_per_8, ([.loops[].cycles_per_8] | add)] | all(near(1.5 * $plain; 0.1)))"
  json_holds out.json "[.msups, .cores_msups, .scaling[0].msups] | all(near($(jq .msups plain.json) / 1.5; 0.1))"
  json_holds out.json "[.uncalibrated_msups, .uncalibrated_cores_msups, .uncalibrated_scaling[0].msups] |
    all(near($(jq .msups plain.json); 1e-6))"
  twoscale ecm --machine timed.yml --kernel constant --level 3 --cores 1 >table.txt
  grep -q "^Predicted: $(LC_ALL=C printf %.1f "$plain") cy" table.txt
  predict timed.yml constant --level 2 --cores 1
  json_holds out.json '.calibration == 1'
  sed -i "s/checksum: $checksum/checksum: 1/" timed.yml
  exits_with 0 'timed another build of constant' predict timed.yml constant --level 3 --cores 1
  json_holds out.json '.calibration == 1'
}

test_single_precision_halves_the_bytes_and_keeps_the_operations() {
  need_plain_x86
  PATH=/nonexistent predict haswell-ep batched --level 3 --cores 1
  mv out.json double.json
  PATH=/nonexistent predict haswell-ep batched-single --level 3 --cores 1
  # shellcheck disable=SC2016 # jq's variable
  json_holds out.json '(.bytes_per_update.memory | .load / $double.bytes_per_update.memory.load | near(0.5; 1e-6))
    and (.flops_per_update | near($double.flops_per_update; 0.02))
    and (([.loops[].div] | add) / ([$double.loops[].div] | add) | near(0.25; 0.02))' --argjson double "$(cat double.json)"
}

test_our_optimized_kernel_has_the_papers_divider_and_recurrence() {
  need_plain_x86
  predict haswell-ep optimized
  json_holds out.json '(.loops | map(select(.name == "loop2"))[0] | .limit == "divider" and (.div | near(56; 0.05)))
    and ([.loops[] | select(.name | startswith("loop3")).chain] | add | near(40; 0.1))'
}

test_long_lines_continue_the_traced_ones() {
  need_plain_x86
  predict zen3 constant-batched --level 7 --cores 1
  json_holds out.json '.flops_per_update | near(29; 0.005)'
}

test_the_stored_analysis_stands_in_for_llvm_mca() {
  need_plain_x86
  local machine stored
  for machine in haswell-ep skylake-sp icelake-sp sapphire-rapids zen2 zen3 zen4; do
    PATH=/nonexistent predict $machine batched --level 3 --cores 1
    json_holds out.json '.in_core_source | test("stored analysis.*no llvm-mca is on the PATH")'
    stored=$(jq .cycles_per_8 out.json)
    if [ $machine = skylake-sp ] && command -v llvm-mca-19 >/dev/null; then
      predict $machine batched --level 3 --cores 1
      json_holds out.json "(.in_core_source | startswith(\"llvm-mca\")) and (.cycles_per_8 | near($stored; 0.03))"
    fi
  done
  mkdir bin
  printf '#!/bin/sh\necho nonsense\n' >bin/llvm-mca-25
  chmod +x bin/llvm-mca-25
  PATH=$PWD/bin predict zen2 constant --level 2
  json_holds out.json '.in_core_source | test("stored analysis.*knows this CPU")'
}

test_the_newest_llvm_mca_is_used() {
  need_plain_x86
  mkdir bin
  ln -s "$(command -v llvm-mca-19)" bin/llvm-mca-19 || skip 'no llvm-mca-19'
  ln -s llvm-mca-19 bin/llvm-mca-22
  PATH=$PWD/bin predict zen3 constant --level 2 --cores 1
  json_holds out.json '.in_core_source == "llvm-mca 22 for znver3"'
}

test_our_scheduler_agrees_with_llvm_mcas_simulation() {
  need_plain_x86
  exits_with 2 'needs assembly' predict haswell-ep paper --cross-check
  command -v llvm-mca-19 >/dev/null || skip 'no llvm-mca-19'
  predict haswell-ep optimized --level 2 --cores 1 --cross-check
  # The paper's loop 2 waits for the divider, and its loop 3 for a chain.
  json_holds out.json '.cross_check | INDEX(.name) | (.loop2.cycles | near(28; 0.05)) and
    ([.loop2, .loop3] | all(.cycles / .llvm_mca_cycles | near(1; 0.05)))'
  exits_with 1 'no llvm-mca on the PATH can simulate' \
    env PATH=/nonexistent "$TWOSCALE" ecm --machine haswell-ep --kernel optimized --level 2 --cross-check
}

test_a_users_own_assembly() {
  need_plain_x86
  cat >own.c <<'CODE'
void smooth(const int *n, double *u, const double *f) {
  for (int k = 0; k <= *n; k++)
    for (int j = 0; j <= *n - k; j++) {
      const int nodes = *n - j - k + 1;
      double west = u[0];
      for (int i = 1; j && k && i < nodes - 1; i++) {
        __asm__ volatile("# twoscale-loop own");
        u[i] = west = f[i] / west;
      }
      u += nodes, f += nodes;
    }
}
CODE
  cc -O2 -mavx2 -S own.c
  own_kernel 'assembly: own.s' 'function: smooth' 'streams: [{name: u, written: true}, {name: f}]'
  predict haswell-ep own.yml
  json_holds out.json '(.flops_per_update | near(1; 1e-9)) and (.loops[1] | .name == "own" and (.div | near(8 * 14; 1e-9)))'
  echo 'lanes: 4' >>own.yml
  exits_with 2 'own.yml:5: own.s does not update the line j = 1, k = 1' predict haswell-ep own.yml
  sed -i s/smooth/other/ own.yml
  exits_with 2 "own.yml:5: own.s has no function 'other'" predict haswell-ep own.yml
}

test_assembly_that_updates_two_lines_at_a_time() {
  need_plain_x86
  cat >own.c <<'CODE'
void smooth(const int *n, volatile double *u, const double *f) {
  for (int k = 0; k <= *n; k++)
    for (int j = 0; j <= *n - k; j++) {
      const int nodes = *n - j - k + 1;
      for (int i = 1; j % 2 && k && i < nodes - 1; i++) {
        u[i] = 1 / f[i];
        if (i > 1)
          u[nodes + i - 1] = 1 / f[nodes + i - 1];
      }
      u += nodes, f += nodes;
    }
}
CODE
  cc -O2 -mavx2 -S own.c
  own_kernel 'assembly: own.s' 'function: smooth' 'streams: [{name: u, written: true}, {name: f}]'
  # One division for each node, also where the lines are longer than those that are traced.
  for level in 3 6; do
    predict haswell-ep own.yml --level $level --cores 1
    json_holds out.json '.flops_per_update | near(1; 0.005)'
  done
  # A line that is never finished is not taken for one of a pair.
  sed -i 's/i < nodes - 1/i < nodes - 2/' own.c
  cc -O2 -mavx2 -S own.c
  exits_with 2 'own.s does not update the line' predict haswell-ep own.yml
}

test_files_as_people_save_them() {
  local edit
  for edit in 's/$/\r/' '1s/^/\xef\xbb\xbf/' 's/$/  /' 's/ GHz/\xc2\xa0GHz/' 's/^clock/Clock/' '1i ---'; do
    sed "$edit" "$ROOT/data/machines/haswell-ep.yml" >edited.yml
    predict edited.yml paper --level 2
    json_holds out.json '.cycles_per_8 | near(131.7; 4e-4)'
  done
}

test_bad_input_exits_2() {
  exits_with 2 '--kernel is missing' twoscale ecm --machine zen2
  exits_with 2 'haswell-ep, icelake-sp' predict zen9 paper
  exits_with 2 'but Intel Xeon E5-2695 v3 (Haswell-EP) has 28' predict haswell-ep paper --cores 29
  exits_with 2 'too few for avx512' predict haswell-ep batched --isa avx512
  sed 's/2.3 GHz/fast/' "$ROOT/data/machines/haswell-ep.yml" >bad.yml
  exits_with 2 "bad.yml:$(grep -n fast bad.yml | cut -d: -f1): clock takes" predict bad.yml paper
  head -c 1000000 /dev/zero | tr '\0' '[' >deep.yml
  exits_with 2 'deep.yml:1: nested more than' predict haswell-ep deep.yml
  truncate -s 1G huge.yml
  exits_with 2 huge.yml predict huge.yml paper
}

run_tests
