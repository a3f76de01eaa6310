#!/usr/bin/env bash
# Submitting under Slurm: once, with the right options, and after saying what it costs.
# shellcheck source=tests/support/slurm.sh
. "$(dirname "$0")/../support/slurm.sh"

test_a_job_is_submitted_once_whatever_sbatch_and_squeue_are_like() {
  mock_slurm
  local habit id=100
  for habit in MOCK_BANNER='Welcome\n2026 hours are left\n7\n' MOCK_LOST_ANSWER=1 MOCK_ROUTE=far \
    SQUEUE_PARTITION=other SQUEUE_STATES=RUNNING SBATCH_CLUSTERS=far SBATCH_JOB_NAME=mine MOCK_USER=4711; do
    id=$((id + 1))
    (
      export "${habit?}"
      sweep --submit --output $id >first.txt
      sweep --submit --output $id >second.txt
    )
    [ "$(cat first.txt second.txt | grep -c "submitted as job $id")" = 2 ] || fail "$habit"
    submissions_are $((id - 100))
  done
}

test_a_job_that_was_submitted_by_hand_is_found_under_any_name() {
  mock_slurm
  sweep --ranks 1,2 >out.txt
  grep -q 'not submitted' out.txt
  submissions_are 0
  sbatch --job-name=mine "$SCRIPT"
  cp r/jobs/*-2ranks.sbatch copy
  sbatch copy
  sweep --ranks 1,2 --submit
  submissions_are 2
  json_holds "$RESULT" '[.points[].note] == ["submitted as job 101", "submitted as job 102"]'
}

test_a_twin_waits_for_the_first_and_leaves_its_result_alone() {
  mock_slurm
  sweep --submit
  sbatch "$SCRIPT"
  sbatch "$SCRIPT"
  job_has 102 dependency=singleton "job-name=$(cat slurm/jobs/101/job-name)"
  run-jobs 101 102
  steps_are 1
  rm r/jobs/*.done
  MOCK_STEP='echo junk; exit 9' run-jobs
  steps_are 2
  sweep
  json_holds "$RESULT" '.points[0] | .status == "done" and .job == 101'
}

test_nothing_is_submitted_while_the_queue_cannot_be_read() {
  mock_slurm
  MOCK_DOWN=1 exits_with 1 'Unable to contact' sweep --submit
  MOCK_REFUSAL='Invalid account' exits_with 1 'Invalid account' sweep --submit
  submissions_are 0
}

test_a_strangers_job_with_our_old_number_is_not_ours() {
  mock_slurm
  sweep --submit
  echo theirs | tee slurm/jobs/101/{job-name,command,user}
  sweep --submit
  submissions_are 2
}

test_options_win_over_the_environment_which_fills_in_the_rest() {
  mock_slurm
  export SBATCH_PARTITION=env SBATCH_ACCOUNT=env SBATCH_TIMELIMIT=1 SBATCH_QOS=env SBATCH_OUTPUT=env \
    SBATCH_RESERVATION=env SBATCH_MEM_PER_CPU=1 SBATCH_ARRAY_INX=1-9
  sweep --submit --partition fat --account mine --time 45 --sbatch=--reservation=ours
  job_has 101 partition=fat account=mine time=45 reservation=ours qos=env output=weak-level1-60cells-1ranks.%j.log
  [ ! -e slurm/jobs/101/array ]
  [ ! -e slurm/jobs/101/mem-per-cpu ]
}

test_a_sites_options_are_passed_through_remembered_and_taken_back() {
  mock_slurm
  sweep --submit --qos long --constraint 'a&b' --mem 50G --sbatch='--exclude=n[1-2] --no-requeue'
  job_has 101 qos=long 'constraint=a&b' mem=50G 'exclude=n[1-2]' no-requeue=--no-requeue
  end_job 101 CANCELLED
  sweep --submit --mem none --qos none
  job_has 102 'constraint=a&b' 'exclude=n[1-2]'
  [ ! -e slurm/jobs/102/mem ]
  [ ! -e slurm/jobs/102/qos ]
}

test_an_edited_script_is_submitted_as_it_is() {
  mock_slurm
  sweep
  sed -i '2i #SBATCH --licenses=x' "$SCRIPT"
  exits_with 1 'does not run batched' sweep --submit --variant batched
  exits_with 0 'has been edited' sweep --submit
  job_has 101 licenses=x
}

test_whole_nodes_come_with_their_memory_their_cores_and_the_environment() {
  mock_slurm
  SBATCH_EXPORT=NONE sweep --submit
  job_has 101 exclusive=--exclusive mem=0 threads-per-core=1 export=NONE
  run-jobs
  sweep
  statuses_are 'done'
  sweep --submit --pinning threads --output s --sbatch=--mem-per-cpu=1G
  [ ! -e slurm/jobs/102/threads-per-core ]
  [ ! -e slurm/jobs/102/mem ]
}

test_two_partitions_make_one_sweep() {
  mock_slurm
  sweep --ranks 1 --partition small --submit
  sweep --ranks 2 --partition fat --submit
  job_has 102 partition=fat
  run-jobs
  sweep --ranks 1,2 --partition small
  statuses_are 'done done'
  json_holds "$RESULT" '[.jobs[].partition] == ["small", "fat"] and .options.partition == "small,fat"
    and .points[1].efficiency > 0'
}

test_forgotten_options_are_recalled_and_changed_ones_refused() {
  mock_slurm
  local bare=(twoscale scale weak --launcher slurm --output r)
  sweep --submit --cells-per-rank 60 --pinning none --ranks-per-node 4 --mpirun srun --account mine
  exits_with 2 'job 101 was submitted with other options (cycles 1)' sweep --cycles 2
  "${bare[@]}" --submit
  run-jobs
  exits_with 2 'holds results of other options (pinning none)' sweep --pinning cores
  "${bare[@]}" --submit
  statuses_are 'done'
  # A variant that was asked for on few ranks does not spread to the others.
  sweep --ranks 2 --variant batched
  "${bare[@]}"
  json_holds "$RESULT" '[.points[] | [.ranks, .variant]] == [[1, "cons"], [2, "batched"]]'
  submissions_are 1
  sweep --level 2
  exits_with 2 'levels 1 and 2; give --level' "${bare[@]}"
}

test_options_may_change_after_jobs_that_gave_nothing() {
  mock_slurm
  sweep --submit --mpirun nowhere --account mine
  run-jobs
  exits_with 1 'nowhere' sweep
  sweep --submit --mpirun none
  job_has 102 account=mine
  run-jobs
  sweep
  statuses_are 'done'
}

test_the_cost_is_shown_before_submitting() {
  mock_slurm
  MOCK_REFUSAL=no exits_with 1 'core-hours' sweep --level 5 --ranks 15,120 --partition fat --time 90 --submit --json
  # The mock's fat nodes have 48 cores. A cell at level 5 has 366,145 nodes, of about 30 bytes.
  grep -qE '^ +120 +3 +[0-9.]+ +[0-9.]+ +90 +[0-9.]+ +216.0 +fat$' stderr.txt || fail "$(cat stderr.txt)"
  grep -qE '^ in all +[0-9.]+ +288.0$' stderr.txt
  # shellcheck disable=SC2016 # jq's variable
  json_holds stdout.txt '.jobs[1].expected | .seconds as $seconds | $seconds > 5
    and (.core_hours | near(144 * $seconds / 3600; 1e-9)) and (.node_bytes | near(48 * 16 * 366145 * 30; 0.5))'
  exits_with 0 'may need more than --time 1' sweep --level 5 --ranks 15 --variant ifem --cycles 10 --time 1
}

test_a_job_that_cannot_fit_is_refused_with_the_estimate() {
  mock_slurm
  local large=(twoscale scale strong --ranks 28 --variant batched --output r)
  exits_with 2 'GiB of memory on a node, which has 62.5 GiB' "${large[@]}" --launcher slurm --submit
  grep -qE 'need about 1[0-9]{2} GiB' stderr.txt
  exits_with 2 "assumed to have the paper's 58.8 GiB" "${large[@]}" --launcher model
  exits_with 2 'which has 100 GiB' "${large[@]}" --launcher slurm --submit --partition fat --mem 100G
  submissions_are 0
  "${large[@]}" --launcher slurm --submit --mem none
  submissions_are 1
}

test_the_folder_remembers_the_memory_of_a_node() {
  mock_slurm
  sweep --node-memory 0.2 >out.txt
  exits_with 0 'which has 0.2 GiB' sweep --ranks 1,28 --ranks-per-node 28
}

test_likwid_gets_equally_many_ranks_on_each_node() {
  mock_slurm
  local layout ranks each
  sweep --ranks 15,30,120,405,7680 --ranks-per-node 28 --likwid MEM
  for layout in 15:15 30:15 120:24 405:27 7680:24; do
    ranks=${layout%:*} each=${layout#*:}
    cat r/jobs/*-"$ranks"ranks.sbatch >script
    grep -q "likwid-mpirun -n $ranks -nperdomain N:$each -m -O -g MEM" script
    grep -qx "#SBATCH --nodes=$((ranks / each))" script
    grep -qx "#SBATCH --ntasks-per-node=$each" script
  done
  exits_with 2 '97 ranks would take 97 nodes' sweep --ranks 97
  json_holds "$RESULT" '.points | length == 5'
}

test_the_presets_hold_the_papers_runs() {
  mock_slurm
  twoscale scale weak --launcher slurm --output r --json >weak.json
  json_holds weak.json '.options.level == 5 and (.points | length) == 49
    and .points[0].ranks == 15 and .points[-1].ranks == 7680 and all(.points[]; .cells == 16 * .ranks)'
  twoscale scale strong --launcher slurm --output r --json >strong.json
  json_holds strong.json '.points[-1].ranks == 12960 and all(.points[]; .divisions == 6 and .layers == 6)'
}

# shellcheck disable=SC2016 # the names must stay as they are
test_options_reach_the_script_as_text() {
  mock_slurm
  sweep --ranks 60 --account 'a "b" $c' --ranks-per-node 28 --time 1-02:00:00 --modules 'gcc/12,$(x)'
  local line script=r/jobs/weak-level1-1080cells-60ranks.sbatch
  bash -n "$script"
  for line in '#SBATCH --account="a \"b\" $c"' '#SBATCH --nodes=3' '#SBATCH --ntasks=60' \
    '#SBATCH --ntasks-per-node=28' '#SBATCH --time=1-02:00:00' "module load gcc/12 '\$(x)'" block,NoPack; do
    grep -qF -- "$line" "$script" || fail "no '$line' in $(cat "$script")"
  done
  exits_with 2 'line break' sweep --account $'a\nrm x'
  exits_with 2 '--time takes' sweep --time soon
  exits_with 2 '--run-time takes' sweep --run-time 1:2:3:4
  exits_with 2 '--mem takes' sweep --mem lots
  exits_with 2 "not '-p'" sweep --sbatch='-p fat'
  exits_with 2 'cannot take --array' sweep --sbatch=--array=1-3
  exits_with 2 'unquoted' sweep --output 's s' --likwid MEM
}

run_tests
