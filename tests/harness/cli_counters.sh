# shellcheck shell=bash source=tests/lib.sh
# The files in data/counters hold made-up counts, printed by likwid 5.2's own output functions.
# Those in data/counter-cases are made up too; their true traffic is 16 + 8 bytes an update.
source "$(dirname "$0")/../lib.sh"
DATA=$ROOT/tests/data/counters
CASES=$ROOT/tests/data/counter-cases

# regions_hold FILE CONDITION
regions_hold() {
  twoscale counters "$1" --json >out.json
  json_holds out.json ".regions | $2"
}

# table GROUP ROW...
table() {
  printf 'TABLE,Region r,Group 1 Raw,%s,%d\nEvent,Counter,Core 0\n' "$1" $(($# - 1))
  printf '%s\n' "${@:2}"
}

test_every_layout_gives_the_same_sums() {
  for file in "$DATA"/*; do
    regions_hold "$file" 'length > 0 and all(.threads == 2 and .seconds == 0.5 and
      .events == {INSTR_RETIRED_ANY: 4000, CAS_COUNT_RD: 400, CAS_COUNT_WR: 60} and
      (.traffic | keys == ["memory"] and .memory.load_bytes == 25600 and .memory.bytes == 29440))'
  done
  for file in markers.csv markers.txt mpirun.csv; do
    regions_hold "$DATA/$file" 'map([.name, .group, .calls]) == [["smooth", "MEM", 5], ["exchange", "MEM", 5]]'
  done
  twoscale counters "$DATA/markers.txt" >table.txt
  grep -qE 'CAS_COUNT_RD +400$' table.txt
}

test_files_as_people_save_them() {
  local plain edit
  plain=$(twoscale counters "$DATA/markers.csv")
  for edit in 's/$/\r/' '1s/^/\xef\xbb\xbf/' 's/,/;/g' 's/,/\t/g' 's/,/ , /g' 's/[^,]*/"&"/g' 'G' \
    's/,*$//' 's/HWThread/Core/g' '/MBOX0C1/a step 3, residual 0.1' '1i Region 5, Group 2: ready'; do
    sed "$edit" "$DATA/markers.csv" >edited.csv
    [ "$(twoscale counters edited.csv)" = "$plain" ] || fail "differs after $edit"
  done
  iconv -t UTF-16 "$DATA/markers.csv" >edited.csv
  [ "$(twoscale counters edited.csv)" = "$plain" ]
}

test_a_stat_table_serves_where_it_stands_alone() {
  grep -A 9 'Raw STAT' "$DATA/mpirun.csv" >stat.csv
  regions_hold stat.csv 'length == 2 and all(.threads == 2 and .events.CAS_COUNT_RD == 400)'
  # One of a hundred threads has a wrapped count, which the average would hide.
  sed 's/MBOX0C0,100,0,100,50/MBOX0C0,281474976710000,0,281474976710000,2814749767100/' stat.csv >wrapped.csv
  twoscale counters wrapped.csv >table.txt 2>&1
  grep -q 'more than the hardware can move' table.txt || fail "$(cat table.txt)"
}

test_volumes_of_intel_and_amd() {
  {
    table L2 L1D_REPLACEMENT,PMC0,10 L1D_M_EVICT,PMC1,2 ICACHE_MISSES,PMC2,7
    table L3 L2_LINES_IN_ALL,PMC0,1.5e+01 L2_TRANS_L2_WB,PMC1,1
    table L3 L2_PF_HIT_IN_L3,PMC2,1 L2_PF_MISS_IN_L3,PMC3,2 L2_CACHE_MISS_AFTER_L1_MISS,PMC4,3
    table MEM2 DRAM_CHANNEL_4,DFC0,1 DRAM_CHANNEL_5,DFC1,2
    table MEM DRAM_CHANNEL_0,DFC0,1000000 DRAM_CHANNEL_1,DFC1,1000000
    printf 'TABLE,Region r,Group 1 Metric,MEM,1\nMetric,Core 0\nMemory data volume [GBytes],0.5120\n'
    table MEMWRITE DRAM_WRITES_LOCAL_CHANNEL_0,DFC0,1 DRAM_WRITES_LOCAL_CHANNEL_11,DFC11,1
  } >all.csv
  regions_hold all.csv 'map(.traffic | to_entries[] | [.key, .value.bytes / 64, .value.note]) == [
    ["L1-L2", 12, null], ["L2-L3", 16, null], ["L2-L3", 6, "loads only"],
    ["memory", 3, "channels 4-7 only"], ["memory", 8e6, "scaled up from two channels, as by likwid"],
    ["memory", 2, "writes only"]]'
}

test_the_events_of_likwid_5_4_and_5_5() {
  local file
  for file in granite-rapids zen4-any mem-avx2; do
    regions_hold "$CASES/$file.txt" 'length > 0 and all(.traffic.memory.bytes_per_update == 24)'
  done
  regions_hold "$CASES/mem-avx2.txt" 'map(.name) == ["batched", "stream"]'
  regions_hold "$CASES/sapphire-l3.txt" '.[0].traffic["L2-L3"].bytes_per_update == 31.936'
  {
    table L3 L2_LINES_IN_ALL,PMC0,8 L2_TRANS_L2_WB,PMC1,1 L2_LINES_OUT_NON_SILENT,PMC3,7
    table MEM CAS_CMD_RD,UMC0C0,2 CAS_CMD_WR,UMC0C1,1
    table MEMREAD CAS_CMD_RD,UMC0C0,2 CAS_CMD_RD,UMC1C0,2
    table MEM_FREERUN DDR_READ_BYTES,MDEV0C0,4 DDR_WRITE_BYTES,MDEV0C1,1
  } >all.csv
  regions_hold all.csv 'map(.traffic[] | [.bytes / 64, .note]) == [[9, null], [3, null], [4, "reads only"], [5, null]]'
}

# has_no_figure FILE WORDS
has_no_figure() {
  regions_hold "$1" "map(.traffic[]) | length == 1 and
    all(.bytes == null and .load_bytes == null and .bytes_per_update == null and (.note | contains(\"$2\")))"
  twoscale counters "$1" >table.txt
  grep -qF -- "$2" table.txt
}

# timed SECONDS GROUP ROW...
timed() { table "${@:2}" | sed "1a Region Info,Core 0\nRDTSC Runtime [s],$1\ncall count,1"; }

test_no_count_is_invented() {
  has_no_figure "$CASES/mem-all-zero.txt" 'CAS_COUNT_RD counted 0'
  has_no_figure "$CASES/mem-wrap48.txt" 'MBOX4C0 counted 2.81e+14'
  table MEM CAS_COUNT_RD,MBOX0C0,- CAS_COUNT_WR,MBOX0C1,nan >none.csv
  has_no_figure none.csv 'has no value'
  table MEM CAS_COUNT_RD,MBOX0C0,1.844674e+19 CAS_COUNT_WR,MBOX0C1,5 CAS_COUNT_RD,MBOX1C0,9 >negative.csv
  has_no_figure negative.csv MBOX0C0
  table L2 L1D_REPLACEMENT,PMC0,0 L1D_M_EVICT,PMC1,2 >zero.csv
  has_no_figure zero.csv 'L1D_REPLACEMENT counted 0'
  timed 0.01 L3 L2_LINES_IN_ALL,PMC0,1000 L2_TRANS_L2_WB,PMC1,4294967296 >wrap32.csv
  has_no_figure wrap32.csv 'PMC1 counted'
  sed 's/,62500/,2500000/' "$CASES/mem-avx512.txt" >others.txt
  has_no_figure others.txt 'more than the counted threads can move'
  { echo 'CPU type:,AMD K19 (Zen4) architecture' && table MEM1 DRAM_CHANNEL_2,DFC2,9; } >zen4.csv
  has_no_figure zen4.csv 'take 5.4 or later'
}

test_sound_counts_survive_the_checks() {
  regions_hold "$CASES/mem-phantom-channel.txt" '.[0].traffic.memory | .bytes_per_update == 24 and (.note | contains("MBOX4C0"))'
  timed 100 L3 L2_LINES_IN_ALL,PMC0,1e11 L2_TRANS_L2_WB,PMC1,0 >long.csv
  regions_hold long.csv '.[0].traffic["L2-L3"] | .bytes == 64e11 and .evict_bytes == null and (.note | startswith("loads only"))'
  sed 's/"version": 1/"disturbed": true/' "$CASES/mem-avx512.txt" >busy.txt
  regions_hold busy.txt '.[0].traffic.memory | .bytes_per_update == 24 and (.note | contains("disturbed"))'
}

test_decimal_commas_are_read_unless_they_may_group_digits() {
  regions_hold "$CASES/decimal-comma.csv" '.[0] | .seconds == 0.25 and .traffic.memory.bytes == 7680'
  sed 's/0,25/1,250/; s/;100;/;1,5E+03;/' "$CASES/decimal-comma.csv" >more.csv
  regions_hold more.csv '.[0] | .seconds == 1.25 and .events.CAS_COUNT_RD == 1500'
  local value
  for value in 62,500 62.500 1.062.500 1,062,500; do
    sed "s/;100;/;$value;/" "$CASES/decimal-comma.csv" >grouped.csv
    exits_with 2 'without grouping' twoscale counters grouped.csv
  done
}

test_likwids_other_forms_are_named() {
  exits_with 2 'is a timeline of likwid' twoscale counters "$CASES/timeline.txt"
  jq -n '{Info: {"CPU name": "x"}, MEM: {MEM: {Regions: {r: {Raw: {A: {Values: [1]}}}}}}}' >likwid.json
  exits_with 2 "is likwid's JSON" twoscale counters likwid.json
  sed '/^TABLE/,$d' "$CASES/mem-avx2.txt" >bench.json
  exits_with 2 'join the two files' twoscale counters bench.json
}

test_updates_come_from_the_same_run_of_bench() {
  {
    echo '{"format": "twoscale-bench",'
    echo ' "results": [{"kernel": "r", "level": 3, "updates": 32.0}]}'
    for _ in 1 2; do table L2 L1D_REPLACEMENT,PMC0,10 L1D_M_EVICT,PMC1,2; done
  } >runs.txt
  regions_hold runs.txt 'map(.traffic["L1-L2"].bytes_per_update) == [24, null]'
}

test_bad_files_get_line_and_cause() {
  printf 'CPU name:\tx\nERROR - Unsupported Processor\n' >bad
  exits_with 2 'bad:2: no tables' twoscale counters bad
  grep -q 'Unsupported Processor' stderr.txt
  : >bad
  exits_with 2 'bad:1: no tables' twoscale counters bad
  head -n 12 "$DATA/markers.csv" >bad
  exits_with 2 'bad:12: the table is cut off: it has 3 of its 7 rows' twoscale counters bad
  head -n 14 "$DATA/markers.txt" >bad
  exits_with 2 'bad:14: the table is cut off' twoscale counters bad
  head -n 7 "$DATA/markers.csv" >bad
  exits_with 2 'bad:7: the table is cut off: no counts' twoscale counters bad
  for value in 12x -3 1e999; do
    table L2 "A,PMC0,$value" >bad
    exits_with 2 "bad:3: A has the value '$value'" twoscale counters bad
  done
  table L2 A,PMC0,1,2 >bad
  exits_with 2 'bad:3: A has 2 values' twoscale counters bad
  truncate -s 1G bad
  exits_with 2 'limit of 256 MiB' twoscale counters bad
}

run_tests
