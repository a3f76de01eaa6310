#!/usr/bin/env bash
# The report, and the main job that ends in one.
# shellcheck source=tests/lib.sh
. "$(dirname "$0")/../lib.sh"

save_ecm() {
  mkdir -p "$1"
  twoscale ecm --machine haswell-ep --kernel paper --json >"$1/ecm.json"
}

# save_bench FILE KERNEL CPU
save_bench() {
  jq -n --arg kernel "$2" --arg cpu "$3" '{format: "twoscale-bench", format_version: 1,
    provenance: {cpu: $cpu}, stream_msups: 1000, results: [{kernel: $kernel, msups: 250}]}' >"$1"
}

test_names_stay_text() {
  command -v gnuplot >/dev/null || skip 'no gnuplot'
  # shellcheck disable=SC2016 # the name must stay as it is
  local name='<script>a "b" '\''c'\'' $(touch hit) `touch hit`'
  save_ecm "$name"
  save_bench "$name/$name.json" "$name" "$name"
  twoscale report "$name" >out.txt
  grep -qF "$name/report.html" out.txt
  [ -s "$name/figures/$name-kernel-rates.pdf" ]
  [ -z "$(find . -name hit)" ]
  cp "$name/report.html" page.html
  grep -qF '&lt;script&gt;a &quot;b&quot;' page.html
  grep -q 'different machines' page.html
  grep -q '131.7 cy.*predicted to agree' page.html
  if grep -E '<script|<link|<img|href=["'\'']http' page.html; then fail 'the page is not plain'; fi
}

test_without_gnuplot_the_tables_are_still_written() {
  save_bench bench.json batched cpu
  exits_with 1 'gnuplot' env PATH=/nowhere "$TWOSCALE" report .
  grep -q '250.0' report.html
}

test_a_full_disk_keeps_the_earlier_page() {
  save_ecm r
  twoscale report r
  cp r/report.html before.html
  (
    trap '' XFSZ
    ulimit -f 2
    exits_with 1 'report.html' twoscale report r
  )
  cmp r/report.html before.html
  [ "$(find r -type f | wc -l)" = 2 ]
}

test_files_that_cannot_be_shown_are_named() {
  exits_with 2 'cannot read the folder r' twoscale report r
  mkdir r
  echo '{"other": 1}' >r/foreign.json
  exits_with 2 'holds no results' twoscale report r
  save_ecm r
  twoscale report r
  grep -q 'foreign.json' r/report.html
  jq '.format_version = 2' r/ecm.json >r/later.json
  exits_with 2 'later.json: its format_version' twoscale report r
  head -c 99 r/ecm.json >r/later.json
  exits_with 2 'later.json' twoscale report r
  grep -q '131.7' r/report.html
}

test_results_that_lack_their_values_do_no_harm() {
  local kind
  for kind in run bench ecm compare solve scale study:{stencils,convergence,accuracy,cost}; do
    jq -n --arg kind "$kind" '($kind | split(":")) as [$format, $study]
      | {format: "twoscale-\($format)", format_version: 1, options: {study: $study}, rows: [7],
         points: [null, {status: "done", ranks: -1e99, level: 1e99, table: "cycles"}]}' >"$kind.json"
  done
  PATH=/nowhere "$TWOSCALE" report . 2>errors.txt || grep -q gnuplot errors.txt
  grep -q '</html>' report.html
}

test_the_page_opens_with_what_was_found_and_its_contents() {
  local old=$ROOT/tests/release/v1/results
  mkdir r
  cp "$old"/{bench,ecm,s*}.json r
  jq '.rows[0].error = -0.001' "$old/compare.json" >r/compare.json
  exits_with 1 gnuplot env PATH=/nowhere "$TWOSCALE" report r --json
  json_holds stdout.txt '(.summary | length) == 7
    and (.summary[1:] | all(.text | test("measured|predict|simulated")))
    and (.summary[0].text | gsub("\""; "") | test("6 of the paper.s 26 claims. The verdict is agrees for 1, "
      + "differs for 1, predicted to agree for 2, other size for 2.$"))'
  [ "$(grep -o '<h2[^>]*>[^<]*' r/report.html | head -n 2 | tr -d '\n')" = '<h2>What was found<h2>Contents' ]
  # The links are those of the headings, in their order.
  sed -n 's|^<h2 id="\([^"]*\)">\([^<]*\).*|\1 \2|p' r/report.html >headings.txt
  sed -n 's|^<li><a href="#\([^"]*\)">\([^<]*\).*|\1 \2|p' r/report.html | diff headings.txt -
  [ "$(cut -d ' ' -f 1 headings.txt | sort -u | wc -l)" = 9 ]
  sed '/<style>/,/<\/style>/d' r/report.html >page.html
  if grep -E -- '-0%|\b1 (rank|thread|core|cell|case|repeat)s|\[&quot;|_seconds|[{}]|\bnan\b|>measured B<|>LSQP OPT<' page.html; then
    fail 'the page does not read well'
  fi
}

test_json_is_one_object_with_the_claims_and_the_files() {
  save_ecm r
  echo '{"other": 1}' >r/foreign.json
  twoscale report r --json >out.json
  json_holds out.json 'length == 1 and (.[0] | .format == "twoscale-report" and .report == "r/report.html"
    and ([.files[] | [.source, .shown]] | sort) == [["ecm", true], ["foreign", false]])' --slurp
  json_holds out.json '.claims | map({(.id): .}) | add | .["ecm-cycles"].findings[0].source == "ecm"
    and .["serial-cycle"].paper == "3.4 and 52 (level 5)" and .flops.paper == "46 and 2"
    and .["strong-ratios"].paper == "10, 55 and 1.8 (12,960 cells on 12,960 ranks, level 5)"'
  mkdir empty
  exits_with 2 'holds no results' twoscale report empty --json
  [ ! -s stdout.txt ]
}

test_auto_is_summed_up_by_its_time_to_the_solution_if_it_converged() {
  mkdir r
  twoscale solve --method auto --level 1 --json | jq '.setup_seconds = 1 | .solve_seconds = 2' >r/a.json
  jq '.converged = false' r/a.json >r/b.json
  twoscale report r --json >out.json
  json_holds out.json '[.summary[].text] | length == 2 and (.[0] | test("auto was measured at 3 s"))
    and (.[1] | test("did not converge"))'
  jq '.converged = false | .disturbed = true' r/a.json >r/b.json
  twoscale report r --json >out.json
  json_holds out.json '.summary[1].text | test("did not converge")'
}

test_a_solve_is_described_by_what_it_ran() {
  mkdir r
  twoscale solve --fmg --level 1 --json | jq '.setup_seconds = 1 | .solve_seconds = 2' >r/a.json
  twoscale solve --level 1 --at 0,0.75,0 --json >r/b.json
  twoscale report r --json >out.json
  json_holds out.json 'any(.summary[].text; test("full multigrid was measured at 3 s"))'
  grep -q 'at (0, 0.75, 0)' r/report.html
  if grep -E '(1,000| 0) cycles' r/report.html; then fail 'a bound is shown as a count'; fi
}

# save_sweep KIND ORIGIN RUNS: each run is [ranks, unknowns, efficiency], and takes a second.
save_sweep() {
  mkdir -p r
  jq -n --arg kind "$1" --arg origin "$2" --argjson runs "$3" '{format: "twoscale-scale",
    format_version: 1, provenance: {}, origin: $origin, options: {kind: $kind, level: 3},
    points: [$runs[] | {variant: "batched", ranks: .[0], status: "done", unknowns: .[1],
                        cells: (.[1] / 10), cycle_seconds: 1, efficiency: .[2]}]}' >"r/$2.json"
}

# last_figure_has COLUMN POINTS: each point reads series:ranks:value.
last_figure_has() {
  mkdir -p bin
  printf '#!/bin/sh\ncat >script.gp\necho "%%PDF<svg></svg>"\n' >bin/gnuplot
  chmod +x bin/gnuplot
  PATH=$PWD/bin:$PATH twoscale report r
  awk -v name="\"$1\"" '/^"series"/ { for (c = 1; $c != name; c++) {} }
    /^[0-9]+ / { printf "%d:%d:%g ", $1, $2, $c }' script.gp >drawn.txt
  [ "$(cat drawn.txt)" = "$2 " ] || fail "$(cat script.gp)"
}

test_the_model_and_the_simulation_share_the_base_of_their_efficiencies() {
  save_sweep strong predicted '[[1, 1e6, 1], [4, 1e6, 0.5], [8, 1e6, 0.375]]'
  save_sweep strong simulated '[[2, 1e6, 1], [4, 1e6, 0.25], [8, 1e6, 0.125]]'
  last_figure_has efficiency '1:2:400 1:4:100 1:8:50 2:4:100 2:8:75'
  grep -q 'The model against' r/report.html
}

test_the_model_is_not_set_beside_other_runs() {
  local change
  for change in '.options.level = 4' '.provenance.cpu = "other"' '.points[].variant = "cons"'; do
    save_sweep strong predicted '[[4, 1e6, 1]]'
    save_sweep strong simulated '[[4, 1e6, 1]]'
    jq "$change" r/simulated.json >changed.json
    mv changed.json r/simulated.json
    exits_with 1 gnuplot env PATH=/nowhere "$TWOSCALE" report r
    if grep -q 'The model against' r/report.html; then fail "they are compared after $change"; fi
  done
}

test_a_weak_sweep_is_drawn_at_the_load_of_its_first_run() {
  save_sweep weak measured '[[1, 1000, 1], [2, 2500, 1.25]]'
  last_figure_has seconds '1:1:1 1:2:0.8'
}

test_orders_are_by_level_and_by_mesh() {
  jq -n '{format: "twoscale-study", format_version: 1, options: {study: "accuracy"}, points: [
    [60, 2, 8], [60, 3, 2], [480, 2, 1] | {cells: .[0], level: .[1], error_rms: .[2],
      operator: "ifem", degree: 0, status: "done"}]}' >accuracy.json
  exits_with 1 gnuplot env PATH=/nowhere "$TWOSCALE" report .
  [ "$(sed -n 's|.*>IFEM</td><td[^>]*>\([-0-9.]*\)</td></tr>|\1|p' report.html | xargs)" = '2.00 3.00' ]
}

test_the_full_reproduction_sweeps_at_the_papers_level() {
  mkdir r
  twoscale ecm --machine haswell-ep --kernel paper --json | jq '{format: "twoscale-run", format_version,
    provenance, options: {full: true}, points: [{status: "done", step: ("bench", "probe", "compare", "solve",
      "solve_auto",
      "stencils", "convergence", "accuracy", "cost", "strong", "weak-model", "strong-model")}]}' >r/run.json
  printf '#!/bin/sh\necho "$*" >>asked.txt\nexit 1\n' >launcher
  chmod +x launcher
  MPIRUN=./launcher exits_with 1 'failed' twoscale run --reproduce --full --output r
  grep -q -- '^-n 1 .* solve .*--level 5 ' asked.txt
}

# The timed steps take a minute, so they count as done by an earlier start.
test_the_main_job_resumes_and_ends_by_naming_its_report() {
  mkdir 'a b'
  twoscale solve --level 1 --json >'a b/solve.json'
  exits_with 2 'solve.json would be replaced' twoscale run --output 'a b'
  twoscale solve --level 1 --method auto --json >'a b/solve_auto.json'
  jq '{format: "twoscale-run", format_version, provenance, options: {full: false},
       points: [{step: ("bench", "probe", "compare", "solve", "solve_auto"), status: "done"}]}' \
    'a b/solve.json' >'a b/run.json'
  twoscale run --output 'a b' >out.txt
  grep -q '131.7 cycles' out.txt
  [ "$(tail -n 1 out.txt)" = 'The report is a b/report.html' ]
  tr -d '\n' <'a b/report.html' >page.txt
  grep -q 'A multigrid cycle for.*with the method auto was measured.*Multigrid solve' page.txt
  exits_with 2 'other options' twoscale run --output 'a b' --full
  jq 'del(.points[] | select(.step == "ecm"))' 'a b/run.json' >again.json
  mv again.json 'a b/run.json'
  twoscale run --output 'a b' --json >out.json
  json_holds out.json 'length == 1 and (.[0] | .format == "twoscale-run" and .report == "a b/report.html"
    and ([.points[].status] | unique) == ["done"] and any(.summary[]; .source == "ecm"))' --slurp
  json_holds 'a b/run.json' 'has("report") | not'
}

run_tests
